import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import teachstat as ts
from teachstat.core.model import as_model


def unbalanced(seed, n=60):
    rng = np.random.default_rng(seed)
    cells = np.concatenate([np.arange(12).repeat(2), rng.integers(12, size=n - 24)])
    rng.shuffle(cells)
    frame = pd.DataFrame({"a": cells % 2, "b": cells // 2 % 3, "c": cells // 6})
    return frame.assign(x=rng.normal(size=n), w=rng.gamma(2, size=n), y=rng.normal(cells))


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("1", {}),
        ("C(b)", {"by": "b"}),
        ("C(a) * C(b) * C(c)", {"by": ["a", "b", "c"]}),
        ("C(a) + C(b) + C(c)", {"by": ["a", "b", "c"], "interaction": False}),
        ("x + w", {"covariates": ["x", "w"]}),
        ("C(a) * C(b) + x", {"by": ["a", "b"], "covariates": "x"}),
        ("C(a) + C(b) + x + w", {"by": ["a", "b"], "covariates": ["x", "w"], "interaction": False}),
    ],
)
def test_the_fit_matches_statsmodels(formula, options):
    data = unbalanced(0)
    model, peer = ts.Model(data, "y", **options), smf.ols(f"y ~ {formula}", data).fit()
    assert model.fitted == pytest.approx(peer.fittedvalues.to_numpy())
    assert model.mse == pytest.approx(peer.mse_resid)
    assert model.studentized == pytest.approx(peer.get_influence().resid_studentized_internal)
    basis = model.design.full.basis()
    assert basis @ (basis.T @ model.y) == pytest.approx(model.fitted)


@given(st.integers(0, 10**6), st.booleans())
def test_data_near_1e12_keeps_its_digits(seed, interaction):
    small = unbalanced(seed).assign(y=lambda d: (d["y"] * 8).round() / 8)
    options = {"by": ["a", "b"], "covariates": "x", "interaction": interaction}
    large = ts.Model(small.assign(y=small["y"] + 1e12), "y", **options)
    assert large.studentized == pytest.approx(
        ts.Model(small, "y", **options).studentized, abs=1e-10
    )


def test_the_summary_matches_the_handout(crabs):
    row = crabs.summary.loc[3]
    assert row[["n", "mean", "median", "min", "max"]].tolist() == pytest.approx(
        [25, 50.64, 5, 0, 407]
    )
    assert row["sd"] == pytest.approx(107.437920)


def test_missing_rows_and_unused_levels_are_dropped_and_noted():
    data = pd.DataFrame(
        {
            "y": pd.array([1, 2, None, 4, 6, 9], dtype="Int64"),
            "dose": pd.Categorical(
                ["low", "low", "mid", "high", "high", None], ["none", "low", "mid", "high"]
            ),
            "unused": np.nan,
        }
    )
    model = ts.Model(data, "y", by="dose")
    assert (model.n, model.dropped, model.groups.labels) == (4, 2, ("low", "high"))
    assert model.dropped_rows == (2, 5)
    assert model.notes == (model.dropped_note,)


def test_labels_keep_their_type_and_are_sorted():
    model = ts.Model({"y": [1, 2, 3, 5], "g": [10, 2, 10, 2]}, "y", by="g")
    assert model.groups.labels == (2, 10)
    assert model.summary["mean"].to_dict() == {2: 3.5, 10: 2.0}


def test_names_match_loosely_and_are_never_formulas():
    data = pd.DataFrame({" Mass (g) ~ 1": [1, 2, 4, 7], "a + b": list("xxyy")})
    assert ts.Model(data, "mass (g) ~ 1", by="A + B").residuals.tolist() == [-0.5, 0.5, -1.5, 1.5]


@pytest.mark.parametrize("typo", ["low", "Low.", "Low ,", "\uff2cow"])
def test_a_mistyped_label_is_pointed_out_and_not_merged(typo):
    model = ts.Model.from_groups({"Low": [1, 2], typo: [3, 5], "High": [4, 7]})
    (note,) = model.notes
    assert f"'{typo}'" in note
    assert "'High'" not in note
    assert len(model.groups.labels) == 3


def test_labels_that_differ_by_a_sign_get_no_note():
    labels = ["A", "A+", "A-", "A'", "1.0", "10", ":", ";"]
    assert not ts.Model.from_groups({label: [1, 2] for label in labels}).notes


def test_order_sorts_stably_and_leaves_the_rows_alone():
    model = ts.Model({"y": [5, 6, 7, 8], "day": [3, 1, 3, 2]}, "y", order="day")
    assert (model.sequence.tolist(), model.y.tolist()) == ([1, 3, 0, 2], [5, 6, 7, 8])


def test_the_model_and_the_users_table_do_not_affect_each_other():
    data = pd.DataFrame({"y": [1.0, 2.0, 6.0]})
    model = ts.Model(data, "y")
    data.loc[0, "y"] = 100
    assert model.y[0] == model.data.loc[0, "y"] == 1
    with pytest.raises(ValueError, match="read-only"):
        model.residuals[0] = 0


def test_padding_under_a_short_column_is_not_a_dropped_row():
    model = ts.Model.from_groups(pd.DataFrame({"b": [1, None, 3, 4], "a": [5, 6, None, None]}))
    assert (model.groups.labels, model.groups.sizes.tolist()) == (("b", "a"), [3, 2])
    assert model.dropped == 1


def test_a_group_of_one_has_no_studentized_residual():
    model = ts.Model.from_groups({"a": [1, 2, 6], "b": [9]})
    assert np.isnan(model.studentized).tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ({"y": [0.3, 0.1 + 0.2, 0.3, 0.7, 0.7], "g": list("aaabb")}, {"by": "g"}),
        ({"y": [0.1 * k + 0.3 for k in range(9)], "x": range(9)}, {"covariates": "x"}),
        ({"y": [0.1, 0.2, 0.3, 0.4], "x": [2000.1, 2000.2, 2000.3, 2000.4]}, {"covariates": "x"}),
        (
            {"y": [0.1, 0.4, 0.8, 1.1], "a": list("ppqq"), "b": list("rsrs")},
            {"by": ["a", "b"], "interaction": False},
        ),
    ],
)
def test_rounding_noise_is_not_variation(data, options):
    with pytest.raises(ts.DataError, match="no variation"):
        ts.Model(data, "y", **options).require_variation()


def test_a_tiny_group_beside_a_huge_one_keeps_its_variance():
    model = ts.Model.from_groups({"huge": [1e12] * 3, "tiny": [1e-9, 2e-9, 3e-9]})
    assert model.variances == pytest.approx([0, 1e-18], abs=1e-30)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ({"yield": [1]}, {"y": "yeild"}, "Did you mean 'yield'"),
        ({"y": ["1", "12a", "3"]}, {}, "'12a'"),
        ({"y": [1, np.inf]}, {}, "infinite"),
        ({"y": [None, None]}, {}, "no rows"),
        ({"y": [1, 2]}, {"by": "y"}, "used twice"),
        ({"Y": [1], " Y": [2]}, {}, "could mean"),
        ({"y": [1, 2], "g": [1]}, {}, "from_groups"),
        ({"y": [1e200, 2e200]}, {}, "Change the unit"),
        ({"y": [1, 2, 4], "x": [0.1] * 3}, {"covariates": "x"}, "'x' is constant"),
        ("crabs.csv", {}, "ts.read"),
    ],
)
def test_bad_input_is_named(data, options, words):
    with pytest.raises(ts.DataError, match=words):
        ts.Model(data, **{"y": "y", **options})


@pytest.mark.parametrize("wrong", [pd.DataFrame({"y": [1]}), [[1, 2], [3, 4]], "count", 3, None])
def test_one_sample_must_be_a_flat_list(wrong):
    with pytest.raises(ts.DataError, match="Model"):
        as_model(wrong)


def test_a_design_with_an_empty_cell_has_residuals_but_is_not_estimable():
    data = unbalanced(1).query("a != 1 or b != 2")
    model = ts.Model(data, "y", by=["a", "b"])
    means = data.groupby(["a", "b"])["y"].transform("mean")
    assert model.fitted == pytest.approx(means.to_numpy())
    with pytest.raises(ts.DataError, match="no rows for 1 × 2"):
        model.design.require_estimable()


FAR_APART = {"a": [1, 2, 3, 2.5], "b": [1e6, 1.2e6, 2.1e6, 1.7e6], "c": [2e6, 2.5e6, 3e6, 2.2e6]}


@pytest.mark.parametrize("family", ["BoxCox", "YeoJohnson", "Manly"])
def test_ranks_survive_a_transformation_that_rounds_some_groups_to_a_constant(family):
    model = ts.Model.from_groups(FAR_APART).transformed(getattr(ts.transforms, family)(-3))
    assert ts.kruskal(model).statistic == pytest.approx(stats.kruskal(*FAR_APART.values())[0])


def test_a_wide_table_keeps_its_own_row_labels():
    wide = pd.DataFrame({"a": [1, 2, 3, 2], "b": [4, 90, 5, np.nan]}, index=[2, 3, 4, 5])
    model = ts.Model.from_groups(wide)
    assert model.data.index.tolist() == [2, 3, 4, 5, 2, 3, 4]
    assert (ts.check(model).grubbs.row, ts.grubbs(model).value) == (3, 90)


def test_a_nameless_group_is_refused():
    with pytest.raises(ts.DataError, match="no name"):
        ts.Model.from_groups({None: [1, 2], "b": [3, 5]})


@pytest.mark.parametrize("function", [math.log, lambda y: "text"])
def test_a_function_that_cannot_transform_an_array_is_refused(function):
    with pytest.raises(ts.DataError, match=r"such as np\.log"):
        as_model([1, 2, 4]).transformed(function)


def test_an_array_of_no_dimensions_counts_as_a_number():
    assert ts.transforms.BoxCox(np.array(0.5)).lmbda == 0.5


@pytest.mark.parametrize("wanted", [pd.NA, np.array(["a", "b"])])
def test_a_label_that_cannot_be_compared_is_not_found(wanted):
    with pytest.raises(ts.DataError, match="There is no group"):
        ts.Model.from_groups(FAR_APART).groups.position(wanted)


def test_a_second_transformation_does_not_take_lost_digits_for_variation():
    # (1 − y⁻³)/3 differs only in its last bit or two over these values.
    model = as_model([1.5e5, 1.6e5, 1.9e5, 2.2e5, 3e5]).transformed(ts.transforms.BoxCox(-3))
    assert model.has_variation
    assert not model.transformed(ts.transforms.Log()).has_variation
