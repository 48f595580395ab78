"""Where to spend: choosing measures for a supply scheme."""
