"""The failures that fxxl explains. Each message names the place, the value and the cure."""

from dataclasses import dataclass


class FxxlError(ValueError):
    """Base of every explained failure."""

    code = "#VALUE!"

    def at(self, place: str) -> "FxxlError":
        """The same failure, said to be in `place`."""
        return type(self)(f"{place}: {self}")


class InputError(FxxlError):
    """An input cannot be read, or can be read in two ways."""


class DateOrderError(InputError):
    """A date may be day first or month first."""


class UnitsError(InputError):
    """Vols and rates may be percentages or decimals."""


class NoDatesError(InputError):
    """A table has no column of dates."""


class NumberError(FxxlError):
    """The inputs were read, but are out of range or have no answer."""

    code = "#NUM!"


class MissingError(FxxlError):
    """The market does not hold what was asked for."""

    code = "#N/A"


@dataclass(frozen=True, slots=True)
class CellError:
    """A spreadsheet error such as #NUM!, as a value. `reason` says what went wrong."""

    code: str
    reason: str = ""

    def __str__(self) -> str:
        return self.code
