import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import teachstat as ts

METHODS = ["N", "N+", "N*", "N**", "exact"]


def test_the_printed_formulas():
    # Freeman and Tukey (1950), section 1, at k = 6, n = 20, p = 0.2.
    plain = 2 * (math.sqrt(7 * 0.8) - math.sqrt(14 * 0.2))
    star = plain + (plain**2 - 4) / 12 * (5**-0.5 - 17**-0.5)
    exact = stats.norm.ppf(stats.binom.cdf(6, 20, 0.2))
    expected = [plain, plain + (plain - 0.6) / 24, star, star + (star - 0.6) / 24, exact]
    assert [ts.binomial_deviate(6, 20, 0.2, m) for m in METHODS] == pytest.approx(expected, 1e-12)
    assert ts.binomial_deviate(6, 20, 0.2) == pytest.approx(expected[3])


@pytest.mark.parametrize("method", METHODS)
def test_swapping_successes_and_failures_negates_the_deviate(method):
    k, p = np.arange(30), np.array([[0.02], [0.3], [0.5]])
    deviates = ts.binomial_deviate(k, 30, p, method)
    assert deviates.shape == (3, 30)
    assert deviates == pytest.approx(-ts.binomial_deviate(29 - k, 30, 1 - p, method))


@pytest.mark.parametrize("k", [0, 1, 10, 200, 450, 700, 1000, 1001, 2000, 3000, 3998, 3999])
def test_the_exact_deviate_holds_in_tails_that_underflow(k):
    # In whole numbers, for n = 4000 and p = 1/4: 4^n P(X = x) = C(n, x) 3^(n − x).
    n, term, lower = 4000, 3**4000, 0
    for x in range(k + 1):
        lower, term = lower + term, term * (n - x) // (3 * (x + 1))
    log_tail = math.log(min(lower, 4**n - lower)) - n * math.log(4)
    deviate = ts.binomial_deviate(k, n, 0.25, "exact")
    assert special.log_ndtr(-abs(deviate)) == pytest.approx(log_tail, rel=1e-10)
    assert (deviate > 0) == (2 * lower > 4**n)


def test_rare_events_in_very_many_trials():
    # R: qnorm(pbinom(3, 1e9, 1e-9))
    assert ts.binomial_deviate(3, 10**9, 1e-9, "exact") == pytest.approx(2.075110296984, 1e-10)


def test_all_successes_have_an_infinite_exact_deviate():
    assert ts.binomial_deviate(20, 20, 0.3, "exact") == math.inf
    assert ts.binomial_deviate(20, 20, 0.3, "N") == pytest.approx(2 * math.sqrt(21 * 0.7))


@pytest.mark.parametrize(
    ("k", "n", "alpha", "limits"),
    [  # R: binom.test(k, n, conf.level = 1 - alpha)$conf.int
        (6, 20, 0.05, (0.1189315904057, 0.5427891822763)),
        (6, 20, 0.01, (0.08455011693704, 0.60960766708632)),
        (0, 20, 0.05, (0, 0.1684334709831)),
        (20, 20, 0.05, (0.8315665290169, 1)),
        (1, 1000, 0.05, (2.531748749129e-05, 5.558924279827e-03)),
        (117, 150, 0.05, (0.7051459264691, 0.8434626615593)),
    ],
)
def test_the_exact_interval_matches_r(k, n, alpha, limits):
    assert tuple(ts.binomial_interval(k, n, "exact", alpha=alpha)) == pytest.approx(limits, 1e-10)
    approximate = ts.binomial_interval(k, n, alpha=alpha)
    assert approximate.exact == pytest.approx(limits, 1e-10)
    assert np.asarray(approximate) == pytest.approx(limits, abs=0.005)


@pytest.mark.parametrize("method", METHODS)
@given(n=st.integers(1, 10**7), share=st.floats(0, 1))
def test_the_limits_invert_the_deviate(method, n, share):
    k, z = round(share * n), stats.norm.isf(0.025)
    low, high = ts.binomial_interval(k, n, method)
    assert 0 <= low <= k / n <= high <= 1
    assert (low == 0, high == 1) == (k == 0, k == n)
    if k > 0:
        assert ts.binomial_deviate(k - 1, n, low, method) == pytest.approx(z, abs=1e-6)
    if k < n:
        assert ts.binomial_deviate(k, n, high, method) == pytest.approx(-z, abs=1e-6)


def test_a_limit_that_n_cannot_reach_is_zero_with_a_note():
    # With one success, N = 2(√q − √(np)) is below 2 for every p, and z is 2.58.
    interval = ts.binomial_interval(1, 20, "N", alpha=0.01)
    assert interval.low == 0
    assert "lower limit is 0" in interval.notes[0]
    assert not ts.binomial_interval(6, 20).notes


@pytest.mark.parametrize("method", METHODS)
def test_explain_recovers_the_normal_quantile_at_each_limit(method):
    text = ts.binomial_interval(6, 20, method).explain().text()
    assert "= 1.96\n" in text
    assert "= -1.96\n" in text
    assert "that limit is 0" in ts.binomial_interval(0, 20, method).explain().text()


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        ("binomial_deviate", (21, 20, 0.2), "from 0 to n, not 21"),
        ("binomial_deviate", ([1, 2.5], 20, 0.2), "not 2.5"),
        ("binomial_deviate", (0, 0, 0.2), "n must be"),
        ("binomial_deviate", (6, 20, 1), "strictly between"),
        ("binomial_deviate", (6, 20, math.nan), "p must be finite"),
        ("binomial_deviate", ("six", 20, 0.2), "numbers only"),
        ("binomial_deviate", ([1, 2], [3, 4, 5], 0.2), "matching shapes"),
        ("binomial_deviate", (6, 20, 0.2, "M"), "method must be"),
        ("binomial_interval", (20, 6), "Give k first"),
        ("binomial_interval", (0.3, 20), "k must be a whole number"),
    ],
)
def test_bad_input(function, arguments, words):
    with pytest.raises(ts.DataError, match=words):
        getattr(ts, function)(*arguments)
