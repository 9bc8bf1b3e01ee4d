import math

import numpy as np
import pytest

from teachstat.core.counts.distributions import NegativeBinomial, NeymanA
from teachstat.core.counts.simulated_field import Field


@pytest.mark.parametrize(
    "distribution",
    [NegativeBinomial(3, math.inf), NegativeBinomial(3, 0.4), NeymanA(20, 0.01), NeymanA(4, 6)],
    ids=repr,
)
def test_the_quadrats_follow_the_distribution(distribution):
    points, counts = Field(70, np.random.default_rng(0)).scatter(distribution)
    x = np.arange(100)
    distance = np.abs((counts[:, None] <= x).mean(axis=0) - distribution.cdf(x)).max()
    assert distance < 1.63 / 70  # Kolmogorov's 1% point
    in_squares, *_ = np.histogram2d(*points.T[::-1], bins=np.arange(71))
    assert in_squares.ravel().tolist() == counts.tolist()


def test_a_higher_mean_only_adds_individuals():
    field = Field(6, np.random.default_rng(0))
    fewer, more = ({*map(tuple, field.scatter(NeymanA(mean, 2))[0])} for mean in (3, 4))
    assert fewer < more
