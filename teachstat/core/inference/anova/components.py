"""The variance components of a mixed model: their confidence intervals, and a test of each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.distributions import chi2_isf, chi2_sf, f_ppf, f_sf
from teachstat.core.inference.linear.fit import satterthwaite_df
from teachstat.core.inference.linear.fitting import MixedFit, reml_deviance
from teachstat.core.inference.linear.random_effects import UnitEffects
from teachstat.core.inference.linear.strata import Strata
from teachstat.core.model import Model
from teachstat.core.model.random_terms import RandomTerm

_TAIL = 0.025  # of a 95% confidence interval
F_TEST, LIKELIHOOD_RATIO_TEST = "F", "likelihood ratio"  # the values of the column "test"


def _covariances(fit: MixedFit) -> Iterator[tuple[UnitEffects, Floats]]:
    """Each term with the covariance of its intercept at 0 and its slopes, in the data's units."""
    for effect, covariance in zip(fit.strata.effects, fit.random_covariances, strict=True):
        yield effect, effect.to_original_units @ covariance @ effect.to_original_units.T


def variance_components(fit: MixedFit) -> pd.Series:
    """The variance of each random intercept and slope, and then the residual variance."""
    names, variances = [], []
    for effect, covariance in _covariances(fit):
        names += effect.component_names
        variances += list(np.diag(covariance))
    return pd.Series([*variances, fit.residual_variance], [*names, "Residuals"], name="variance")


def effect_correlations(fit: MixedFit) -> pd.DataFrame:
    """The correlation of each pair of effects in one random term, or NaN if a variance is 0."""
    rows = []
    for effect, covariance in _covariances(fit):
        names, sd = ["intercept", *map(str, effect.slopes)], np.sqrt(np.diag(covariance))
        for i, j in combinations(range(len(names)), 2):
            r = covariance[i, j] / (sd[i] * sd[j]) if sd[i] and sd[j] else np.nan
            rows.append((effect.name, names[i], names[j], np.clip(r, -1, 1)))
    return pd.DataFrame(rows, columns=["term", "first", "second", "correlation"])


class ComponentIntervals:
    """95% confidence intervals for the components of a model with only random intercepts.

    Each component is a linear combination of the strata's expected mean squares, so it has a
    modified large-sample (MLS) interval. Unbalanced data have no independent mean squares. They
    are treated as balanced data with the harmonic mean of the unit sizes and the same estimates.
    """

    def __init__(self, fit: MixedFit, model: Model) -> None:
        strata = fit.strata
        self._variances, self._df = fit.variances, np.maximum(strata.df, 1)
        if strata.is_balanced:
            expected = strata.expected
            self._mean_squares = strata.sums_of_squares(model.centered) / strata.df
        else:
            sizes = [1 / np.mean(1 / effect.groups.sizes) for effect in strata.effects]
            expected = (strata.expected > 0) * np.array([*sizes, 1])
            self._mean_squares = expected @ fit.variances
        self._to_components = np.linalg.inv(expected)

    def _limits(self, weights: Floats) -> tuple[float, float]:
        """The interval for ``weights @ components``."""
        return _mls_interval(weights @ self._to_components * self._mean_squares, self._df)

    def variances(self) -> Floats:
        """A row for each component, with its lower and upper limits."""
        limits = np.array([self._limits(weights) for weights in np.eye(len(self._variances))])
        return _including(self._variances, limits.clip(min=0))

    def proportions(self) -> Floats:
        """A row for each random term, with the limits for its proportion ρ of the total variance.

        The interval holds each ρ for which the interval for (component − ρ × total) includes 0.
        For one balanced random factor, this is the exact interval from the F distribution.
        """
        terms = np.eye(len(self._variances))[:-1]
        limits = [[self._proportion_limit(term, side) for side in (0, 1)] for term in terms]
        return _including(self._variances[:-1] / self._variances.sum(), np.array(limits))

    def _proportion_limit(self, term: Floats, side: int) -> float:
        return _root(lambda rho: self._limits(term - rho)[side])


def _including(estimates: Floats, limits: Floats) -> Floats:
    """Widen any interval that misses its estimate, as it can when another component is 0."""
    low, high = limits.T
    return np.column_stack([np.minimum(low, estimates), np.maximum(high, estimates)])


def _root(decreasing: Callable[[float], float]) -> float:
    """Where a decreasing function is 0, or the nearer end if that is not between 0 and 1."""
    from scipy.optimize import brentq

    if decreasing(0) <= 0:
        return 0.0
    return 1.0 if decreasing(1) >= 0 else brentq(decreasing, 0, 1)


def _mls_interval(terms: Floats, df: Floats) -> tuple[float, float]:
    """The MLS interval for a sum of `terms`, each a multiple of an independent mean square.

    The limits are exact for one term. For a difference of two, they are exact when a limit is 0.
    """
    # How far each term's own confidence limits lie below and above it, as proportions.
    below, above = 1 - df / chi2_isf(_TAIL, df), df / chi2_isf(1 - _TAIL, df) - 1

    def margin(terms: Floats) -> float:
        """The distance from the sum down to its lower limit."""
        plus, minus = np.flatnonzero(terms > 0)[:, None], np.flatnonzero(terms < 0)
        squares = np.sum((np.where(terms > 0, below, above) * terms) ** 2)
        f = f_ppf(1 - _TAIL, df[plus], df[minus])
        cross = ((f - 1) ** 2 - (below[plus] * f) ** 2 - above[minus] ** 2) / f
        return float(np.sqrt(max(squares - np.sum(cross * terms[plus] * terms[minus]), 0)))

    return terms.sum() - margin(terms), terms.sum() + margin(-terms)


def random_term_tests(fit: MixedFit, model: Model) -> pd.DataFrame:
    """A test that each random term's variance is 0, or for a term with slopes, each slope's."""
    strata, terms = fit.strata, model.design.random
    values = model.centered - model.centered.mean()
    full = None if strata.is_balanced else reml_deviance(strata.effects, strata.basis, values)
    rows = {}
    for i, (term, effect) in enumerate(zip(terms, strata.effects, strict=True)):
        is_innermost = strata.is_nested and i == strata.outermost_first[-2]
        if full is None or is_innermost:
            rows[effect.name] = _f_test(strata, i, values)
            continue
        others = [other for other in strata.effects if other is not effect]
        for name, kept in _reductions(term, effect):
            reduced = reml_deviance([*others, *kept], strata.basis, values)
            # An effect has one variance, and a covariance with each other effect in its term.
            rows[name] = _likelihood_ratio_test(reduced - full, len(effect.columns))
    columns = ["test", "statistic", "df", "df_error", "pvalue"]
    return pd.DataFrame(list(rows.values()), list(rows), columns)


def joint_test(fit: MixedFit, model: Model) -> dict:
    """The test that every random term has a variance of 0, as a row of `random_term_tests`."""
    strata, values = fit.strata, model.centered - model.centered.mean()
    if strata.is_exact:
        ss, df = strata.sums_of_squares(values), int(strata.df[:-1].sum())
        return _f_row(ss[:-1].sum() / df / (ss[-1] / strata.df[-1]), df, int(strata.df[-1]))
    reduced, full = (reml_deviance(e, strata.basis, values) for e in ([], strata.effects))
    count = sum(len(e.columns) * (len(e.columns) + 1) // 2 for e in strata.effects)
    return _likelihood_ratio_test(reduced - full, count)


def _reductions(
    term: RandomTerm, effect: UnitEffects
) -> Iterator[tuple[str, Sequence[UnitEffects]]]:
    """Each component that can be left out, with what then remains of its term."""
    if not term.slopes:
        yield effect.name, []
    for k, name in enumerate(effect.component_names[1:]):
        slopes, values = term.slopes[:k] + term.slopes[k + 1 :], np.delete(term.values, k, axis=1)
        yield name, [UnitEffects(replace(term, slopes=slopes, values=values))]


def _f_test(strata: Strata, term: int, values: Floats) -> dict:
    """A stratum's mean square, over the mean squares with its expectation if its variance is 0.

    If that takes several mean squares, those to be subtracted join the numerator instead. This is
    Cochran's quasi-F ratio, which has Satterthwaite's degrees of freedom.
    """
    weights = strata.to_components[term] * strata.expected[term, term]
    parts = abs(weights) * strata.sums_of_squares(values) / strata.df
    totals, dfs = [], []
    for is_used in (weights > 0, weights < 0):
        total, df = parts[is_used].sum(), strata.df[is_used]
        totals.append(total)
        if total > 0:
            dfs.append(float(satterthwaite_df(total, list(parts[is_used] * np.sqrt(2 / df)))))
        else:
            dfs.append(float(df.sum()))
    with np.errstate(divide="ignore", invalid="ignore"):
        return _f_row(totals[0] / totals[1], *dfs)


def _f_row(f: float, df: float, df_error: float) -> dict:
    pvalue = float(f_sf(f, df, df_error))
    return {"test": F_TEST, "statistic": float(f), "df": df, "df_error": df_error, "pvalue": pvalue}


def _likelihood_ratio_test(change_in_deviance: float, df: int) -> dict:
    statistic = change_in_deviance if change_in_deviance > 1e-8 else 0.0
    pvalue = float(chi2_sf(statistic, df))
    return {"test": LIKELIHOOD_RATIO_TEST, "statistic": statistic, "df": df, "pvalue": pvalue}
