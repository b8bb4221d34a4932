"""Reads and patches xlsx files, leaving every part that is not changed byte for byte as it was."""
