"""Numbers and sentences as a paper would write them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from teachstat.core.display.wording import label, listing, number, p_text
from teachstat.core.evidence.assessment import TermTest

_MOST_DECIMALS = 8


def sentence(clause: str) -> str:
    """A clause with a capital letter and a full stop."""
    return f"{capitalized(clause)}."


def capitalized(words: str) -> str:
    """The words with a capital first letter, and the rest unchanged."""
    return words[:1].upper() + words[1:]


def names(items: Iterable[object], conjunction: str = "and") -> str:
    """Column names or labels, joined as in a sentence."""
    return listing(map(label, items), conjunction)


def fixed(value: float, decimals: int = 2) -> str:
    """A number with this many decimals and a true minus sign.

    >>> fixed(-0.164), fixed(-0.001), fixed(3.2e21)
    ('−0.16', '0.00', '3.2e+21')
    """
    if not math.isfinite(value) or abs(value) >= 1e15:
        return number(value, 3)
    commas = "," if abs(value) >= 1e6 else ""
    return f"{round(value, decimals) + 0.0:{commas}.{decimals}f}".replace("-", "−")


def to_precision(values: Sequence[float], margins: Sequence[float]) -> list[str]:
    """Numbers with as many decimals as it takes to show two figures of the smallest margin.

    >>> to_precision([13.4321, 6.71], [2.2])
    ['13.4', '6.7']
    """
    sizes = np.abs(np.asarray(margins, dtype=float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    decimals = max(0, 1 - math.floor(math.log10(sizes.min()))) if len(sizes) else None
    if decimals is None or decimals > _MOST_DECIMALS:
        return [number(value) for value in values]
    return [fixed(value, decimals) for value in values]


def confidence_level(level: float) -> str:
    """``95% CI``."""
    return f"{100 * level:g}% CI"


def with_interval(numbers: Sequence[float], interval: str, unit: str = "") -> str:
    """An estimate and its limits: ``5.9 higher (95% CI 2.7 to 9.2)``."""
    estimate, low, high = numbers
    if not (math.isfinite(low) and math.isfinite(high)):
        return f"{number(estimate, 3)}{unit} (with no {interval})"
    if not high - low > 1e-12 * abs(estimate):
        return f"exactly {number(estimate)}{unit}"
    a, b, c = to_precision(numbers, [estimate - low, high - estimate])
    return f"{a}{unit} ({interval} {b} to {c})"


def degrees_of_freedom(df: float) -> str:
    """A whole number as it is, and an approximate one to one decimal."""
    return f"{df:.1f}".removesuffix(".0")


def statistic_text(test: TermTest) -> str:
    """``F(5, 144) = 3.02, p = 0.013``."""
    name = test.symbol
    if test.df is not None:
        df = test.df if isinstance(test.df, tuple) else (test.df,)
        name += f"({', '.join(map(degrees_of_freedom, df))})"
    return f"{name} = {fixed(test.statistic)}, {p_text(test.pvalue)}"
