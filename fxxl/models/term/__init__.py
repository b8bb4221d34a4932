"""Models of how the term structure of implied vol moves."""
