"""Sheets as laboratories keep them. Each holds the same three groups, among other things."""

import csv
import io
import statistics
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import teachstat as ts
from teachstat.core.display.messages import Omission, fixes_in
from teachstat.core.fixes import Fix
from teachstat.core.tables.metadata import skipped
from teachstat.data.reading import load

GROUPS = {
    "Sham": [11.4, 9.4, 10.4, 11.4, 10.1, 11.7],
    "Low": [13.0, 13.1, 12.7, 12.0, 11.8, 12.0],
    "High": [14.4, 14.5, 14.4, 14.7, 13.4, 13.6],
}
NAMES, VALUES = list(GROUPS), [list(row) for row in zip(*GROUPS.values(), strict=True)]
WIDE = [NAMES, *VALUES]
NUMBERED = [["Mouse", *NAMES], *([i, *row] for i, row in enumerate(VALUES, 1))]
LONG = [["diet", "mass"], *([name, y] for name in GROUPS for y in GROUPS[name])]
PAIRS = [[y for name in GROUPS for y in GROUPS[name][i : i + 2]] for i in (0, 2, 4)]
MEANS, SDS = (
    [round(f(x), 3) for x in GROUPS.values()] for f in (statistics.mean, statistics.stdev)
)
GAP = [[]]
ANOVA = [
    ["Source of Variation", "SS", "df", "MS", "F", "P-value", "F crit"],
    ["Between Groups", 35.36, 2, 17.68, 37.15, 1.5e-06, 3.68],
    ["Within Groups", 7.14, 15, 0.476],
    [],
    ["Total", 42.5, 17],
]
TOOLPAK = [
    *(["Anova: Single Factor"], [], ["SUMMARY"], ["Groups", "Count", "Sum", "Average", "Variance"]),
    *([name, 6, round(6 * m, 1), m, s] for name, m, s in zip(NAMES, MEANS, SDS, strict=True)),
    *([], [], ["ANOVA"], *ANOVA),
]
TUKEY = [
    ["Tukey's multiple comparisons test", "Mean Diff.", "95.00% CI of diff.", "Adjusted P Value"],
    ["Sham vs. Low", -1.7, "-2.7 to -0.67", 0.0018],
    ["Sham vs. High", -3.43, "-4.5 to -2.4", "<0.0001"],
    ["Low vs. High", -1.73, "-2.8 to -0.70", 0.0015],
]
T_TEST = [
    *(["t-Test: Two-Sample Assuming Equal Variances"], [], [None, "Sham", "Low"]),
    *(["Mean", *MEANS[:2]], ["Variance", 0.82, 0.32], ["Observations", 6, 6], ["df", 10]),
    *(["t Stat", -3.89], ["P(T<=t) two-tail", 0.003]),
]
GERMAN = [
    ["Streuungsursache", "Quadratsummen", "Freiheitsgrade", "Mittlere Quadrate", "Prüfgröße"],
    ["Zwischen den Gruppen", 35.36, 2, 17.68, 37.15],
    ["Innerhalb der Gruppen", 7.14, 15, 0.476],
    ["Gesamt", 42.5, 17],
]
OTHERS = {
    "ToolPak": TOOLPAK,
    "ANOVA table": ANOVA,
    "Prism": TUKEY,
    "t test": T_TEST,
    "German": GERMAN,
    "p-value": [["p-value", 0.003]],
    "means": [["Means"], *([name, m] for name, m in zip(NAMES, MEANS, strict=True))],
    "means and SDs": [["diet", "mean", "sd"], *map(list, zip(NAMES, MEANS, SDS, strict=True))],
    "summary rows": [[None, *NAMES], ["Mean", *MEANS], ["SD", *SDS]],
    "remarks": [["Weighed wet"], ["Balance 2 was used"]],
}


def omissions(model):
    return [note for note in (*skipped(model.data), *model.notes) if isinstance(note, Omission)]


def beside(left, right, gap=1, down=0):
    width, right = max(map(len, left)) + gap, [[]] * down + right
    left = left + [[]] * (len(right) - len(left))
    right = right + [[]] * (len(left) - len(right))
    return [[*a, *[None] * (width - len(a)), *b] for a, b in zip(left, right, strict=True)]


def as_text(rows, sep=","):
    file, width = io.StringIO(), max(map(len, rows))
    for row in rows:
        row = [str(c).replace(".", ",") if sep == ";" and type(c) is float else c for c in row]
        csv.writer(file, delimiter=sep).writerow(row + [None] * (width - len(row)))
    return file.getvalue().encode()


def as_workbook(rows, merged=(), **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, cells in {"Data": rows, **sheets}.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    for cells in merged:
        book["Data"].merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


def every_form(rows):
    yield from (as_text(rows), as_text(rows, ";"), as_text(rows, "\t"))
    yield as_workbook(rows)


def model_of(content, **options):
    table = ts.read(content, **options)
    return ts.Model(table, "mass", by="diet") if "mass" in table else ts.Model.from_groups(table)


def found(model):
    return {name: model.y[model.data[model.by[0]] == name].tolist() for name in model.groups.labels}


@pytest.mark.parametrize("other", OTHERS)
@pytest.mark.parametrize("place", ["under", "beside", "beside and lower", "both"])
def test_what_was_pasted_near_the_data_is_left_out_with_a_note(other, place, sweeps):
    for data in (WIDE, NUMBERED, LONG):
        rows = data if place == "under" else beside(data, OTHERS[other], 1, 2 * (place != "beside"))
        rows = rows + GAP + OTHERS[other] if place in ("under", "both") else rows
        for content in islice(every_form(rows), 4 if sweeps or other == "ToolPak" else 1):
            model = model_of(content)
            assert (found(model), model.dropped) == (GROUPS, 0)
            assert omissions(model)


CV = ["CV", *(round(s / m, 3) for m, s in zip(MEANS, SDS, strict=True))]
MEAN, SD, FOLD = ["Mean", *MEANS], ["SD", *SDS], ["Fold change", 1, 1.16, 1.32]
INDENTED = [[None, *row] for row in WIDE]
SUBTOTALS = [
    row
    for name, m, s in zip(NAMES, MEANS, SDS, strict=True)
    for row in [*([name, y] for y in GROUPS[name]), ["Mean", m], ["SD", s]]
]
SHEETS = {
    "mean, SD and CV": [*NUMBERED, MEAN, SD, CV],
    "a gap in the data, and none under them": [*NUMBERED[:2], [], *NUMBERED[2:], MEAN, SD, CV],
    "an unknown row last": [*NUMBERED, MEAN, SD, FOLD],
    "an unknown row between": [*NUMBERED, MEAN, FOLD, SD],
    "an unknown row first": [*NUMBERED, FOLD, MEAN, SD],
    "a count first": [*NUMBERED, ["n", 6, 6, 6], ["Average (g)", *MEANS], ["St. Dev.", *SDS]],
    "summaries after a gap": [*NUMBERED, [], MEAN, SD, FOLD],
    "unknown summaries after a gap": [*NUMBERED, [], ["Keskiarvo", *MEANS], ["Hajonta", *SDS]],
    "unknown summaries": [*NUMBERED, ["Keskiarvo", *MEANS], ["Hajonta", *SDS]],
    "summaries that are out of date": [*NUMBERED, ["Mean", 10, 12.9, 15], ["SEM", 0.1, 0.9, 0.7]],
    "summaries named in the margin": [*INDENTED, MEAN, SD, CV],
    "summaries named in the margin, after a gap": [*INDENTED, [], MEAN, SD, FOLD],
    "summaries named on the right": [*WIDE, [*MEANS, "mean"], [*SDS, "sd"]],
    "summaries with no names": [*WIDE, MEANS, SDS],
    "summaries with no names, after a gap": [*WIDE, [], MEANS, SDS],
    "summaries under each group": [LONG[0], *SUBTOTALS],
    "summaries as text": [*NUMBERED, ["Mean ± SD", "10.7 ± 0.9", "12.4 ± 0.6", "14.2 ± 0.5"]],
    "summaries under their names": [*WIDE, ["Mean"], MEANS, ["SD"], SDS],
    "summaries above the data": [NUMBERED[0], MEAN, SD, [], *NUMBERED[1:]],
    "a summary in the midst": [*NUMBERED[:3], ["Mean", 10.4, 13.05, 14.45], *NUMBERED[3:]],
    "each group's mean": [*LONG, [], *map(list, zip(NAMES, MEANS, strict=True))],
    "each group's mean, so named": [*LONG, *([f"{n} mean", MEANS[i]] for i, n in enumerate(NAMES))],
    "F and p with no gap": [*WIDE, ["F", 37.15], ["p", 0.0001]],
    "ear tags": [["Mouse", *NAMES], *([i * 37 % 100, *row] for i, row in enumerate(VALUES, 1))],
    "results with no gap": [*WIDE, ["ANOVA"], *ANOVA],
    "results with no gap or title": [*LONG, *ANOVA],
    "a p-value with no gap": [*LONG, ["t-test p-value", 0.003]],
    "results above": [*TOOLPAK, [], *WIDE],
    "results on the left": beside(ANOVA, WIDE),
    "a title, a margin and results": beside([[None]], [["Trial 3"], [], *beside(WIDE, TOOLPAK)]),
    "gaps between groups": [*LONG[:7], [], *LONG[7:13], [], [], *LONG[13:], [], *ANOVA],
    "gaps between columns": [[a, None, b, None, c] for a, b, c in WIDE],
    "gaps between columns, over results": [
        *([a, None, b, None, c] for a, b, c in WIDE),
        [],
        *ANOVA,
    ],
    "a gap under the names": [LONG[0], [], *LONG[1:], [], *TUKEY],
    "settings above": [["Operator", "AB"], ["Gain", 60], ["Flashes", 25], ["Run", 3], [], *LONG],
    "text ids": [["Animal", *NAMES], *([f"M{i}", *row] for i, row in enumerate(VALUES, 1))],
    "ids with gaps": [["ID", *NAMES], *([7 * i + 100, *row] for i, row in enumerate(VALUES))],
    "ids of an unknown name": [["Hiiri", *NAMES], *NUMBERED[1:]],
    "ids with no name": [[None, *NAMES], *NUMBERED[1:]],
    "ids last": [[*row[1:], row[0]] for row in NUMBERED],
    "remarks": [[*WIDE[0], "Notes"], [*WIDE[1], "wet"], *WIDE[2:]],
    "row means": [[*NAMES, "Mean"], *([*row, round(sum(row) / 3, 2)] for row in VALUES)],
    "a calculation with no name": [NAMES, [*VALUES[0], 0.003], *VALUES[1:]],
}


@pytest.mark.parametrize("name", SHEETS)
def test_the_groups_are_found_and_the_rest_is_accounted_for(name):
    for content in every_form(SHEETS[name]):
        model = model_of(content)
        assert (found(model), model.dropped) == (GROUPS, 0)
        assert omissions(model) or name == "gaps between columns"


HEADING = ["Sham", None, "Low", None, "High", None]
HEADED = {
    "alone": [HEADING],
    "repeated": [["Sham", "Sham", "Low", "Low", "High", "High"]],
    "over names": [HEADING, ["Rep 1", "Rep 2"] * 3],
    "over numbers": [HEADING, [1, 2] * 3],
    "over wells": [HEADING, ["A1", "A2", "B1", "B2", "C1", "C2"]],
}


@pytest.mark.parametrize("name", HEADED)
@pytest.mark.parametrize("has_ids", [False, True])
def test_a_heading_names_all_its_replicate_columns(name, has_ids):
    rows, merged = [*HEADED[name], *PAIRS], ["A2:B2", "C2:D2", "E2:F2", "A1:F1"]
    if has_ids:
        ids = ["Plate", *[None] * (len(HEADED[name]) - 1), 1, 2, 3]
        rows = [[i, *row] for i, row in zip(ids, rows, strict=True)]
        merged = ["B2:C2", "D2:E2", "F2:G2"]
    for content in (*every_form(rows), as_workbook([["Trial 3"], *rows], merged)):
        groups = found(model_of(content))
        assert {n: sorted(x) for n, x in groups.items()} == {n: sorted(GROUPS[n]) for n in NAMES}


def test_merged_headings_may_be_doses():
    content = as_workbook([[0, None, 5, None, 50, None], *PAIRS], ["A1:B1", "C1:D1", "E1:F1"])
    assert model_of(content).summary["n"].to_dict() == {"0": 6, "5": 6, "50": 6}


def test_columns_of_different_things_under_one_heading_are_not_pooled():
    model = model_of(as_text([HEADING, ["before", "after"] * 3, *PAIRS]))
    assert model.groups.labels[:3] == ("Sham before", "Sham after", "Low before")


ANSWERS = [[f"2025-02-{i:02} 10:00:00", f"R_{i}x", y, g] for i, (g, y) in enumerate(LONG[1:], 1)]
CODES = ["StartDate", "ResponseId", "mass", "diet"]
WORDS = ["Start Date", "Response ID", "What did it weigh,\nin grams?", "Which diet"]
IMPORTS = [f'{{"ImportId":"{name}"}}' for name in ("startDate", "_recordId", "QID1", "QID2")]
SURVEYS = {
    "Qualtrics": [CODES, WORDS, IMPORTS, *ANSWERS],
    "Qualtrics, two rows": [CODES, WORDS, *ANSWERS],
    "Qualtrics, without its questions": [CODES, IMPORTS, *ANSWERS],
    "SurveyMonkey": [CODES, [None, None, "Open-Ended Response", "Response"], *ANSWERS],
    "two columns": [LONG[0], ["Which diet was it on?", "What did it weigh?"], *LONG[1:]],
    "three rows": [
        ["id", *LONG[0]],
        ["Participant", "Diet group", "Body mass"],
        ["number", "text", "grams"],
        *([i, *row] for i, row in enumerate(LONG[1:])),
    ],
    "descriptions": [CODES, ["When", "Who", "Body weight", "Feed"], *ANSWERS],
}


@pytest.mark.parametrize("name", SURVEYS)
def test_the_first_row_names_a_surveys_columns(name):
    for content in every_form(SURVEYS[name]):
        model = model_of(content)
        assert (found(model), list(model.data)) == (GROUPS, SURVEYS[name][0])
        assert "row 1 names" in omissions(model)[0]


def test_a_question_with_several_items_names_each():
    names = ["Respondent ID", "Age", "Rate these", None, None, "Town"]
    items = [None, "Open-Ended Response", "Taste", "Price", "Look", "Response"]
    table = ts.read(as_text([names, items, *([i, 20 + i, 3, 4, i, "Kent"] for i in range(5))]))
    rated = ["Rate these Taste", "Rate these Price", "Rate these Look"]
    assert (list(table), len(table)) == (["Respondent ID", "Age", *rated, "Town"], 5)


def test_a_plate_is_found_among_the_readers_settings():
    plate = np.random.default_rng(0).uniform(0.1, 2, (8, 12)).round(4)
    rows = [
        *(["Application: plate reader"], ["Date:", "2025-02-01"], ["Time:", "10:00:00"], []),
        *(["Mode", None, None, "Absorbance"], ["Wavelength", None, None, 450, "nm"]),
        *(["Number of Flashes", None, None, 25], [], [None, "Temperature: 24.1 °C"]),
        ["<>", *range(1, 13)],
        *([letter, *row] for letter, row in zip("ABCDEFGH", plate.tolist(), strict=True)),
        *([], [], ["End Time:", "2025-02-01 10:02:00"]),
    ]
    for content in every_form(rows):
        model = ts.Model.from_groups(ts.read(content), rows="<>")
        assert (model.groups.labels, model.y.tolist()) == (
            tuple("ABCDEFGH"),
            plate.ravel().tolist(),
        )


DOUBLED = [NAMES, *([2 * y for y in row] for row in VALUES)]


@pytest.mark.parametrize(
    ("rows", "second"), [(WIDE + GAP + DOUBLED, "A9:C15"), (beside(WIDE, DOUBLED), "E1:G7")]
)
def test_two_similar_tables_need_a_choice(rows, second):
    for content in every_form(rows):
        with pytest.raises(ts.DataError, match=f'2 tables.*A1:C7.*{second}.*cells="A1:C7"'):
            ts.read(content)
        assert found(model_of(content, cells="a1:c7")) == GROUPS
        assert ts.read(content, cells=second).to_numpy().tolist() == DOUBLED[1:]


def test_cells_are_counted_as_the_spreadsheet_counts_them():
    rows = [[], [], [], *([None, *row] for row in [*NUMBERED, MEAN, SD])]
    for content in every_form(rows):
        for cells in ("B4:E10", "$C$4:$E$10", "B:E", "4:10", "B4:E", "E10:B4"):
            assert found(model_of(content, cells=cells)) == GROUPS
        reading = load(content, cells="C4:D10")
        assert (reading.sheet.header, reading.sheet.columns) == (4, [2, 3])
        assert reading.rows.tolist() == [5, 6, 7, 8, 9, 10]


def test_chosen_cells_are_all_read_even_if_some_sum_up_others():
    reading = load(as_text([*NUMBERED, MEAN, SD]), cells="A1:D9")
    assert len(reading.frame) == 8
    assert "Row 8 of the file summarises the rows above, and was read as data" in reading.caveats[0]


@pytest.mark.parametrize("cells", ["B4", "B4:", "A0:B2", "4B:5C", "", 7, "B4:20"])
def test_an_invalid_range_is_refused(cells):
    with pytest.raises(ts.DataError, match="not a range of cells"):
        ts.read(as_text(WIDE), cells=cells)


def test_an_empty_range_is_refused():
    with pytest.raises(ts.DataError, match="are empty"):
        ts.read(as_text(WIDE), cells="F1:G9")


def test_a_sheet_of_results_is_skipped():
    model = model_of(as_workbook(WIDE, Sheet2=TOOLPAK))
    assert found(model) == GROUPS
    assert fixes_in(omissions(model)[0]) == (Fix("sheet"),)


@pytest.mark.parametrize(
    "text",
    [
        "n,kind\n1,control\n2,partial\n3,Total\n4,control\n",
        "x,y,g\n3,1.5,K\n5,4.5,N\n2,0.2,N\n4,3.1,P\n1,1.9,S\n",
        "F,count\nF,9.13\n\nM,7.85\nF,9.2\n\nM,9.67\nF,7.67\nM,9.6\n",
        "g,y\nmin,1\nmax,2\nmin,5\nmax,3\n\nmin,4\nmax,6\n",
    ],
)
def test_rows_that_are_summaries_only_by_chance_stay(text):
    assert ts.read(text.encode()).to_csv(index=False).split() == text.split()


@pytest.mark.parametrize("n", [1985, 1999, 2000, 2600])
def test_results_beside_and_under_a_long_table(n):
    data = [LONG[0], *([NAMES[i % 3], i / 4] for i in range(n))]
    reading = load(as_text(beside(data, TOOLPAK) + GAP + TOOLPAK))
    assert reading.frame.to_numpy().tolist() == data[1:]
    assert "results of an analysis" in reading.caveats[0]


@given(
    labels=st.lists(
        st.sampled_from(["N", "S", "SE", "F", "M", "P", "Min", "Max", "Average", "Range", "t"]),
        min_size=2,
        max_size=4,
        unique=True,
    ),
    size=st.integers(2, 5),
    is_sorted=st.booleans(),
    has_gaps=st.booleans(),
    seed=st.integers(0, 99),
)
def test_groups_named_like_statistics_stay(labels, size, is_sorted, has_gaps, seed):
    names = np.repeat(labels, size).tolist() if is_sorted else labels * size
    values = np.random.default_rng(seed).integers(10, 99, len(names)).tolist()
    data = [list(row) for row in zip(names, values, strict=True)]
    parts = [data[i : i + size] + GAP * (has_gaps and is_sorted) for i in range(0, len(data), size)]
    rows = [LONG[0], *(row for part in parts for row in part)]
    assert ts.read(as_text(rows)).to_numpy().tolist() == data


@given(
    st.lists(st.lists(st.sampled_from([None, None, 1, 2.5, "a", "Mean", "df", "NA"]), min_size=1))
)
def test_any_sheet_gives_a_table_or_a_data_error(rows):
    try:
        assert len(ts.read(as_text(rows or [[1]]))) > 0
    except ts.DataError as error:
        assert str(error).endswith(".")
