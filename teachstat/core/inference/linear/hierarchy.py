"""Arrange random terms so that the likelihood can be computed one unit at a time.

The term with the most units starts a chain of nested levels, such as pupils in classes in schools.
The time for a chain grows only with the number of units. Any other term is crossed with a level of
the chain, and needs an indicator column for each of its units:

- If it has only a few units inside each unit of a larger level, that level takes its columns. For
  example, ``s:b`` is crossed with ``s:a``, but each subject ``s`` needs only a column for each b.
- Otherwise its columns are shared by all the data, and their number is limited.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.linear.random_effects import (
    UnitEffects,
    UnitRegression,
    null_projections,
)
from teachstat.core.model.design import is_constant
from teachstat.core.model.groups import Groups

MAX_CROSSED_EFFECTS = 400
MAX_CROSSED_ENTRIES = 30_000_000  # crossed effects × observations
_MAX_COLUMNS_IN_A_UNIT = 12


@dataclass(eq=False)
class Level:
    """The random effects that are added at one step of the likelihood.

    Attributes
    ----------
    positions : dict of arrays
        For each term, by its position among the effects, the positions of its columns. There is
        a row of positions for each of its units inside one unit of this level.
    parents : Groups or None
        The units of this level, grouped by the units of the next larger level.
    parent_null : array or None
        `UnitRegression.null` for the next larger level.
    """

    positions: dict[int, Ints] = field(default_factory=dict)
    parents: Groups | None = None
    parent_null: Floats | None = None

    def covariance(self, by_term: Sequence[np.ndarray], size: int) -> np.ndarray:
        """Place each term's stack of covariance matrices in a stack with `size` columns."""
        result = np.zeros((len(by_term[0]), size, size), dtype=complex)
        for term, positions in self.positions.items():
            result[:, positions[:, :, None], positions[:, None, :]] += by_term[term][:, None]
        return result


class Hierarchy:
    """The random terms, as a chain of nested levels and a set of crossed columns.

    Attributes
    ----------
    effects : list of UnitEffects
    levels : list of Level
        From the smallest units to the largest.
    regression : UnitRegression
        On the columns of all the levels, in each of the smallest units.
    crossed : Level
        The terms whose columns are shared by all the data.
    crossed_columns : array
    """

    def __init__(self, effects: Sequence[UnitEffects]) -> None:
        self.effects = list(effects)
        chain: list[Groups] = []
        columns: list[Floats] = []
        self.levels: list[Level] = []
        crossed = []
        for i, effect in sorted(enumerate(effects), key=lambda item: -len(item[1].groups)):
            if not chain or is_constant(effect.groups.codes, chain[-1]):
                chain.append(effect.groups)
                self.levels.append(Level({i: _add_columns(columns, effect.columns[None])}))
            else:
                crossed.append(i)
        shared = [i for i in crossed if not self._place_in_a_level(i, chain, columns)]

        self.regression = UnitRegression(chain[0], np.array(columns))
        weights = self.regression.weights
        for level, inner, outer in zip(self.levels, chain, chain[1:], strict=False):
            level.parents = Groups(outer.labels, outer.codes[inner.first_rows])
            weights = level.parents.sums(weights.T).T
            level.parent_null = null_projections(weights)
        self.crossed, self.crossed_columns = self._shared_columns(shared, len(columns[0]))

    def _place_in_a_level(self, term: int, chain: list[Groups], columns: list[Floats]) -> bool:
        """Give a crossed term's columns to a level whose units contain its own, if one will do."""
        effect = self.effects[term]
        for level, outer in zip(self.levels, chain, strict=True):
            if not is_constant(outer.codes, effect.groups):
                continue
            parents = Groups(outer.labels, outer.codes[effect.groups.first_rows])
            if parents.sizes.max() * len(effect.columns) > _MAX_COLUMNS_IN_A_UNIT:
                return False
            # Number the term's units from 0 inside each outer unit.
            order = parents.gather(np.arange(len(effect.groups)))
            numbers = np.argsort(order) - parents.starts[parents.codes]
            indicators = _indicator_columns(effect, numbers[effect.groups.codes])
            level.positions[term] = _add_columns(columns, indicators)
            return True
        return False

    def _shared_columns(self, terms: list[int], n: int) -> tuple[Level, Floats]:
        effects = [self.effects[term] for term in terms]
        count = sum(len(effect.groups) * len(effect.columns) for effect in effects)
        if count > MAX_CROSSED_EFFECTS or count * n > MAX_CROSSED_ENTRIES:
            raise _too_many_crossed_error(effects, count, n)
        level, columns = Level(), np.empty((0, n))
        for term, effect in zip(terms, effects, strict=True):
            own = _indicator_columns(effect, effect.groups.codes).reshape(-1, n)
            positions = len(columns) + np.arange(len(own))
            level.positions[term] = positions.reshape(len(effect.groups), -1)
            columns = np.vstack([columns, own])
        return level, columns


def _indicator_columns(effect: UnitEffects, codes: Ints) -> Floats:
    """For each code, the effect's columns with zeros in the rows that have other codes."""
    return (codes == np.arange(codes.max() + 1)[:, None, None]) * effect.columns


def _add_columns(columns: list[Floats], new: Floats) -> Ints:
    """Append those of the new columns that are not in `columns` yet, and return all positions."""
    positions = np.empty(new.shape[:2], dtype=int)
    for index in np.ndindex(positions.shape):
        equal = (i for i, column in enumerate(columns) if np.array_equal(column, new[index]))
        positions[index] = next(equal, len(columns))
        if positions[index] == len(columns):
            columns.append(new[index])
    return positions


def _too_many_crossed_error(effects: Sequence[UnitEffects], count: int, n: int) -> DataError:
    names = listing(quoted(effect.name) for effect in effects)
    return DataError(
        f"The model has {count:,} crossed random effects, for the levels of {names}, in {n:,} "
        f"observations. The limits are {MAX_CROSSED_EFFECTS} crossed effects, and "
        f"{MAX_CROSSED_ENTRIES:,} for effects × observations. The random term with the most levels "
        "does not count. If the labels restart in each larger unit, the terms are nested: write "
        "them as in (1 | school/class). Otherwise analyse fewer levels, or use R's lme4."
    )
