"""The fault tolerance of a state estimator: a fault tree fed from its run log."""
