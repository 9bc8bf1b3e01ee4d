"""Tables that resemble something else, and must be read whole."""

import numpy as np
import pandas as pd
import pytest

import teachstat as ts
from teachstat.core.fixes import Fix
from teachstat.data.reading import load
from tests.data.reading.test_layouts import (
    GAP,
    GROUPS,
    NAMES,
    TOOLPAK,
    WIDE,
    as_text,
    as_workbook,
    beside,
    every_form,
)
from tests.data.sample_files import SAMPLES


@pytest.mark.parametrize("name", ["group_named_average.csv", "pupils_max_min.csv"])
def test_rows_that_only_partly_match_a_summary_are_kept_with_a_note(name):
    reading = load(SAMPLES / name)
    assert reading.frame.to_dict() == pd.read_csv(SAMPLES / name).to_dict()
    assert "was read as data" in reading.caveats[0]


def test_pupils_called_max_and_min_stay_above_a_total_and_with_decimals():
    pupils = pd.read_csv(SAMPLES / "pupils_max_min.csv").astype({"Mark": float})
    text = pupils.to_csv(index=False)
    for content in (text, f"{text}Total,,{pupils['Mark'].sum()}"):
        assert ts.read(content.encode()).to_dict() == pupils.to_dict()


@pytest.mark.parametrize("last", [["Average"], ["Total"], ["Max"], ["Max", "Min"]], ids=str)
def test_random_rows_with_the_names_of_statistics_are_seldom_dropped(last):
    rng, dropped = np.random.default_rng(1), 0
    for _ in range(100):
        names = [*["Ava", "Ben", "Cal", "Dev", "Eli"][: rng.integers(2, 6)], *last]
        values = rng.integers(8, 19, (len(names), rng.integers(1, 5))).tolist()
        rows = [[name, *row] for name, row in zip(names, values, strict=True)]
        header = ["name", *"wxyz"[: len(values[0])]]
        dropped += len(ts.read(as_text([header, *rows]))) < len(rows)
    assert dropped <= 2


@pytest.mark.parametrize(
    "summary", [["Total", 32, 45, 41], ["Average", 10.67, 15, 13.67], ["Mean", 11, 15, 14]], ids=str
)
@pytest.mark.parametrize("gap", [[], GAP])
def test_a_row_that_adds_up_is_still_left_out(summary, gap):
    rows = [["Ava", 8, 11, 13], ["Ben", 15, 17, 15], ["Cal", 9, 17, 13]]
    content = as_text([["name", *"xyz"], *rows, *gap, summary])
    assert ts.read(content).to_numpy().tolist() == rows


@pytest.mark.parametrize(
    "rows",
    [
        [["Low", 8, 11], ["", 9, 12], [], ["Average", 12, 14], ["", 11, 15], [], ["High", 18, 19]],
        [[0, 8, 11], [10, 9, 12], [20, 13, 17], ["Max", 19, 22]],
    ],
    ids=["after a gap", "among doses"],
)
def test_a_group_with_the_name_of_a_statistic_stays(rows):
    table = ts.read(as_text([["level", "x", "y"], *rows]))
    assert table["x"].tolist() == [row[1] for row in rows if row]


@pytest.mark.parametrize("sep", ["\t", ",", ";"])
@pytest.mark.parametrize(("name", "step"), [("plate_trailing_label", 1), ("plate_two_reads", 2)])
def test_a_label_after_each_row_does_not_shift_the_names(name, step, sep):
    reading = load((SAMPLES / f"{name}.txt").read_text().replace("\t", sep).encode(), decimal=".")
    assert reading.frame["1"].tolist()[::step] == [0.298, 0.556, 0.766, 0.853]
    assert reading.frame["column1"].tolist() == np.repeat(list("ABCD"), step).tolist()
    assert "The last column" in " ".join(reading.caveats)


@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize("title", ["All values", None])
@pytest.mark.parametrize("header", ["auto", 1])
def test_a_stacked_copy_beside_the_table_costs_no_row(gap, title, header):
    copy = [[title], *([cell] for name in NAMES for cell in (name, *GROUPS[name]))]
    for content in every_form(beside(WIDE, copy, gap)):
        table = ts.read(content, header=header)
        assert table[NAMES].dropna().to_dict("list") == GROUPS
        assert list(table) == NAMES or gap == 0


@pytest.mark.parametrize(
    ("first", "is_header"), [([1, 2, 3], True), ([0, 5, 50], True), ([239, 244, 251], False)]
)
def test_rising_numbers_far_from_the_values_are_names(first, is_header):
    values = pd.read_csv(SAMPLES / "numbered_groups.csv").to_numpy().tolist()
    for content in every_form([first, *values]):
        assert ts.read(content).to_numpy().tolist() == (values if is_header else [first, *values])


def test_a_star_among_numbers_is_missing():
    expected = pd.read_csv(SAMPLES / "missing_mark.csv", na_values="*")
    assert ts.read(SAMPLES / "missing_mark.csv")["y"].equals(expected["y"])


def test_a_sheet_of_results_is_not_offered_as_data():
    with pytest.raises(ts.DataError, match="2 sheets with data: 'Scores' and 'Pilot'") as error:
        ts.read(SAMPLES / "results_sheet_first.xlsx")
    assert error.value.fixes == (Fix("sheet", "Scores"), Fix("sheets", "all"))


def test_sheets_are_stacked():
    path = SAMPLES / "sheet_per_group.xlsx"
    sheets = pd.read_excel(path, sheet_name=None)
    expected = [[name, *row] for name in sheets for row in sheets[name].to_numpy().tolist()]
    assert ts.read(path, sheets="all").to_numpy().tolist() == expected
    table = ts.read(path, sheets=["dark", 0], file_rows=True)
    assert list(table["sheet"].cat.categories) == ["Dark", "Sun"]
    assert table.loc["Sun!3", "Height"] == 12.4


def test_stacked_sheets_may_differ_in_titles_case_and_columns():
    second = [["Trial"], [], ["x", "HEIGHT"], [1, 5], [2, "6a"], [3, 7]]
    content = as_workbook([["Height"], [1], [2]], Shade=second, Output=TOOLPAK)
    table = ts.read(content, sheets="all")
    assert (list(table), len(table)) == (["sheet", "Height", "x"], 5)
    with pytest.raises(ts.DataError, match="'6a' in row Shade!5"):
        ts.Model(table, "Height", by="sheet")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sheets": "all"}, "no column name in common"),
        ({"sheets": []}, "is empty"),
        ({"sheets": ["Data", "Othr"]}, "Did you mean 'Other'"),
        ({"sheets": "all", "sheet": 0}, "Use either"),
    ],
)
def test_sheets_that_cannot_be_stacked(options, words):
    with pytest.raises(ts.DataError, match=words):
        ts.read(as_workbook(WIDE, Other=[["z"], [1], [2]]), **options)
