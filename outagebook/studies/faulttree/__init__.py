"""Fault trees, and the state estimator's tree."""
