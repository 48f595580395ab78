"""Pictures of studies, a module for each kind, and the parts that they are made of."""
