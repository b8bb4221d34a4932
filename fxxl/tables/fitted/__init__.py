"""Fitted models as labelled tables, and back."""
