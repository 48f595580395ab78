"""Message templates for the checks of plausibility."""

SENTENCES: dict[str, str] = {}
