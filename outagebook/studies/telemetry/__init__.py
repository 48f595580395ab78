"""Telemetry study: detect and locate wrong switch-position and voltage signals."""
