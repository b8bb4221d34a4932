"""Models that are fitted to histories."""
