"""The error for bad input, and the argument checks that every subject shares."""

import difflib
import math
from collections.abc import Iterable, Mapping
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


def _key(name: object) -> str:
    return str(name).strip().casefold().replace("_", "-").replace(" ", "-")


def _must_be(argument: str, value: object, options: Iterable[str]) -> str:
    return (
        f"{argument} must be {listing(map(quoted, options), 'or', most=30)}, not {quoted(value)}."
    )


def one_of(argument: str, value: object, options: Iterable[str]) -> str:
    """The option that `value` names, ignoring case and ``_`` or a space written for ``-``."""
    known = {_key(option): option for option in options}
    if _key(value) in known:
        return known[_key(value)]
    raise DataError(_must_be(argument, value, known.values()) + did_you_mean(value, known.values()))


def method_named(
    argument: str, value: object, options: Iterable[str], advice: Mapping[str, str] | None = None
) -> str:
    """As `one_of`, for the names of methods, where a similar name is often a different method.

    Only a typing mistake gets a suggestion. `advice` maps the names of methods that are not
    offered to a sentence on what to use in their place.

    >>> method_named("method", "duncan", ["dunn", "tukey"])
    Traceback (most recent call last):
    teachstat.core.errors.DataError: method must be 'dunn' or 'tukey', not 'duncan'.
    """
    known, wanted = {_key(option): option for option in options}, _key(value)
    if wanted in known:
        return known[wanted]
    if advice and wanted in advice:
        raise DataError(f"{quoted(value)} is not offered. ", advice[wanted])
    mistyped = [option for key, option in known.items() if _is_mistyped(wanted, key)]
    raise DataError(_must_be(argument, value, known.values()) + did_you_mean(value, mistyped))


def _is_mistyped(typed: str, name: str) -> bool:
    """Whether `typed` starts as `name` does, and differs from it by about one letter."""
    is_close = difflib.SequenceMatcher(None, typed, name).ratio() >= 0.8
    return is_close and typed[:1] == name[:1] and abs(len(typed) - len(name)) <= 1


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
