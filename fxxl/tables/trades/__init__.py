"""Tables of trades, and of stresses to put them through."""
