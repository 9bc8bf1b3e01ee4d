"""Numbers, p-values and lists as they are written in a sentence."""

import math
from collections.abc import Iterable

import numpy as np

WEAK_EVIDENCE = 0.1


def number(value: float, digits: int = 4) -> str:
    """A number to `digits` significant figures. Digits before the point are never rounded away.

    >>> number(2.96687), number(744493.12), number(-0.16029, 2), number(1.5e-9)
    ('2.967', '744493', '-0.16', '1.5e-09')
    """
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if math.isnan(value):
        return "undefined"
    if 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"  # adding 0.0 turns -0.0 into 0.0


def p_number(pvalue: float) -> str:
    """A p-value to about two figures, with more where rounding would land it on a usual α."""
    if math.isnan(pvalue):
        return "undefined"
    if pvalue < 0.001:
        return "< 0.001"
    decimals = 3 if pvalue < 0.1 else 2
    while decimals < 6 and pvalue != round(pvalue, decimals) in (0.01, 0.05, 0.1):
        decimals += 1
    return f"{pvalue:.{decimals}f}"


def p_text(pvalue: float) -> str:
    """A p-value with its name.

    >>> p_text(0.1851), p_text(0.00304), p_text(0.04996), p_text(1e-9)
    ('p = 0.19', 'p = 0.003', 'p = 0.04996', 'p < 0.001')
    """
    text = p_number(pvalue)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def evidence(pvalue: float, claim: str, alpha: float = 0.05) -> str:
    """What a p-value says, without ever accepting the null hypothesis.

    >>> evidence(0.19, "of unequal variances")
    'no evidence of unequal variances (p = 0.19)'
    >>> evidence(0.056, "of unequal variances")
    'only weak evidence of unequal variances (p = 0.056)'
    """
    return f"{strength_of_evidence(pvalue, alpha)} {claim} ({p_text(pvalue)})"


def strength_of_evidence(pvalue: float, alpha: float = 0.05) -> str:
    """Evidence that is not significant at `alpha` is called weak if p is below 0.1."""
    if pvalue < alpha:
        return "strong evidence" if pvalue < 0.001 else "evidence"
    return "only weak evidence" if pvalue < WEAK_EVIDENCE else "no evidence"


def label(value: object) -> str:
    """A group's label as text. The cell of several factors, a tuple, is joined with ×."""
    if isinstance(value, tuple):
        return " × ".join(map(label, value))
    if isinstance(value, float | np.floating):
        return f"{value:.12g}"
    return str(value).removesuffix(" 00:00:00")


def quoted(value: object) -> str:
    """A name or value as a message cites it: text in quotes, numbers bare."""
    if isinstance(value, tuple):
        return " × ".join(map(quoted, value))
    text = label(value)
    text = text if len(text) <= 80 else text[:77] + "..."
    return f"'{text}'" if isinstance(value, str) else text


def listing(items: Iterable[str], conjunction: str = "and", most: int = 6) -> str:
    """Items joined as in a sentence, cut after `most`.

    >>> listing("abc"), listing("abcd", most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    items = list(items)
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most} more"]
    *others, last = items or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def plural(count: int, noun: str, nouns: str | None = None) -> str:
    """A count with its noun: ``1 row``, ``3 rows``."""
    return f"{count} {noun if count == 1 else nouns or noun + 's'}"
