"""Value at risk and its backtest, as rows of cells."""

from datetime import date

from fxxl.errors import NumberError
from fxxl.limits import MAX_VAR_BOOKS
from fxxl.market.market import Market
from fxxl.numerics.blocks import Floats, Ints
from fxxl.progress import Progress
from fxxl.risk.var.estimator import Backtest, Estimator, Settings, backtest
from fxxl.risk.var.tails import contributions, kupiec, tail
from fxxl.sheet.core.results import Result
from fxxl.sheet.topics.risk.tables import numbered
from fxxl.tables.cells.dates import serial_zero
from fxxl.tables.market.table import MarketTable
from fxxl.tables.trades.reader import Blotter
from fxxl.valuation.portfolio import Portfolio

DAILY = ("Date", "P&L", "Minus VaR", "Exception")

_STALE_DAYS = 7
_SIGNIFICANCE = 0.05


def _portfolio(market: Market, trades: Blotter, report_ccy: str, groups: Ints | None = None) -> Portfolio:
    book = Portfolio(market, trades.trades, report_ccy, groups)
    if not book.books:
        raise NumberError("Trades has no live trade, so nothing is at risk. Check the market's date.")
    return book


def _summary(estimator: Estimator, simplified: int, unmoved: list[str]) -> str:
    history, today = estimator.history, estimator.portfolio.market.today
    last = date.fromordinal(int(history.dates[-1]))
    notes = [f"{len(history.dates):,} daily changes to {last}."]
    notes += [f"That is {(today - last).days:,} days old."] * ((today - last).days > _STALE_DAYS)
    notes += [f"{history.skipped:,} dates or gaps skipped."] * bool(history.skipped)
    notes += [f"No vol risk is counted for {', '.join(unmoved)}."] * bool(unmoved)
    notes += [f"In {simplified:,} scenarios a smile could take only its ATM move."] * bool(simplified)
    return " ".join(notes)


def var_table(
    market: Market, trades: Blotter, history: MarketTable, settings: Settings, report_ccy: str, progress: Progress
) -> Result:
    books, groups = numbered(trades.table.get("Book"))
    if len(books) > MAX_VAR_BOOKS:
        raise NumberError(f"Trades has {len(books):,} different Books. Group them into at most {MAX_VAR_BOOKS}.")
    estimator = Estimator(_portfolio(market, trades, report_ccy, groups), history.newest_first(market.today), settings)
    found, confidence = estimator.scenarios(progress=progress), settings.confidence
    unmoved = {str(pair.horizon.pair): pair.unmoved(estimator.changes) for pair in estimator.history.pairs}

    def rows(kind: str, notes: dict[str, str], parts: Floats) -> Result:
        each = zip(notes.items(), parts.T, contributions(parts, confidence))
        return [[kind, name, *tail(gains, confidence), *share, note] for (name, note), gains, share in each]

    summary = _summary(estimator, found.simplified, [pair for pair, risks in unmoved.items() if "vols" in risks])
    pairs = {pair: f"Held still: {', '.join(risks)}." * bool(risks) for pair, risks in unmoved.items()}
    return [
        ["By", "Name", "VaR", "ES", "Share of VaR", "Share of ES", "Note"],
        ["Total", "", *tail(found.by_pair.sum(axis=1), confidence) * 2, summary],
        *rows("Pair", pairs, found.by_pair),
        *(rows("Book", dict.fromkeys(books, ""), found.by_group) if "Book" in trades.table.columns else ()),
    ]


def run_backtest(
    market: Market,
    trades: Blotter,
    history: MarketTable,
    settings: Settings,
    report_ccy: str,
    days: int,
    progress: Progress,
) -> Backtest:
    return backtest(
        _portfolio(market, trades, report_ccy), history.newest_first(market.today), settings, days, progress
    )


def daily_table(tested: Backtest) -> Result:
    """VaR is shown below zero, where a chart has it beside the losses."""
    days = zip((tested.dates - serial_zero()).tolist(), (tested.gains + 0.0).tolist(), (0.0 - tested.var).tolist())
    return [[*DAILY], *([float(d), gain, var, float(gain < var)] for d, gain, var in days)]


def kupiec_table(tested: Backtest, confidence: float) -> Result:
    days, exceptions = len(tested.dates), int((tested.gains < -tested.var).sum())
    expected, (ratio, p_value) = days * (1 - confidence), kupiec(days, exceptions, confidence)
    verdict = f"Rejected: too {'many' if exceptions > expected else 'few'} exceptions"
    return [
        ["Label", "Value"],
        ["days", float(days)],
        ["exceptions", float(exceptions)],
        ["expected", expected],
        ["kupiec", ratio],
        ["p-value", p_value],
        ["verdict", verdict if p_value < _SIGNIFICANCE else "Not rejected"],
    ]
