"""Prefect flows and schedules: wiring only."""
