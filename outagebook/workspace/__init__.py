"""A workspace: its settings, its DVC pipeline and its published versions."""
