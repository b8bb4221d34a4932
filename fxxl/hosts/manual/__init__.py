"""The manual, as the add-in shows it."""
