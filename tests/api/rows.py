"""A small market and book, as the cells of a sheet."""

TODAY = 45698.0  # 10 February 2025
MARKET = [
    ["Date", "Pair", "Spot", "Tenor", "Rate (%)", "Base rate (%)", "ATM (%)", "RR25 (%)", "BF25 (%)"],
    [TODAY, "EURUSD", 1.1, "1M", 4.3, 2.6, 8.3, -0.8, 0.15],
    [TODAY, "EURUSD", 1.1, "3M", None, None, 8.0, -1.1, 0.18],
    [TODAY, "EURUSD", 1.1, "1Y", 4.5, 2.3, 7.8, -1.5, 0.27],
    [TODAY, "USDJPY", 150.2, "3M", 0.5, 4.4, 10.5, -1.4, 0.2],
]
TRADES = [
    ["Id", "Pair", "Side", "Type", "Notional", "Strike", "Expiry", "Product", "Delivery", "Barrier", "Touched", "Book"],
    ["A", "EURUSD", "buy", "call", 1e6, 1.1, TODAY + 25, None, None, None, None, "Desk"],
    ["B", "EURUSD", "sell", None, 2e6, 1.11, None, "forward", TODAY + 112, None, None, "Desk"],
    ["C", "EURUSD", "buy", "call", 1e6, 1.1, TODAY + 88, "up-out", None, 1.18, False, None],
    ["D", "USDJPY", "sell", "put", 3e6, 148.3, TODAY + 88, None, None, None, None, "Tokyo"],
]
