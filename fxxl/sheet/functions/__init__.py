"""The worksheet functions, a module for each topic, in the order of the reference page."""

# isort: off
from fxxl.sheet.functions import calculators, exotics, dates, surface, analysis, crosses, book, structuring, diagnostics

__all__ = ["analysis", "book", "calculators", "crosses", "dates", "diagnostics", "exotics", "structuring", "surface"]
