import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, groupby

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import teachstat as ts
from teachstat.core.assumptions.runs_null import RunsNull
from teachstat.core.fixes import Fix


def site(number):
    crabs = ts.datasets.crabs()
    return crabs["count"][crabs["site"] == number]


def count_runs(signs):
    return len(list(groupby(signs)))


@pytest.mark.parametrize(("n1", "n2"), [(1, 1), (1, 6), (4, 4), (3, 8), (7, 6)])
def test_the_null_distribution_matches_enumeration(n1, n2):
    n = n1 + n2
    found = Counter(count_runs(i in plus for i in range(n)) for plus in combinations(range(n), n1))
    null = RunsNull(n1, n2)
    assert null.counts.tolist() == sorted(found)
    assert null.probabilities == pytest.approx([found[r] / math.comb(n, n1) for r in null.counts])
    assert null.mean == pytest.approx(np.mean(list(found.elements())))
    assert null.sd == pytest.approx(np.std(list(found.elements())))


def test_a_far_tail_agrees_with_whole_number_arithmetic():
    def ways(r):
        a, b = r // 2 - 1, (r + 1) // 2 - 1
        return math.comb(699, a) * math.comb(899, b) + math.comb(699, b) * math.comb(899, a)

    exact = Fraction(sum(map(ways, range(2, 401))), math.comb(1600, 700))
    assert RunsNull(700, 900).at_most(400) == pytest.approx(float(exact), rel=1e-9, abs=0)


def test_a_long_series_agrees_with_the_normal_limit():
    test = ts.runs(np.random.default_rng(1).normal(size=300_000))
    assert test.pvalue == pytest.approx(2 * stats.norm.sf(abs(test.z)), rel=1e-3)


@pytest.mark.parametrize(
    ("sizes", "printed"),
    [  # Swed and Eisenhart (1943)
        ((10, 10), (6, 16)),
        ((20, 20), (14, 28)),
        ((12, 13), (8, 19)),
        ((5, 5), (2, 10)),
        ((4, 4), (None, None)),
        ((2, 12), (2, None)),
        ((5, 20), (5, None)),
    ],
)
def test_critical_values(sizes, printed):
    assert ts.runs_critical(*sizes) == ts.runs_critical(*sizes[::-1]) == printed


def test_a_tail_of_exactly_half_alpha_is_critical():
    assert ts.runs_critical(1, 79) == (2, None)  # P(R = 2) = 2/80
    assert ts.runs_critical(3, 3, alpha=0.2) == (2, 6)  # 2/20 at each end


def test_the_crab_sites(crabs):
    table = ts.runs_by_group(crabs)
    assert table.index.name == "site"
    assert table["runs"].tolist() == [9, 9, 5, 11, 11, 11]
    assert table["n_above"].tolist() == [7, 6, 5, 7, 6, 7]
    assert table["lower"].tolist() == [6, 6, 5, 6, 6, 6]
    assert table["upper"].isna().all()
    assert table["rho"].tolist() == pytest.approx([0.462, 0.475, 0.252, 6e-4, -0.097, -0.048], 0.05)


@pytest.mark.parametrize("center", ["mean", "median"])
def test_each_row_of_the_table_is_the_test_of_that_group(center):
    shuffled = ts.datasets.crabs().sample(frac=1, random_state=0)
    table = ts.runs_by_group(
        ts.Model(shuffled, "count", by="site", order="transect"), center, "less"
    )
    for number, row in table.iterrows():
        test = ts.runs(site(number), center, "less")
        assert (row["runs"], row["pvalue"], row["z"]) == (test.runs, test.pvalue, test.z)


def test_the_alternatives():
    less = 975 / 53130  # 2 + 23 + 152 + 798 of the C(25, 5) orders have 2, 3, 4 or 5 runs
    assert ts.runs(site(3), alternative="less").pvalue == pytest.approx(less)
    assert ts.runs(site(3), alternative="greater").pvalue == pytest.approx(1 - 177 / 53130)
    assert ts.runs(site(3), alternative="two.sided").pvalue == pytest.approx(2 * less)


def test_z_is_corrected_towards_zero_and_never_past_it():
    test = ts.runs(ts.datasets.cherry_trees()["height"], center=76.5)
    uncorrected = (test.runs - test.expected) / test.sd
    assert uncorrected == pytest.approx(-1.639953894)  # tseries::runs.test(factor(x > mean(x)))
    assert test.z == pytest.approx(uncorrected + 0.5 / test.sd)
    assert ts.runs([1, 1, 0, 0, 1]).z == 0  # R = 3 and μ = 3.4
    assert (ts.runs([0, 1]).z, ts.runs([0, 1]).pvalue) == (0, 1)


@given(
    st.lists(st.integers(0, 6), min_size=3, max_size=12),
    st.sampled_from([(0.1, 0), (0.1, 1000), (1, 1e12), (0.1, 1e12), (1e-100, 0), (-7e99, 0)]),
    st.sampled_from([np.mean, np.median]),
)
def test_ties_are_those_of_exact_arithmetic(whole_numbers, units, centre):
    x, (scale, origin) = np.array(whole_numbers), units
    signs = np.sign(scale) * np.sign(x - centre(x))
    if signs.min() < 0 < signs.max():
        test = ts.runs(origin + scale * x, centre.__name__)
        assert test.signs.tolist() == signs.tolist()
        assert test.runs == count_runs(signs[signs != 0])


def test_ties_are_noted():
    test = ts.runs([0.1, 0.1 + 0.2, 0.5, 0.3, 0.2], center=0.3)
    assert (test.ties, test.runs) == (2, 3)
    assert "2 values" in test.notes[0]


def test_a_residual_within_rounding_error_of_zero_is_a_tie():
    model = ts.Model.from_groups({"a": [0.1, 0.2, 0.3], "b": [1e6 + 0.7, 1e6 + 0.4, 1e6 + 0.1]})
    assert ts.runs(model).signs.tolist() == [-1, 0, 1, 1, 0, -1]
    line = {"x": [0.1, 0.2, 0.3, 0.4, 0.5], "y": [1.3, -0.4, 0.9, 0.2, 2.5]}  # 3x + (1, -1, 0, …)
    assert ts.runs(ts.Model(line, "y", covariates="x")).signs.tolist() == [1, -1, 0, -1, 1]


def test_shared_times_are_noted_and_can_be_taken_within_groups(crabs):
    model = ts.Model(ts.datasets.crabs(), "count", by="site", order="transect")
    assert ts.runs(model).notes[0].fixes == (Fix("within_groups", True),)
    within = ts.runs(model, within_groups=True)
    assert within.notes == ()
    assert within.runs == ts.runs(crabs).runs == count_runs(crabs.residuals > 0)


def test_other_groups_are_tested_when_one_cannot_be():
    model = ts.Model.from_groups({"one": [3], "flat": [0.1] * 3, "fine": [1, 5, 2, 6, None]})
    table = ts.runs_by_group(model)
    assert table["pvalue"].isna().tolist() == [True, True, False]
    assert table.loc["flat", "note"].startswith("not tested")
    assert "Dropped 1" in table.attrs["notes"][0]


def test_small_groups_add_runs_and_the_note_says_how_many():
    model = ts.Model(
        {"y": np.random.default_rng(0).normal(size=400), "g": np.arange(400) // 2}, "y", "g"
    )
    test = ts.runs(model)  # all 200 pairs differ in sign, where chance would give 100
    assert "about 100 runs" in test.notes[0]
    assert test.runs == pytest.approx(test.expected + 100, abs=20)


def test_a_test_with_no_power_says_so():
    assert "no power" in ts.runs(pd.array([1, 2, 8, 9, None], dtype="Int64")).notes[-1]


def test_explain_shows_the_signs_and_the_numbers():
    text = ts.runs(site(3)).explain().text()
    for part in ("---------- + ------- ++++ ---", "1 + 200/25 = 9", "0.01835", "reject H₀"):
        assert part in text


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.runs([0, 0, 0, 2, 1], "median"), "none is below the median"),
        (lambda: ts.runs([1, 2, 3], 7), "none is above the centre 7"),
        (lambda: ts.runs([4, 4, 4]), "no variation"),
        (lambda: ts.runs([1, 2, 3], "mode"), "center must be"),
        (lambda: ts.runs([1, 2, 3], math.nan), "finite"),
        (lambda: ts.runs([1, 2, 3], alternative="fewer"), "alternative must be"),
        (lambda: ts.runs_critical(0, 5), "n1"),
        (lambda: ts.runs_critical(5, 5, alpha=5), "alpha"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ts.DataError, match=words):
        call()
