"""Fetching raw archives from folders, servers and databases."""
