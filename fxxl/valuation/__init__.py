"""Trades and what they are worth."""
