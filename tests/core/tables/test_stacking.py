"""Tables with a column or a row for each group."""

import pandas as pd
import pytest

import teachstat as ts
from teachstat.core.display.messages import Omission, fixes_in
from teachstat.core.fixes import Fix

GROUPS = {"Sham": [11.4, 9.4, 10.4, 11.4], "Low": [13.0, 13.1, 12.7, 12.0]}
IN_ROWS = {"tissue": ["Sham", "Low"], "Rep1": [1, 4], "Rep2": [2, 6], "Rep3": [4, None]}


def stacked(columns, **options):
    return ts.Model.from_groups(pd.DataFrame(columns), **options)


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        *((name, [1, 2, 3, 4]) for name in ("Mouse", "Replicate", "#", "No.", "Hiiri")),
        ("Unnamed: 0", [0, 1, 2, 3]),
        ("SubjectID", [107, 101, 230, 54]),
        ("Plant", [3, 1, 4, 2]),
        ("Name", list("pqrs")),
        ("Kukka", ["K1", "K2", "K3", "K4"]),
    ],
)
def test_ids_are_left_out_with_a_note_that_offers_units(name, ids):
    model = stacked({name: ids, **GROUPS})
    assert model.groups.labels == ("Sham", "Low")
    assert isinstance(model.notes[0], Omission)
    assert fixes_in(model.notes[0]) == (Fix("units", name),)


@pytest.mark.parametrize(
    "columns",
    [
        {"A": [1, 2, 3], "B": [2, 3, 4], "C": [6, 7, 8]},
        {"A": [1, 2, 3, 4], "B": [2.5, 3, 4, 1], "C": [6.5, 7, 8, 2]},
        {"Mouse": [21, 25, 19, 22], "Rat": [210, 250, 190, 200], "Vole": [30, 28, 35, 31]},
        {"Plot 1": [1, 2, 3, 4], "Plot 2": [2, 5, 4, 1], "Plot 3": [6, 7, 9, 2]},
        {"No": [5, 9, 2, 7], "Maybe": [2, 5, 4, 1], "Yes": [6, 7, 9, 2]},
        {"Min": [1, 2, 2, 1], "Average": [2, 5, 4, 1], "Max": [6, 7, 9, 2]},
        {"N": [1, 5, 2, 8], "P": [2, 5, 4, 1], "S": [6, 7, 9, 2]},
    ],
)
def test_groups_that_look_a_little_like_ids_or_summaries_stay(columns):
    model = stacked(columns)
    assert (model.groups.labels, model.notes) == (tuple(columns), ())


def test_a_column_that_may_be_row_numbers_is_kept_with_a_note():
    model = stacked({"control": [1, 2, 3, 4], "low": [2, 5, 4, 1], "high": [6, 7, 9, 2]})
    assert len(model.groups) == 3
    assert "'control' counts upwards" in model.notes[0]


def test_each_row_is_a_group():
    model = stacked({**IN_ROWS, "Mean": [2.33, 5], "SD": [1.53, 1.41]}, rows="Tissue")
    assert (model.groups.labels, model.y.tolist()) == (("Sham", "Low"), [1, 2, 4, 4, 6])
    assert [type(note) for note in model.notes] == [Omission]


@pytest.mark.parametrize("labels", [["Sham", "Low"], [0, 10], ["10 mg", "20 mg"], ["T1", "T2"]])
def test_a_column_of_labels_needs_rows_or_units(labels):
    with pytest.raises(ts.DataError) as error:
        stacked(IN_ROWS | {"tissue": labels})
    assert error.value.fixes == (Fix("rows", "tissue"), Fix("units", "tissue"))


def test_the_error_for_a_long_table_names_its_response_and_factor():
    with pytest.raises(ts.DataError) as error:
        stacked({"diet": list("aabb"), "mass": [1, 2, 4, 7]})
    assert error.value.fixes[-2:] == (Fix("y", "mass"), Fix("by", "diet"))


def test_each_row_is_a_subject():
    from scipy import stats

    model = stacked({"rat": list("pqrs"), **GROUPS}, units="rat")
    assert ts.anova(model).pvalue == pytest.approx(stats.ttest_rel(*GROUPS.values()).pvalue)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rows": "tisue"}, "Did you mean 'tissue'"),
        ({"rows": "tissue", "units": "tissue"}, "cannot name both"),
        ({"units": "tissue", "by": "tissue"}, "already the name"),
    ],
)
def test_bad_choices_are_named(options, words):
    with pytest.raises(ts.DataError, match=words):
        stacked(IN_ROWS, **options)
