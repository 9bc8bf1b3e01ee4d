"""Maximum likelihood estimation of the negative binomial k and the Neyman type A λ₂.

In both distributions the estimate of the mean is the sample mean, so one parameter remains.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.counts.distributions import NeymanA, Poisson, log_negative_binomial
from teachstat.core.counts.frequency_table import FrequencyTable
from teachstat.core.counts.newton import Likelihood, Point, maximize_globally
from teachstat.core.counts.stable_logs import digamma_minus_log, log_ratio

_SCAN_BUDGET = 80_000  # how many probabilities the search for other maxima may compute


def poisson_loglik(tally: FrequencyTable) -> float:
    """The log-likelihood of the fitted Poisson distribution."""
    return float(tally.frequencies @ Poisson(tally.mean).log_pmf(tally.values))


def negative_binomial_likelihood(x: Floats, f: Floats, mean: Floats) -> Likelihood:
    """The likelihood of k for counts x with frequencies f and these positive means.

    The score is ``Σ f [ψ(k + x) − ψ(k) − log(1 + mean/k) − (x − mean)/(k + mean)]``. There
    ψ(k + x) − ψ(k) is ``1/k + … + 1/(k + x − 1)``, and the last term adds up to 0 around a sample
    mean. The terms nearly cancel for large k, so each ψ(z) is computed as ψ(z) − log z.
    """

    def likelihood(k: float) -> Point:
        (psi_x, slope_x), (psi, slope) = digamma_minus_log(k + x), digamma_minus_log(k)
        u = (x - mean) / (k + mean)
        return Point(
            k,
            float(f @ log_negative_binomial(x, mean, k)),
            float(f @ (psi_x - psi + (log_ratio(k + x, k + mean, x - mean) - u))),
            float(f @ (slope_x - slope + u**2 / (k + x))),
        )

    return likelihood


def negative_binomial_path(tallies: Sequence[FrequencyTable]) -> list[Point]:
    """The iterations to the common k of samples with their own means. Empty if k = ∞."""
    tallies = [tally for tally in tallies if tally.mean > 0]  # all zeros fit any k equally well
    if not tallies:
        return []
    x = np.concatenate([tally.values for tally in tallies])
    f = np.concatenate([tally.frequencies for tally in tallies])
    mean = np.concatenate([np.full(len(tally.values), tally.mean) for tally in tallies])
    likelihood = negative_binomial_likelihood(x, f, mean)

    start, scan = None, []
    if sum(tally.n * tally.excess for tally in tallies) > 0:
        start = _moment_k(tallies)
    if len(tallies) > 1:  # one sample has at most one maximum, but several may have more
        powers = range(-12, 10 + math.ceil(math.log2(1 + mean.max())))
        scan = [likelihood(2.0**power) for power in powers]
    return maximize_globally(likelihood, start, scan, sum(map(poisson_loglik, tallies)))


def _moment_k(tallies: Sequence[FrequencyTable]) -> float:
    """The moment estimate ``Σ n mean² / Σ n (s² − mean)``. A sample of size 1 has s² = 0."""
    excess_variance = sum(t.n * ((t.variance if t.n > 1 else 0) - t.mean) for t in tallies)
    return sum(t.n * t.mean**2 for t in tallies) / excess_variance


def neyman_path(tally: FrequencyTable) -> tuple[list[Point], bool]:
    """The iterations to λ₂ (empty if it is 0), and whether the scan for other maxima finished.

    With λ₁ = mean/λ₂, the score is ``(1 + 1/λ₂) Σ f [λ₁ − E(j | x)]``. So at a maximum, the
    expected number of clusters j, given the counts, has mean λ₁.
    """
    if tally.mean == 0:
        return [], True
    x, f = tally.values, tally.frequencies

    def likelihood(lambda2: float) -> Point:
        distribution = NeymanA(tally.mean, lambda2)
        logs, clusters, variances = distribution.log_pmf_and_clusters(x)
        lambda1, factor = distribution.lambda1, 1 + 1 / lambda2
        difference = f @ (lambda1 - clusters)
        difference_slope = f @ (factor * variances - lambda1 / lambda2)
        slope = factor * difference_slope - difference / lambda2**2
        return Point(lambda2, float(f @ logs), float(factor * difference), float(slope))

    start = tally.variance / tally.mean - 1 if tally.excess > 0 else None
    scan, is_complete = _scan_lambda2(likelihood, tally)
    return maximize_globally(likelihood, start, scan, poisson_loglik(tally)), is_complete


def _scan_lambda2(likelihood: Likelihood, tally: FrequencyTable) -> tuple[list[Point], bool]:
    """The likelihood on a grid of λ₂ that is fine enough to separate its local maxima.

    Once λ₂ exceeds √x, the distribution near x has a mode at each multiple of λ₂. The likelihood
    then oscillates as these modes move past the observed counts. Each interval of the grid is
    halved until `_needs_splitting` is false. The second result is False if the budget ran out.
    """
    positive = FrequencyTable(tally.values[tally.values > 0], tally.frequencies[tally.values > 0])
    # Each positive count needs a cluster, so λ₂ is at most the mean of the positive counts.
    max_lambda2 = tally.n * tally.mean / positive.frequencies.sum()
    powers = range(-5, 2 + math.ceil(math.log2(max_lambda2)))
    scan = [likelihood(2.0**power) for power in powers]

    budget = min(1500, max(40, _SCAN_BUDGET // len(positive.values)))  # evaluations
    while budget > 0:
        best_loglik = max(point.loglik for point in scan)
        intervals = [
            (left, right)
            for left, right in pairwise(scan)
            if _needs_splitting(left, right, best_loglik, tally, positive)
        ]
        if not intervals:
            return scan, True
        # Split the most promising intervals first, using up to a quarter of the budget.
        intervals.sort(key=lambda ends: -max(end.loglik for end in ends))
        intervals = intervals[: 1 + budget // 4]
        midpoints = [likelihood(math.sqrt(left.value * right.value)) for left, right in intervals]
        scan = sorted(scan + midpoints)
        budget -= len(intervals)
    return scan, False


def _needs_splitting(
    left: Point, right: Point, best_loglik: float, tally: FrequencyTable, positive: FrequencyTable
) -> bool:
    """Whether a maximum above `best_loglik` could be missed between two values of λ₂.

    `positive` holds the counts of `tally` that are above 0.
    """
    x, f = positive.values, positive.frequencies
    width = math.log(right.value / left.value)

    # An upper bound on the log-likelihood in the interval, from a bound on its curvature.
    curvature = tally.n * tally.mean * (2 + 1 / left.value)
    if max(left.loglik, right.loglik) + curvature * width**2 / 8 < best_loglik:
        return False

    # Another bound: P(x) ≤ max Poisson(j; λ₁) · Σ Poisson(x; jλ₂), and that sum is at most its
    # integral plus its largest term.
    max_poisson = 1 / math.sqrt(max(1, 2 * math.pi * math.floor(tally.mean / right.value)))
    if f @ np.log(max_poisson * (1 / left.value + 1 / np.sqrt(2 * np.pi * x))) < best_loglik:
        return False

    # Otherwise split an interval that is wide, or that spans over a quarter of an oscillation.
    if width > 0.2:
        return True
    oscillating = x[: np.searchsorted(x, right.value**2 / 2)]
    return bool(oscillating.size and width * oscillating[-1] > left.value / 4)
