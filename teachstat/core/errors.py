"""The error for bad input, and the argument checks that every subject shares."""

import difflib
import math
from collections.abc import Iterable
from numbers import Real

import numpy as np

from teachstat.core.display.messages import Message, Part
from teachstat.core.display.wording import listing, quoted


class DataError(ValueError):
    """The input cannot be analysed as asked. The message names the cause and how to fix it.

    Attributes
    ----------
    message : str
    fixes : tuple of Fix
        The changes of argument that the message suggests, each with a `name` and a `value`.

    Examples
    --------
    >>> from teachstat.core.fixes import Fix
    >>> error = DataError("Some counts are 0. Use ", Fix("shift", 1), ".")
    >>> str(error), error.fixes
    ('Some counts are 0. Use shift=1.', (Fix(name='shift', value=1),))
    """

    def __init__(self, *parts: Part) -> None:
        self.message = Message(*parts)
        self.fixes = self.message.fixes
        super().__init__(self.message)

    def _render_traceback_(self) -> list[str]:
        """In a notebook, show the message alone: the fault is in the input, not in these lines."""
        return [f"{type(self).__name__}: {self}"]


def did_you_mean(wanted: object, options: Iterable[object]) -> str:
    """A sentence that suggests the nearest option, with a leading space; or nothing."""
    by_text = {str(option).casefold(): option for option in options}
    near = difflib.get_close_matches(str(wanted).casefold(), by_text, n=1)
    return f" Did you mean {quoted(by_text[near[0]])}?" if near else ""


def one_of(argument: str, value: object, options: Iterable[str]) -> str:
    """The option that `value` names, ignoring case and ``_`` or a space written for ``-``."""

    def key(name: object) -> str:
        return str(name).strip().casefold().replace("_", "-").replace(" ", "-")

    known = {key(option): option for option in options}
    if key(value) in known:
        return known[key(value)]
    choices = listing(map(quoted, known.values()), "or", most=30)
    raise DataError(
        f"{argument} must be {choices}, not {quoted(value)}.{did_you_mean(value, known.values())}"
    )


def alternative_of(name: object) -> str:
    """The alternative hypothesis that `name` stands for. R's ``"two.sided"`` will do."""
    name = "two-sided" if str(name) == "two.sided" else name
    return one_of("alternative", name, ("two-sided", "less", "greater"))


def finite(argument: str, value: object) -> float:
    """`value` as a float, which must be a finite number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    raise DataError(f"{argument} must be a finite number, not {quoted(value)}.")


def probability(argument: str, value: object) -> float:
    """`value` as a float, which must lie strictly between 0 and 1."""
    if 0 < (number := finite(argument, value)) < 1:
        return number
    raise DataError(f"{argument} must be between 0 and 1, such as 0.05, not {quoted(value)}.")


def whole(argument: str, value: object, least: int = 0) -> int:
    """`value` as an int, which must be a whole number no smaller than `least`."""
    if (number := finite(argument, value)).is_integer() and number >= least:
        return int(number)
    raise DataError(f"{argument} must be a whole number of at least {least}, not {quoted(value)}.")
