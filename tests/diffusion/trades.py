"""Small books, and markets of one smile."""

from tests.support import TODAY, records, table


def book(*trades):
    titles = list(dict.fromkeys(title for trade in trades for title in trade))
    return [[title.replace("_", " ") for title in titles], *([trade.get(each) for each in titles] for trade in trades)]


def trade(product, **terms):
    return {"Pair": "EURUSD", "Side": "buy", "Notional": 1.0, "Expiry": "3M", "Product": product} | terms


def revalued(market, trades, columns="Value", ccy="USD", fixings=None):
    rows = records("FX_REVALUE", market, book(*trades), ccy, f"{columns},Status", None, fixings)
    assert {row["Status"] for row in rows} == {"OK"}, [row["Status"] for row in rows]
    return rows


def values(market, trades, ccy="USD", **more):
    return [row["Value"] for row in revalued(market, [each | more for each in trades], ccy=ccy)]


def one_smile(pair, spot, rates, *quotes, day=TODAY, tenor="1M", **settings):
    """`rates` are the quote's and the base's, and `quotes` ATM, RR25, BF25, RR10 and BF10, all in percent."""
    header = ["Tenor", "Rate", "Base rate", "ATM", "RR25", "BF25", "RR10", "BF10"]
    return table(header, [tenor, *rates, *quotes], Pair=pair, Spot=spot, Date=day, Rate_basis="continuous", **settings)
