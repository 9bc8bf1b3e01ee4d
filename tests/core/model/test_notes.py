"""Notes on omitted data keep their type, and a suggested argument is data that can be applied."""

import pickle

import numpy as np
import pandas as pd
import pytest

import teachstat as ts
from teachstat.core.display.messages import Omission, fixes_in
from teachstat.core.fixes import Fix
from teachstat.core.tables.metadata import skipped


def with_missing(count):
    y = np.arange(30.0)
    y[:count] = np.nan
    return ts.Model(pd.DataFrame({"y": y}, index=range(101, 131)), "y")


@pytest.mark.parametrize(
    ("count", "rows"),
    [
        (1, "row 101"),
        (10, "rows 101, 102, 103, 104, 105, 106, 107, 108, 109 and 110"),
        (11, "rows 101, 102, 103, 104, 105, 106, 107, 108, 109, 110 and more"),
    ],
)
def test_the_note_on_dropped_rows_names_the_first_ten(count, rows):
    note = with_missing(count).dropped_note
    assert isinstance(note, Omission)
    assert note == f"Dropped {count} of 30 rows for a missing value in 'y': {rows}."


def test_complete_data_have_no_dropped_note():
    assert with_missing(0).dropped_note is None


def test_derived_models_keep_the_dropped_note():
    model = with_missing(2)
    for other in (model.transformed(np.sqrt), model.changed(model.y > 5).changed()):
        assert other.notes == (other.dropped_note,) == (model.dropped_note,)


def test_a_model_of_unit_means_has_no_dropped_note():
    data = ts.datasets.oxide().assign(Thickness=lambda d: d["Thickness"].drop(0))
    model = ts.Model(data, "Thickness", units="Lot")
    assert model.dropped_note
    assert model.unit_means().dropped_note is None


def test_omissions_keep_their_type_and_fixes_through_pandas_and_pickle():
    text = b"Trial 4\n\nMouse,A,B\n1,2.5,4.1\n2,,5.2\n3,3.5,6.3\nTotal,6.0,15.6\n"
    frame = pickle.loads(pickle.dumps(ts.read(text).copy().iloc[:]))
    model = ts.Model.from_groups(frame)
    title, total, ids, dropped = (*skipped(model.data), *model.notes)
    assert all(isinstance(note, Omission) for note in (title, total, ids, dropped))
    assert fixes_in(title) == (Fix("header"),)
    assert fixes_in(ids) == (Fix("units", "Mouse"),)
    assert dropped is model.dropped_note


def test_an_unknown_column_suggests_the_header_row_if_none_was_found():
    text = b"10,20\n15,25\n35,15\n"
    with pytest.raises(ts.DataError) as error:
        ts.Model(ts.read(text), "10")
    (fix,) = error.value.fixes
    assert ts.Model(ts.read(text, **{fix.name: fix.value}), "10").y.tolist() == [15, 35]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (b"g;y\na;1,234\nb;2,500\n", [[1234, 2500], [1.234, 2.5]]),
        (b"g,y\na,1\nb,2\n\ng,y\na,3\nb,4\n", [[1, 2]]),
    ],
)
def test_each_fix_for_an_ambiguous_file_reads_it(text, expected):
    with pytest.raises(ts.DataError) as error:
        ts.read(text)
    tables = [ts.read(text, **{fix.name: fix.value}) for fix in error.value.fixes]
    assert [table["y"].tolist() for table in tables] == expected


def test_unit_labels_that_recur_suggest_nesting_them():
    data = ts.datasets.oxide()
    (note,) = ts.Model(data, "Thickness", by="Lot", units="Wafer").notes
    assert fixes_in(note) == (Fix("units", [("Lot", "Wafer")]), Fix("units", ["Wafer", "Lot"]))


@pytest.mark.parametrize(
    ("arguments", "fix"),
    [
        ({"by": ["Source", "Lot"]}, Fix("units", "Lot")),
        ({"by": "Source", "blocks": "Lot"}, Fix("units", "Lot")),
        ({"by": ["Lot", "Wafer", "Site"]}, Fix("interaction", False)),
        ({"by": "Source", "slopes": "separate"}, Fix("slopes", "common")),
    ],
)
def test_a_design_that_cannot_be_fitted_suggests_an_argument(arguments, fix):
    with pytest.raises(ts.DataError) as error:
        ts.anova(ts.Model(ts.datasets.oxide(), "Thickness", **arguments))
    assert fix in error.value.fixes
