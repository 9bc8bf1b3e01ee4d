import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import teachstat as ts


def unbalanced(dropped):
    data, i = ts.datasets.poisons(), np.arange(48)
    return data.assign(dose=i * 7 % 11, room=np.where(i % 2, "b", "a")).drop(dropped)


def test_the_crab_table_is_the_one_sas_prints(crabs):
    # Kuehl's Example 4.1, in PROC GLM.
    result = ts.anova(crabs)
    assert result.table.index.tolist() == ["site", "Residuals"]
    assert result.table.columns.tolist() == ["df", "ss", "ms", "F", "pvalue"]
    assert result.table["ss"].tolist() == pytest.approx([76695.04, 744493.12])
    assert result.table["ms"].tolist() == pytest.approx([15339.008, 5170.0911])
    assert result.df == (5, 144)
    assert result.pvalue == pytest.approx(0.0140, abs=5e-5)
    assert result.statistic == pytest.approx(result.table.loc["site", "F"])


@pytest.mark.parametrize(
    ("ss_type", "ss"),
    [
        (1, [1.270208782, 0.7956796076, 0.1753797339, 0.2577728187, 0.4039688138]),
        (2, [1.29452402, 0.8433868874, 0.1142561862, 0.2577728187, 0.4039688138]),
        ("III", [1.201836187, 0.8918584445, 0.1142561862, 0.2577728187, 0.4039688138]),
    ],
)
def test_two_unbalanced_factors_and_a_covariate(ss_type, ss):
    # R, with contr.sum: f <- lm(time ~ poison * treatment + dose); anova(f); car::Anova(f, type=)
    data = unbalanced([0, 1, 6, 18, 29, 30, 43])
    result = ts.anova(ts.Model(data, "time", ["poison", "treatment"], covariates="dose"), ss_type)
    assert result.table.index.tolist()[2:4] == ["dose", "poison:treatment"]
    assert result.table["ss"].tolist() == pytest.approx(ss)
    assert result.table.loc["dose", "df"] == 1
    assert result.table.loc["poison:treatment", "pvalue"] == pytest.approx(0.02234652935)
    # summary(f)
    assert (result.statistic, result.r_squared) == pytest.approx((14.43451904, 0.8608448308))
    assert result.df == (12, 28)
    assert "adjusted" in result.notes[0]


@pytest.mark.parametrize(
    ("ss_type", "ss"),
    [
        (
            1,
            [1.181591008, 0.8780226352, 0.02245663301, 0.3533128823, 0.008405804008, 0.04374803174],
        ),
        (2, [1.149972311, 0.8823742632, 0.0233938172, 0.3558912653, 0.007770420811, 0.04374803174]),
        (3, [1.155177717, 0.9292419355, 0.02400689655, 0.3623670095, 0.0077125, 0.06123456221]),
    ],
)
def test_three_unbalanced_factors(ss_type, ss):
    # R, as above, on lm(time ~ poison * treatment * room)
    model = ts.Model(unbalanced([0, 6, 18, 29, 43]), "time", ["poison", "treatment", "room"])
    assert ts.anova(model, ss_type).table["ss"].tolist() == pytest.approx([*ss, 0.05406068, 0.3967])


@given(st.integers(0, 10**6), st.lists(st.integers(2, 9), min_size=2, max_size=5))
def test_one_factor_agrees_with_scipy(seed, sizes):
    samples = [np.random.default_rng([seed, i]).normal(i / 2, 1, n) for i, n in enumerate(sizes)]
    result = ts.anova(ts.Model.from_groups(dict(enumerate(samples))))
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(stats.f_oneway(*samples)))


@pytest.mark.parametrize(("scale", "shift"), [(1, 1e12), (1e-120, 0), (1e120, 0)])
def test_the_origin_and_unit_do_not_matter(scale, shift):
    data = unbalanced([0, 6, 18]).assign(time=lambda d: (d["time"] * 100).round())
    moved = data.assign(time=data["time"] * scale + shift)
    before, after = (ts.anova(ts.Model(d, "time", ["poison", "treatment"])) for d in (data, moved))
    assert after.table["F"][:3].tolist() == pytest.approx(before.table["F"][:3].tolist(), 1e-10)


def test_a_tiny_effect_keeps_its_digits_and_no_effect_is_zero():
    values = np.array([-1.0, 0, 1])
    tiny = ts.anova(ts.Model.from_groups({"a": values, "b": values + 2**-30}))
    assert tiny.table["ss"].iloc[0] == pytest.approx(1.5 * 2**-60, rel=1e-5, abs=0)
    none = ts.anova(ts.Model.from_groups({"a": [0.1, 0.2, 0.6], "b": [0.6, 0.1, 0.2]}))
    assert (none.statistic, none.pvalue) == (0, 1)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ([1, 2, 3], "at least 2 groups"),
        (ts.Model.from_groups({"a": [1, 2, 3]}), "only one group"),
        (ts.Model.from_groups({"a": [0.1] * 3, "b": [0.7] * 5}), "no variation"),
        (ts.Model.from_groups({"a": [1], "b": [2]}), "as many parameters"),
        (ts.Model(ts.datasets.poisons()[4:], "time", ["poison", "treatment"]), "empty cell"),
    ],
)
def test_data_with_no_test(model, words):
    with pytest.raises(ts.DataError, match=words):
        ts.anova(model)


def test_an_unknown_type(crabs):
    with pytest.raises(ts.DataError, match="1, 2 or 3"):
        ts.anova(crabs, 4)


def test_the_worked_solution_shows_the_numbers(crabs, trees):
    assert "F = (76695 / 5)/(744493 / 144) = 15339/5170 = 2.967" in repr(ts.anova(crabs).explain())
    text = repr(ts.anova(trees).explain(alpha=0.01))
    assert "only weak evidence that the slope on 'height' differs from 0 (p = 0.014)" in text
    assert "421.9" in text  # R: deviance(lm(Volume ~ Girth + Height, trees))


def test_names_stay_text():
    data = pd.DataFrame({"<b>": list("aabb"), "y": [1, 2, 4, 6]})
    assert "&lt;b&gt;" in ts.anova(ts.Model(data, "y", "<b>")).explain()._repr_html_()


def test_a_factor_called_residuals_does_not_hide_the_error_row():
    data = pd.DataFrame({"y": [1, 2, 4, 7, 8, 12], "Residuals": list("aaabbb")})
    table = ts.anova(ts.Model(data, "y", "Residuals")).table
    assert table["df"].to_dict() == {"Residuals (term)": 1, "Residuals": 4}
