"""The conventional effect size for each method."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from teachstat.core.decision.layouts import is_one_way
from teachstat.core.decision.methods import Analysis, Method
from teachstat.core.evidence.assessment import TermTest


class Measure(Enum):
    """A kind of effect size. The values are those in the report's JSON."""

    OMEGA_SQUARED = "omega2"
    ETA_SQUARED = "eta2"
    PARTIAL_ETA_SQUARED = "partial_eta2"
    R_SQUARED = "r_squared"
    EPSILON_SQUARED = "epsilon2"
    COHENS_D = "cohens_d"
    RANK_BISERIAL = "rank_biserial"
    KENDALL_W = "kendall_w"
    DEVIANCE_EXPLAINED = "deviance_explained"


@dataclass(frozen=True)
class EffectSizes:
    """One `measure`, for each term."""

    measure: Measure
    values: dict[str, float]


def effect_sizes(analysis: Analysis) -> EffectSizes:
    """The effect size of each term that the analysis tests."""
    measure = _measure(analysis)
    values: dict[str, float] = {}
    for term in analysis.revision.model.design.treatments:
        values[term.name] = _value(measure, analysis, term.name)
    return EffectSizes(measure, values)


def _measure(analysis: Analysis) -> Measure:
    method, model = analysis.method, analysis.revision.model
    fixed = {
        Method.KRUSKAL: Measure.EPSILON_SQUARED,
        Method.FRIEDMAN: Measure.KENDALL_W,
        Method.GAMES_HOWELL: Measure.ETA_SQUARED,
        Method.BOOTSTRAP: Measure.ETA_SQUARED,
        Method.MANN_WHITNEY: Measure.RANK_BISERIAL,
        Method.BINOMIAL: Measure.DEVIANCE_EXPLAINED,
    }
    if method in fixed:
        return fixed[method]
    if analysis.is_t_test:
        return Measure.COHENS_D
    if method is not Method.GLS and is_one_way(model):
        return Measure.OMEGA_SQUARED
    if method is Method.ANOVA and len(model.design.terms) == 1 and not model.units:
        return Measure.R_SQUARED
    return Measure.PARTIAL_ETA_SQUARED


def _value(measure: Measure, analysis: Analysis, term: str) -> float:
    test: TermTest = analysis.terms[term]
    model = analysis.revision.model
    if measure is Measure.KENDALL_W:
        return float(analysis.result.concordance)
    if measure is Measure.RANK_BISERIAL:  # the statistic is Mann and Whitney's U
        return float(abs(2 * test.statistic / model.groups.sizes.prod() - 1))
    if measure is Measure.COHENS_D:
        # The SD is the pooled one, or for pairs that of the differences, whose variance is 2 MSE.
        variance = model.mse if is_one_way(model) else 2 * model.mse
        return float(np.ptp(model.groups.means(model.centered)) / np.sqrt(variance))
    if measure is Measure.EPSILON_SQUARED:
        return test.statistic / (model.n - 1)
    if measure is Measure.DEVIANCE_EXPLAINED:  # the statistic is the fall in deviance
        return test.statistic / (test.statistic + analysis.result.deviance or 1)
    if measure is Measure.ETA_SQUARED:
        return float(1 - (model.residuals**2).mean() / model.centered.var())

    assert isinstance(test.df, tuple)
    df, df_error = test.df
    if measure is Measure.OMEGA_SQUARED:  # exact for the ANOVA, and approximate for Welch's F
        excess = max(df * (test.statistic - 1), 0.0)
        return excess / (excess + model.n)
    return df * test.statistic / (df * test.statistic + df_error)
