"""Files from SPSS, Stata and SAS, as pyreadstat and pandas write them."""

import io
import sys

import numpy as np
import pandas as pd
import pytest

import teachstat as ts
from teachstat.core.fixes import Fix

TABLE = pd.DataFrame(
    {
        "diet": [1.0, 1, 2, 2, 3, 3, 9],
        "mass": [11.4, 0, 13, -99, 14.4, 14.5, 12],
        "mood": [1.0, 2, 3, 4, 5, 4, 2],
        "note": ["wet", "", "Süd", "", "", "", ""],
    }
)
DIETS = {1: "Sham", 2: "Low", 3: "High", 9: "Unknown"}


def written(tmp_path, function, table=TABLE, **options):
    getattr(pytest.importorskip("pyreadstat"), function)(table, tmp_path / "data.csv", **options)
    return tmp_path / "data.csv"


def stata(version=118, **options):
    table = TABLE.astype({"mass": "float32", "diet": "int8"})
    table.to_stata(file := io.BytesIO(), write_index=False, version=version, **options)
    return file.getvalue()


@pytest.mark.parametrize("options", [{}, {"compress": True}, {"row_compress": True}])
def test_spss_has_labels_in_the_order_of_their_codes_and_declared_gaps(tmp_path, options):
    path = written(
        tmp_path,
        "write_sav",
        variable_value_labels={"diet": DIETS, "mood": {1: "bad", 5: "good"}},
        missing_ranges={"diet": [9], "mass": [{"lo": -100, "hi": -90}]},
        **options,
    )
    table = ts.read(path)
    model = ts.Model(table, "mass", by="diet")
    assert model.summary["n"].to_dict() == {"Sham": 2, "Low": 1, "High": 2}
    assert model.groups.labels == ("Sham", "Low", "High")
    assert "9 in 'diet'; -99 in 'mass'" in model.notes[0]
    assert table["mood"].tolist() == [1, 2, 3, 4, 5, 4, 2]
    assert table["note"].dropna().tolist() == ["wet", "Süd"]


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_gives_the_numbers_that_were_typed(version):
    table = ts.read(stata(version, value_labels={"diet": DIETS}), missing=[-99, 9])
    assert table["mass"].dropna().tolist() == [11.4, 0, 13, 14.4, 14.5, 12]
    assert table["diet"].cat.categories.tolist() == ["Sham", "Low", "High"]


def test_stata_extended_missing_values_and_shared_label_sets(tmp_path):
    table = pd.DataFrame({"diet": [1, 2, 2], "mass": [1.5, "a", 3.0]})
    options = {"variable_value_labels": {"diet": DIETS}, "missing_user_values": {"mass": ["a"]}}
    found = ts.read(written(tmp_path, "write_dta", table, **options))
    assert found["diet"].tolist() == ["Sham", "Low", "Low"]
    assert np.isnan(found["mass"]).tolist() == [False, True, False]


def test_a_scale_with_a_label_for_each_point_can_be_the_response():
    moods = dict(enumerate(["awful", "bad", "fair", "good", "fine"], 1))
    model = ts.Model(ts.read(stata(value_labels={"mood": moods})), "mood")
    assert model.y.tolist() == TABLE["mood"].tolist()
    assert "'awful' is 1" in model.notes[0]


@pytest.mark.parametrize(
    ("function", "options"),
    [
        ("write_xport", {"file_format_version": 5}),
        ("write_xport", {"file_format_version": 8}),
        ("write_por", {}),
    ],
)
def test_transport_files(tmp_path, function, options):
    table = ts.read(written(tmp_path, function, TABLE[["diet", "mass"]], **options))
    assert ts.Model(table, "mass").y.tolist() == pytest.approx(TABLE["mass"], rel=1e-12, abs=0)


def test_spss_without_pyreadstat_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(ts.DataError, match="pip install pyreadstat"):
        ts.read(b"$FL2@(#) IBM SPSS STATISTICS")


def test_a_damaged_file_is_refused():
    sas = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011") + bytes(500)
    for content, program in ((stata()[:900], "Stata"), (sas, "SAS")):
        with pytest.raises(ts.DataError, match=f"from {program}, but is damaged"):
            ts.read(content)


def test_such_a_file_has_no_cells_to_choose():
    with pytest.raises(ts.DataError) as error:
        ts.read(stata(), cells="A1:B2")
    assert error.value.fixes == (Fix("cells"),)
