"""Keeps the revaluation workbook's tables blank, and not in error, until they have something to work on."""


def with_trades(formula: str) -> str:
    return f'=IF(HasTrades,{formula},"")'


def filled(column: str) -> str:
    """How many rows of a padded result hold something, for a formula."""
    return f'SUMPRODUCT(--({column}&""<>""))'
