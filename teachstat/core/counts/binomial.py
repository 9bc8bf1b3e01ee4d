"""Freeman and Tukey's normal approximations to the binomial, and confidence intervals for p."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from teachstat.core.arrays import ArrayLike, Bools, Floats
from teachstat.core.counts.arguments import finite_array
from teachstat.core.counts.deviates import METHODS, approximations, deviate
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.distributions import norm_cdf, norm_ppf
from teachstat.core.errors import DataError, one_of, probability, whole
from teachstat.core.results import Result
from teachstat.core.roots import brent

_FORMULAS = {
    "N": r"N = 2\left(\sqrt{(k + 1) q} - \sqrt{(n - k) p}\right)",
    "N+": r"N^{+} = N + \frac{N + 2p - 1}{12 \sqrt{E}}, \quad E = \min(np, nq)",
    "N*": r"N^{*} = N + \frac{(N - 2)(N + 2)}{12} "
    r"\left(\frac{1}{\sqrt{np + 1}} - \frac{1}{\sqrt{nq + 1}}\right)",
    "N**": r"N^{**} = N^{*} + \frac{N^{*} + 2p - 1}{12 \sqrt{E}}, \quad E = \min(np, nq)",
    "exact": r"\Phi(K) = \sum_{x \le k} \binom{n}{x} p^x q^{n - x}",
}
# The approximations that each refinement is calculated from.
_BUILT_ON = {"N+": ("N",), "N*": ("N",), "N**": ("N", "N*")}
_MAX_TRIALS = 1e15  # beyond this a float cannot tell k from k + 1
_MAX_LOG_ODDS = 100.0  # the search for a confidence limit starts at odds of e^−100


def binomial_deviate(k: ArrayLike, n: ArrayLike, p: ArrayLike, method: str = "N**") -> Any:
    """The z-score K whose normal tail equals a binomial tail: ``Φ(K) = P(X ≤ k)``.

    Use it to compare Freeman and Tukey's square-root approximations to the binomial distribution
    with the exact value. K is called the equivalent normal deviate.

    With q = 1 − p, and E the smaller of np and nq, the approximations are::

        N   = 2 (√((k + 1) q) − √((n − k) p))
        N+  = N + (N + 2p − 1)/(12 √E)
        N*  = N + (N − 2)(N + 2)/12 · (1/√(np + 1) − 1/√(nq + 1))
        N** = N* + (N* + 2p − 1)/(12 √E)

    Parameters
    ----------
    k : int or array_like
        The number of successes. For the upper tail P(X ≥ k), pass k − 1 and take 1 − Φ(K).
    n : int or array_like
        The number of trials, up to 10¹⁵.
    p : float or array_like
        The probability of success, strictly between 0 and 1.
    method : {"N**", "N", "N+", "N*", "exact"}
        One of the four approximations, or the exact deviate.

    Returns
    -------
    float or array
        An array if any argument is an array.

    See Also
    --------
    binomial_interval : A confidence interval for p, from these deviates.

    Notes
    -----
    The exact deviate is calculated with logarithms, so it is accurate even where the tail
    probability is too small for a float. At k = n it is ∞, while the approximations stay finite.

    References
    ----------
    Freeman and Tukey (1950), Transformations related to the angular and the square root,
    Annals of Mathematical Statistics 21, 607–611.

    Examples
    --------
    >>> [round(binomial_deviate(6, 20, 0.2, method), 3) for method in ("N", "N**", "exact")]
    [1.386, 1.382, 1.361]
    """
    method = one_of("method", method, METHODS)
    arrays = finite_array("k", k), finite_array("n", n), finite_array("p", p)
    try:
        k, n, p = np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise DataError(f"k, n and p must have matching shapes, not {shapes}.") from None
    _refuse(
        n, (n < 1) | (n > _MAX_TRIALS) | (n % 1 != 0), "n must be a whole number from 1 to 1e15"
    )
    _refuse(
        k, (k < 0) | (k > n) | (k % 1 != 0), "k must be a whole number of successes from 0 to n"
    )
    _refuse(p, (p <= 0) | (p >= 1), "p must be a probability strictly between 0 and 1")
    result = deviate(k, n, p, 1 - p, method)
    return result if np.ndim(result) else float(result)


def _refuse(values: Floats, is_invalid: Bools, requirement: str) -> None:
    """Raise DataError for the first invalid value, if there is one."""
    if is_invalid.any():
        raise DataError(f"{requirement}, not {quoted(values[is_invalid][0])}.")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BinomialInterval(Result):
    """The result of `binomial_interval`. It unpacks as ``low, high``.

    Attributes
    ----------
    low, high : float
        The confidence limits by `method`.
    exact : pair of float
        The Clopper-Pearson limits.
    estimate : float
        The sample proportion, k/n.
    k, n, method, alpha
        As given.
    """

    low: float
    high: float
    exact: tuple[float, float]
    estimate: float
    k: int
    n: int
    method: str
    alpha: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.low, self.high))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, index: int) -> float:
        return (self.low, self.high)[index]

    def _body(self) -> Sequence[Content]:
        limits = {self.method: (self.low, self.high), "exact": self.exact}
        table = pd.DataFrame.from_dict(limits, orient="index", columns=["low", "high"])
        return [
            f"The sample proportion is {self.k}/{self.n} = {number(self.estimate)}.",
            Table(table.rename_axis("method")),
        ]

    def _explain_limit(self, side: str, k: int, p: float) -> list[Content]:
        """Substitute one confidence limit into the formulas, to show that its deviate is ±z."""
        if not 0 < p < 1:
            return [f"No value of p is rejected on the {side} side, so that limit is {p:.0f}."]
        n, q = self.n, 1 - p
        steps: list[Content] = [f"The {side} limit is p = {number(p)}. At this p, with k = {k}:"]
        if self.method == "exact":
            value = float(deviate(k, n, p, q, "exact"))
            return [*steps, Math(rf"P(X \le {k}) = {tex(norm_cdf(value))}, \quad K = {tex(value)}")]
        values = approximations(k, n, p, q)
        roots = rf"\sqrt{{{k + 1} \times {tex(q)}}} - \sqrt{{{n - k} \times {tex(p)}}}"
        steps.append(Math(rf"N = 2\left({roots}\right) = {tex(values['N'])}"))
        refinements = [
            rf"N^{{{name.removeprefix('N')}}} = {tex(values[name])}"
            for name in _calculation_order(self.method)[1:]
        ]
        if refinements:
            steps.append(Math(r", \quad ".join(refinements)))
        return steps

    def explain(self) -> Document:
        """The worked solution: the formula of the deviate, and its value at each limit."""
        z = number(-norm_ppf(self.alpha / 2))
        successes = plural(self.k, "success", "successes")
        return self._worked(
            [
                f"Which probabilities of success p are consistent with {successes} in "
                f"{plural(self.n, 'trial')}?"
            ],
            [
                "The normal deviate is the z-score that has the same lower tail probability as "
                "P(X ≤ k). With q = 1 − p:",
                *(Math(_FORMULAS[name]) for name in _calculation_order(self.method)),
                "At the upper limit, k or fewer successes have probability α/2, so the deviate of "
                f"k is -{z}. At the lower limit, k or more successes have probability α/2, so the "
                f"deviate of k − 1 is {z}.",
            ],
            [
                *self._explain_limit("lower", self.k - 1, self.low),
                *self._explain_limit("upper", self.k, self.high),
            ],
            self._body(),
        )


def binomial_interval(
    k: int, n: int, method: str = "N**", *, alpha: float = 0.05
) -> BinomialInterval:
    """A two-sided confidence interval for a proportion p, from k successes in n trials.

    Use it to compare an interval from Freeman and Tukey's approximations with the exact
    (Clopper-Pearson) interval, which the result also gives.

    Let z be the upper α/2 quantile of the standard normal distribution. The lower limit is the p at
    which the deviate of k − 1 is z. The upper limit is the p at which the deviate of k is −z.

    Parameters
    ----------
    k : int
        The number of successes.
    n : int
        The number of trials, up to 10¹⁵.
    method : {"N**", "N", "N+", "N*", "exact"}
        The deviate, as for `binomial_deviate`. ``"exact"`` gives the Clopper-Pearson interval.
    alpha : float
        1 minus the confidence level: 0.05 gives a 95% CI.

    Returns
    -------
    BinomialInterval
        With `low`, `high`, `exact`, `estimate` and ``explain()``. It unpacks as ``low, high``.

    See Also
    --------
    binomial_deviate : The approximations.
    glm : Compare proportions between groups.

    Notes
    -----
    The lower limit is 0 if k = 0, and the upper limit is 1 if k = n. There is a note if the odds at
    an approximate limit differ by more than about 10% from the odds at the exact limit.

    Examples
    --------
    >>> interval = binomial_interval(6, 20)
    >>> [round(limit, 3) for limit in (*interval, *interval.exact)]
    [0.12, 0.54, 0.119, 0.543]
    """
    k, n = whole("k", k), whole("n", n, least=1)
    if n > _MAX_TRIALS:
        raise DataError(f"n must be a whole number from 1 to 1e15, not {quoted(n)}.")
    method, alpha = one_of("method", method, METHODS), probability("alpha", alpha)
    if k > n:
        raise DataError(f"There cannot be k = {k} successes in n = {n} trials. Give k first.")
    z = -float(norm_ppf(alpha / 2))

    log_odds, exact_log_odds = _log_odds_limits(k, n, z, method), _log_odds_limits(k, n, z, "exact")
    low, high = expit(log_odds).tolist()
    exact_low, exact_high = expit(exact_log_odds).tolist()
    notes = []
    for side, approximate, exact in zip(("lower", "upper"), log_odds, exact_log_odds, strict=True):
        if not math.isclose(approximate, exact, abs_tol=0.1):  # the odds differ by over about 10%
            notes.append(
                f"The approximation {method} is inaccurate this far into the tail: its {side} "
                f"limit is {number(expit(approximate))}, and the exact limit is "
                f"{number(expit(exact))}. Use the exact interval."
            )
    return BinomialInterval(
        title=f"{100 * (1 - alpha):.10g}% confidence interval for a binomial proportion",
        notes=tuple(notes),
        low=low,
        high=high,
        exact=(exact_low, exact_high),
        estimate=k / n,
        k=k,
        n=n,
        method=method,
        alpha=alpha,
    )


def _calculation_order(method: str) -> tuple[str, ...]:
    """The deviates that `method` is calculated from, and then `method` itself."""
    return (*_BUILT_ON.get(method, ()), method)


def _log_odds_limits(k: int, n: int, z: float, method: str) -> tuple[float, float]:
    """log(p/q) at the lower and upper confidence limits."""
    # The upper limit for the successes is 1 minus the lower limit for the failures.
    return _lower_log_odds(k, n, z, method), -_lower_log_odds(n - k, n, z, method)


def _lower_log_odds(k: int, n: int, z: float, method: str) -> float:
    """log(p/q) at the lower limit, or −∞ if that limit is 0."""

    def deviate_minus_z(log_odds: float) -> float:
        p, q = expit([log_odds, -log_odds])
        return float(deviate(float(k - 1), float(n), p, q, method)) - z

    if k == 0 or deviate_minus_z(-_MAX_LOG_ODDS) <= 0:
        return -np.inf
    return brent(deviate_minus_z, -_MAX_LOG_ODDS, np.log(k / (n - k + 1 / 2)) + 2, tol=1e-12).root
