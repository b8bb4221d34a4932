"""What a surface implies, and what is wrong with it."""
