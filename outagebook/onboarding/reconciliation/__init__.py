"""Reconciling a workspace with figures that the user has already reported.

`comparison` sets them beside the computed ones. Where they differ, `search` takes the readings
that `readings` lists, has `screening` estimate each from sums, and confirms the best by a trial.
"""
