"""Message templates on overlapping exports and on corrections."""

SENTENCES: dict[str, str] = {}
