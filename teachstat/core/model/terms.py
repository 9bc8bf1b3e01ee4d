"""The terms of a model, and the cells that its factors form."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, product

import numpy as np

from teachstat.core.display.messages import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.model.factors import Factor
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


def not_estimable_error(factors: Sequence[Factor], groups: Groups, interaction: bool) -> DataError:
    """The error for factors whose effects cannot be separated: confounding, or an empty cell."""
    names = listing(quoted(factor.name) for factor in factors)
    advice = _advice_on_nested_factors(factors)
    if not interaction:
        problem = (
            f"The factors {names} are confounded: the level of one is determined by the others, "
            "so their effects cannot be separated. Leave one of them out."
        )
        return DataError(Message.joined([problem, *advice]))
    problem = (
        f"The design has an empty cell: no rows for {_empty_cells(factors, groups)}. The "
        f"interaction of {names} needs every combination of levels."
    )
    if not advice:
        advice = [Message("Use ", Fix("interaction", False), ", or leave out a level.")]
    return DataError(Message.joined([problem, *advice]))


def _advice_on_nested_factors(factors: Sequence[Factor]) -> list[Message]:
    """A sentence for each factor that is nested in another, and so may really identify units."""
    advice = []
    for pair in combinations(factors, 2):
        outer, inner = sorted(pair, key=lambda factor: len(factor.levels))
        if len(outer.levels) < len(inner.levels) and is_constant(outer.codes, inner.groups):
            advice.append(
                Message(
                    f"If {quoted(inner.name)} names subjects or plots within the groups of "
                    f"{quoted(outer.name)}, remove it from the factors and use ",
                    Fix("units", inner.name),
                    ".",
                )
            )
    return advice


def _empty_cells(factors: Sequence[Factor], groups: Groups) -> str:
    """The first few combinations of levels that have no rows."""
    present = set(groups.labels)
    cells = product(*(factor.levels for factor in factors))
    shown = list(islice((quoted(cell) for cell in cells if cell not in present), 4))
    count = math.prod(len(factor.levels) for factor in factors) - len(present)
    if count > len(shown):
        shown.append(f"{count - len(shown)} more")
    return listing(shown)
