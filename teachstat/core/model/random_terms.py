"""The random terms of a mixed model: intercepts and slopes, nested or crossed."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.formula import RandomEffect
from teachstat.core.model.factors import Factor
from teachstat.core.model.terms import cells_of, is_constant


@dataclass(frozen=True, eq=False)
class RandomTerm:
    """A random intercept for each level of a grouping, with any correlated random slopes.

    Attributes
    ----------
    factor : Factor
        The grouping.
    columns : tuple
        The columns whose labels identify its levels.
    values : array
        A row for each observation, and a column for each of the `slopes`.
    slopes : tuple of str
        The names of the covariates with a random slope. It is empty for an intercept alone.
    """

    factor: Factor
    columns: tuple[Hashable, ...]
    values: Floats
    slopes: tuple[Hashable, ...] = ()

    @classmethod
    def intercept(cls, factor: Factor, columns: tuple[Hashable, ...]) -> "RandomTerm":
        """A term with no slopes."""
        return cls(factor, columns, np.empty((len(factor.codes), 0)))

    @property
    def name(self) -> str:
        """The name of the grouping, such as ``day:machine``."""
        return str(self.factor.name)

    @property
    def count(self) -> int:
        """The number of random effects: an intercept and the slopes, for each level."""
        return len(self.factor.levels) * (1 + len(self.slopes))

    def includes(self, other: "RandomTerm") -> bool:
        """Whether this term's effects, if they were fixed, could fit all those of `other`."""
        has_slopes = set(other.slopes) <= set(self.slopes)
        return has_slopes and is_constant(other.factor.codes, self.factor.groups)

    def matrix(self, rows: np.ndarray) -> Floats:
        """A column for each effect, at some rows. The slopes' columns are centred and scaled."""
        indicators = self.factor.codes[rows, None] == np.arange(len(self.factor.levels))
        scaled = (self.values - self.values.mean(axis=0)) / np.ptp(self.values, axis=0)
        return np.hstack([indicators * 1.0, *(indicators * x[rows, None] for x in scaled.T)])


def random_terms(
    effects: Sequence[RandomEffect],
    factors: Mapping[Hashable, Factor],
    numbers: Mapping[Hashable, Floats],
) -> tuple[list[RandomTerm], list[str]]:
    """The terms that have a variance to estimate, and a note on each that is left out."""
    terms, notes = [], []
    for effect in effects:
        n = len(factors[effect.columns[0]].codes)
        groups = cells_of(n, [factors[column] for column in effect.columns])
        grouping = Factor(":".join(map(str, effect.columns)), groups.labels, groups.codes)
        slopes = tuple(slope.name for slope in effect.slopes)
        values = np.column_stack([np.empty((n, 0)), *(numbers[name] for name in slopes)])
        term = RandomTerm(grouping, effect.columns, values, slopes)
        _require_variation(term)
        if len(groups) < n:
            terms.append(term)
        else:
            notes.append(
                f"Each level of {quoted(term.name)} has just one row, so its variance is the "
                "residual variance, and its random term is left out."
            )
    for first, second in combinations(terms, 2):
        has_same_size = len(first.factor.levels) == len(second.factor.levels)
        if has_same_size and is_constant(first.factor.codes, second.factor.groups):
            raise DataError(
                f"{quoted(first.name)} and {quoted(second.name)} divide the rows into the same "
                "groups, so their variances cannot be separated. Leave one of these random terms "
                "out."
            )
    return terms, notes


def _require_variation(term: RandomTerm) -> None:
    if len(term.factor.levels) == 1:
        raise DataError(
            f"The random effect {quoted(term.name)} has only one level, "
            f"{quoted(term.factor.levels[0])}, and a variance needs at least 2. Leave that term "
            "out, or check that no rows were filtered out."
        )
    for name, values in zip(term.slopes, term.values.T, strict=True):
        if is_constant(values, term.factor.groups):
            raise DataError(
                f"{quoted(name)} does not vary within any level of {quoted(term.name)}, so those "
                f"levels cannot have their own slopes on it. Remove {quoted(name)} from that "
                "random term, and keep it as a fixed term."
            )


def largest_first(terms: Sequence[RandomTerm]) -> list[RandomTerm]:
    """The terms from the largest units to the smallest, that is, from the fewest levels up."""
    return sorted(terms, key=lambda term: len(term.factor.levels))


def is_nested_chain(terms: Sequence[RandomTerm]) -> bool:
    """Whether the terms are intercepts alone, each nested in the next larger one."""
    if any(term.slopes for term in terms):
        return False
    return all(inner.includes(outer) for outer, inner in pairwise(largest_first(terms)))
