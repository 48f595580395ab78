"""Message templates for the reconciliation with known figures."""

SENTENCES: dict[str, str] = {}
