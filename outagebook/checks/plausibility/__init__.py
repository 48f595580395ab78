"""Whether the register, the customers served and the totals are plausible as they were read."""
