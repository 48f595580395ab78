"""Message templates for adding and removing files."""

SENTENCES: dict[str, str] = {}
