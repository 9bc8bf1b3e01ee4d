"""Correlated errors: how to make them, and what they cost a mean, an interval and an F test.

``"ar1"`` errors h steps apart have correlation ρʰ. ``"equicorrelated"`` errors all have
correlation ρ, as when they share a cage or a batch.
"""

import math

import numpy as np
from scipy.special import fdtri, stdtrit

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.quadratic_forms import sign_chances
from teachstat.core.display import Document, Math, tex
from teachstat.core.display.wording import number
from teachstat.core.errors import DataError, finite, one_of, whole


def lowest_rho(n: int, structure: str) -> float:
    """The value that ρ must stay above."""
    return -1 / max(n - 1, 1) if structure == "equicorrelated" else -1.0


def checked_correlation(n: int, rho: object, structure: object) -> tuple[float, str]:
    """`rho` and `structure`, which must be possible for n observations."""
    spelled = "ar1" if str(structure).casefold() == "ar(1)" else structure
    name, value = one_of("structure", spelled, ("ar1", "equicorrelated")), finite("rho", rho)
    lowest = lowest_rho(n, name)
    if lowest < value < 1:
        return value, name
    limit = "-1" if lowest == -1 else f"-1/(n - 1) = {number(lowest)}"
    raise DataError(
        f"rho = {value:g} is impossible for {n} {name} observations. "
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
    """Undo `correlated`."""
    if structure == "equicorrelated":
        n, mean = e.shape[-1], e.mean(axis=-1, keepdims=True)
        return (e - mean) / math.sqrt(1 - rho) + mean / math.sqrt(1 + (n - 1) * rho)
    fresh = (e[..., 1:] - rho * e[..., :-1]) / math.sqrt(1 - rho**2)
    return np.concatenate([e[..., :1], fresh], axis=-1)


class VarianceOfMean(float):
    """A number that can also show its working."""

    _asked: tuple[int, float, str]

    @property
    def inflation(self) -> float:
        """How many times the variance for independent observations this is."""
        return self._asked[0] * self

    @property
    def effective_n(self) -> float:
        """How many independent observations would give a mean as precise."""
        return 1 / self

    def explain(self) -> Document:
        """The formula, with these numbers."""
        n, rho, structure = self._asked
        r = f"({tex(rho, 10)})" if rho < 0 else tex(rho, 10)
        if structure == "ar1":
            pairs = "There are 2(n − h) pairs h steps apart, each with covariance ρʰσ²."
            form = (
                r"\frac{1}{N} + \frac{2 \times R}{N^2 (1 - R)} "
                r"\left[N - \frac{1 - R^{N}}{1 - R}\right]"
            )
        else:
            pairs = "There are n(n − 1) pairs, each with covariance ρσ²."
            form = r"\frac{1 + (N - 1) \times R}{N}"
        symbols = form.replace("N", "n").replace(r"\times R", "R").replace("R", r"\rho")
        return Document(
            "The variance of a mean, worked through",
            [
                "The variance of a sum is the n variances plus the covariance of every ordered "
                f"pair. {pairs} Add them up, divide by n², and take σ² = 1:",
                Math(rf"\mathrm{{Var}}(\bar y) = {symbols}"),
                Math(f"= {form.replace('N', str(n)).replace('R', r)} = {tex(self)}"),
                f"That is {number(self.inflation, 3)} times the 1/n = {number(1 / n)} that the "
                f"usual standard error assumes. These {n} observations fix the mean as well as "
                f"{number(self.effective_n, 3)} independent ones would.",
            ],
        )


def variance_of_mean(n: int, rho: float, structure: str) -> VarianceOfMean:
    """The variance of the mean of n correlated observations, each with variance 1.

    For ``"equicorrelated"`` it is ``(1 + (n − 1) ρ) / n``. For ``"ar1"`` it is
    ``1/n + 2ρ / (n² (1 − ρ)) · [n − (1 − ρⁿ)/(1 − ρ)]``.

    Parameters
    ----------
    n : int
    rho : float
        Between −1 and 1; for equicorrelated observations, above −1/(n − 1).
    structure : {"ar1", "equicorrelated"}

    Returns
    -------
    float
        It also has ``inflation``, ``effective_n`` and ``explain()``.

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
    gap = 1 - rho
    if structure == "equicorrelated":
        value = (1 + (n - 1) * rho) / n
    elif n * gap < 0.1:  # the closed form would cancel, so expand it in powers of 1 − ρ
        value = 1 / n + 2 * rho * sum(math.comb(n, j + 2) / n**2 * (-gap) ** j for j in range(12))
    else:
        value = ((1 + rho) / gap - 2 * rho * (1 - rho**n) / (n * gap**2)) / n
    variance = VarianceOfMean(value)
    variance._asked = n, rho, structure
    return variance


def _sums_of_squares(n: int, rho: float, structure: str) -> tuple[Floats, Floats]:
    """n ȳ² and Σ (y − ȳ)² for one group, as quadratic forms in independent standard normals."""
    root = correlated(np.eye(n), rho, structure)
    totals = root.sum(axis=1)
    of_mean = np.outer(totals, totals) / n
    return of_mean, root @ root.T - of_mean


def true_coverage(n: int, rho: float, structure: str, level: float = 0.95) -> float:
    """The exact chance that ȳ ± t s/√n covers the mean of n correlated normal observations.

    >>> round(true_coverage(25, 0.0, "ar1"), 6), round(true_coverage(25, 0.5, "ar1"), 2)
    (0.95, 0.74)
    """
    of_mean, within = _sums_of_squares(n, rho, structure)
    t = stdtrit(n - 1, (1 + level) / 2)
    return sign_chances(np.linalg.eigvalsh(of_mean - t**2 / (n - 1) * within))[0]


def true_size(n: int, t: int, rho: float, structure: str, alpha: float = 0.05) -> float:
    """The exact chance that the F test rejects equal means, for t groups of n correlated normals.

    The t − 1 contrasts between the groups add to both sums of squares. The groups' total adds to
    the error sum of squares alone.

    >>> round(true_size(25, 3, 0.0, "ar1"), 6)
    0.05
    """
    of_mean, within = _sums_of_squares(n, rho, structure)
    df = t * (n - 1)
    error = fdtri(t - 1, df, 1 - alpha) * (t - 1) / df * within
    contrast, total = np.linalg.eigvalsh(of_mean - error), np.linalg.eigvalsh(-error)
    return sign_chances(np.concatenate([*[contrast] * (t - 1), total]))[1]
