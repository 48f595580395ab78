"""Storage: atomic file writes, the result cache, Parquet and CSV tables, and SQL over them."""
