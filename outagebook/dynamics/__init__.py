"""Autoregressive model A_k of the annual failure rate: identification, stability, forecasts."""
