import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx
from scipy import stats
from statsmodels.stats.multitest import multipletests

import teachstat as ts
from teachstat.core.inference.pairwise.analysis import METHODS
from teachstat.core.inference.pairwise.letters import compact_letters
from tests.core.inference.unbalanced_data import unbalanced_poisons


def around(means, sizes):
    """Groups with these means, each of variance 1."""
    spread = {n: stats.zscore(np.arange(n), ddof=1) for n in sizes}
    return ts.Model.from_groups(
        {k: m + spread[n] for k, m, n in zip("abcd", means, sizes, strict=False)}
    )


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"paired-t", "nemenyi"}))
def test_a_result_can_be_sent_to_another_process(crabs, method):
    result = ts.pairwise(crabs, method=method)
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy.pair(1, 4).explain()) == repr(result.pair(1, 4).explain())


def test_tukey_agrees_with_sas(crabs):
    result = ts.pairwise(crabs)
    assert result.table["critical"].to_numpy() == approx(58.744, abs=5e-4)
    assert result.groups["letters"].to_dict() == {
        2: "a",
        3: "ab",
        1: "ab",
        6: "ab",
        5: "ab",
        4: "b",
    }
    assert set(ts.pairwise(crabs.transformed(ts.transforms.Log(1))).letters.values()) == {"a"}
    assert "(1/25 + 1/25)) = 58.744" in repr(result.explain())


def test_tukey_kramer_agrees_with_r_in_either_order():
    result = ts.pairwise(
        ts.Model(unbalanced_poisons(), "time", by="treatment")
    )  # TukeyHSD(aov(...))
    pair, back = result.pair("D", "A"), result.pair("A", "D")
    assert (pair.difference, pair.low, pair.high, pair.pvalue) == approx(
        (0.26, 0.00722775221, 0.5127722478, 0.04181208603), abs=1e-7
    )
    assert (back.difference, back.low, back.pvalue) == (-pair.difference, -pair.high, pair.pvalue)
    assert result.pair("D", "C").pvalue == approx(0.51330655501)


@pytest.mark.parametrize(
    ("options", "first_pair"),
    [
        ({"covariates": "x"}, (0.145738024, 0.0524743060, 2.53885310e-02)),
        ({"interaction": False}, (0.125114002, 0.0548385998, 7.17699011e-02)),
    ],
)
def test_one_factor_of_two_agrees_with_emmeans(options, first_pair):
    # pairs(emmeans(lm(time ~ poison * treatment + x), "poison")), and with poison + treatment
    model = ts.Model(unbalanced_poisons(), "time", by=["poison", "treatment"], **options)
    pair = ts.pairwise(model, factor="poison").pair(1, 2)
    assert (pair.difference, pair.se, pair.pvalue) == approx(first_pair)


def test_cells_are_the_groups(poisons):
    result, parts = ts.pairwise(poisons), poisons.groups.split(poisons.y)
    q = abs(parts[0].mean() - parts[5].mean()) / np.sqrt(poisons.mse / 4)
    assert result.pair((1, "A"), (2, "B")).pvalue == approx(stats.studentized_range.sf(q, 12, 36))
    assert "1 × A" in repr(result)


def test_lsd_agrees_with_r(crabs):
    # pairwise.t.test(count, site, p.adjust = "none"), and "holm"
    assert ts.pairwise(crabs, "lsd").pair(2, 1).pvalue == approx(0.08812203873)
    assert ts.pairwise(crabs, "lsd", adjust="holm").pair(2, 5).pvalue == approx(0.06279189)


def test_snk_has_a_smaller_critical_difference_for_neighbours():
    model = around([0, 1, 2], [10, 10, 10])
    result = ts.pairwise(model, "snk")
    assert result.pair("a", "b").critical == approx(
        ts.pairwise(model, "lsd").pair("a", "b").critical
    )
    assert result.pair("a", "c").critical == approx(3.506 / np.sqrt(10), abs=2e-4)  # q(3, 27)
    assert list(result.letters.values()) == ["c", "b", "a"]
    assert not ts.pairwise(model).pair("a", "b").significant


def test_snk_tests_nothing_inside_a_range_that_is_not_significant():
    result = ts.pairwise(around([0, 1, 1.05], [10, 10, 10]), "snk")
    inner = result.pair("a", "b")
    assert abs(inner.difference) > inner.critical
    assert not inner.significant
    assert inner.pvalue == result.pair("a", "c").pvalue
    assert "stopped" in repr(inner)


def test_games_howell_is_welchs_t_with_the_studentized_range(crabs):
    parts = crabs.groups.split(crabs.y)
    welch = stats.ttest_ind(parts[1], parts[3], equal_var=False)
    pair = ts.pairwise(crabs, "games-howell").pair(2, 4)
    q = stats.studentized_range(6, welch.df)
    assert pair.pvalue == approx(q.sf(np.sqrt(2) * welch.statistic))
    assert q.sf(np.sqrt(2) * pair.critical / pair.se) == approx(0.05)


def test_rank_methods_agree_with_the_printed_values(crabs):
    assert ts.pairwise(crabs, "miller").pair(1, 4).critical == approx(35.02, abs=0.005)
    dunn = ts.pairwise(crabs, "dunn", ties=False).pair(1, 4)  # pgirmess::kruskalmc
    assert (dunn.difference, dunn.critical) == approx((28.5, 36.06833))
    by_hand = np.sqrt(11.0705 * 2 * 6 * 151 / 12)
    assert ts.pairwise(crabs, "hollander-wolfe").pair(1, 4).critical == approx(by_hand)
    sas = ts.pairwise(crabs, "dscf").table.iloc[[1, 2, 8, 13]]
    assert sas["statistic"].tolist() == approx([0.8964, 2.3919, 2.1353, -0.0887], abs=1e-4)
    assert sas["q"].tolist() == approx([1.2678, 3.3826, 3.0198, 0.1254], abs=1e-4)
    assert sas["pvalue"].tolist() == approx([0.9475, 0.1589, 0.2690, 1], abs=1e-4)


@pytest.mark.parametrize("adjust", ["bonferroni", "holm"])
def test_dunns_adjustments_agree_with_statsmodels(sprays, adjust):
    raw = ts.pairwise(sprays, "dunn", adjust="none").table["pvalue"]
    result = ts.pairwise(sprays, "dunn", adjust=adjust)
    assert result.table["pvalue"].to_numpy() == approx(multipletests(raw, method=adjust)[1])


def test_dunn_for_two_groups_with_ties_is_kruskal_wallis():
    a, b = [1, 2, 2, 1, 3, 2, 2], [3, 2, 4, 3, 3, 4]
    result = ts.pairwise(ts.Model.from_groups({"a": a, "b": b}), "dunn")
    assert result.pair("a", "b").pvalue == approx(stats.kruskal(a, b).pvalue)


def test_hollander_wolfe_uses_the_exact_critical_value():
    # Kruskal and Wallis's table: for sizes 5, 5, 5, P(H ≥ 5.78) = 0.049.
    model = ts.Model.from_groups({k: np.arange(5) + 5 * k for k in range(3)})
    assert ts.pairwise(model, "hollander-wolfe").pair(0, 2).critical == approx(np.sqrt(5.78 * 8))
    tiny = ts.pairwise(ts.Model.from_groups({"a": [1, 2], "b": [3, 4]}), "hollander-wolfe")
    assert tiny.pair("a", "b").critical == np.inf
    assert "no difference can be significant" in tiny.notes[0]


def test_dscf_finds_nothing_between_two_groups_of_zeros():
    model = ts.Model.from_groups({"a": [0] * 8, "b": [0] * 8, "c": range(1, 9)})
    result = ts.pairwise(model, "dscf")
    assert result.pair("a", "b").pvalue == 1
    assert result.letters == {"a": "b", "b": "b", "c": "a"}


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"paired-t", "nemenyi"}))
def test_every_method_ignores_origin_unit_and_row_order(sprays, method):
    plain = ts.pairwise(sprays, method)
    table = plain.table
    assert table["significant"].equals(table["difference"].abs() >= table["critical"])
    assert f"{table['critical'][table['statistic'].abs().idxmax()]:.5g}" in repr(plain.explain())
    data = ts.datasets.insect_sprays().sample(frac=1, random_state=0)
    for y in (data["count"] + 1e12, data["count"] * 1e-130, data["count"] * 1e130):
        other = ts.pairwise(ts.Model(data.assign(count=y), "count", by="spray"), method)
        assert other.table["pvalue"].to_numpy() == approx(table["pvalue"].to_numpy(), rel=1e-8)


def test_letters_are_right_when_close_groups_differ_and_distant_ones_do_not():
    result = ts.pairwise(around([0, 0.5, 0.9], [200, 200, 2]))
    assert result.letters == {"a": "b", "b": "a", "c": "ab"}


@given(st.integers(2, 9).flatmap(lambda t: arrays(bool, (t, t), fill=st.nothing())))
def test_groups_share_a_letter_exactly_when_they_do_not_differ(square):
    differs = np.triu(square, 1) | np.triu(square, 1).T
    letters = compact_letters(differs, np.arange(len(square)) % 4.0)
    assert all(letters)
    for i, j in combinations(range(len(square)), 2):
        assert set(letters[i]).isdisjoint(letters[j]) == differs[i, j]


def test_letters_do_not_run_out():
    letters = compact_letters(~np.eye(120, dtype=bool), -np.arange(120.0))
    assert len(set(letters)) == len("".join(letters)) == 120


def test_labels_keep_their_type_and_stay_text():
    shop = pd.Categorical(["<b>", "<b>", "$5", "$5", None], ["unused", "<b>", "$5"])
    result = ts.pairwise(ts.Model({"y": [1, 2, 4, 6, 9], "shop": shop}, "y", by="shop"))
    assert list(result.letters) == ["<b>", "$5"]
    assert "&lt;b&gt;" in result.explain()._repr_html_()
    assert "Dropped 1" in result.notes[0]


@pytest.mark.parametrize(
    ("groups", "options", "words"),
    [
        ({"a": [1, 2], "b": [3, 4, 5]}, {"method": "miller"}, "equal size.*'b' has 3"),
        ({"a": [1, 2]}, {}, "only one group"),
        ({"a": [1, 1], "b": [1, 1]}, {"method": "dscf"}, "tied"),
        ({"a": [1, 1], "b": [2, 2]}, {}, "no variation"),
        ({"a": [1, 1], "b": [2, 2], "c": [1, 5]}, {"method": "games-howell"}, "'a' and 'b'"),
        ({"a": [1, 2], "b": [3, 4]}, {"adjust": "holm"}, "only to 'lsd', 'paired-t' and 'dunn'"),
        ({"a": [1, 2], "b": [3, 4]}, {"method": "tuky"}, "Did you mean 'tukey'"),
        ({"a": [1, 2], "b": [3, 4]}, {"alpha": 5}, "between 0 and 1"),
        ({"a": [1, 2], "b": [3, 4]}, {"factor": "grop"}, "no factor 'grop'"),
    ],
)
def test_bad_input_is_named(groups, options, words):
    with pytest.raises(ts.DataError, match=words):
        ts.pairwise(ts.Model.from_groups(groups), **options)


def test_a_wrong_pair_is_named(crabs):
    with pytest.raises(ts.DataError, match="no group 7"):
        ts.pairwise(crabs).pair(1, 7)
    with pytest.raises(ts.DataError, match="two different groups"):
        ts.pairwise(crabs).pair(1, "1")


@pytest.mark.parametrize("unit", [0.1, 0.7, 1e-12, 1e12])
def test_snk_does_not_let_rounding_order_two_equal_means(unit):
    groups = {"a": [1, 2, 2], "b": [0, 1, 1, 2, 3, 3], "c": [3, 4, 6], "d": [7, 8, 8, 9]}
    scaled = {k: unit * np.array(values) for k, values in groups.items()}
    table = ts.pairwise(ts.Model.from_groups(scaled), "snk").table
    assert table["span"].tolist() == [2, 3, 4, 3, 4, 2]
