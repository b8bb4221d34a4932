"""Value at risk."""
