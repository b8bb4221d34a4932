"""The types that the public functions take."""

from collections.abc import Sequence
from datetime import date
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxxl.market.market import Market
from fxxl.tables.cells.values import Rows

TableLike: TypeAlias = pd.DataFrame | pd.Series | str | PathLike[str] | Rows
MarketLike: TypeAlias = Market | TableLike
SeriesLike: TypeAlias = TableLike | Sequence[float] | NDArray[Any]
DateOrTenor: TypeAlias = date | np.datetime64 | str

Vector: TypeAlias = NDArray[Any] | pd.Series | pd.Index
Numbers: TypeAlias = float | str | Sequence[float | str] | Vector  # text is as in a cell: "-1%,0,1%", or a tenor
Words: TypeAlias = str | Sequence[str] | Vector
Horizons: TypeAlias = list[Any] | tuple[int | str, ...] | range | Vector  # several, so not text, which is a Sequence
