"""The result tables of the customer indices."""
