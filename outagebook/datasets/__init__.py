"""The datasets under data/stages: how each is built, stored and loaded by later stages."""
