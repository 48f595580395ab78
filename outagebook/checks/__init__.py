"""What is expected of the records and of the whole archive, and the findings that result."""
