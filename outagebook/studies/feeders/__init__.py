"""Radially operated feeders: their customer indices, and where the next switch should go."""
