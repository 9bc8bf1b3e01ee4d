"""Correlated errors: simulating them, and their effect on a mean, its CI and the F test.

There are two correlation structures. With ``"ar1"`` (first-order autoregressive), errors h steps
apart have correlation ρʰ. With ``"equicorrelated"`` (compound symmetry), every pair of errors has
correlation ρ, as when the observations share a cage or a batch.
"""

import math

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.quadratic_forms import sign_probabilities
from teachstat.core.display import Document, Math, tex
from teachstat.core.display.wording import number
from teachstat.core.distributions import f_ppf, t_ppf
from teachstat.core.errors import DataError, finite, one_of, whole


def lowest_rho(n: int, structure: str) -> float:
    """The lower bound on ρ for n observations. ρ must be strictly above it."""
    return -1 / max(n - 1, 1) if structure == "equicorrelated" else -1.0


def checked_correlation(n: int, rho: object, structure: object) -> tuple[float, str]:
    """`rho` and `structure`, validated. Raise DataError if n observations cannot have this ρ."""
    if str(structure).casefold() == "ar(1)":
        structure = "ar1"
    structure = one_of("structure", structure, ("ar1", "equicorrelated"))
    rho = finite("rho", rho)
    lowest = lowest_rho(n, structure)
    if lowest < rho < 1:
        return rho, structure
    limit = "-1" if lowest == -1 else f"-1/(n - 1) = {number(lowest)}"
    raise DataError(
        f"rho = {rho:g} is impossible for {n} {structure} observations. "
        f"Choose a correlation ρ above {limit} and below 1."
    )


def correlated(z: Floats, rho: float, structure: str) -> Floats:
    """Turn independent standard normals into correlated ones, along the last axis."""
    n = z.shape[-1]
    if rho == 0:
        return z
    if structure == "equicorrelated":
        mean = z.mean(axis=-1, keepdims=True)
        return math.sqrt(1 - rho) * (z - mean) + math.sqrt(1 + (n - 1) * rho) * mean
    e = math.sqrt(1 - rho**2) * z
    e[..., 0] = z[..., 0]
    for t in range(1, n):
        e[..., t] += rho * e[..., t - 1]
    return e


def decorrelated(e: Floats, rho: float, structure: str) -> Floats:
    """The inverse of `correlated`: turn correlated errors into independent ones."""
    if structure == "equicorrelated":
        n, mean = e.shape[-1], e.mean(axis=-1, keepdims=True)
        return (e - mean) / math.sqrt(1 - rho) + mean / math.sqrt(1 + (n - 1) * rho)
    innovations = (e[..., 1:] - rho * e[..., :-1]) / math.sqrt(1 - rho**2)
    return np.concatenate([e[..., :1], innovations], axis=-1)


class VarianceOfMean(float):
    """The result of `variance_of_mean`: a float that can also explain its calculation."""

    _n: int
    _rho: float
    _structure: str

    @property
    def inflation(self) -> float:
        """The design effect: this variance over the variance for independent observations."""
        return self._n * self

    @property
    def effective_n(self) -> float:
        """The effective sample size: how many independent observations give this variance."""
        return 1 / self

    def explain(self) -> Document:
        """The worked solution: the formula, and then the formula with these numbers."""
        n = self._n
        rho = f"({tex(self._rho, 10)})" if self._rho < 0 else tex(self._rho, 10)
        if self._structure == "ar1":
            pairs = "There are 2(n − h) pairs h steps apart, each with covariance ρʰσ²."
            formula = _ar1_formula
        else:
            pairs = "There are n(n − 1) pairs, each with covariance ρσ²."
            formula = _equicorrelated_formula
        in_symbols = formula("n", r"\rho", times=" ")
        in_numbers = formula(str(n), rho, times=r" \times ")
        return Document(
            "The variance of a mean, worked through",
            [
                "The variance of a sum of n observations is the sum of their variances, plus the "
                f"covariance of every ordered pair. {pairs} Add these up, divide by n², and take "
                "σ² = 1:",
                Math(rf"\mathrm{{Var}}(\bar y) = {in_symbols}"),
                Math(f"= {in_numbers} = {tex(self)}"),
                f"This variance is {number(self.inflation, 3)} times 1/n = {number(1 / n)}, the "
                "value that the usual standard error assumes. The effective sample size is "
                f"{number(self.effective_n, 3)}: the mean of these {n} observations is as precise "
                "as the mean of that many independent observations.",
            ],
        )


def _ar1_formula(n: str, rho: str, times: str) -> str:
    return (
        rf"\frac{{1}}{{{n}}} + \frac{{2{times}{rho}}}{{{n}^2 (1 - {rho})}} "
        rf"\left[{n} - \frac{{1 - {rho}^{{{n}}}}}{{1 - {rho}}}\right]"
    )


def _equicorrelated_formula(n: str, rho: str, times: str) -> str:
    return rf"\frac{{1 + ({n} - 1){times}{rho}}}{{{n}}}"


def variance_of_mean(n: int, rho: float, structure: str) -> VarianceOfMean:
    """The variance of the mean of n correlated observations, each with variance 1.

    Use it to see how far the usual standard error, which assumes a variance of 1/n, is wrong when
    the observations are not independent.

    For ``"equicorrelated"`` it is ``(1 + (n − 1) ρ) / n``. For ``"ar1"`` it is
    ``1/n + 2ρ / (n² (1 − ρ)) · [n − (1 − ρⁿ)/(1 − ρ)]``.

    Parameters
    ----------
    n : int
        The number of observations.
    rho : float
        The correlation ρ, strictly between −1 and 1. For equicorrelated observations it must also
        be above −1/(n − 1).
    structure : {"ar1", "equicorrelated"}
        With ``"ar1"``, observations h steps apart have correlation ρʰ. With ``"equicorrelated"``,
        every pair has correlation ρ.

    Returns
    -------
    float
        The variance. It also has ``inflation`` (the design effect), ``effective_n`` (the effective
        sample size) and ``explain()``.

    See Also
    --------
    durbin_watson : Test for autocorrelation, and estimate ρ.
    gls : Fit a model with autocorrelated errors.

    References
    ----------
    Scheffé (1959), *The Analysis of Variance*, chapter 10.

    Examples
    --------
    >>> round(variance_of_mean(25, 0.5, "ar1"), 4), variance_of_mean(25, 0.5, "equicorrelated")
    (0.1136, 0.52)
    """
    n = whole("n", n, least=1)
    rho, structure = checked_correlation(n, rho, structure)
    if structure == "equicorrelated":
        variance = VarianceOfMean((1 + (n - 1) * rho) / n)
    else:
        variance = VarianceOfMean(_ar1_variance_of_mean(n, rho))
    variance._n, variance._rho, variance._structure = n, rho, structure
    return variance


def _ar1_variance_of_mean(n: int, rho: float) -> float:
    gap = 1 - rho
    if n * gap < 0.1:
        # Near ρ = 1 the closed form loses its digits, so use its power series in 1 − ρ.
        return 1 / n + 2 * rho * sum(math.comb(n, j + 2) / n**2 * (-gap) ** j for j in range(12))
    return ((1 + rho) / gap - 2 * rho * (1 - rho**n) / (n * gap**2)) / n


def _sums_of_squares(n: int, rho: float, structure: str) -> tuple[Floats, Floats]:
    """The matrices of n ȳ² and Σ (y − ȳ)², as quadratic forms in independent standard normals."""
    root = correlated(np.eye(n), rho, structure)  # a square root of the correlation matrix
    totals = root.sum(axis=1)
    ss_mean = np.outer(totals, totals) / n
    return ss_mean, root @ root.T - ss_mean


def true_coverage(n: int, rho: float, structure: str, level: float = 0.95) -> float:
    """The exact coverage probability of the CI ȳ ± t s/√n, for n correlated normal observations.

    >>> round(true_coverage(25, 0.0, "ar1"), 6), round(true_coverage(25, 0.5, "ar1"), 2)
    (0.95, 0.74)
    """
    ss_mean, ss_within = _sums_of_squares(n, rho, structure)
    t = t_ppf((1 + level) / 2, n - 1)
    # The CI covers the true mean of 0 when n ȳ² − t² s² is negative.
    covers, _ = sign_probabilities(np.linalg.eigvalsh(ss_mean - t**2 / (n - 1) * ss_within))
    return covers


def true_type_1_error_rate(
    n: int, t: int, rho: float, structure: str, alpha: float = 0.05
) -> float:
    """The exact Type I error rate of the F test, for t groups of n correlated normal observations.

    >>> round(true_type_1_error_rate(25, 3, 0.0, "ar1"), 6)
    0.05
    """
    ss_mean, ss_within = _sums_of_squares(n, rho, structure)
    df_error = t * (n - 1)
    # The test rejects when SS(between) − F (t − 1)/df_error × SS(error) is positive.
    scaled_error = f_ppf(1 - alpha, t - 1, df_error) * (t - 1) / df_error * ss_within
    # Each of the t − 1 contrasts between the groups contributes to both sums of squares. The total
    # of the groups contributes only to the error sum of squares.
    contrast_weights = np.tile(np.linalg.eigvalsh(ss_mean - scaled_error), t - 1)
    total_weights = np.linalg.eigvalsh(-scaled_error)
    _, rejects = sign_probabilities(np.concatenate([contrast_weights, total_weights]))
    return rejects
