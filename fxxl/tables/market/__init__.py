"""Market tables, in every layout that is read."""
