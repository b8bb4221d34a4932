"""Cells and files to typed objects."""
