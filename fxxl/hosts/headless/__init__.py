"""Recalculates workbooks with no Office installed."""
