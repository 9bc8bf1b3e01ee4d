"""The exact distribution of the number of runs when every order is equally likely."""

import math
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from teachstat.core.arrays import Floats, Ints


class RunsNull:
    """The number of runs R in a random order of `n1` plus signs and `n2` minus signs.

    Attributes
    ----------
    counts : array of int
        Every possible R, from 2 up.
    probabilities : array
    mean, sd : float

    References
    ----------
    Wald and Wolfowitz (1940), Annals of Mathematical Statistics 11, 147–162.

    Examples
    --------
    >>> (6 * RunsNull(2, 2).probabilities).round(9).tolist()
    [2.0, 2.0, 2.0]
    """

    def __init__(self, n1: int, n2: int) -> None:
        self.n1, self.n2 = n1, n2
        n = n1 + n2
        self.mean = 1 + 2 * n1 * n2 / n
        self.sd = math.sqrt(2 * n1 * n2 * (2 * n1 * n2 - n) / (n**2 * (n - 1)))
        most_runs = 2 * n1 if n1 == n2 else 2 * min(n1, n2) + 1
        self.counts: Ints = np.arange(2, most_runs + 1)

    @cached_property
    def probabilities(self) -> Floats:
        """P(R = r) for each r in `counts`.

        One sign has ⌊r/2⌋ of the runs and the other has the rest. The numbers of orders are kept as
        logarithms, because they overflow from about a thousand signs on.
        """
        fewer, more = self.counts // 2, (self.counts + 1) // 2
        log_orders = np.logaddexp(
            _log_splits(self.n1, fewer) + _log_splits(self.n2, more),
            _log_splits(self.n1, more) + _log_splits(self.n2, fewer),
        )
        with np.errstate(under="ignore"):
            orders = np.exp(log_orders - log_orders.max())
            return orders / orders.sum()

    def at_most(self, runs: int) -> float:
        """P(R ≤ runs)."""
        return float(self.probabilities[: runs - 1].sum())

    def at_least(self, runs: int) -> float:
        """P(R ≥ runs)."""
        return float(self.probabilities[runs - 2 :].sum())

    def z(self, runs: int) -> float:
        """(R − μ)/σ with a continuity correction: |R − μ| is reduced by ½, but not below 0."""
        distance = abs(runs - self.mean) - 0.5
        return math.copysign(distance / self.sd, runs - self.mean) if distance > 0 else 0.0

    def critical(self, alpha: float) -> tuple[int | None, int | None]:
        """The lower and upper critical values, with at most α/2 in each tail; or None."""
        tail = alpha / 2 * (1 + 1e-10)  # a tail of exactly α/2 is included despite rounding
        too_few = self.counts[np.cumsum(self.probabilities) <= tail]
        too_many = self.counts[::-1][np.cumsum(self.probabilities[::-1]) <= tail]
        lower = int(too_few[-1]) if len(too_few) else None
        upper = int(too_many[-1]) if len(too_many) else None
        return lower, upper


def _log_splits(n: int, runs: Ints) -> Floats:
    """The log of C(n − 1, runs − 1): the number of ways to split n signs into `runs` runs."""
    return gammaln(n) - gammaln(runs) - gammaln(n - runs + 1)
