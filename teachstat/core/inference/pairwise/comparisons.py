"""What every method of multiple comparison returns, and the adjustments of p-values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats, Ints
from teachstat.core.display import Content
from teachstat.core.model.groups import Groups

ADJUSTMENTS = ("bonferroni", "holm", "none")


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparisons:
    """The comparisons of all pairs of groups, or of each group with a control.

    A pair's critical difference is ``quantile × se``, and its statistic is ``difference/se``.
    Several methods start from the same differences and standard errors, and add the other fields.

    Attributes
    ----------
    centres : array
        Each group's mean or mean rank, minus `origin`.
    measure : str
        ``"mean"`` or ``"mean rank"``.
    name, description : str
        The method's name, and how it works.
    quantile_latex, se_latex : str
        The two factors of the critical difference, in symbols.
    se_template : str
        The standard error in LaTeX, with ``%s`` for each number that varies between pairs.
    se_values : arrays
        For each ``%s``, its value for each pair.
    setup : blocks
        The part of the worked solution that all pairs share.
    is_stepwise : bool
        Whether one pair's test depends on the other tests. There are then no confidence intervals.
    extra_columns : dict
        More columns for the table.
    control : int or None
        The position of the control group, if the method has one.
    sizes : array or None
        The number of observations for each mean, if that is not the size of the group.
    """

    groups: Groups
    centres: Floats
    origin: float = 0.0
    difference: Floats
    se: Floats
    measure: str
    se_latex: str
    se_template: str
    se_values: Sequence[np.ndarray]
    name: str = ""
    description: str = ""
    quantile: ArrayLike = np.nan
    quantile_latex: str = ""
    pvalue: ArrayLike = np.nan
    setup: Sequence[Content] = ()
    is_stepwise: bool = False
    extra_columns: Mapping[str, ArrayLike] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    control: int | None = None
    sizes: Ints | None = None

    @property
    def pairs(self) -> tuple[Ints, Ints]:
        """The positions of the two groups in each comparison."""
        return pair_indices(len(self.groups), self.control)


def pair_indices(count: int, control: int | None = None) -> tuple[Ints, Ints]:
    """The positions i < j of all pairs, or of every other group paired with the control."""
    if control is None:
        i, j = np.triu_indices(count, 1)
        return i, j
    return np.delete(np.arange(count), control), np.full(count - 1, control)


def adjust_pvalues(pvalues: Floats, adjust: str) -> tuple[Floats, Floats]:
    """The adjusted p-values, and the number by which α is divided for each test."""
    count = len(pvalues)
    if adjust == "none":
        return pvalues, np.ones(count)
    if adjust == "bonferroni":
        return np.minimum(pvalues * count, 1), np.full(count, float(count))
    # Holm: the smallest p-value is multiplied by `count`, the next by one less, and so on.
    order, adjusted = np.argsort(pvalues, kind="stable"), np.empty(count)
    divisors = count - np.searchsorted(pvalues[order], pvalues).astype(float)
    adjusted[order] = np.maximum.accumulate((pvalues * divisors)[order])
    return np.minimum(adjusted, 1), divisors


def describe_adjustment(adjust: str, count: int) -> tuple[str, str]:
    """A sentence on the adjustment, and the area that it leaves in each tail, in LaTeX."""
    if adjust == "none":
        return "Each pair is tested at α, with no adjustment for multiple comparisons.", r"\alpha/2"
    if adjust == "bonferroni":
        sentence = f"The Bonferroni correction divides α by M = {count}, the number of pairs."
        return sentence, r"\alpha/(2M)"
    return (
        f"Holm's method tests the pair with the smallest p-value at α/M with M = {count}. It "
        "reduces M by 1 for each further pair, and stops at the first that is not significant.",
        r"\alpha/(2M)",
    )
