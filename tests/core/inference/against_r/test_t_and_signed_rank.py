"""t tests and signed-rank tests, against R's t.test and wilcox.test."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.core.inference.against_r.expected import R

SIDES = ["two.sided", "less", "greater"]
PAIRS = ts.datasets.stools().query("Type in ['T1', 'T3']")
PIGS = ts.Model(ts.datasets.pigs().query("source != 'soy'"), "conc", by="source")
LENGTHS = ts.datasets.tooth_growth()["len"]


def paired(role="units", data=PAIRS):
    return ts.Model(data.sample(frac=1, random_state=0), "effort", "Type", **{role: "Subject"})


@pytest.mark.parametrize("side", SIDES)
def test_every_t_test_matches_r(side):
    options = {"alternative": side, "level": 0.9}
    results = {
        "one": ts.t_test(LENGTHS, 20, **options),
        "paired": ts.t_test(paired("blocks"), -1, **options),
        "welch": ts.t_test(PIGS, -9, **options),
        "pooled": ts.t_test(PIGS, -9, equal_variances=True, **options),
    }
    for name, result in results.items():
        ours = [result.statistic, result.df, result.pvalue, *result.interval]
        np.testing.assert_allclose(ours, np.array(R["t"][side][name], float), 1e-7)
        assert "\\" not in result.explain().text()


@pytest.mark.parametrize("side", SIDES)
def test_every_signed_rank_test_matches_r(side):
    results = {
        "exact": ts.signed_rank(ts.datasets.cherry_trees()["volume"][:12], 17.01, alternative=side),
        "large": ts.signed_rank(LENGTHS, 20, alternative=side),
        "paired": ts.signed_rank(paired(), alternative=side),
    }
    for name, result in results.items():
        np.testing.assert_allclose([result.statistic, result.pvalue], R["v"][side][name], 1e-7)
        assert "\\" not in result.explain().text()


def test_the_exact_test_with_ties_counts_every_choice_of_signs():
    values = np.array([1, 1, -2, 2, 3, 5, 5, -1, 6])
    ranks = stats.rankdata(abs(values))
    sums = np.array(list(product([0, 1], repeat=9))) @ ranks
    result = ts.signed_rank([0, *values], alternative="greater", method="exact")
    assert result.pvalue == pytest.approx(np.mean(sums >= ranks[values > 0].sum()))


def test_differences_are_tied_despite_floating_point_error():
    data = {"y": [0.3, 0.1, 0.3, 0.5, 1, 0], "g": [1, 2] * 3, "pair": [1, 1, 2, 2, 3, 3]}
    assert ts.signed_rank(ts.Model(data, "y", "g", blocks="pair")).statistic == 1.5 + 3


def test_an_incomplete_pair_is_left_out():
    assert ts.t_test(paired(data=PAIRS.iloc[1:])).statistic == pytest.approx(
        ts.t_test(paired(data=PAIRS.iloc[2:])).statistic
    )


def test_a_difference_of_logarithms_is_a_ratio_of_geometric_means():
    first, second = map(stats.gmean, PIGS.groups.split(PIGS.y))
    assert ts.t_test(PIGS.transformed(ts.transforms.Log())).ratio == pytest.approx(first / second)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ts.t_test([1, 2, 3], [4, 5, 6]), "from_groups"),
        (lambda: ts.t_test([2, 2, 2]), "no variation"),
        (lambda: ts.t_test(ts.Model(ts.datasets.crabs(), "count", "site")), "ts.anova"),
        (lambda: ts.t_test(PIGS.changed(covariates="percent")), "covariate"),
        (lambda: ts.t_test(ts.Model.from_groups({"a": [1], "b": [2, 4, 5]})), "equal_variances"),
        (lambda: ts.t_test(paired().with_response(paired().groups.codes * 0.1)), "every pair"),
        (
            lambda: ts.t_test(
                ts.Model(ts.datasets.orthodont(), "distance", "Sex", units="Subject")
            ),
            "unit_means",
        ),
        (lambda: ts.signed_rank(PIGS), "ts.rank_sum"),
        (lambda: ts.signed_rank([3, 3], mu=3), "nothing to rank"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ts.DataError, match=cause):
        call()
