"""A model's terms, and the cells that its factors make."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from teachstat.core.display.wording import listing, quoted
from teachstat.core.model.columns import Factor
from teachstat.core.model.groups import Groups, renumbered


@dataclass(frozen=True)
class Term:
    """A block, a factor, a covariate or an interaction: one row of the ANOVA table.

    A term that `is_covariate` has the covariate as its last column, after any factors.
    """

    columns: tuple[Hashable, ...]
    df: int
    is_covariate: bool = False
    is_block: bool = False

    @property
    def name(self) -> str:
        """``a`` or ``a:b``."""
        return ":".join(map(str, self.columns))

    @property
    def factors(self) -> tuple[Hashable, ...]:
        """The columns that are not covariates."""
        return self.columns[:-1] if self.is_covariate else self.columns

    def contains(self, other: "Term") -> bool:
        """Whether this is an interaction that involves all of `other`, and more."""
        return set(other.columns) < set(self.columns)


def is_constant(values: np.ndarray, groups: Groups) -> bool:
    """Whether every row has the same value as the others in its group."""
    return bool((values == groups.spread(values[groups.first_rows])).all())


def cells_of(n: int, factors: Sequence[Factor]) -> Groups:
    """The combinations of levels that occur, in the order of the levels."""
    if not factors:
        return Groups(["all"], np.zeros(n, dtype=np.intp))
    if len(factors) == 1:
        return factors[0].groups
    codes = factors[0].codes
    for factor in factors[1:]:
        _, codes = renumbered(codes * len(factor.levels) + factor.codes)
    rows = np.empty(codes.max() + 1, dtype=int)
    rows[codes] = np.arange(n)
    labels = ([f.levels[code] for code in f.codes[rows].tolist()] for f in factors)
    return Groups(list(zip(*labels, strict=True)), codes)


def why_inseparable(factors: Sequence[Factor], groups: Groups, interaction: bool) -> str:
    """Why these factors' effects cannot be told apart, and the cure."""
    names = listing(quoted(factor.name) for factor in factors)
    nested = "".join(
        f" If {quoted(inner.name)} names subjects or plots inside the groups of "
        f"{quoted(outer.name)}, take it out of the factors and pass units={quoted(inner.name)}."
        for pair in combinations(factors, 2)
        for outer, inner in [sorted(pair, key=lambda factor: len(factor.levels))]
        if len(outer.levels) < len(inner.levels) and is_constant(outer.codes, inner.groups)
    )
    if not interaction:
        return (
            f"The factors {names} are confounded: the groups of one are fixed by the others, "
            f"so their effects cannot be separated. Leave one of them out.{nested}"
        )
    present = set(groups.labels)
    cells = product(*(factor.levels for factor in factors))
    empty = (quoted(cell) for cell in cells if cell not in present)
    count = math.prod(len(factor.levels) for factor in factors) - len(present)
    shown = [next(empty) for _ in range(min(count, 4))] + [f"{count - 4} more"] * (count > 4)
    return (
        f"The design has an empty cell: no rows for {listing(shown)}. The interaction of "
        f"{names} needs every combination."
        + (nested or " Pass interaction=False, or leave out a level.")
    )
