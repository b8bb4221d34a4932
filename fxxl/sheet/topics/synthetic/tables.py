"""Synthetic models from cells, and their scores as rows of cells."""

from dataclasses import replace

import numpy as np

from fxxl.conventions.pairs import Pair
from fxxl.errors import InputError
from fxxl.models.forecast.evaluation import loss_gaps, running_test
from fxxl.models.forecast.series import Series
from fxxl.models.synthetic.adjust import adjusted
from fxxl.models.synthetic.fit import History, fit_to_spot
from fxxl.models.synthetic.fourier import QUOTES
from fxxl.models.synthetic.model import ADJUSTMENTS
from fxxl.models.synthetic.observed import Observed, observed
from fxxl.models.synthetic.scoring import UNCHANGED, Trial
from fxxl.progress import Progress
from fxxl.sheet.core.results import Result, blank_if_nan
from fxxl.tables.cells.dates import serial
from fxxl.tables.fitted.synthetic_model import synthetic_table
from fxxl.tables.market.table import MarketTable

_LAGS = 10  # half the lags of the forecast test's variance


def quoted_days(quotes: MarketTable, pair: Pair | None, prices: Series) -> tuple[Pair, list[Observed]]:
    held = quotes.latest.held_pair(pair)
    if pair not in (None, held):
        raise InputError(f"pair is {pair}, and quotes has {held}. Give the prices and the pair that way up.")
    return held, observed(quotes.history(held), prices)


def fitted_table(
    model: str, history: History, pair: Pair | None, quotes: MarketTable | None, progress: Progress
) -> Result:
    found, loglik, warnings = fit_to_spot(model, history)
    if model in ADJUSTMENTS:
        if quotes is None:
            raise InputError(f"{model} needs quotes. Select a market table of a few dates, or choose asv.")
        pair, days = quoted_days(quotes, pair, history.prices)
        found, more = adjusted(found, history.prices, days, progress)
        warnings += more
    return synthetic_table(replace(found, pair=pair), loglik, warnings)


def score_table(found: Trial, running: bool) -> Result:
    outcomes, rival = np.array([each.quotes for each in found.days]), found.forecasts[UNCHANGED]
    table: Result = [["Tenor", "Quote", "Model", "Dates", "RMSE", "Mean error", "Diebold-Mariano"]]
    columns: dict[str, dict[float, float]] = {}
    for tenor in dict.fromkeys(each.tenor for each in found.days):
        own = np.array([each.tenor == tenor for each in found.days])
        for at, quote in enumerate(QUOTES):
            for name, forecasts in found.forecasts.items():
                if len(rows := np.flatnonzero(own & np.isfinite(outcomes + rival + forecasts)[:, at])):
                    errors = (forecasts - outcomes)[rows, at]
                    test = running_test(loss_gaps(forecasts[rows, at], rival[rows, at], outcomes[rows, at]), _LAGS)
                    figures = np.array([len(rows), np.sqrt(np.mean(errors**2)), errors.mean(), test[-1]]).tolist()
                    table.append(blank_if_nan([str(tenor), quote, name, *figures]))
                    if name != UNCHANGED:
                        dates = (serial(found.days[row].today) for row in rows)
                        columns[f"{tenor} {quote} {name}"] = dict(zip(dates, test.tolist()))
    if not running:
        return table
    days = sorted({serial(each.today) for each in found.days})
    return [
        ["Date", *columns],
        *(blank_if_nan([day, *(column.get(day, "") for column in columns.values())]) for day in days),
    ]
