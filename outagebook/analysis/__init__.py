"""Statistics of failures: homogeneity, restoration times, frequency and customer indices."""
