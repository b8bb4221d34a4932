"""Where a book's risk is, and why its value moved."""
