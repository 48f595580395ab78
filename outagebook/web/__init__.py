"""The pages of `outagebook open`, and the report server."""
