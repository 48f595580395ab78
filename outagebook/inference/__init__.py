"""Guesses at what columns and rows mean. `init` writes the sure ones down; a run only asks."""
