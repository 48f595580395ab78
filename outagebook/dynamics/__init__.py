"""The failure-frequency model A_k: identification, stability and forecasts."""
