"""The terms of a model, and the cells that its factors form."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups, renumbered


@dataclass(frozen=True)
class Term:
    """A block, a factor, a covariate or an interaction: one row of the ANOVA table.

    Attributes
    ----------
    columns : tuple
        The names of its factors. If it `is_covariate`, one of `Design.predictors` follows them.
    df : int
    is_covariate, is_block : bool
    written : tuple
        Its variables as a formula gave them, if those differ from `columns`.
    nested_in : tuple
        The factors within whose cells the rest of the term is estimated, such as a in ``a/b``.
    is_centered : bool
        Whether its covariate may be centred. It may not if the groups share one intercept.
    """

    columns: tuple[Hashable, ...]
    df: int
    is_covariate: bool = False
    is_block: bool = False
    written: tuple[Hashable, ...] = field(default=(), compare=False)
    nested_in: tuple[Hashable, ...] = ()
    is_centered: bool = True

    @property
    def variables(self) -> tuple[Hashable, ...]:
        """Its factors and covariates, with a product such as ``x1:x2`` counted as two."""
        return self.written or self.columns

    @property
    def name(self) -> str:
        """``a`` or ``a:b``."""
        return ":".join(map(str, self.variables))

    @property
    def factors(self) -> tuple[Hashable, ...]:
        """The columns that are not covariates."""
        return self.columns[:-1] if self.is_covariate else self.columns

    def contains(self, other: "Term") -> bool:
        """Whether this is an interaction that involves all of `other`, and more."""
        return set(other.variables) < set(self.variables)


def is_constant(values: np.ndarray, groups: Groups) -> bool:
    """Whether every row has the same value as the others in its group."""
    return bool((values == groups.per_row(values[groups.first_rows])).all())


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
