"""Writes a book's value at risk and its backtest."""

from dataclasses import fields, replace
from typing import Any

from fxxl.errors import NumberError
from fxxl.progress import Progress
from fxxl.risk.var.estimator import Settings
from fxxl.risk.var.tails import fewest_scenarios
from fxxl.sheet.core.macro_registry import Outcome, macro
from fxxl.sheet.core.macro_settings import arguments_for
from fxxl.sheet.topics.var import tables as var_tables
from fxxl.tables.cells.values import Rows


@macro(
    "Value at risk",
    template="revaluation",
    inputs=("Market", "Trades", "RiskHistory", "VarSettings", "ReportCcy"),
    outputs=("VarResults", "VarTest", "VarDaily"),
    stamp="VarStamp",
)
def value_at_risk(ranges: dict[str, Rows], progress: Progress) -> Outcome:
    """Write the book's VaR and expected shortfall from RiskHistory, and the backtest of its one-day VaR."""
    sources = {"market": "Market", "trades": "Trades", "history": "RiskHistory", "report_ccy": "ReportCcy"}
    given = arguments_for("FX_VAR", ranges, "VarSettings", borrowed={"tested": "FX_VAR_BACKTEST"}, **sources)
    return var_outcome(given, progress)


def var_outcome(given: dict[str, Any], progress: Progress) -> Outcome:
    """From the arguments of FX_VAR, and `tested`, which is 0 for no backtest. Its days each take fewer paths."""
    settings = Settings(**{field.name: given[field.name] for field in fields(Settings)})
    market, ccy = given["market"], given["report_ccy"]
    book = var_tables.BookHistory(market.latest, given["trades"], given["history"] or market, ccy)
    results = book.var_table(settings, lambda text, done: progress(text, done / 2))
    header, total, *_ = results
    quality = f"{settings.confidence * 100:g}% {settings.days}-day VaR is {ccy} {total[header.index('VaR')]:,.0f}."
    if not given["tested"]:
        return Outcome({"VarResults": results}, quality)
    try:
        lighter = replace(settings, days=1, paths=min(settings.paths, 10 * fewest_scenarios(settings.confidence)))
        tested = book.backtest(lighter, given["tested"], lambda text, done: progress(text, (1 + done) / 2))
    except NumberError as error:
        untested = {"VarTest": [["Label", "Value"], ["verdict", "Not tested"]], "VarDaily": [list(var_tables.DAILY)]}
        return Outcome({"VarResults": results} | untested, f"{quality} No backtest: {error}", sound=False)
    test = var_tables.kupiec_table(tested, settings.confidence)
    tables = {"VarResults": results, "VarTest": test, "VarDaily": var_tables.daily_table(tested)}
    found = {row[0]: row[1] for row in test}
    exceptions = f"Exceptions: {found['exceptions']:.0f} in {found['days']:,.0f} days."
    return Outcome(tables, f"{quality} {exceptions} {found['verdict']}.")
