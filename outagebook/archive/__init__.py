"""What the rows mean: records, the register, corrections and causes."""
