"""Is one random intercept enough for subjects who are measured repeatedly?

It assumes that every subject responds to a factor or a covariate in the same way. If subjects
differ in that, the tests within subjects reject far too often.
"""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from teachstat.core.distributions import f_sf
from teachstat.core.errors import DataError
from teachstat.core.evidence.unused_columns import is_block_name
from teachstat.core.formula import formula_name
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of

SLOPES_LEVEL = 0.25  # lenient, because missing a random slope does more harm than adding one


@dataclass(frozen=True)
class RandomStructure:
    """A formula with more random terms for the units of `subject`.

    It has a random slope on `covariate`, or else an interaction of subjects with each of `factors`.
    """

    formula: str
    subject: Hashable
    covariate: Hashable | None = None
    factors: tuple[Hashable, ...] = ()


def random_structure(model: Model) -> RandomStructure | None:
    """The further random terms that the model's outermost units need, if they need any."""
    if not (model.units and model.design.is_nested and model.design.treatments):
        return None
    return subject_interactions(model) or _random_slope(model)


def _grouping(model: Model) -> str:
    """The outermost units, as a formula names them."""
    outermost = model.design.units[0].name
    term = next(term for term in model.design.random if term.factor.name == outermost)
    return ":".join(map(formula_name, term.columns))


def subject_interactions(model: Model) -> RandomStructure | None:
    """With several factors within subjects, each is tested against its interaction with subjects.

    Blocks are exempt: their plots are randomised separately, so one error serves all the terms.
    """
    design, subjects = model.design, model.design.units[0]
    within = [f for f in design.factors if f.name not in design.fixed_within(subjects.groups)]
    if len(within) < 2 or model.covariates or not design.is_nested or is_block_name(subjects.name):
        return None
    subject, terms = _grouping(model), []
    for size in range(1, len(within) + 1):
        for factors in combinations(within, size):
            # The interaction needs repeated observations, or it is the residual itself.
            if 2 * len(cells_of(model.n, [subjects, *factors])) <= model.n:
                columns = ":".join(formula_name(factor.name) for factor in factors)
                terms.append(f"(1 | {subject}:{columns})")
    if not terms:
        return None
    formula = model.formula_with(f"(1 | {subject})", *terms, random=False)
    return RandomStructure(formula, subjects.name, factors=tuple(f.name for f in within))


def _random_slope(model: Model) -> RandomStructure | None:
    if len(model.units) > 1 or not model.covariates:
        return None
    tested = model
    if model.by:  # so that a difference between the groups' slopes is not put down to subjects
        with suppress(DataError):
            tested = model.changed(slopes="separate")
    pvalues = {name: _subject_slopes_pvalue(tested, name) for name in model.covariates}
    covariate = min(pvalues, key=pvalues.__getitem__)
    if pvalues[covariate] >= SLOPES_LEVEL:
        return None
    formula = model.formula_with(f"({formula_name(covariate)} | {_grouping(model)})")
    return RandomStructure(formula, model.design.units[0].name, covariate=covariate)


def _subject_slopes_pvalue(model: Model, covariate: Hashable) -> float:
    """The F test of giving each subject their own slope."""
    design, subjects = model.design, model.design.units[0].groups
    x = subjects.deviations(design.covariates[covariate])
    sxx = subjects.sums(x**2)
    varies = sxx > 1e-12 * np.ptp(design.covariates[covariate]) ** 2
    shared = sum(t.df for t in design.terms if t.is_covariate and t.columns[-1] == covariate)
    df = int(varies.sum()) - shared
    df_error = design.df_residual - df
    if df < 2 or df_error < 1 or not model.has_variation:
        return 1.0
    residuals = model.residuals
    ss = float(np.sum(subjects.sums(x * residuals)[varies] ** 2 / sxx[varies]))
    ss_error = max(float(residuals @ residuals) - ss, 1e-300)
    return float(f_sf(ss / df / (ss_error / df_error), df, df_error))
