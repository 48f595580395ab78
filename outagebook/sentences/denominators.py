"""Message templates for the register and the customers served."""

SENTENCES: dict[str, str] = {}
