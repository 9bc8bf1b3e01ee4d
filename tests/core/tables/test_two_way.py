"""Two-way tables, blocks in columns, and repeated measures with a between-subjects factor."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.formula.api import ols

import teachstat as ts
from teachstat.core.display.messages import DesignWarning, fixes_in
from teachstat.core.fixes import Fix
from teachstat.core.tables.pooling import column_effect_pvalue
from tests.data.sample_files import SAMPLES

SOIL = pd.read_csv(SAMPLES / "two_way_table.csv")
BLOCKS = pd.read_csv(SAMPLES / "blocks_in_columns.csv")
MIXED = pd.read_csv(SAMPLES / "wide_mixed.csv")


def statsmodels_table(wide, labels, formula):
    return sm.stats.anova_lm(ols(formula, wide.melt(labels)).fit(), typ=2)


def f_values(model):
    return ts.anova(model).table["F"].dropna().tolist()


def warned(model):
    return [f for note in model.notes if isinstance(note, DesignWarning) for f in fixes_in(note)]


@pytest.mark.parametrize(
    "table",
    [
        SOIL,
        ts.read(SAMPLES / "two_way_label_once.xlsx"),
        SOIL.assign(Soil=SOIL["Soil"].mask(SOIL["Soil"].duplicated(), "")),
        ts.read(
            SOIL.assign(Soil=[15, "", "", 70, "", "", 125, "", ""]).to_csv(index=False).encode()
        ),
        SOIL.set_index("Soil"),
        SOIL.to_dict("list"),
    ],
    ids=["plain", "labels once", "blank labels", "numbers once", "index", "dict"],
)
def test_a_two_way_table(table):
    expected = statsmodels_table(SOIL, "Soil", "value ~ Soil * variable")["F"].dropna()
    model = ts.Model.from_groups(table, between="Soil")
    assert f_values(model) == pytest.approx(expected.tolist())
    assert (model.dropped, warned(model)) == (0, [])
    assert len(model.notes) <= 1


def test_two_columns_of_labels_written_once():
    values = np.random.default_rng(0).normal(size=(8, 2))
    full = pd.DataFrame({"a": list("ppppqqqq"), "b": list("xxyyxxyy")}).join(
        pd.DataFrame(values, columns=["low", "high"])
    )
    once = full.assign(a=full["a"].mask(full["a"].duplicated()))
    once["b"] = full["b"].mask(full.duplicated(["a", "b"]))
    expected = statsmodels_table(full, ["a", "b"], "value ~ a * b * variable")["F"].dropna()
    assert f_values(ts.Model.from_groups(once, between=["a", "b"])) == pytest.approx(list(expected))


def test_a_label_that_is_really_missing_is_not_filled():
    model = ts.Model.from_groups(
        MIXED.assign(arm=MIXED["arm"].mask(MIXED["id"] == 4)), between="arm"
    )
    assert model.dropped == 2


@pytest.mark.parametrize(
    "options", [{"rows": "Variety", "columns": "blocks"}, {"between": "Variety"}]
)
def test_one_value_in_each_cell_gives_an_additive_model(options):
    expected = statsmodels_table(BLOCKS, "Variety", "value ~ Variety + variable")["F"].dropna()
    model = ts.Model.from_groups(BLOCKS, **options)
    assert sorted(f_values(model)) == pytest.approx(sorted(expected))
    assert not warned(model)


@pytest.mark.parametrize("ids", [MIXED["id"], (MIXED["id"] + 1) // 2], ids=["unique", "restarting"])
def test_repeated_measures_with_a_between_subjects_factor(ids):
    # With two times, the arms differ as the subjects' sums do, and the interaction as the changes.
    drug, placebo = (rows for _, rows in MIXED.groupby("arm"))
    sums = stats.f_oneway(drug.pre + drug.post, placebo.pre + placebo.post)
    changes = stats.f_oneway(drug.pre - drug.post, placebo.pre - placebo.post)
    model = ts.Model.from_groups(MIXED.assign(id=ids), units="id", between="arm")
    assert f_values(model)[::2] == pytest.approx([sums.statistic, changes.statistic])


@pytest.mark.parametrize("arms", [MIXED["arm"], MIXED["id"] % 2])
def test_a_factor_that_is_not_named_gets_a_warning(arms):
    model = ts.Model.from_groups(MIXED.assign(arm=arms), units="id")
    assert warned(model) == [Fix("between", "arm")]


def test_a_factor_called_group_keeps_its_name():
    model = ts.Model.from_groups(SOIL.rename(columns={"Soil": "Group"}), between="group")
    assert model.by == ("Group", "column group")


@pytest.mark.parametrize(
    "table",
    [
        SOIL,
        BLOCKS.set_axis(["Variety", "Mon", "Tue", "Wed"], axis=1),
        pd.DataFrame({"g": list("aabb"), "x": [1, 4, 6, 9], "y": [3, 2, 8, 7]}),
        pd.DataFrame({"g": list("ab"), "Block I": [1, 9], "Block II": [3, 7]}),
    ],
    ids=["two-way", "columns differ", "labels repeat", "named as blocks"],
)
def test_pooling_gets_a_warning_whose_fixes_remove_it(table):
    rows = table.columns[0]
    fixes = warned(ts.Model.from_groups(table, rows=rows))
    assert fixes == [Fix("between", rows), Fix("columns", "blocks")]
    for fix in fixes:
        assert not warned(ts.Model.from_groups(table, rows=rows, **{fix.name: fix.value}))


def test_true_replicates_get_no_warning():
    assert not ts.Model.from_groups(ts.read(SAMPLES / "groups_in_rows.csv"), rows="tissue").notes


def test_the_test_of_columns_allows_for_empty_cells():
    table = BLOCKS.copy()
    table.iloc[0, 1] = table.iloc[3, 2] = np.nan
    expected = statsmodels_table(table, "Variety", "value ~ Variety + variable")
    found = column_effect_pvalue(table.iloc[:, 1:].to_numpy())
    assert found == pytest.approx(expected.loc["variable", "PR(>F)"], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": "blocks"}, "each row is a treatment"),
        ({"rows": "Soil", "columns": "block"}, "Did you mean 'blocks'"),
        ({"between": "Soyl"}, "Did you mean 'Soil'"),
        ({"between": "Soil", "units": "Soil"}, "cannot name both"),
        ({"between": "Soil", "y": "Soil"}, "already the name"),
    ],
)
def test_bad_choices_are_named(options, words):
    with pytest.raises(ts.DataError, match=words):
        ts.Model.from_groups(SOIL, **options)
