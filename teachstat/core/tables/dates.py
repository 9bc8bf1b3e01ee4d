"""Put dates and times in order, whether they are objects or text."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from teachstat.core.arrays import Bools, Floats
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError

_MONTHS = "january february march april may june july august september october november december"
_MONTH = {name[:n]: i for i, name in enumerate(_MONTHS.split(), 1) for n in (3, 4, None)}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
_CLOCK = re.compile(
    r"(?:^|[ t])(?P<hour>\d+)(?=:| ?[ap]\.?m\.?$)(?::(?P<minute>[0-5]\d))?"
    r"(?::(?P<second>[0-5]\d(?:\.\d+)?))? ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_NO_DATE = {"NA", "N/A", "#N/A", "NAN", "NAT", ".", "-"}
_DAY = 86400
_EPOCH = dt.date(1970, 1, 1)

# The ways to read a date such as 03/04/05.
_CONVENTIONS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def ranks(column: object, levels: Sequence[object]) -> Floats:
    """The rank of each date or time, from 0, and NaN for a missing one.

    DataError is raised if a value cannot be read, or if the order depends on the date convention.
    """
    name = quoted(column)
    is_missing = np.array([str(level).strip().upper() in _NO_DATE for level in levels])
    readings = _complete_readings(name, levels, is_missing)
    is_time_only = np.array([_is_time_of_day(level) for level in levels])
    if is_time_only.any() and not (is_time_only | is_missing).all():
        example = quoted(levels[int(np.argmax(is_time_only))])
        raise DataError(
            f"{name} mixes dates with times that have no date, such as {example}. Give each time "
            "a date, as in 2024-01-31 14:30."
        )
    orders = {
        convention: pd.Series(times).rank(method="dense").to_numpy(dtype=float) - 1
        for convention, times in readings.items()
    }
    first, *others = orders
    for other in others:
        differs = (orders[other] != orders[first]) & ~is_missing
        if differs.any():
            raise DataError(
                f"The dates in {name}, such as {quoted(levels[int(np.argmax(differs))])}, could be "
                f"{_CONVENTIONS[first]} or {_CONVENTIONS[other]}, and the two give different "
                "orders. Write them as 2024-01-31, or convert them with "
                "pd.to_datetime(..., dayfirst=True) if the day is first."
            )
    return orders[first]


def _complete_readings(name: str, levels: Sequence[object], is_missing: Bools) -> dict[str, Floats]:
    """The values in seconds, under each convention that can read all of them."""
    # The convention matters only for a date that begins with two small numbers.
    is_ambiguous = any(re.match(r"\D*\d\d?[-/ ]\d", str(level)) for level in levels)
    conventions = list(_CONVENTIONS) if is_ambiguous else ["dmy"]
    readings = {convention: seconds(levels, convention) for convention in conventions}
    unread = {convention: np.isnan(times) & ~is_missing for convention, times in readings.items()}
    fewest = min(unread.values(), key=np.sum)
    if fewest.any():
        wrong = listing((quoted(levels[i]) for i in np.flatnonzero(fewest).tolist()), most=3)
        like = "" if fewest.all() else " like the others"
        raise DataError(
            f"{name} gives the order, but {wrong} cannot be read as a number, a date or a time"
            f"{like}. Write dates as 2024-01-31, or number the rows in their order."
        )
    return {key: times for key, times in readings.items() if not unread[key].any()}


def seconds(values: Sequence[object], convention: str) -> Floats:
    """Each date or time in seconds from 1 January 1970, and NaN for anything else.

    >>> seconds(["2 Jan 1970", "02/01/1970", "1:30 pm", "soon"], "dmy").tolist()
    [86400.0, 86400.0, 48600.0, nan]
    """
    return np.array([_seconds(value, convention) for value in values], dtype=float)


def _is_time_of_day(value: object) -> bool:
    """Whether a value is a time with no date."""
    if isinstance(value, str):
        return bool(_CLOCK.match(value.strip().casefold()))
    return isinstance(value, dt.time | dt.timedelta)


def _seconds(value: object, convention: str) -> float:
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, dt.timedelta):
        return value.total_seconds()
    if isinstance(value, dt.date | dt.time | np.datetime64):
        value = str(value)
    if not isinstance(value, str):
        return np.nan
    text, time = " ".join(value.casefold().split()), 0.0
    clock = _CLOCK.search(text)
    if clock:
        text, time = text[: clock.start()], _time(clock)
        if not text:
            return time
    try:
        return (_date(text, convention) - _EPOCH).days * _DAY + time
    except (ValueError, KeyError, OverflowError):
        return np.nan


def _time(clock: re.Match[str]) -> float:
    """The seconds from midnight, in UTC if the time has an offset."""
    hour = int(clock["hour"])
    if clock["half"]:
        hour %= 12
    if clock["half"] == "p":
        hour += 12
    zone = 3600 * int(clock["hours"] or 0) + 60 * int(clock["minutes"] or 0)
    local = 3600 * hour + 60 * int(clock["minute"] or 0) + float(clock["second"] or 0)
    return local + zone if clock["sign"] == "-" else local - zone


def _date(text: str, convention: str) -> dt.date:
    """The date in lower-case text. Raises ValueError or KeyError if there is none."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(of|at)\b", "", _WEEKDAY.sub("", text))
    parts = re.findall(r"\d+|[^\d\s,./\-年月日]+", text)
    words = [part for part in parts if not part.isdigit()]
    numbers = [part for part in parts if part.isdigit()]
    is_year = [len(number) == 4 for number in numbers]
    if len(words) == 1 and len(numbers) <= 2:
        fields = dict(zip(_fields_beside_month(text, is_year, words[0]), numbers, strict=True))
        fields["m"] = str(_MONTH[words[0]])
    elif not words and len(numbers) in (2, 3):
        fields = dict(zip(_numeric_fields(text, is_year, convention), numbers, strict=True))
    else:
        raise ValueError(text)
    year = _full_year(fields.get("y", "2000"))  # a leap year, so that 29 February exists
    return dt.date(year, int(fields["m"]), int(fields.get("d", 1)))


def _full_year(digits: str) -> int:
    """A year from 4 digits, or from 2 digits for 1969 to 2068."""
    if len(digits) == 4:
        return int(digits)
    if len(digits) != 2:
        raise ValueError(digits)
    return int(digits) + (2000 if int(digits) < 69 else 1900)


def _fields_beside_month(text: str, is_year: list[bool], month: str) -> str:
    """What each number stands for, "d" or "y", in a date whose month is a word."""
    if not is_year:
        return ""
    if len(is_year) == 2:
        return "yd" if is_year[0] else "dy"
    # A spreadsheet's Jan-24 is a month of 2024, and Jan 24 is a day.
    return "y" if is_year[0] or text.startswith(f"{month}-") else "d"


def _numeric_fields(text: str, is_year: list[bool], convention: str) -> str:
    """What each number of an all-numeric date stands for, such as "dmy"; "" if it is no date."""
    if len(is_year) == 2:
        if any(is_year):
            return "ym" if is_year[0] else "my"
        return convention.replace("y", "") if "/" in text else ""
    if is_year[0]:
        return "ymd"
    if "." in text:  # 3.4.2024 is day first wherever it is written
        return "dmy"
    return convention if convention != "ymd" or ("-" in text and not is_year[2]) else ""
