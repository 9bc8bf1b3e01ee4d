"""Convert durations, such as 1:02.5 or "2 min 5 s", to seconds."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats

_NUMBER = r"\d+(?:[.,]\d+)?"
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]\d(?:[.,]\d+)?)")
_WORDS = re.compile(
    rf"(?:({_NUMBER}) ?d(?:ays?)? ?)?(?:({_NUMBER}) ?h(?:rs?|ours?)? ?)?"
    rf"(?:({_NUMBER}) ?(?:m(?= ?\d)|(?<=[a-z] \d)m|(?<=[a-z] \d\d)m|min(?:s|utes?)?) ?)?"
    rf"(?:({_NUMBER}) ?s(?:ecs?|econds?)?)?"
)


def _seconds(value: object) -> float:
    if isinstance(value, dt.timedelta):
        return value.total_seconds()
    text = str(value).strip().casefold()
    found = _CLOCK.fullmatch(text) or _WORDS.fullmatch(text)
    if not text or not found:
        return np.nan
    parts = [float(part.replace(",", ".")) for part in found.groups("0")]
    return float(np.dot(parts, [86400, 3600, 60, 1]))


def in_seconds(column: pd.Series) -> Floats | None:
    """A column of durations in seconds, with NaN for other cells; None for any other column.

    Plain numbers among the durations are seconds, as 59.3 is beside 1:02.5.

    >>> in_seconds(pd.Series(["1:02.5", "1:00:00", "2 min 5 s", "59.3"])).tolist()
    [62.5, 3600.0, 125.0, 59.3]
    """
    if column.dtype.kind == "m":
        return column.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan, copy=True)
    if column.dtype.kind != "O":
        return None
    cells = column.astype(object)
    plain = pd.to_numeric(cells.map(str), errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    others = np.flatnonzero(np.isnan(plain) & cells.notna().to_numpy())
    if np.isnan([_seconds(cell) for cell in cells.iloc[others[:20]]]).all():
        return None
    found = np.array([_seconds(cell) for cell in cells.iloc[others]])
    numbers, durations = plain[~np.isnan(plain)], found[~np.isnan(found)]
    # A single duration among numbers is a mistake, such as a cell that a spreadsheet reformatted.
    if len(numbers) and not (numbers.max() < 60 and len(durations) > 1 and durations.min() >= 60):
        return None
    if 2 * (len(durations) + len(numbers)) < len(others) + len(numbers):
        return None
    seconds = plain.copy()
    seconds[others] = found
    return seconds
