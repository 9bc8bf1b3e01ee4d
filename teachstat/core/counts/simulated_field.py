"""A simulated field: individuals in clusters, whose counts per quadrat follow a distribution."""

import math

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.counts.distributions import CountDistribution, NeymanA, Poisson

_MAX_CLUSTERS = 80  # in a quadrat
_MAX_CLUSTER_SIZE = 1000
_CLUSTER_SD = 0.06  # of an individual's position around its cluster's centre, in quadrat widths
_N_OFFSETS = 4096  # positions around a centre, which all the clusters share


def cluster_process(distribution: CountDistribution) -> tuple[float, Floats]:
    """The mean number of clusters in a quadrat, and the probabilities of sizes 1, 2, 3, …

    A Poisson number of clusters gives Neyman's type A if their sizes are Poisson too, and the
    negative binomial if their sizes follow the logarithmic series (Quenouille, 1949).
    """
    if distribution.is_poisson:
        return distribution.mean, np.ones(1)
    overdispersion = distribution.variance / distribution.mean - 1  # λ₂, or μ/k
    sizes = np.arange(1.0, min(_MAX_CLUSTER_SIZE, 20 + 20 * overdispersion))
    if isinstance(distribution, NeymanA):
        p_occupied = -math.expm1(-overdispersion)  # the probability that a cluster is not empty
        return distribution.lambda1 * p_occupied, Poisson(overdispersion).pmf(sizes) / p_occupied
    q, total = overdispersion / (1 + overdispersion), math.log1p(overdispersion)
    return distribution.mean / overdispersion * total, q**sizes / (sizes * total)


class Field:
    """A square grid of quadrats with `side` in each row, for mean counts up to about 40.

    The random numbers are drawn once, so the pattern changes gradually with the distribution.
    """

    def __init__(self, side: int, rng: np.random.Generator) -> None:
        self.side = side
        shape = side * side, _MAX_CLUSTERS
        # The arrivals of a Poisson process before time t are a Poisson count with mean t.
        self._arrivals = rng.exponential(size=shape).cumsum(axis=1)
        self._size_quantiles = rng.random(shape)
        self._centres = rng.random((*shape, 2))
        self._offsets = rng.normal(0, _CLUSTER_SD, (_N_OFFSETS, 2))
        self._first_offsets = rng.integers(_N_OFFSETS, size=shape)

    def scatter(self, distribution: CountDistribution) -> tuple[Floats, Ints]:
        """The individuals' x and y, in quadrat widths, and each quadrat's count."""
        rate, probabilities = cluster_process(distribution)

        # Which clusters exist, and their sizes.
        present = self._arrivals < rate
        sizes = 1 + np.searchsorted(probabilities.cumsum(), self._size_quantiles[present])

        # Each individual's quadrat, and its position within that quadrat.
        quadrats = np.nonzero(present)[0].repeat(sizes)
        index_in_cluster = np.arange(sizes.sum()) - (sizes.cumsum() - sizes).repeat(sizes)
        offsets = (self._first_offsets[present].repeat(sizes) + index_in_cluster) % len(
            self._offsets
        )
        positions = self._centres[present].repeat(sizes, axis=0) + self._offsets[offsets]
        positions = 1 - np.abs(1 - np.abs(positions))  # reflected at the edges of the quadrat

        corners = np.column_stack([quadrats % self.side, quadrats // self.side])
        return corners + positions, np.bincount(quadrats, minlength=self.side**2)
