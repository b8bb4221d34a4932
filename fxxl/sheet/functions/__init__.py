"""The worksheet functions, a module for each topic, in the order of the reference page."""

# isort: off
from fxxl.sheet.functions import calculators, dates, surface, book, diagnostics

__all__ = ["book", "calculators", "dates", "diagnostics", "surface"]
