"""Marks for a pair with no option market, from its spot history, its carry and quoted peers."""
