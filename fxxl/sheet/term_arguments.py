"""The types of worksheet arguments for histories of the term structure."""

from typing import Annotated

from fxxl.conventions import tenors
from fxxl.sheet.arguments import read_names
from fxxl.sheet.memo import RangeMemo
from fxxl.sheet.registry import Reads
from fxxl.sheet.series_arguments import read_days
from fxxl.tables.cells import Rows
from fxxl.tables.dates import read_tenor
from fxxl.tables.factor_model import read_factor_model
from fxxl.term import factors
from fxxl.term.bands import LONGEST_HORIZON

_models = RangeMemo(read_factor_model)


def _read_tenors(rows: Rows, name: str) -> list[tenors.Tenor]:
    return [read_tenor(cell, name) for cell in read_names(rows, name)]


Tenors = Annotated[list[tenors.Tenor], Reads(_read_tenors, whole_range=True)]
FactorModel = Annotated[factors.FactorModel, Reads(lambda rows, name: _models(rows), whole_range=True)]
Horizon = Annotated[int, Reads(lambda cell, name: read_days(cell, name, LONGEST_HORIZON))]
