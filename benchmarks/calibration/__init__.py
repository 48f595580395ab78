"""Do the tests and intervals keep their promises? A seeded study."""
