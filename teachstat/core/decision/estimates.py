"""All the estimates that go with the recommended analysis."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

import numpy as np

from teachstat.core.decision.effect_sizes import EffectSizes, effect_sizes
from teachstat.core.decision.group_estimates import (
    MOST_COMPARED,
    GroupEstimates,
    PostHoc,
    Summary,
    group_estimates,
    source_of,
)
from teachstat.core.decision.methods import Analysis, Method
from teachstat.core.decision.slopes import FittedLines, Slope, slopes_and_lines
from teachstat.core.decision.variance_components import VarianceComponent, variance_components
from teachstat.core.errors import DataError
from teachstat.core.inference.means.marginal import marginal
from teachstat.core.inference.pairwise import Pairwise
from teachstat.core.inference.pairwise.result import Pair
from teachstat.core.model.design import Term

_COMPARABLE = (Summary.MEAN, Summary.MARGINAL_MEAN, Summary.GEOMETRIC_MEAN)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The highest group against the lowest, with an interval that is adjusted for all the pairs.

    `at` holds the levels of other factors, or the value of a covariate, at which they are compared.
    """

    factors: tuple[Hashable, ...]
    at: dict[Hashable, Any]
    pair: Pair
    pairs: Pairwise


@dataclass(frozen=True, eq=False)
class Estimates:
    """What a paper reports beside the test.

    Attributes
    ----------
    tables : list of GroupEstimates
        For each factor that is in no significant interaction, and for the cells of a factorial.
    interactions : list of Term
        The significant interactions, the most significant first.
    comparisons : list of Comparison
        With an interaction, the largest and smallest simple effects. Otherwise the largest
        difference. After a transformation other than the log there are none, because a difference
        cannot be back-transformed.
    """

    effect_sizes: EffectSizes
    tables: list[GroupEstimates]
    interactions: list[Term]
    comparisons: list[Comparison]
    variance_components: list[VarianceComponent]
    slopes: list[Slope]
    lines: FittedLines | None

    @property
    def are_coefficients(self) -> bool:
        """Whether `slopes` holds the coefficients of a curve, which has no single slope."""
        return any(slope.is_coefficient for slope in self.slopes)


def estimate(analysis: Analysis, alpha: float, lacks_sphericity: bool) -> Estimates:
    """Estimate everything that the analysis and the data allow."""
    model, pvalues = analysis.revision.model, analysis.pvalues
    ranked = sorted(model.design.treatments, key=lambda term: pvalues[term.name])
    interactions = [
        t for t in ranked if t.factors and len(t.columns) > 1 and pvalues[t.name] < alpha
    ]

    tables: list[GroupEstimates] = []
    post_hoc = PostHoc(analysis, alpha, lacks_sphericity)
    for factors in _factors_to_tabulate(analysis, interactions):
        with suppress(DataError):  # as for a factor that is confounded with blocks
            # Without an interaction, the comparisons that matter are those of each factor.
            compare = len(factors) == 1 or bool(interactions) or not tables
            tables.append(group_estimates(analysis, factors, alpha, post_hoc if compare else None))
    tables = [table for table in tables if not np.isnan(table.estimate).all()]

    comparisons: list[Comparison] = []
    if tables and tables[0].summary in _COMPARABLE:
        if interactions:
            comparisons = _simple_effects(analysis, interactions[0], post_hoc)
        else:
            comparisons = _largest_differences(tables)
    slopes, lines = slopes_and_lines(analysis, alpha)
    return Estimates(
        effect_sizes=effect_sizes(analysis),
        tables=tables,
        interactions=interactions,
        comparisons=[c for c in comparisons if not np.isnan(c.pair.low)],
        variance_components=variance_components(analysis),
        slopes=slopes,
        lines=lines,
    )


def _factors_to_tabulate(
    analysis: Analysis, interactions: list[Term]
) -> list[tuple[Hashable, ...]]:
    model = analysis.revision.model
    if not model.by:
        return []
    if len(model.by) == 1 or analysis.method is Method.BINOMIAL:
        return [model.by]
    interacting = {name for term in interactions if len(term.factors) > 1 for name in term.factors}
    tables: list[tuple[Hashable, ...]] = [(name,) for name in model.by if name not in interacting]
    return [*tables, model.by] if model.interaction else tables


def _extreme_pair(pairs: Pairwise) -> Pair:
    descending = pairs.groups.index
    return pairs.pair(descending[0], descending[-1])


def _largest_differences(tables: list[GroupEstimates]) -> list[Comparison]:
    return [
        Comparison(table.factors, {}, _extreme_pair(table.pairs), table.pairs)
        for table in tables
        if table.pairs and len(table.factors) == 1
    ]


def _simple_effects(analysis: Analysis, term: Term, post_hoc: PostHoc) -> list[Comparison]:
    """Compare the levels of the term's smallest factor at a few settings of its other columns."""
    design = analysis.revision.model.design
    if term.is_covariate and term.columns[-1] not in design.covariates:  # such as I(x^2)
        return []
    factor, *others = sorted(term.factors, key=lambda name: len(design.named[name].levels))
    if len(design.named[factor].levels) > MOST_COMPARED:
        return []
    try:
        if others:
            settings = _extreme_settings(analysis, factor, others)
        else:
            settings = _quartiles(analysis, term.columns[-1])
    except DataError:
        return []
    comparisons = []
    for at in settings:
        if pairs := post_hoc(factor=factor, at=at):
            comparisons.append(Comparison((factor,), at, _extreme_pair(pairs), pairs))
    return comparisons


def _quartiles(analysis: Analysis, covariate: Hashable) -> list[dict[Hashable, Any]]:
    values = analysis.revision.model.design.covariates[covariate]
    low, high = np.quantile(values, [0.25, 0.75], method="nearest").tolist()
    if low == high:
        low, high = float(values.min()), float(values.max())
    return [{covariate: low}, {covariate: high}]


def _extreme_settings(
    analysis: Analysis, factor: Hashable, others: list[Hashable]
) -> list[dict[Hashable, Any]]:
    """The levels of the other factors at which this factor's effect is largest, and smallest.

    If that would leave out only one level, it is given too.
    """
    design = analysis.revision.model.design
    cells = islice(product(*(design.named[name].levels for name in others)), MOST_COMPARED)
    settings = [dict(zip(others, cell, strict=True)) for cell in cells]
    means = np.array([marginal(source_of(analysis), factor, at).centres for at in settings])
    # With two levels the effect has a sign, so an effect that reverses is shown in both directions.
    effects = means[:, 0] - means[:, 1] if means.shape[1] == 2 else np.ptp(means, axis=1)
    effects *= np.sign(effects[np.abs(effects).argmax()])
    others_shown = range(3) if len(settings) == 3 else ()
    return [settings[i] for i in dict.fromkeys([effects.argmax(), effects.argmin(), *others_shown])]
