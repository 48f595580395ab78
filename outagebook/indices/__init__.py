"""Customer indices under a regulator's rule. `tables` builds the result tables from them."""
