"""The result tables of the statistics, a module for each family of tables."""
