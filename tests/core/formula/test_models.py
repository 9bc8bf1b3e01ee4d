"""Models from formulas. The expected fits are from statsmodels, or from NumPy's least squares."""

import pickle
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from statsmodels.stats.anova import anova_lm

import teachstat as ts
from teachstat.core.display.messages import DesignWarning, fixes_in
from teachstat.core.fixes import Fix

from_formula = ts.Model.from_formula


@pytest.fixture(scope="module")
def data():
    """Simulated and unbalanced. Each `teacher` is in one level of `a`; `s` is crossed with all."""
    rng = np.random.default_rng(22)
    table = pd.DataFrame(product(range(1, 7), "pqr", "uv", "mn"), columns=["s", "a", "b", "c"])
    table["teacher"] = table["a"] + table["b"] + np.where(table["a"] == "p", table["c"], "")
    table["x"], table["z"] = rng.uniform(1, 5, 72), rng.normal(3, 1, 72)
    table["y"] = np.exp(0.2 * table["x"] + 0.1 * table["s"] + rng.normal(0, 0.3, 72))
    return table.drop([0, 7, 8, 30, 55])


def names(model):
    return [term.name for term in model.design.terms]


@pytest.mark.parametrize(
    "terms",
    [
        "(a + b + c)**2",
        "a * b + c",
        "a/b",
        "a/b/c",
        "x + I(x**2)",
        "a * (x + I(x**2))",
        "x * z",
        "a * x * z",
        "a + a:x",
        "x + a:x",
        "a:x",
        "a * x + b + z",
        "a/b * x",
    ],
)
def test_the_fit_the_coefficients_and_the_predictions(data, terms):
    model, expected = from_formula(f"y ~ {terms}", data), smf.ols(f"y ~ {terms}", data).fit()
    assert_allclose(model.residuals, expected.resid, atol=1e-9)
    assert ts.anova(model, ss_type=1).table["df"].sum() == len(data) - 1
    table = ts.coefficients(model).table
    assert_allclose(np.sort(table["estimate"]), np.sort(expected.params), atol=1e-8)
    assert_allclose(np.sort(table["se"]), np.sort(expected.bse), rtol=1e-7)
    point = {"a": "q", "b": "v", "c": "m", "x": 4.5, "z": 2.0}
    found = ts.means(model, at={k: v for k, v in point.items() if k in model.columns}).table
    prediction = expected.get_prediction(pd.DataFrame([point]))
    assert_allclose(
        found[["mean", "se"]].iloc[0], [*prediction.predicted_mean, *prediction.se_mean]
    )


@pytest.mark.parametrize("terms", ["(a + b + c)**2", "a * x * z", "a * b + x + I(x**2)"])
def test_type_two_tests(data, terms):
    expected = anova_lm(smf.ols(f"y ~ {terms}", data).fit(), typ=2)["F"].dropna()
    expected.index = expected.index.str.replace(" ** ", "^")
    table = ts.anova(from_formula(f"y ~ {terms}", data), ss_type=2).table
    assert_allclose(table.loc[expected.index, "F"], expected)


def test_terms_keep_the_order_and_the_names_of_r(data):
    assert names(from_formula("y ~ x * factor(s) + I(x ** 2)", data)) == ["x", "s", "I(x^2)", "x:s"]


def test_a_nested_factor_may_have_unique_labels_and_unequal_numbers(data):
    model = from_formula("y ~ a/teacher", data)
    assert ts.anova(model).table["df"].tolist() == [2, 5, len(data) - 8]
    teachers = data.groupby(["a", "teacher"])["y"].mean()
    assert_allclose(ts.means(model, "a").table["mean"], teachers.groupby("a").mean())
    adjusted = from_formula("y ~ a/teacher + x", data)
    expected = ts.means(ts.Model(data, "y", "teacher", covariates="x")).table["mean"]
    assert_allclose(ts.means(adjusted, "teacher").table["mean"], expected)


def test_a_control_beside_a_factorial_is_told_to_use_the_cells(data):
    table = data.query("a != 'p' or b == 'u'")
    model = ts.Model(table, "y", by=["a", "b"])
    with pytest.raises(ts.DataError) as error:
        ts.anova(model)
    assert error.value.fixes == (Fix("formula", "y ~ a:b"),)
    cells = model.changed(formula="y ~ a:b")
    expected = smf.ols("y ~ cell", table.assign(cell=table["a"] + table["b"])).fit()
    assert_allclose(ts.anova(cells).table.loc["a:b", ["df", "F"]], [4, expected.fvalue])
    assert ts.pairwise(cells).pair(("p", "u"), ("q", "v")).pvalue > 0


def test_an_interaction_that_is_confounded_with_the_first_factor_is_left_out():
    table = pd.DataFrame(product([0, 1], "lh", "lh", "lh"), columns=["copy", "A", "B", "D"])
    table["day"] = (table[["A", "B", "D"]] == "h").sum(axis=1) % 2 + 2 * table["copy"]
    table["y"] = np.random.default_rng(1).normal(size=16)
    model = from_formula("y ~ C(day) + A * B * D", table)
    assert model.blocks == ("day",)
    assert_allclose(model.residuals, smf.ols("y ~ C(day) + (A + B + D)**2", table).fit().resid)
    assert "A:B:D" not in ts.anova(model).table.index


def test_slopes_of_a_curve_are_tangents_and_those_of_a_logarithm_are_coefficients(data):
    _, linear, square = smf.ols("y ~ x + I(x**2)", data).fit().params
    result = ts.slopes(from_formula("y ~ x + I(x^2)", data))
    assert result.at_means
    assert_allclose(result.table["estimate"], [linear + 2 * square * data["x"].mean()], 1e-7)
    table = ts.slopes(from_formula("y ~ log(x)", data)).table
    assert_allclose(table["estimate"], smf.ols("y ~ np.log(x)", data).fit().params)


@pytest.mark.parametrize(
    ("made", "term"),
    [
        ("x**2", "I(x^2)"),
        ("(x - 3)**2", "I(x^2)"),
        ("x**3 / 10", "I(x^3)"),
        ("x * z", "I(x * z)"),
    ],
)
def test_a_covariate_made_by_hand_is_found_and_follows_its_source(data, made, term):
    model = ts.Model(data.assign(w=data.eval(made)), "y", covariates=["x", "w", "z"])
    (note,) = model.notes
    assert isinstance(note, DesignWarning)
    assert note.fixes == (Fix("formula", f"y ~ x + {term} + z"),)
    fixed = model.changed(formula=note.fixes[0].value)
    assert_allclose(*(ts.means(m, at={"x": 5}).table["mean"] for m in (model, fixed)))


def test_only_powers_and_products_are_taken_to_be_made_by_hand(data):
    years = np.arange(1990.0, 1990 + len(data))
    model = ts.Model(data.assign(t=years, w=years**2), "y", covariates=["w", "t"])
    assert list(model.design.dependent) == ["w"]
    rounded = ts.Model(data.assign(w=(data["x"] ** 2).round(2)), "y", covariates=["x", "w"])
    assert list(rounded.design.dependent) == ["w"]
    assert not ts.Model(ts.datasets.cherry_trees(), "volume", covariates=["girth", "height"]).notes
    three = data.assign(u=data["s"] % 3, w=np.array([5, 1, 2])[data["s"] % 3])
    assert not ts.Model(three, "y", covariates=["u", "w"]).notes


def test_a_coded_factor_gets_a_note(data):
    (note,) = from_formula("log(y) ~ a + s", data).notes
    assert note.fixes == (Fix("formula", "log(y) ~ a + C(s)"),)
    for terms in ["a + x", "s + I(s^2)", "as.numeric(s)"]:
        assert not from_formula(f"y ~ {terms}", data).notes


@pytest.mark.parametrize(
    ("random", "fixed"),
    [
        ("(1 | s) + (1 | b)", "C(s) + b"),
        ("(x | s)", "C(s) * x"),
        ("(x + z | s) + (1 | teacher)", "C(s) * (x + z) + teacher"),
        ("(x | s) + (z | b)", "C(s) * x + b * z"),
        ("(1 | s) + (1 | s:a) + (1 | s:b)", "C(s) * (a + b)"),
    ],
)
def test_residuals_are_left_after_fitting_random_terms_as_fixed(data, random, fixed):
    model = from_formula(f"y ~ c + z + {random}", data)
    x = smf.ols(f"y ~ c + z + {fixed}", data).exog
    hat = x @ np.linalg.pinv(x, 1e-10)
    assert_allclose(model.residuals, data["y"] - hat @ data["y"], atol=1e-9)
    assert_allclose(model.design.full.leverage, np.diag(hat), atol=1e-9)
    assert_allclose(model.design.full.residuals_of_row(3), (np.eye(len(x)) - hat)[3], atol=1e-9)
    assert model.design.df_residual == len(x) - np.linalg.matrix_rank(x)
    for function in (ts.welch, ts.kruskal, partial(ts.glm, family="gamma"), ts.Model.unit_means):
        with pytest.raises(ts.DataError, match=r"ts\.anova"):
            function(model)


@pytest.mark.parametrize("random", ["(1 | Lot/Wafer)", "(1 | Lot) + (1 | Lot:Wafer)"])
def test_nested_intercepts_are_units(random):
    oxide = ts.datasets.oxide()
    model = from_formula(f"Thickness ~ C(Source) + {random}", oxide)
    expected = ts.Model(oxide, "Thickness", by="Source", units=["Lot", "Wafer"])
    assert model.units == expected.units
    assert ts.anova(model).table.equals(ts.anova(expected).table)
    assert ts.anova(model.unit_means()).table.equals(ts.anova(expected.unit_means()).table)


def test_units_that_look_crossed_get_the_formula(data):
    table = data.assign(y=data["y"] + 5 * (data["b"] == "u"))
    (note,) = ts.Model(table, "y", units=["s", "b"]).notes
    assert isinstance(note, DesignWarning)
    assert note.fixes == (Fix("formula", "y ~ (1 | s) + (1 | b) + (1 | s:b)"),)
    assert not ts.Model(table, "y", units=["a", "teacher"]).notes


def test_complete_repeated_measures_of_subjects_need_no_note():
    stools = ts.datasets.stools()
    assert not ts.Model(stools, "effort", by="Type", units="Subject").notes
    (note,) = ts.Model(stools.assign(tank=stools["Subject"]), "effort", "Type", units="tank").notes
    assert fixes_in(note) == (Fix("units", [("Type", "tank")]),)


AWKWARD = {"y": "mass (g) ~ `1`", "a": "a + b\\", "b": 7, "x": "C", "s": "log", "c": "."}


@pytest.mark.parametrize("columns", [{}, AWKWARD])
@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"by": ["s"]},
        {"by": ["a", "b", "c"], "blocks": ["s"]},
        {"by": ["a", "b"], "covariates": ["x", "z"], "slopes": "separate"},
        {"by": ["a", "b"], "covariates": ["x"], "slopes": "separate", "interaction": False},
        {"by": ["a", "b"], "units": ["s", "a"]},
        {"by": ["a", "b"], "blocks": ["s"], "units": ["s", "a"]},
        {"by": ["a"], "units": [("a", "s"), "b"]},
    ],
)
def test_the_formula_of_a_model_rebuilds_it(data, arguments, columns):
    def renamed(value):
        if isinstance(value, list | tuple):
            return type(value)(map(renamed, value))
        return columns.get(value, value)

    table = data.rename(columns=columns)
    model = ts.Model(table, renamed("y"), **{k: renamed(v) for k, v in arguments.items()})
    model = model.transformed(ts.transforms.Log(shift=1))
    rebuilt = from_formula(model.formula, table)
    for name in ("name", "by", "blocks", "covariates", "units", "slopes", "formula"):
        assert getattr(rebuilt, name) == getattr(model, name)
    assert rebuilt.design.terms == model.design.terms
    assert_allclose(rebuilt.residuals, model.residuals)


@pytest.mark.parametrize(
    "transform",
    [
        ts.transforms.Log(shift=-0.25),
        ts.transforms.SquareRoot(),
        ts.transforms.AnscombeRoot(),
        ts.transforms.BoxCox(-1 / 3, shift=2),
        ts.transforms.YeoJohnson(0.3),
        ts.transforms.Angular(20),
        np.log10,
        np.sqrt,
    ],
)
def test_a_transformation_survives_the_formula(data, transform):
    model = ts.Model(data, "y", by="a").transformed(transform)
    assert_allclose(from_formula(model.formula, data).y, model.y, 1e-14)


@pytest.mark.parametrize(
    ("transform", "written"),
    [
        (ts.transforms.Power(0, -1), "-1/y"),
        (ts.transforms.Power(1, -0.5), "-1/sqrt(y + 1)"),
        (ts.transforms.Power(0, 1 / 3), "y^(1/3)"),
        (ts.transforms.Power(0.5, -2), "-1/(y + 0.5)^2"),
        (ts.transforms.Angular(), "asin(sqrt(y))"),
        (ts.transforms.Angular(20), "asin(sqrt(y/20))"),
    ],
)
def test_powers_are_written_as_in_r(data, transform, written):
    table = data.assign(y=data["y"] / 10)
    model = ts.Model(table, "y", by="a").transformed(transform)
    assert model.formula == f"{written} ~ a"
    rebuilt = from_formula(model.formula, table)
    assert rebuilt.name == model.name
    expected = table.eval(written.replace("^", "**").replace("asin", "arcsin"))
    assert_allclose(rebuilt.y, expected)


def test_a_reciprocal_response_is_back_transformed_to_harmonic_means(data):
    model = pickle.loads(pickle.dumps(from_formula("1/y ~ a", data)))
    expected = 1 / (1 / data["y"]).groupby(data["a"]).mean()
    assert_allclose(ts.means(model).table["back"], expected, 1e-5)


def test_a_new_formula_keeps_the_rows_and_the_transformation(data):
    model = ts.Model(data, "y", by="a", order="x").transformed(lambda y: y**0.3)
    model = model.changed(data["s"] > 1)
    for formula in ("y ~ a + b", model.formula_with("b")):
        other = model.changed(formula=formula)
        assert (names(other), other.order) == (["a", "b"], "x")
        assert_allclose(other.y, data.query("s > 1")["y"] ** 0.3)
    assert_allclose(model.changed(formula="log(y) ~ a").y, np.log(data.query("s > 1")["y"]))
    with pytest.raises(ts.DataError, match="'f'"):
        from_formula(model.formula, data)


@pytest.mark.parametrize(
    ("start", "arguments", "expected"),
    [
        ("a + x + I(x^2)", {"slopes": "separate"}, "a * (x + I(x^2))"),
        ("a + a:x", {"slopes": "common"}, "a + x"),
        ("a * b + c", {"by": ["a", "c"]}, "a + c"),
        ("a", {"by": ["a", "b"]}, "a * b"),
        ("a * b + c", {"interaction": False}, "a + b + c"),
        ("a * x + I(x^2) + z", {"covariates": "z"}, "a + z"),
        ("a:b", {"blocks": "s"}, "block(s) + a:b"),
        ("a + (x | s)", {"units": ["s", "b"]}, "a + (x | s) + (1 | s:b)"),
        ("a + (1 | s) + (1 | b)", {"units": "c"}, "a + (1 | c)"),
        ("a + (x | s)", {"units": ()}, "a"),
        ("a + (x | s)", {"order": "z"}, "a + (x | s)"),
    ],
)
def test_arguments_edit_a_formula(data, start, arguments, expected):
    model = from_formula(f"sqrt(y) ~ {start}", data).changed(**arguments)
    assert model.formula == f"sqrt(y) ~ {expected}"


def test_terms_can_be_added(data):
    model = ts.Model(data, "y", by=["a", "b"], covariates="x", units="s")
    assert model.formula_with("(x | s)") == "y ~ a * b + x + (x | s)"
    assert model.formula_with("(1 | c)", random=False) == "y ~ a * b + x + (1 | c)"


def test_a_factor_may_be_in_the_index(data):
    assert from_formula("y ~ a", data.set_index("a")).by == ("a",)
    assert ts.Model(data.set_index("a"), "y", "a").by == ("a",)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("y ~ C(techer)", "'techer'. Did you mean 'teacher'"),
        ("y ~ print(1)", "'print'"),
        ("y ~ I(__import__(x))", "'__import__'"),
        ("y ~ poly(x, 2)", r"x \+ I\(x\^2\)"),
        ("y ~ x + x^2", r"I\(x\^2\)"),
        ("y ~ a - 1", "intercept"),
        ("y ~ a b", "from 'b'"),
        ("y ~ (a + b", "not closed"),
        ("y = a", "one ~"),
        ("y - x ~ a", "one column"),
        ("y ~ a + y", "is the response"),
        ("y ~ s + C(s)", "both as a factor"),
        ("y ~ a:b + a:c", r'formula="y ~ a \+ b \+ c \+ a:b \+ a:c"'),
        ("y ~ x + 1 | s", "needs brackets"),
        ("y ~ (a | s)", r"\(1 \| s:a\)"),
        ("y ~ (x || s)", "uncorrelated"),
        ("y ~ (1 | one)", "'one' has only one level"),
        ("y ~ (s | s)", "does not vary"),
        ("y ~ (1 | teacher) + (1 | a:teacher)", "same groups"),
        ("y ~ a + (1 | a) + (1 | s)", "fixed term 'a'"),
        ("y ~ log(s - 1)", "where 's' is 1"),
        ("log(zero) ~ a", r'formula="log\(zero \+ 1\) ~ a"'),
    ],
)
def test_a_bad_formula_names_its_fault(data, formula, words):
    with pytest.raises(ts.DataError, match=words):
        from_formula(formula, data.assign(one=1, zero=data["s"] - 1))


def test_a_formula_in_the_wrong_place_is_redirected(data):
    for arguments in [(data, "y ~ a"), ("y ~ a", data), (data, "y", "a * b")]:
        with pytest.raises(ts.DataError, match="from_formula"):
            ts.Model(*arguments)
    with pytest.raises(ts.DataError, match="comes first"):
        from_formula(data, "y ~ a")


def test_an_unreplicated_two_level_factorial_is_sent_to_effects():
    table = pd.DataFrame(product("lh", repeat=3), columns=["A", "B", "D"]).assign(y=range(8))
    with pytest.raises(ts.DataError, match=r"ts\.effects") as error:
        ts.anova(ts.Model(table, "y", by=["A", "B", "D"]))
    assert not error.value.fixes
