"""Real files give the same through pd.read_csv as from their paths, whether or not pandas parsed the dates."""

import numpy as np
import pandas as pd
import pytest

import fxxl
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("ignore:Could not infer format", "ignore:Parsing dates in")
OPTIONS = [{}, {"parse_dates": [0]}, {"index_col": 0}, {"index_col": 0, "parse_dates": True}]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("name", ["eurusd_2023", "seven_pairs_2025-02-10"])
def test_markets(name, options):
    path = shared(f"data/market/{name}.csv")
    pd.testing.assert_frame_equal(fxxl.surface(pd.read_csv(path, **options), "EURUSD"), fxxl.surface(path, "EURUSD"))


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("investing_usdzar_ohlc_2005_2025", "yang-zhang"),
        ("mt4_usdzar_hourly_2020_2021", "parkinson"),
        ("fred_DEXSFUS_dots", "close"),
        ("bbg_eurusd_vol_ddmmyyyy_desc", "close"),
    ],
)
def test_series(name, method, options):
    path = shared(f"data/exports/{name}.csv")
    ours, pandas = (fxxl.rolling_vol(each, 21, method, 252) for each in (path, pd.read_csv(path, **options)))
    assert pandas.index.tolist() == ours.index.tolist()
    assert np.allclose(pandas, ours, rtol=1e-9, atol=1e-9)


def test_the_garch_benchmark():
    returns = pd.read_csv(shared("data/history/dem2gbp.csv"), index_col=0)["value"]
    model = fxxl.garch_fit(returns, holds="returns")
    # Fiorentini, Calzolari and Panattoni (1996), as secondary sources quote them.
    published = {"mu": -0.00619041, "omega": 0.0107613, "alpha": 0.153134, "beta": 0.805974}
    assert {label: model[label] for label in published} == pytest.approx(published, rel=1e-4)


def test_a_pivot_of_atm_vols_fits_as_its_market_table_does():
    quotes = pd.read_csv(shared("data/market/eurusd_2023.csv"), parse_dates=["Date"])
    pivot, tenors = quotes.pivot(index="Date", columns=["Pair", "Tenor"], values="ATM (%)"), ["1M", "3M", "6M", "1Y"]
    wide, long = (fxxl.earch_fit(each, tenors=tenors).figures["Value"] for each in (pivot, quotes))
    pd.testing.assert_series_equal(wide, long, rtol=1e-4)
