"""State-estimator study: its fault tolerance, from a fault tree and a log of its runs."""
