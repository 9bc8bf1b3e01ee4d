import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import teachstat as ts
from teachstat.core.counts.fitting import DISTRIBUTIONS

EGGS = [4, 5, 4, 3, 5, 4, 4, 6, 5, 4, 3, 4, 5, 5, 4, 4]


def cane(group, time, treatment, distribution="negative-binomial", **options):
    sets = ts.datasets.sugar_cane_reconstructed().groupby(["group", "time", "treatment"])
    rows = sets.get_group((group, time, treatment))
    return ts.fit_counts(rows["dead_hearts"], distribution, frequencies=rows["quadrats"], **options)


def neyman_loglik(x, lambda2):
    """The defining sum, term by term."""
    x, lambda1 = np.asarray(x), np.mean(x) / lambda2
    j = np.arange(60 + 3 * (lambda1 + x.max() / lambda2))[:, None]
    clusters = special.xlogy(j, lambda1) - lambda1 - special.gammaln(j + 1)
    members = special.xlogy(x, j * lambda2) - j * lambda2 - special.gammaln(x + 1)
    return special.logsumexp(clusters + members, axis=0).sum()


# Lin, Appendix I, for λ₁ and λ₂. R for the rest: k <- MASS::theta.ml(x, mean(x), eps = 1e-12);
# sum(dnbinom(x, k, mu = mean(x), log = TRUE))
@pytest.mark.parametrize(
    ("which", "k", "loglik", "lambda1", "lambda2"),
    [
        (("A", 1, 1), 1.17281212261, -56.74552329517, 1.609, 0.812),
        (("A", 7, 1), 0.42729949883, -41.22115734066, 0.552, 1.307),
        (("A", 7, 3), 0.51805621556, -51.66971181787, 0.828, 1.342),
        (("B", 1, 1), 1.7288984634, -37.3629216738, 1.730, 0.337),
        (("B", 2, 2), 1.5439288881, -57.6143699389, 1.764, 0.772),
        (("B", 3, 1), 0.23257384932, -26.77537235621, 0.324, 1.113),
    ],
)
def test_estimates_for_the_sugar_cane(which, k, loglik, lambda1, lambda2):
    fit = cane(*which)
    assert fit.params == pytest.approx({"k": k, "p": k / (k + fit.mean)}, rel=1e-8)
    assert (fit.loglik, fit.aic) == pytest.approx((loglik, 4 - 2 * loglik), rel=1e-10)
    expected = {"lambda1": lambda1, "lambda2": lambda2}
    assert cane(*which, "neyman-a").params == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(  # Lin, Appendix II
    ("which", "statistic", "df"),
    [
        (("A", 1, 1), 2.49, 3),
        (("A", 7, 1), 3.08, 2),
        (("B", 1, 1), 0.26, 1),
        (("B", 2, 2), 1.18, 3),
        (("A", 1, 1, "neyman-a"), 2.16, 3),
    ],
)
def test_goodness_of_fit_as_printed(which, statistic, df):
    test = cane(*which).goodness_of_fit
    assert (test.statistic, test.df) == pytest.approx((statistic, df), abs=0.006)
    peer = stats.chisquare(test.table["observed"], test.table["expected"], ddof=2)
    assert test.pvalue == pytest.approx(peer.pvalue)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("mean", [3, 700, 20_000])
@pytest.mark.parametrize("min_expected", [1, 5])
def test_every_class_has_the_minimum_expected_frequency(distribution, mean, min_expected):
    x = np.random.default_rng(1).negative_binomial(40, 40 / (40 + mean), 60)
    table = ts.fit_counts(x, distribution, min_expected=min_expected).goodness_of_fit.table
    assert table["expected"].min() >= min_expected
    assert table[["observed", "expected"]].sum().tolist() == pytest.approx([60, 60])
    assert len(table) >= 5


def test_no_degree_of_freedom_left():
    test = ts.fit_counts(frequencies=[27, 7, 2]).goodness_of_fit
    assert test.df == 0
    assert math.isnan(test.pvalue)
    assert "cannot be tested" in repr(test)
    assert "reject" not in repr(test.explain())


def test_the_steps_are_newtons_from_the_moment_estimate():
    fit = cane("A", 1, 1)
    steps, above = fit.steps, np.array([22, 12, 4, 2, 1, 1, 1, 1, 1, 1, 1])
    k = steps["k"].to_numpy()
    assert k[0] == pytest.approx(fit.mean**2 / (fit.variance - fit.mean))
    terms = k[:, None] + np.arange(11)
    score = (above / terms).sum(axis=1) - 36 * np.log1p(fit.mean / k)
    slope = -(above / terms**2).sum(axis=1) + 36 * fit.mean / (k * (k + fit.mean))
    assert steps["score"].to_numpy() == pytest.approx(score, abs=1e-10)
    assert k[1:] == pytest.approx((k - score / slope)[:-1])
    assert steps["step"].tolist() == ["moments"] + ["Newton"] * (len(k) - 1)


def test_neymans_score_and_slope_match_differences():
    x = np.repeat([0, 1, 2, 3, 4, 11], [14, 10, 8, 2, 1, 1])
    lambda2, loglik, score, slope, _ = ts.fit_counts(x, "neyman-a").steps.iloc[0]
    below, above = (neyman_loglik(x, lambda2 + h) for h in (-1e-3, 1e-3))
    assert score == pytest.approx((above - below) / 2e-3, rel=1e-5)
    assert slope == pytest.approx((above - 2 * loglik + below) / 1e-6, rel=1e-5)


@pytest.mark.parametrize("x", [EGGS, [0, 2], [7], [3, 3, 3], [1, 3, 5]])
def test_no_overdispersion_gives_the_poisson_limit(x):
    fit = ts.fit_counts(x)
    assert fit.params == {"k": math.inf, "p": 1}
    assert fit.loglik == pytest.approx(stats.poisson.logpmf(x, np.mean(x)).sum())
    assert "k = ∞" in fit.notes[0]
    assert fit.steps.empty


def test_neyman_without_overdispersion_gives_the_poisson_limit():
    fit = ts.fit_counts(EGGS, "neyman-a")
    assert fit.params == {"lambda1": math.inf, "lambda2": 0}
    assert fit.loglik == pytest.approx(-27.67993252449)  # R: sum(dpois(x, mean(x), log = TRUE))
    assert "λ₂ = 0" in fit.notes[0]


def test_neyman_can_beat_poisson_with_no_excess_variance():
    x = [0, 2] * 20
    fit = ts.fit_counts(x, "neyman-a")
    assert fit.loglik == pytest.approx(neyman_loglik(x, fit.params["lambda2"]))
    assert fit.loglik > ts.fit_counts(x, "poisson").loglik + 0.5
    assert "gaps" in fit.notes[0]


def test_k_is_accurate_for_slight_overdispersion():
    # For 0, 1 and 2 the score is (f₁ + f₂)/k + f₂/(k + 1) − n log(1 + mean/k). In powers of 1/k its
    # root is k = (n mean³/3 − f₂)/(n mean²/2 − f₂) + O(1).
    fit = ts.fit_counts(frequencies=[45_001, 0, 45_000])
    n, mean = 90_001, 90_000 / 90_001
    expected = (n * mean**3 / 3 - 45_000) / (n * mean**2 / 2 - 45_000)
    assert fit.params["k"] == pytest.approx(expected, abs=3)


def test_the_highest_of_several_maxima():
    rng = np.random.default_rng(2)
    x = rng.poisson(400 * rng.poisson(5, 60))
    fit = ts.fit_counts(x, "neyman-a")
    assert fit.params["lambda2"] == pytest.approx(400, rel=0.01)
    assert fit.loglik == pytest.approx(neyman_loglik(x, fit.params["lambda2"]))
    assert "several maxima" in fit.notes[0]
    assert "scan" in fit.steps["step"].tolist()


@given(st.lists(st.integers(0, 12) | st.integers(0, 150), min_size=2, max_size=8).filter(any))
def test_no_other_parameter_is_more_likely(x):
    mean, k = np.mean(x), np.geomspace(1e-3, 1e4, 200)[:, None]
    others = stats.nbinom.logpmf(x, k, k / (k + mean)).sum(axis=1)
    assert ts.fit_counts(x).loglik >= others.max() - 1e-8
    others = [neyman_loglik(x, lambda2) for lambda2 in np.geomspace(0.5, 160, 40)]
    assert ts.fit_counts(x, "neyman-a").loglik >= max(others) - 1e-8


@pytest.mark.parametrize("huge", [10**4, 10**9])
def test_a_single_huge_count(huge):
    x = np.array([0, 1, 2, 3, 0, 1, huge])
    k = ts.fit_counts(x).params["k"]
    score = (special.digamma(x + k) - special.digamma(k) - np.log1p(x.mean() / k)).sum()
    assert score == pytest.approx(0, abs=1e-7)
    neyman = ts.fit_counts(x, "neyman-a")
    assert neyman.loglik == pytest.approx(neyman_loglik(x, neyman.params["lambda2"]))


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_all_zeros(distribution):
    fit = ts.fit_counts([0] * 9, distribution)
    assert (fit.loglik, fit.pmf(0), fit.goodness_of_fit.df) == (0, 1, 0)
    assert "Every count is 0" in repr(fit.explain())


def test_every_form_of_input_gives_the_same_fit():
    x = [0, 0, 0, 0, 1, 1, 3, 3, 7]
    with_gap = pd.DataFrame({"n": pd.array([*x, None], dtype="Int64")})
    fits = [
        ts.fit_counts(ts.Model(with_gap, "n")),
        ts.fit_counts(frequencies={7: 1, 0: 4, 1: 2, 3: 2}),
        ts.fit_counts(frequencies=[4, 2, 0, 2, 0, 0, 0, 1]),
        ts.fit_counts(frequencies=pd.Series(x).value_counts()),
        ts.fit_counts([3, 0, 1, 3, 7, 99], frequencies=[1, 4, 2, 1, 1, 0]),
    ]
    assert [fit.params for fit in fits] == [ts.fit_counts(x).params] * 5
    assert "Dropped 1" in fits[0].notes[0]


def test_a_models_groups_are_pooled_with_a_note(crabs):
    fit = ts.fit_counts(crabs)
    assert fit.params["k"] == pytest.approx(0.286339554292)  # R: MASS::glm.nb(count ~ 1)$theta
    assert "common_k" in fit.notes[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": [1, -2]}, "-2 in row 1 is negative"),
        ({"x": [1, 2.5]}, "2.5 in row 1 is fractional"),
        ({"x": [1, 1e20]}, "too large"),
        ({}, "Give a list of counts"),
        ({"x": {0: 14, 1: 10}}, "frequencies="),
        ({"x": [1, 0.1 * 3 * 10]}, "3.0000000000000004 in row 1 is fractional"),
        ({"x": [1], "distribution": "neyman"}, "Did you mean 'neyman-a'"),
        ({"x": [1, 2], "frequencies": [3]}, "2 counts but 1 frequency"),
        ({"x": [1, 2], "frequencies": [3, None]}, "missing value in 'frequencies'"),
        ({"frequencies": [0.3, 0.7]}, "'frequencies' has 2 other values"),
        ({"frequencies": [0, 0]}, "All the frequencies are 0"),
        ({"frequencies": 3}, "flat list"),
        ({"x": [1], "min_expected": 0}, "min_expected"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ts.DataError, match=message):
        ts.fit_counts(**arguments)


def test_explain_shows_the_numbers():
    assert "1.306²/(3.875 - 1.306) = 0.6633" in repr(cane("A", 1, 1).explain())
    assert "3.875/1.306 - 1 = 1.968" in repr(cane("A", 1, 1, "neyman-a").explain())
    assert "47/36" in repr(cane("A", 1, 1, "poisson").explain())
    assert "6 − 1 − 2 = 3" in repr(cane("A", 1, 1).goodness_of_fit.explain())
