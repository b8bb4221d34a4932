"""A pair's dates, forwards and discount factors, and the clock on which its variance runs."""
