"""A workspace on disk: its folders, settings, raw snapshot, manifests and DVC pipeline."""
