"""Why cells show errors."""

from fxxl.sheet import error_log
from fxxl.sheet.arguments import Count
from fxxl.sheet.registry import worksheet
from fxxl.sheet.results import Result, padded


@worksheet("Diagnostics", table=True, volatile=True)
def fx_errors(rows: Count | None = None) -> Result:
    """The latest errors of fxxl functions, newest first: Function, Error and Reason.

    Args:
        rows: Height of a fixed array formula, to cut the list to or fill with blank rows.
    """
    listed = [[name, error.code, error.reason] for name, error in error_log.latest()]
    return padded([["Function", "Error", "Reason"], *listed][:rows], rows)
