"""The check that a plot was given the kind of result that it draws."""

from teachstat.core.errors import DataError


def require_result(result: object, expected: type, plot: str, source: str) -> None:
    """Raise DataError unless `result` is an `expected`. `source` is the call that returns one."""
    if not isinstance(result, expected):
        raise DataError(f"{plot} draws the result of {source}, not a {type(result).__name__}.")
