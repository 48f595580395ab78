"""Diagrams and charts of study results: a module for each kind of study, and their layouts."""
