"""Tables from other libraries, factors in the index, and responses that are not plain numbers."""

import pandas as pd
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.display.messages import InlineCode
from teachstat.core.fixes import Fix

A, B = [1.5, 2.5, 2.0], [4.0, 9.5, 6.25]
LONG = {"g": list("aaabbbb"), "y": [*A, *B, None]}
SCALE = ["poor", "fair", "good"]
ANSWERS = pd.DataFrame({"g": list("aaabbb"), "y": ["poor", "fair", "poor", "good", "fair", "good"]})


@pytest.mark.parametrize(("library", "make"), [("polars", "DataFrame"), ("pyarrow", "table")])
def test_polars_and_arrow_tables(library, make):
    table = getattr(pytest.importorskip(library), make)
    expected = pytest.approx(stats.f_oneway(A, B).statistic)
    assert ts.anova(ts.Model(table(LONG), "y", by="g")).statistic == expected
    assert ts.anova(ts.Model.from_groups(table({"a": A, "b": B}))).statistic == expected
    assert ts.normality(table({"a": A})["a"]).pvalue == pytest.approx(stats.shapiro(A).pvalue)


def test_a_polars_enum_is_ordered():
    pl = pytest.importorskip("polars")
    table = pl.DataFrame(ANSWERS.to_dict("list"), schema_overrides={"y": pl.Enum(SCALE)})
    assert ts.Model(table, "y", by="g").y.tolist() == [1, 2, 1, 3, 2, 3]
    with pytest.raises(ts.DataError, match="collect"):
        ts.Model(table.lazy(), "y")


def test_a_factor_in_the_index():
    table = pd.DataFrame(LONG).set_index("g")
    for model in (ts.Model(table, "y", by="G"), ts.Model.from_formula("y ~ g", table)):
        assert ts.anova(model).statistic == pytest.approx(stats.f_oneway(A, B).statistic)
    assert list(table) == ["y"]
    assert list(ts.Model(table, "y").data.index) == list("aaabbb")


def test_ordered_categories_are_analysed_by_their_codes():
    ordered = pd.CategoricalDtype(SCALE, ordered=True)
    model = ts.Model(ANSWERS.astype({"y": ordered}), "y", by="g")
    assert model.y.tolist() == [1, 2, 1, 3, 2, 3]
    assert "'good' is 3" in model.notes[0]
    wide = pd.DataFrame({"before": SCALE, "after": ["fair", "good", "good"]}).astype(ordered)
    assert ts.Model.from_groups(wide).y.tolist() == [1, 2, 3, 2, 3, 3]


def test_ordered_categories_that_are_numbers_keep_their_values():
    table = pd.DataFrame({"y": pd.Categorical([0, 10, 50, 10], ordered=True)})
    assert ts.Model(table, "y").y.tolist() == [0, 10, 50, 10]


def test_the_code_that_orders_plain_answers_runs():
    data = ANSWERS.copy()
    with pytest.raises(ts.DataError) as error:
        ts.Model(data, "y", by="g")
    (code,) = (part for part in error.value.message.parts if isinstance(part, InlineCode))
    exec(code.source, {"data": data, "pd": pd})
    assert ts.Model(data, "y", by="g").y.tolist() == [1, 2, 1, 3, 2, 3]


@pytest.mark.parametrize(
    ("cells", "fixes"),
    [
        (["Undetermined", "Undetermined"], (Fix("missing", "Undetermined"),)),
        (["lost", "dead"], (Fix("missing", ["lost", "dead"]),)),
        (["<5", "<5"], ()),
        (["Total", "Total"], ()),
        (["12a", "4"], ()),
    ],
)
def test_words_among_numbers_are_offered_as_missing(cells, fixes):
    with pytest.raises(ts.DataError) as error:
        ts.Model(ts.read("\n".join(["y", "1", "2", "3", *cells]).encode()), "y")
    assert error.value.fixes == fixes
