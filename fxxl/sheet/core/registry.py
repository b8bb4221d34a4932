"""The list of worksheet functions. Every host's wrappers and help are made from it."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar, get_args, get_origin

from fxxl.tables.cells.values import Cell

Implementation = TypeVar("Implementation", bound=Callable[..., Any])


@dataclass(frozen=True, slots=True)
class Reads:
    """Annotates an argument's type with how cells become it: `read(cell, argument's name)`."""

    read: Callable[[Any, str], Any]
    whole_range: bool = False  # takes all the rows at once, rather than broadcasting over them


@dataclass(frozen=True, slots=True)
class Argument:
    name: str
    help: str
    read: Callable[[Cell, str], Any]
    whole_range: bool
    optional: bool
    default: Any


@dataclass(frozen=True, slots=True)
class Function:
    name: str
    category: str
    summary: str
    details: str
    arguments: tuple[Argument, ...]
    implementation: Callable[..., Any]
    gives_table: bool
    vectorised: bool
    volatile: bool

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(f'[{a.name}]' if a.optional else a.name for a in self.arguments)})"


FUNCTIONS: dict[str, Function] = {}

# For arguments that mean the same in many functions. A docstring's Args come first.
_USUAL_HELP = {
    "call_put": "Call or put, on the base currency.",
    "spot": "Quote currency per unit of base.",
    "strike": "Quote currency per unit of base.",
    "years": "Time to expiry.",
    "vol": "Volatility, such as 7.25%.",
    "rd": "Continuous interest rate of the quote (domestic) currency.",
    "rf": "Continuous interest rate of the base (foreign) currency.",
    "market": "Range holding the market table.",
    "trades": "Range holding the trades, with their header.",
    "fixings": "Range holding past rates, which decide exercises and barriers: Date, Pair, Fixing, and High and Low.",
    "expiry": "A date, or a tenor such as 3M.",
    "pair": "Needed where the table holds several pairs.",
    "side": "mid (default), bid or ask, where the table has both.",
    "prices": "Range holding prices, or open, high, low and close; with or without dates and headers.",
    "series": "Range holding prices or returns, with or without dates and headers.",
    "bars": "Range holding intraday prices or bars, with their dates and times.",
    "holds": "What the series holds: prices (default) or returns.",
    "method": "close (default), ewma, parkinson, garman-klass, rogers-satchell or yang-zhang.",
    "days_per_year": "The rows in a year; 252 by default.",
    "decay": "Of the ewma's weights, each day; 0.94 by default.",
    "history": "Range holding a market table of many dates, or ATM vols with dates down and tenors across.",
    "tenors": "Range or list of those to use; by default all but ON and those missing on a fifth of the dates.",
    "rate": "For astsv: range holding the quote currency's dated deposit rate, in percent.",
    "base_rate": "For astsv: range holding the base currency's, in percent.",
    "step": "Trading days in a step, or 1M; 1 by default.",
    "smile": "spline, vanna-volga, sabr or svi; by default the table's own.",
    "report_ccy": "Currency of the amounts; USD by default.",
    "sticky": "delta (default): the smile moves with spot, and vols stay by tenor. strike: each option keeps its vol.",
    "mapping": "Range holding your titles and words, what each means (or ignore), and any column that it is for.",
    "model": "In place of the market's Model. On many barriers, vanna-volga is far quicker than lsv, but rougher.",
    "rows": "Height of a fixed array formula, to fill with blank rows.",
}


def worksheet(
    category: str,
    *,
    table: bool = False,
    vectorised: bool = False,
    volatile: bool = False,
    usual: dict[str, str] | None = None,
) -> Callable[[Implementation], Implementation]:
    """Register a function under its name in capitals, with its docstring as its help.

    A `table` function gives rows of cells, so cannot broadcast. A `vectorised` one also takes
    arrays in place of its numbers. A `volatile` one is recalculated every time. `usual` is help that several
    functions share.
    """

    def register(implementation: Implementation) -> Implementation:
        prose, _, listed = (inspect.getdoc(implementation) or "").partition("\nArgs:\n")
        summary, _, details = prose.strip().partition("\n\n")
        entries = re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", listed, re.MULTILINE)
        helps = _USUAL_HELP | (usual or {}) | {name: " ".join(text.split()) for name, text in entries}
        parameters = inspect.signature(implementation).parameters.values()
        arguments = tuple(_argument(parameter, helps[parameter.name]) for parameter in parameters)
        name = implementation.__name__.upper()
        FUNCTIONS[name] = Function(
            name, category, " ".join(summary.split()), details, arguments, implementation, table, vectorised, volatile
        )
        return implementation

    return register


def _argument(parameter: inspect.Parameter, help_text: str) -> Argument:
    hint = parameter.annotation
    annotated = hint if get_origin(hint) is Annotated else get_args(hint)[0]  # X, or X | None
    reads: Reads = annotated.__metadata__[0]
    optional = parameter.default is not inspect.Parameter.empty
    return Argument(parameter.name, help_text, reads.read, reads.whole_range, optional, parameter.default)
