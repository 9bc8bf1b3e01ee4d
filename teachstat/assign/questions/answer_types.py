"""What an answer must look like: a number, an interval, one of some options, or text."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from teachstat.core.display.wording import label, quoted
from teachstat.core.errors import DataError, one_of

Form = str | Sequence[str]  # "number", "interval", "text", or the options of a choice
Value = float | list[float] | str

LONGEST_TEXT = 20_000


def is_blank(value: object) -> bool:
    """Whether this is the placeholder of a question that has not been answered."""
    return value is None or value is ... or (isinstance(value, str) and not value.strip(" \n\t."))


def clean(value: Any, form: Form | None = None) -> Value:
    """`value` as plain Python in the given form, or in whichever form it has.

    >>> clean("−0,25", "number"), clean("(0.4, -0.1)", "interval"), clean(" Log", ["none", "log"])
    (-0.25, [-0.1, 0.4], 'log')
    """
    if hasattr(value, "tolist"):  # numpy and pandas
        value = value.tolist()
    if isinstance(value, list | tuple) and len(value) == 1:
        value = value[0]
    if form is None:
        form = _form_of(value)
    if form == "number":
        return _number(value)
    if form == "interval":
        return _interval(value)
    if form == "text":
        return _text(value)
    return one_of("The answer", label(value), form)


def _form_of(value: object) -> str:
    if isinstance(value, str):
        return "text"
    return "interval" if isinstance(value, list | tuple) else "number"


def shown(value: Value) -> str:
    """A cleaned value as it is written in a sentence."""
    if isinstance(value, list):
        return f"({shown(value[0])}, {shown(value[1])})"
    return value if isinstance(value, str) else f"{value:.7g}"


def _described(value: Any) -> str:
    if type(value) in (list, tuple):  # not scipy's results, which are tuples with named parts
        return f"{len(value)} values"
    if isinstance(value, str | Real):
        return quoted(value)
    if callable(value):
        return "a function. Call it, with brackets"
    return f"a whole {type(value).__name__}. Pick out the part that is asked for"


def _number(value: object) -> float:
    number = math.nan
    try:
        if isinstance(value, str):
            text = value.strip().replace("−", "-")
            # The comma in 1,234 could be a decimal point or a thousands separator, so refuse it.
            is_ambiguous = re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text)
            number = float(text if is_ambiguous else text.replace(",", "."))
        elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
            number = float(value)
    except OverflowError:
        value = math.inf
    except ValueError:
        pass
    if not math.isfinite(number):
        raise DataError(f"The answer must be one number, such as 0.25, not {_described(value)}.")
    return number


def _interval(value: object) -> list[float]:
    ends = value
    if isinstance(value, str):
        inside = value.strip().strip("()[]").strip()
        splits = (re.split(gap, inside) for gap in (r";|to|,\s", r"\s+", ","))
        ends = next((parts for parts in splits if len(parts) == 2), None)
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise DataError(
            "The answer must be the two ends of an interval, such as (-0.2, 0.5), "
            f"not {_described(value)}."
        )
    return sorted(map(_number, ends))


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise DataError(f"The answer must be words inside quotes, not {_described(value)}.")
    if len(value) > LONGEST_TEXT:
        raise DataError(
            f"The answer has {len(value)} characters. Shorten it to {LONGEST_TEXT} or fewer."
        )
    return re.sub(r"[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "", value).strip()
