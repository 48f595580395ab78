"""SAIDI, SAIFI and the other customer indices, under a regulator's rule, summed in DuckDB."""
