"""The right-hand side of a model: its terms, their design matrix, and least squares on them."""

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from itertools import combinations
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.messages import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.formula import Formula
from teachstat.core.formula.arithmetic import evaluate
from teachstat.core.formula.syntax import Node
from teachstat.core.model.dependent_covariates import Dependence, dependent_covariates
from teachstat.core.model.estimability import not_estimable_error
from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups
from teachstat.core.model.nested_factors import NestedContrasts, row_products
from teachstat.core.model.projection import Projection
from teachstat.core.model.random_terms import RandomTerm, is_nested_chain, largest_first
from teachstat.core.model.terms import Term, cells_of, is_constant

__all__ = ["MOST_COLUMNS", "Design", "Term", "cells_of", "is_constant"]

MOST_COLUMNS = 2_000  # of a design matrix that is held in memory
MOST_ENTRIES = 50_000_000
MOST_SLOPES = 300


def _factorial_terms(factors: Sequence[Factor], interaction: bool) -> list[Term]:
    """The main effects, and then any interactions from the lowest order up."""
    highest_order = len(factors) if interaction else 1
    return [
        Term(tuple(f.name for f in chosen), math.prod(len(f.levels) - 1 for f in chosen))
        for order in range(1, highest_order + 1)
        for chosen in combinations(factors, order)
    ]


def _slope_terms(covariates: Sequence[Hashable], crossed_with: Sequence[Term]) -> list[Term]:
    """A common slope for each covariate, and its interaction with each of these terms."""
    terms = [Term((name,), 1, is_covariate=True) for name in covariates]
    for term in crossed_with:
        terms += [Term((*term.columns, name), term.df, is_covariate=True) for name in covariates]
    return terms


class Design:
    """The factors, blocks, covariates and units of a model. It does not depend on the response.

    Attributes
    ----------
    factors, blocks : tuple of Factor
    covariates : dict of arrays
        The numeric columns that the terms use.
    derived : dict
        The arithmetic of each covariate that is computed from those, such as ``I(x^2)``.
    predictors : dict of arrays
        The values of each covariate that is in a term, whether it is a column or derived.
    random : tuple of RandomTerm
        In the order of the formula.
    is_nested : bool
        Whether the random terms, if there are any, are a chain of nested intercepts.
    units : tuple of Factor
        The random terms' groupings, from the fewest levels up: if `is_nested`, outermost first.
        Each unit has its own level, even if the labels restart in each group.
    interaction, has_separate_slopes : bool
        Whether any factors interact (True for a single factor), and whether any slope differs
        between groups.
    is_factorial : bool
        Whether those two say what the terms are, as they do unless a formula chose the terms.
    groups : Groups
        The cells of the factors that have rows; one group, ``"all"``, when there is no factor.
    cells : Groups
        The cells of the factors and blocks.
    terms : tuple of Term
        In R's order: blocks, factors, covariates, then interactions from the lowest order up.
        A formula's terms keep its order.
    confounded : tuple of Term
        The terms that are completely confounded with the blocks. They are not in `terms`.
    fixed : Projection
        Least squares on all the terms.
    named : dict of Factor
        The blocks and factors by name.
    memo : dict
        Results that depend only on the design, cached by the functions that compute them. Every
        transformation of a model shares them, which halves the time of `check` on 100,000 rows.
    """

    def __init__(
        self,
        n: int,
        factors: Sequence[Factor] = (),
        covariates: Mapping[Hashable, Floats] | None = None,
        interaction: bool = True,
        *,
        blocks: Sequence[Factor] = (),
        random: Sequence[RandomTerm] = (),
        separate_slopes: bool = False,
        terms: Sequence[Term] | None = None,
        derived: Mapping[Hashable, Node] | None = None,
        formula: Callable[[], Formula] | None = None,
    ) -> None:
        self.n = n
        self.factors, self.blocks, self.random = tuple(factors), tuple(blocks), tuple(random)
        self.units = tuple(term.factor for term in largest_first(random))
        self.is_nested = is_nested_chain(random)
        self.covariates, self.derived = dict(covariates or {}), dict(derived or {})
        self._write_formula = formula
        self.named = {factor.name: factor for factor in (*blocks, *factors)}
        self.groups = cells_of(n, self.factors)
        self.cells = cells_of(n, [*blocks, *factors]) if blocks else self.groups
        self.memo: dict[Hashable, Any] = {}

        self.interaction, self.has_separate_slopes = interaction, separate_slopes
        self._nested: dict[tuple[Hashable, ...], NestedContrasts] = {}
        self.is_factorial = True
        self.terms = self._standard_terms() if terms is None else self._chosen_terms(terms)
        values = self.covariates | self.derive(self.covariates)
        used = (term.columns[-1] for term in self.terms if term.is_covariate)
        self.predictors = {name: values[name] for name in used}
        self._factorial = [term for term in self.treatments if not term.is_covariate]
        self.confounded: tuple[Term, ...] = ()
        if blocks:
            self._remove_confounded_df()
        self.fixed = self.projection(self.terms)

    def _standard_terms(self) -> tuple[Term, ...]:
        """The terms that the arguments of `Model` give."""
        factorial = _factorial_terms(self.factors, self.interaction)
        slopes = _slope_terms(list(self.covariates), factorial if self.has_separate_slopes else [])
        return (
            *(Term((block.name,), len(block.levels) - 1, is_block=True) for block in self.blocks),
            *sorted([*factorial, *slopes], key=lambda term: len(term.columns)),
        )

    def _chosen_terms(self, terms: Sequence[Term]) -> tuple[Term, ...]:
        """A formula's terms with their degrees of freedom. Also record what kinds there are."""
        self.interaction = len(self.factors) < 2 or any(len(term.factors) > 1 for term in terms)
        self.has_separate_slopes = any(term.is_covariate and term.factors for term in terms)
        for term in terms:
            if term.nested_in:
                self._nested[term.columns] = NestedContrasts(term, self.named, sum_to_zero=True)
        chosen = {frozenset(term.columns) for term in terms}
        is_too_few = self.interaction and len(terms) < 2 ** len(self.factors) - 1
        self.is_factorial = not is_too_few and chosen == {
            frozenset(term.columns) for term in self._standard_terms()
        }
        return tuple(replace(term, df=self.width(term)) for term in terms)

    @cached_property
    def formula(self) -> Formula | None:
        """The formula of the model that this design was built for, if there is one."""
        return self._write_formula and self._write_formula()

    def derive(self, covariates: Mapping[Hashable, Any]) -> dict[Hashable, Floats]:
        """The derived covariates, at these values of the columns."""
        return {name: evaluate(tree, covariates) for name, tree in self.derived.items()}

    @cached_property
    def dependent(self) -> dict[Hashable, Dependence]:
        """The covariates whose columns were made by hand as powers or products of the others."""
        return dependent_covariates(self.covariates)

    def columns_of(self, factor: Factor) -> tuple[Hashable, ...]:
        """The columns behind a factor: its own, or several for a formula's ``a:b`` alone."""
        if not isinstance(factor.levels[0], tuple) or self.formula is None:
            return (factor.name,)
        return self.formula.factors[factor.name]

    @cached_property
    def centers(self) -> dict[Hashable, float]:
        """The value of each covariate, derived or not, when every column is at its mean."""
        means = {name: float(values.mean()) for name, values in self.covariates.items()}
        for name, value in self.derive(means).items():
            # 1/x is undefined if the mean of x is 0.
            means[name] = float(value if np.isfinite(value) else self.predictors[name].mean())
        return means

    def center(self, term: Term) -> float:
        """The number that is subtracted from a term's covariate."""
        return self.centers[term.columns[-1]] if term.is_centered else 0.0

    @cached_property
    def full(self) -> Projection:
        """Least squares on all the terms, with every random effect fitted as if it were fixed.

        With nested units, its residuals are the errors within the innermost units.
        """
        if not self.random:
            return self.fixed
        if self.is_nested:
            return self.projection(self.terms, within=self.units[-1].groups)
        needed = [
            term
            for term in self.random
            if not any(other is not term and other.includes(term) for other in self.random)
        ]
        largest = max(needed, key=lambda term: term.count)
        others = [term for term in needed if term is not largest]
        if largest.slopes or any(term.slopes for term in others):
            cells = Groups(range(self.n), np.arange(self.n))
        else:
            cells = cells_of(self.n, [*(term.factor for term in needed), *self.named.values()])
        _require_room_for_crossed_terms(len(cells), others)
        parts = [term.matrix(cells.first_rows) for term in others]
        fixed = self._cell_matrix([term for term in self.terms if not term.is_covariate], cells)
        if fixed is not None:
            parts.append(fixed)
        slopes = ((column, "") for column, _ in self._slope_columns(self.terms))
        matrix = np.hstack(parts) if parts else None
        return Projection(largest.factor.groups, cells, matrix, slopes, largest.values.T)

    def for_rows(self, rows: np.ndarray, without: Collection[Hashable] = ()) -> "Design":
        """The design of some rows, with no blocks, no random terms and not the named factors."""
        terms = [t for t in self.treatments if not any(name in without for name in t.factors)]
        used = {term.columns[-1] for term in terms}
        return Design(
            len(rows),
            [factor.subset(rows) for factor in self.factors if factor.name not in without],
            {name: values[rows] for name, values in self.covariates.items()},
            terms=terms,
            derived={name: tree for name, tree in self.derived.items() if name in used},
        )

    def _remove_confounded_df(self) -> None:
        """Reduce each term's degrees of freedom by those that are confounded with the blocks."""
        categorical = [term for term in self.terms if not term.is_covariate]
        if all(term.df for term in categorical) and self._has_full_rank(categorical):
            return
        if not self._has_full_rank(self._factorial):  # `require_estimable` reports this case
            return
        # A term's degrees of freedom are the rank that it adds to the blocks and earlier terms.
        self.terms = tuple(sorted(self.terms, key=lambda term: not term.is_block))
        categorical = [term for term in self.terms if not term.is_covariate]
        ranks = [self.projection(categorical[:k]).rank for k in range(len(categorical) + 1)]
        df = dict(zip(categorical, np.diff(ranks).tolist(), strict=True))
        self.confounded = tuple(term for term in categorical if df[term] == 0)
        self.terms = tuple(
            replace(term, df=df.get(term, term.df))
            for term in self.terms
            if term not in self.confounded
        )

    def _has_full_rank(self, terms: Sequence[Term]) -> bool:
        """Whether every effect of these terms can be estimated."""
        return self.projection(terms).rank == 1 + sum(term.df for term in terms)

    @property
    def treatments(self) -> tuple[Term, ...]:
        """The terms that are not blocks."""
        return tuple(term for term in self.terms if not term.is_block)

    @cached_property
    def _intercept_only(self) -> Projection:
        return Projection(cells_of(self.n, []), self.cells)

    @cached_property
    def null(self) -> Projection:
        """The null model, with no treatment effects: a single mean, and any blocks."""
        return self.projection([term for term in self.terms if term.is_block and self.treatments])

    @property
    def df_residual(self) -> int:
        """The residual degrees of freedom: with units, those within the innermost units."""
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
        """The blocks, factors and covariates that are constant within each of these units."""
        columns: dict[Hashable, np.ndarray] = {name: f.codes for name, f in self.named.items()}
        columns |= self.covariates | self.predictors
        return [name for name, values in columns.items() if is_constant(values, units)]

    def unit_means(self, values: Floats, fixed: set[Hashable]) -> Floats:
        """Each innermost unit's mean, adjusted for the columns that are not in `fixed`."""
        units = self.units[-1].groups
        x = self.columns([term for term in self.terms if not fixed.issuperset(term.columns)]).T
        effects = np.linalg.lstsq(units.deviations(x).T, units.deviations(values), rcond=1e-9)[0]
        return units.means(values - effects @ x)

    def columns(self, terms: Sequence[Term] | None = None) -> Floats:
        """The design matrix, with no intercept: sum-to-zero contrasts, then centred covariates."""
        terms = self.terms if terms is None else terms
        self.require_room(self.n, terms)
        contrasts = [
            self._factor_columns(t, np.arange(self.n)) for t in terms if not t.is_covariate
        ]
        slopes = (x for x, _ in self._slope_columns(terms))
        scaled = [(x - x.mean()) / np.ptp(x) for x in slopes]
        return np.column_stack([np.empty((self.n, 0)), *contrasts, *scaled])

    def adjusted_for(self, term: Term, ss_type: int) -> list[Term]:
        """The terms for which `term` is adjusted in a Type I, II or III sum of squares.

        A block is not adjusted for smaller blocks nested in it, nor for a term that is partly
        confounded with blocks, because those would take some of its degrees of freedom.
        """
        if ss_type == 1:
            return list(self.terms[: self.terms.index(term)])
        others = [t for t in self.terms if t != term and (ss_type == 3 or not t.contains(term))]
        if term.is_block:
            return [other for other in others if not self._overlaps_block(other, term)]
        return others

    def _overlaps_block(self, term: Term, block: Term) -> bool:
        """Whether a term is a block nested in `block`, or is partly confounded with the blocks."""
        if term.is_block:
            outer, inner = self.named[block.columns[0]], self.named[term.columns[0]]
            return is_constant(outer.codes, inner.groups)
        return term.df != self.width(term)

    def projection(self, terms: Sequence[Term], within: Groups | None = None) -> Projection:
        """Least squares on an intercept and some of the terms, in sum-to-zero coding.

        With `within`, each of those units also has its own mean.
        """
        if not (terms or within):
            return self._intercept_only
        categorical = [term for term in terms if not term.is_covariate]
        absorbed = within or self._largest_grouping(categorical)
        constant = {name for name, f in self.named.items() if is_constant(f.codes, absorbed)}
        cells = self._cells_within(within, constant) if within else self.cells
        remaining = [term for term in categorical if not constant.issuperset(term.columns)]
        matrix = self._cell_matrix(remaining, cells)
        slopes = self._slope_columns(terms)
        if within:  # a covariate may be constant within the units, which is not an error
            slopes = ((column, "") for column, _ in slopes)
        return Projection(absorbed, cells, matrix, slopes)

    def _cells_within(self, units: Groups, constant: set[Hashable]) -> Groups:
        """The units, divided by the factors and blocks that vary within them."""
        varying = [factor for name, factor in self.named.items() if name not in constant]
        if not varying:
            return units
        return cells_of(self.n, [Factor("", units.labels, units.codes), *varying])

    def _cell_matrix(self, terms: Sequence[Term], cells: Groups) -> Floats | None:
        """The columns of these terms, with one row for each cell; None if there are no terms."""
        if not terms:
            return None
        self.require_room(len(cells), terms)
        return np.hstack([self._factor_columns(term, cells.first_rows) for term in terms])

    def _largest_grouping(self, terms: Sequence[Term]) -> Groups:
        """The grouping with the most cells for which these terms fit a mean to each cell."""
        # A term of k factors does so if all of its 2^k − 2 lower-order terms are present.
        saturated = [
            [self.named[name] for name in term.columns]
            for term in terms
            if sum(map(term.contains, terms)) == 2 ** len(term.columns) - 2
        ]

        def size(factors: list[Factor]) -> tuple[int, int]:
            return math.prod(len(factor.levels) for factor in factors), len(factors)

        best = max(saturated, key=size, default=[])
        return self.groups if tuple(best) == self.factors else cells_of(self.n, best)

    def _factor_columns(self, term: Term, rows: np.ndarray) -> Floats:
        """The sum-to-zero columns of a term's factors, at some rows."""
        if term.nested_in:
            return self._nested[term.columns].at_rows(rows)
        parts = []
        for name in term.factors:
            factor = self.named[name]
            codes, last = factor.codes[rows, None], len(factor.levels) - 1
            # A column for each level but the last, which is coded -1 in every column.
            parts.append(np.where(codes == last, -1.0, codes == np.arange(last)))
        return reduce(row_products, parts)

    def _slope_columns(self, terms: Sequence[Term]) -> Iterator[tuple[Floats, str]]:
        """Each slope's column, with the error message to use if it cannot be estimated."""
        terms = [term for term in terms if term.is_covariate]
        count = sum(term.df for term in terms if term.factors)
        if count > MOST_SLOPES:
            raise DataError(
                f"The model would have {count:,} separate slopes, and the limit is {MOST_SLOPES}. "
                "Use ",
                Fix("slopes", "common"),
                ", or choose a factor with fewer groups.",
            )
        self.require_room(self.n, terms)
        for term in terms:
            name = term.columns[-1]
            values = self.predictors[name]
            if not term.factors:
                message = (
                    f"The covariate {quoted(name)} is constant, or is determined by the other "
                    "columns of the model, so its effect cannot be estimated. Leave it out."
                )
                yield values, message
                continue
            message = Message(
                f"Separate slopes need at least 2 different values of {quoted(name)} in each "
                f"group of {listing(map(quoted, term.factors))}, but a group has only one. Use ",
                Fix("slopes", "common"),
                ", or leave out that group.",
            )
            for column in self._factor_columns(term, np.arange(self.n)).T:
                yield column * (values - self.center(term)), message

    def width(self, term: Term) -> int:
        """A term's number of columns: its degrees of freedom before any confounding."""
        if term.nested_in:
            return self._nested[term.columns].width
        return math.prod(len(self.named[name].levels) - 1 for name in term.factors)

    def require_room(self, rows: int, terms: Sequence[Term]) -> None:
        """Raise DataError if the design matrix of these terms would be too large."""
        count = sum(map(self.width, terms))
        if count <= MOST_COLUMNS and rows * count <= MOST_ENTRIES:
            return
        used = [self.named[name] for term in terms for name in term.factors]
        if not used:
            return
        largest = max(used, key=lambda factor: len(factor.levels))
        raise DataError(
            f"{quoted(largest.name)} has {len(largest.levels):,} levels, so this analysis needs a "
            f"design matrix of {rows:,} rows by {count:,} effects. The limits are "
            f"{MOST_COLUMNS:,} effects and {MOST_ENTRIES:,} entries. If the column names subjects "
            "or plots, remove it from the factors and blocks, and use ",
            Fix("units", largest.name),
            ". If it is a measurement, use ",
            Fix("covariates", largest.name),
            ".",
        )

    @property
    def is_estimable(self) -> bool:
        """Whether every term has as many estimable effects as degrees of freedom."""
        return self.fixed.rank == 1 + sum(term.df for term in self.terms)

    def require_estimable(self) -> None:
        """Raise DataError unless the effect of every term can be estimated."""
        for factor in self.factors:
            if len(factor.levels) == 1:
                raise DataError(
                    f"{quoted(factor.name)} has only one group, {quoted(factor.levels[0])}, so "
                    "there is nothing to compare. A factor needs at least 2 groups: leave this one "
                    "out, or check that no rows were filtered out."
                )
        names = listing(quoted(factor.name) for factor in self.factors)
        if self._factorial and all(term in self.confounded for term in self._factorial):
            blocks = listing(quoted(block.name) for block in self.blocks)
            raise DataError(
                f"Each block of {blocks} holds only one group of {names}, so the groups cannot be "
                "compared within blocks. If these are subjects, plots or tanks that each received "
                "one treatment, remove the blocks and use ",
                Fix("units", self.blocks[-1].name),
                ".",
            )
        for term in self.terms:
            if term.nested_in and term.df == 0:
                raise DataError(
                    f"{quoted(term.name)} has no degrees of freedom, because each group of "
                    f"{listing(map(quoted, term.nested_in))} holds only one level of the factor "
                    "that is nested in it. Leave that term out."
                )
        if not self.is_estimable:
            term = self._first_inestimable_term()
            raise not_estimable_error(term, self.factors, self.interaction, self.formula)

    def _first_inestimable_term(self) -> Term:
        terms = self._factorial
        if self.is_factorial or not terms:
            return (terms or self.terms)[-1]
        for count, term in enumerate(terms, 1):
            if not self._has_full_rank(terms[:count]):
                return term
        return terms[-1]


def _require_room_for_crossed_terms(rows: int, terms: Sequence[RandomTerm]) -> None:
    count = sum(term.count for term in terms)
    if count > MOST_COLUMNS or rows * count > MOST_ENTRIES:
        raise DataError(
            f"Apart from the largest, the crossed random terms have {count:,} effects, in "
            f"{listing(quoted(term.name) for term in terms)}. The limits are {MOST_COLUMNS:,} "
            f"effects and {MOST_ENTRIES:,} entries in their matrix. Use fewer levels, or R's lme4."
        )
