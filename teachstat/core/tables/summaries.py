"""Recognise a row or column of summary statistics, by its name and by recalculating it."""

import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from teachstat.core.arrays import Floats

Summary = Callable[[Floats], float]


def _sd(x: Floats) -> float:
    return float(np.std(x, ddof=1))


_SD = r"sd|s|st(d|andard)?\.? ?dev(iation)?|std|s\.d|stabw|standardabweichung|[ée]cart[- ]type"
_SUMMARIES_BY_NAME: dict[str, tuple[Summary, ...]] = {
    r"(grand |sub)?totals?|totale|totaal|sum|summe|gesamt|suma|somme|soma": (np.sum,),
    r"means?|averages?|avg|ave|mittelwert|mw|moyenne|media|média|promedio|gemiddelde": (np.mean,),
    r"median|m[ée]diane|mediana": (np.median,),
    _SD + r"|desviación( estándar| típica)?|desvio padrão": (_sd, np.std),
    r"s\.?e(\.?m)?|st(d|andard)?\.? ?err(or)?( of (the )?mean)?": (
        lambda x: _sd(x) / np.sqrt(len(x)),
    ),
    r"var(iance|ianz)?": (lambda x: _sd(x) ** 2, np.var),
    r"cv|rsd|coefficient of variation": (
        lambda x: _sd(x) / np.mean(x),
        lambda x: 100 * _sd(x) / np.mean(x),
    ),
    r"min(imum)?": (np.min,),
    r"max(imum)?": (np.max,),
    r"range": (np.ptp,),
    r"n|count|number of values": (len,),
}
_EVERYDAY_NAME = re.compile(r"average|total|median?|m(ax|in)(imum)?|range|n|se?|ave")


@lru_cache(maxsize=4096)  # the reader asks about the same few labels in every row
def summaries_called(name: object) -> tuple[Summary, ...]:
    """The statistics that a name such as ``Mean (g)`` or ``%CV`` may stand for.

    >>> summaries_called("Total:") == (np.sum,), summaries_called("Control")
    (True, ())
    """
    text = re.sub(r"\(.*\)|%", "", str(name)).partition("±")[0].strip(":=. ").casefold()
    return next(
        (found for pattern, found in _SUMMARIES_BY_NAME.items() if re.fullmatch(pattern, text)), ()
    )


def could_name_a_group(name: object) -> bool:
    """Whether the name of a statistic is also an everyday name for a group or a person."""
    return bool(_EVERYDAY_NAME.fullmatch(str(name).casefold()))


def matches_summary(
    summary: Summary, values: Floats, stated: float, decimals: int | None = None
) -> bool:
    """Whether ``summary(values)`` rounds to `stated`: by default, at the last digit of `stated`."""
    if decimals is None:
        decimals = len(np.format_float_positional(stated, trim="-").partition(".")[2])
    with np.errstate(all="ignore"):
        return len(values) > 1 and bool(
            np.isclose(summary(values), stated, rtol=1e-9, atol=0.51 * 10.0**-decimals)
        )
