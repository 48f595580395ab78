"""Notes on the statistics and the model."""

SENTENCES: dict[str, str] = {}
