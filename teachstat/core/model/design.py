"""The right-hand side of a model: its terms, and least squares on them."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from itertools import combinations
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.model.columns import Factor
from teachstat.core.model.groups import Groups
from teachstat.core.model.projection import Projection
from teachstat.core.model.terms import Term, cells_of, is_constant, why_inseparable

__all__ = ["MOST_COLUMNS", "Design", "Term", "cells_of", "is_constant"]

MOST_COLUMNS = 2_000  # of a matrix that is held whole
MOST_ENTRIES = 50_000_000
MOST_SLOPES = 300


class Design:
    """The factors, blocks, covariates and units of a model, apart from any response.

    Attributes
    ----------
    factors, blocks : tuple of Factor
    covariates : dict of arrays
    units : tuple of Factor
        Outermost first. Each unit has a level of its own, even if its label starts again.
    groups : Groups
        The cells of the factors that have rows; one group, ``"all"``, when there is no factor.
    cells : Groups
        The cells of the factors and blocks.
    terms : tuple of Term
        In R's order: blocks, factors, covariates, then interactions from the lowest order up.
    confounded : tuple of Term
        The terms that the blocks leave no degrees of freedom, which are not among `terms`.
    fixed : Projection
        Least squares on all the terms.
    full : Projection
        The same, with a mean for each innermost unit if there are units. Its residuals hold the
        independent errors alone.
    """

    def __init__(
        self,
        n: int,
        factors: Sequence[Factor] = (),
        covariates: Mapping[Hashable, Floats] | None = None,
        interaction: bool = True,
        *,
        blocks: Sequence[Factor] = (),
        units: Sequence[Factor] = (),
        separate_slopes: bool = False,
    ) -> None:
        self.n = n
        self.factors, self.blocks, self.units = tuple(factors), tuple(blocks), tuple(units)
        self.covariates = dict(covariates or {})
        self.interaction = interaction
        self.named = {factor.name: factor for factor in (*blocks, *factors)}
        self.groups = cells_of(n, self.factors)
        self.cells = cells_of(n, [*blocks, *factors]) if blocks else self.groups
        crossed = [
            Term(tuple(f.name for f in chosen), math.prod(len(f.levels) - 1 for f in chosen))
            for size in range(1, len(factors) + 1 if interaction else 2)
            for chosen in combinations(factors, size)
        ]
        slopes = [
            Term((*term.columns, name), term.df, is_covariate=True)
            for term in [Term((), 1), *crossed * separate_slopes]
            for name in self.covariates
        ]
        self._crossed = crossed
        self.memo: dict[Hashable, Any] = {}  # what has been `remembered` for this design
        self.terms = (
            *(Term((block.name,), len(block.levels) - 1, is_block=True) for block in blocks),
            *sorted([*crossed, *slopes], key=lambda term: len(term.columns)),
        )
        self.confounded: tuple[Term, ...] = ()
        if blocks:
            self._allow_for_blocks()
        self.fixed = self.projection(self.terms)
        self.full = self.projection(self.terms, within=units[-1].groups) if units else self.fixed

    def _allow_for_blocks(self) -> None:
        """Give each term the degrees of freedom that the blocks leave it."""
        plain = [term for term in self.terms if not term.is_covariate]
        wanted = 1 + sum(term.df for term in plain)
        is_whole = all(term.df for term in plain) and self.projection(plain).rank == wanted
        if is_whole or not self._is_estimable():
            return
        ranks = [self.projection(plain[:count]).rank for count in range(len(plain) + 1)]
        left = dict(zip(plain, np.diff(ranks).tolist(), strict=True))
        self.confounded = tuple(term for term in plain if not left[term])
        self.terms = tuple(
            replace(term, df=left.get(term, term.df))
            for term in self.terms
            if term not in self.confounded
        )

    @property
    def treatments(self) -> tuple[Term, ...]:
        """The terms that are not blocks."""
        return tuple(term for term in self.terms if not term.is_block)

    @cached_property
    def _mean(self) -> Projection:
        return Projection(cells_of(self.n, []), self.cells)

    @cached_property
    def null(self) -> Projection:
        """The model in which no treatment matters: a single mean, and any blocks."""
        return self.projection([term for term in self.terms if term.is_block and self.treatments])

    @property
    def df_residual(self) -> int:
        """The degrees of freedom left for the error: the error within units, if there are units."""
        return self.n - self.full.rank

    @property
    def is_cell_means(self) -> bool:
        """Whether the fitted values are simply the group means."""
        has_more = self.covariates or self.blocks or self.units
        return not has_more and self.full.rank == len(self.groups)

    def residuals(self, values: np.ndarray) -> Floats:
        """The residuals of a response, or of a stack of responses along the last axis."""
        return self.full.residuals(values)

    def fixed_within(self, units: Groups) -> list[Hashable]:
        """The blocks, factors and covariates that have one value in each of these units."""
        columns = {name: f.codes for name, f in self.named.items()} | self.covariates
        return [name for name, values in columns.items() if is_constant(values, units)]

    def unit_means(self, values: Floats, fixed: set[Hashable]) -> Floats:
        """Each innermost unit's mean, less the effects of the columns not `fixed` in it."""
        units = self.units[-1].groups
        x = self.columns([term for term in self.terms if not fixed.issuperset(term.columns)]).T
        effects = np.linalg.lstsq(units.deviations(x).T, units.deviations(values), rcond=1e-9)[0]
        return units.means(values - effects @ x)

    def columns(self, terms: Sequence[Term] | None = None) -> Floats:
        """The terms' columns, a row for each row. Factors sum to zero, and slopes are centred."""
        terms = self.terms if terms is None else terms
        self.require_room(self.n, terms)
        plain = [self._columns(t, np.arange(self.n)) for t in terms if not t.is_covariate]
        slopes = (x for x, _ in self._slopes([term for term in terms if term.is_covariate]))
        scaled = [(x - x.mean()) / np.ptp(x) for x in slopes]
        return np.column_stack([np.empty((self.n, 0)), *plain, *scaled])

    def adjusted_for(self, term: Term, ss_type: int) -> list[Term]:
        """The terms that are in the model already when `term` is tested, by type 1, 2 or 3.

        A block is not adjusted for smaller blocks inside it, nor for a term that is partly
        confounded with blocks. Those would take degrees of freedom that are its own.
        """
        if ss_type == 1:
            return list(self.terms[: self.terms.index(term)])
        others = [t for t in self.terms if t != term and (ss_type == 3 or not t.contains(term))]
        if term.is_block:
            outer = self.named[term.columns[0]]
            inside = [(b.name,) for b in self.blocks if is_constant(outer.codes, b.groups)]
            others = [
                t
                for t in others
                if t.columns not in inside and (t.is_block or t.df == self.width(t))
            ]
        return others

    def projection(self, terms: Sequence[Term], within: Groups | None = None) -> Projection:
        """Least squares on an intercept and some of the terms, in sum-to-zero coding.

        With `within`, each of those units has a mean of its own as well.
        """
        if not (terms or within):
            return self._mean
        plain = [term for term in terms if not term.is_covariate]
        absorbed, cells = within or self._largest_grouping(plain), self.cells
        fixed = {name for name, f in self.named.items() if is_constant(f.codes, absorbed)}
        if within:
            crossing = [f for name, f in self.named.items() if name not in fixed]
            units = Factor("", within.labels, within.codes)
            cells = cells_of(self.n, [units, *crossing]) if crossing else within
        rest = [term for term in plain if not fixed.issuperset(term.columns)]
        self.require_room(len(cells), rest)
        matrix = np.hstack([self._columns(t, cells.first_rows) for t in rest]) if rest else None
        slopes = self._slopes([term for term in terms if term.is_covariate])
        return Projection(absorbed, cells, matrix, ((x, "" if within else no) for x, no in slopes))

    def _largest_grouping(self, terms: Sequence[Term]) -> Groups:
        """The most numerous cells to which these terms give a mean each."""
        whole = [
            [self.named[name] for name in term.columns]
            for term in terms
            if sum(map(term.contains, terms)) == 2 ** len(term.columns) - 2
        ]
        best = max(
            whole, key=lambda fs: (math.prod(len(f.levels) for f in fs), len(fs)), default=[]
        )
        return self.groups if tuple(best) == self.factors else cells_of(self.n, best)

    def _columns(self, term: Term, rows: np.ndarray) -> Floats:
        """The sum-to-zero columns of a term's factors, at some rows."""
        parts = []
        for factor in map(self.named.__getitem__, term.factors):
            codes, free = factor.codes[rows, None], len(factor.levels) - 1
            parts.append((codes == np.arange(free)) - 1.0 * (codes == free))
        return reduce(lambda a, b: (a[:, :, None] * b[:, None, :]).reshape(len(a), -1), parts)

    def _slopes(self, terms: Sequence[Term]) -> Iterator[tuple[Floats, str]]:
        """Each slope's column, and what to say if it cannot be estimated."""
        if (count := sum(term.df for term in terms if term.factors)) > MOST_SLOPES:
            raise DataError(
                f"The model would have {count:,} separate slopes, and the limit is {MOST_SLOPES}. "
                "Pass slopes='common', or use a factor with fewer groups."
            )
        self.require_room(self.n, terms)
        for term in terms:
            name = term.columns[-1]
            values = self.covariates[name]
            if not term.factors:
                complaint = (
                    f"The covariate {quoted(name)} is constant, or is determined by the other "
                    "columns of the model, so its effect cannot be estimated. Leave it out."
                )
                yield values, complaint
                continue
            complaint = (
                f"Separate slopes need at least 2 different values of {quoted(name)} in each "
                f"group of {listing(map(quoted, term.factors))}, and some group lacks them. "
                "Pass slopes='common', or leave out that group."
            )
            for column in self._columns(term, np.arange(self.n)).T:
                yield column * (values - values.mean()), complaint

    def width(self, term: Term) -> int:
        """A term's number of columns: its degrees of freedom, unless blocks take some."""
        return math.prod(len(self.named[name].levels) - 1 for name in term.factors)

    def require_room(self, rows: int, terms: Sequence[Term]) -> None:
        """Raise DataError if these terms' columns are too many to hold and solve."""
        count = sum(map(self.width, terms))
        if count <= MOST_COLUMNS and rows * count <= MOST_ENTRIES:
            return
        used = [self.named[name] for term in terms for name in term.factors]
        if largest := max(used, key=lambda factor: len(factor.levels), default=None):
            raise DataError(
                f"{quoted(largest.name)} has {len(largest.levels):,} levels, so this analysis "
                f"needs a table of {rows:,} rows by {count:,} effects. The limits are "
                f"{MOST_COLUMNS:,} effects and {MOST_ENTRIES:,} entries. If the column names "
                f"subjects or plots, take it out of the factors and blocks, and pass "
                f"units={quoted(largest.name)}. If it is a measurement, it belongs in covariates."
            )

    def _is_estimable(self) -> bool:
        """Whether the factors' own terms can be told apart, whatever the blocks do to them."""
        return self.projection(self._crossed).rank == 1 + sum(term.df for term in self._crossed)

    def require_estimable(self) -> None:
        """Raise DataError unless every term's effect can be told apart from the others'."""
        for factor in self.factors:
            if len(factor.levels) == 1:
                raise DataError(
                    f"{quoted(factor.name)} has only one group, {quoted(factor.levels[0])}, so "
                    "there is nothing to compare. A factor needs at least 2 groups: leave this one "
                    "out, or check that no rows were filtered out."
                )
        names = listing(quoted(factor.name) for factor in self.factors)
        if self.factors and all(term in self.confounded for term in self._crossed):
            blocks = listing(quoted(block.name) for block in self.blocks)
            raise DataError(
                f"Each block of {blocks} holds only one group of {names}, so the groups cannot be "
                "compared within blocks. If these are subjects, plots or tanks that each got one "
                f"treatment, leave out blocks and pass units={quoted(self.blocks[-1].name)}."
            )
        if self.fixed.rank != 1 + sum(term.df for term in self.terms):
            raise DataError(why_inseparable(self.factors, self.groups, self.interaction))
