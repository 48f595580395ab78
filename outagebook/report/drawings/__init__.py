"""Pictures of studies, one module per kind."""
