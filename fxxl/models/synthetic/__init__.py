"""Option quotes for a pair that has none, from its spot history (Sun, 2019)."""
