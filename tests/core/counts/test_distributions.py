import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import special, stats

from teachstat.core.counts.distributions import NegativeBinomial, NeymanA, Poisson

X = np.arange(3000.0)


def neyman_by_recurrence(lambda1, lambda2, last):
    """Neyman's recurrence, as Lin gives it, in decimals that cannot underflow."""
    with localcontext() as context:
        context.prec = 40
        l1, l2 = Decimal(lambda1), Decimal(lambda2)
        terms = [l2**i / math.factorial(i) for i in range(last + 1)]
        p = [(-l1 * (1 - (-l2).exp())).exp()]
        for x in range(last):
            total = sum(terms[x - g] * p[g] for g in range(x + 1))
            p.append(l1 * l2 * (-l2).exp() / (x + 1) * total)
        return [float(value.ln()) for value in p]


@pytest.mark.parametrize("mean", [0.01, 1.3, 29.5, 800])
@pytest.mark.parametrize("k", [0.02, 1, 31, 1e4, math.inf])
def test_negative_binomial_and_its_poisson_limit_match_scipy(mean, k):
    peer = stats.poisson(mean) if k == math.inf else stats.nbinom(k, k / (k + mean))
    ours = NegativeBinomial(mean, k)
    assert ours.log_pmf(X) == pytest.approx(peer.logpmf(X), rel=1e-9, abs=1e-9)
    assert ours.cdf(X) == pytest.approx(peer.cdf(X), abs=1e-10)
    assert ours.variance == pytest.approx(peer.var())


@pytest.mark.parametrize(
    ("lambda1", "lambda2"), [(1.6, 0.8), (0.01, 3), (2, 90), (8, 0.01), (25, 4), (2500, 0.4)]
)
def test_neyman_matches_the_recurrence(lambda1, lambda2):
    ours = NeymanA(lambda1 * lambda2, lambda2)
    assert ours.log_pmf(X[:301]) == pytest.approx(
        neyman_by_recurrence(lambda1, lambda2, 300), rel=1e-10, abs=1e-10
    )
    p = ours.pmf(X)
    assert ours.cdf(X) == pytest.approx(p.cumsum(), abs=1e-9)
    assert [p.sum(), p @ X, p @ (X - ours.mean) ** 2] == pytest.approx(
        [1, ours.mean, ours.variance]
    )


@pytest.mark.parametrize(
    "ours", [Poisson(1e12), NegativeBinomial(1e12, 1e11), NeymanA(1e12, 10)], ids=repr
)
def test_huge_means_keep_their_digits(ours):
    # At its mean such a distribution is normal to 1 part in 10¹⁰.
    assert ours.pmf(1e12) * math.sqrt(2 * math.pi * ours.variance) == pytest.approx(1, rel=1e-7)
    assert ours.cdf(1e12 + math.sqrt(ours.variance)) == pytest.approx(special.ndtr(1), abs=1e-5)


@pytest.mark.parametrize("ours", [Poisson(2), NegativeBinomial(2, 1), NeymanA(2, 1)], ids=repr)
def test_values_that_are_not_counts(ours):
    assert ours.pmf([-1, 0.5, math.inf]).tolist() == [0, 0, 0]
    assert ours.cdf([-1, 0.5, math.inf]).tolist() == pytest.approx([0, ours.pmf(0), 1])
    assert math.isnan(ours.pmf(math.nan))
