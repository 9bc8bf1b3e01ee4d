"""Which analysis is recommended, and how often it is wrong."""

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.assumptions.quantiles import normal_scores
from teachstat.core.decision.methods import analyse
from teachstat.core.decision.policy import Reason, choose
from teachstat.core.evidence.equal_variances import pooled_type_i_error
from teachstat.core.evidence.normality import Shape
from teachstat.core.inference.oneway import f_ratio
from tests.report.building import decision, groups, perfect, statuses


def method(m, **options):
    return ts.check(m, **options).recommended.method


def test_sound_data_are_left_alone():
    found = ts.check(groups({i: 20 + i + perfect(20, i) for i in range(3)}))
    assert set(statuses(found).values()) == {"no evidence"}
    assert found.transform is None
    assert found.recommended is found.analyses[0]
    assert found.cautions == ()
    assert found.remedies.index.tolist() == ["ANOVA", "Welch", "Kruskal-Wallis"]


def test_unequal_sizes_get_welch_though_the_variances_pass_their_test():
    found = ts.check(groups({n: 50 + sd * perfect(n) for n, sd in [(6, 6), (12, 5), (24, 4)]}))
    assert statuses(found)["equal_variance"] == "no evidence"
    assert found.recommended.method == "Welch"
    assert method(groups({n: 50 + perfect(n) for n in (2, 3)})) == "ANOVA"  # one value was lost


def test_variances_unrelated_to_the_means_call_for_welch_and_not_for_ranks():
    found = ts.check(groups({i: 100 + sd * perfect(30, i) for i, sd in enumerate([1, 8, 1])}))
    assert statuses(found)["normality"] == "problem"  # only because the variances differ
    assert found.recommended.method == "Welch"


@pytest.mark.parametrize(("sizes", "sds"), [((10, 10, 10), (1, 1, 4)), ((6, 12, 24), (3, 2, 1))])
def test_the_estimated_size_of_the_pooled_test_matches_a_simulation(sizes, sds):
    model = groups({i: sds[i] * stats.zscore(perfect(n), ddof=1) for i, n in enumerate(sizes)})
    draws = np.random.default_rng(0).normal(size=(20_000, model.n)) * np.repeat(sds, sizes)
    real = np.mean(f_ratio(draws, model.groups)[1] < 0.05)
    assert pooled_type_i_error(model) == pytest.approx(real, abs=0.01)


def heavy(n, scales=(1,) * 6):
    dealt = stats.t.ppf(stats.norm.cdf(normal_scores(6 * n)), 4).reshape(n, 6).T
    rows = np.random.default_rng(0).permuted(dealt, axis=1)
    return groups({i: row * scales[i] + i / 2 for i, row in enumerate(rows)})


def test_heavy_tails_call_for_ranks_only_in_small_groups_of_similar_variance():
    assert method(heavy(25)) == "Kruskal-Wallis"
    assert decision(heavy(25)).choice.reason is Reason.NOT_NORMAL
    assert decision(heavy(25)).before["normality"].shape is Shape.HEAVY_TAILS
    assert [fix.name for fix in ts.check(heavy(25)).recommended.meaning.fixes] == ["compare"]
    assert method(heavy(25, (1, 1, 1, 1, 3, 3))) == "Welch"
    assert method(heavy(400)) == "ANOVA"


def test_asking_for_means_rules_out_ranks_and_scales(crabs):
    assert method(heavy(25), compare="means") == "ANOVA"
    found = ts.check(crabs, compare="means")
    assert (found.recommended.method, found.transform) == ("Welch", None)
    with pytest.raises(ts.DataError, match="compare must be 'means'"):
        ts.check(crabs, compare="medians")


def test_equal_means_of_different_shapes_are_not_said_to_differ():
    model = groups({s: 10 * np.exp(s * perfect(60) - s**2 / 2) for s in (0.4, 0.7, 1)})
    assert ts.check(model).recommended.pvalue < 0.05
    assert "arithmetic means do not differ significantly" in " ".join(ts.check(model).caveats)
    assert ts.check(model, compare="means").recommended.pvalue > 0.5


def test_the_classic_data_sets_get_their_classic_scales(poisons, sprays, trees):
    assert ts.check(poisons).transform(4) == -1 / 4  # Box and Cox (1964)
    assert ts.check(sprays).transform == ts.transforms.SquareRoot()  # Poisson-like counts
    # R: anova(lm(1/time ~ poison * treatment))
    row = ts.check(poisons).remedies.loc["ANOVA of −1/time"]
    assert row["poison:treatment pvalue"] == pytest.approx(0.3867, abs=5e-5)
    found = ts.check(trees)
    assert "∛volume" in found.recommended.method
    assert found.transform(27) == pytest.approx(3)


def test_the_log_is_taken_whenever_box_cox_allows_it():
    rng, seen = np.random.default_rng(1), 0
    for _ in range(25):
        model = groups({i: np.exp(rng.normal(i, 0.5, 8)) for i in range(3)})
        low, high = ts.boxcox(model).interval
        if low < 0 < high and (scale := choose(model, 0.05, False).transformation):
            seen += 1
            assert scale.transform == ts.transforms.Log()
    assert seen > 15


def test_a_scale_that_the_user_chose_is_kept(poisons):
    found = ts.check(poisons.transformed(ts.transforms.Log()))
    assert found.transform is None
    assert "geometric mean of time" in found.recommended.result


def test_negative_values_proportions_and_zeros_and_ones():
    assert method(groups({i: np.exp(perfect(25, i)) + i / 3 - 1.2 for i in range(3)})) == (
        "Kruskal-Wallis"
    )
    centres = [0.25, 0.5, 0.8, 1.33]
    shares = groups({c: np.sin(c + perfect(40, i) / 10) ** 2 for i, c in enumerate(centres)})
    assert ts.check(shares).transform == ts.transforms.Angular()
    assert method(groups({cut: 1.0 * (perfect(30) > cut) for cut in (0, 1)})) == "binomial GLM"


def test_a_control_fixed_at_one_is_a_problem_and_is_not_pooled():
    data = {"control": [1] * 6, "a": 2 + perfect(6) / 2, "b": 4 + 1.2 * perfect(6, 1)}
    found = ts.check(groups(data))
    assert statuses(found)["equal_variance"] == "problem"
    assert found.recommended.method == "Games-Howell"
    assert found.recommended.pvalue == ts.pairwise(groups(data), "games-howell").table.pvalue.min()


def test_welch_is_left_out_for_many_small_groups():
    found = ts.check(groups(dict(enumerate(perfect(500).reshape(100, 5)))))
    assert "reject too often" in found.analyses[1].test.reason
    assert found.recommended.method == "ANOVA"


@pytest.mark.parametrize(
    ("sizes", "sds", "logs"),
    [
        ((6, 12, 24), (9, 6, 3), False),
        ((6, 12, 24), (9, 6, 3), True),
        ((10,) * 3, (3, 3, 12), False),
    ],
)
def test_a_true_null_is_rejected_about_as_seldom_as_by_the_right_test(sizes, sds, logs, sweeps):
    samples, rng = 2000 if sweeps else 80, np.random.default_rng(0)
    skeleton, excess = groups({i: np.zeros(n) for i, n in enumerate(sizes)}), 0
    for _ in range(samples):
        y = rng.normal(50, np.repeat(sds, sizes))
        found = choose(skeleton.with_response(np.exp(y / 8) if logs else y), 0.05, False)
        excess += analyse(found.method, found.revision).overall.pvalue < 0.05
        excess -= ts.welch(skeleton.with_response(y)).pvalue < 0.05
    assert excess <= 0.02 * samples + 2
