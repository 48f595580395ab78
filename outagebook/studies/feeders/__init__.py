"""Radial distribution feeders: predicted customer indices, and where to add switches."""
