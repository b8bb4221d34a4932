"""The worksheet functions, a module for each topic."""

from importlib import import_module

# In the order of the reference page.
_TOPICS = """calculators exotics dates surface analysis crosses book structuring risk var history
    intraday forecasts edge term factors synthetic pegs moments data diagnostics"""
for _topic in _TOPICS.split():
    import_module(f"{__name__}.{_topic}")
