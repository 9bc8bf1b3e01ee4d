"""Apply the arguments of `Model`, such as ``by`` and ``units``, to a formula."""

from collections.abc import Hashable, Sequence
from itertools import combinations

from teachstat.core.formula.specification import (
    Formula,
    FormulaTerm,
    RandomEffect,
    Variable,
    unique,
)


def with_variables(formula: Formula, kind: str, wanted: Sequence[Variable]) -> Formula:
    """The formula whose variables of this kind use just these columns.

    Any other variable of the kind is taken out of every term. A new column becomes a main effect.
    """
    present = formula.columns(kind)
    removed = set(present) - {variable.name for variable in wanted}
    reduced = (tuple(v for v in term if removed.isdisjoint(v.columns)) for term in formula.terms)
    terms = [term for term in reduced if term]
    remaining = formula.with_terms(terms).columns(kind)
    added = [(variable,) for variable in wanted if variable.name not in remaining]
    return formula.with_terms([*added, *terms] if kind == "block" else [*terms, *added])


def with_interactions(formula: Formula, interaction: bool) -> Formula:
    """The formula with every interaction of its factors, or with none."""
    factors = formula.variables("factor")
    if not interaction:
        kept = [term for term in formula.terms if len(_factors_of(term)) < 2]
        return formula.with_terms([*kept, *((factor,) for factor in factors)])
    orders = range(1, len(factors) + 1)
    added = (term for order in orders for term in combinations(factors, order))
    return formula.with_terms([*formula.terms, *added])


def with_slopes(formula: Formula, separate: bool) -> Formula:
    """The formula in which each group has its own slopes, or in which all groups share them."""
    categorical = [term for term in formula.terms if _factors_of(term) == term]
    numeric = unique(tuple(v for v in term if v.kind == "covariate") for term in formula.terms)
    common = [term for term in numeric if term]
    if separate:
        crossed = [(*factors, *slope) for factors in categorical for slope in common]
        return formula.with_terms([*formula.terms, *crossed])
    kept = [term for term in formula.terms if _factors_of(term) in (term, ())]
    return formula.with_terms([*kept, *common])


def with_cells(formula: Formula, names: Sequence[Hashable]) -> Formula:
    """The formula in which the cells of these factors are the levels of one factor."""
    merged = [variable for variable in formula.variables("factor") if variable.name in names]
    return formula.with_terms(
        unique([*merged, *term]) if any(v in merged for v in term) else term
        for term in formula.terms
    )


def nested_effects(levels: Sequence[Sequence[Hashable]]) -> list[RandomEffect]:
    """A random intercept for each level of units, each nested in the level before it."""
    return [
        RandomEffect(unique(column for level in levels[: i + 1] for column in level))
        for i in range(len(levels))
    ]


def _factors_of(term: FormulaTerm) -> FormulaTerm:
    return tuple(variable for variable in term if variable.kind == "factor")
