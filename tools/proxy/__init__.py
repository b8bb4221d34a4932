"""Fits and scores the marks of unquoted pairs."""
