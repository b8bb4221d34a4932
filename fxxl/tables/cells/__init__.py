"""Numbers, dates, choices and headers, as cells hold them."""
