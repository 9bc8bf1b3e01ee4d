"""Real xlsx, xls and ods files, written by openpyxl, xlwt and odfpy."""

import datetime as dt
import io
import zipfile
from itertools import zip_longest

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import teachstat as ts
from teachstat.data.reading import archive, sheet_names

openpyxl = pytest.importorskip("openpyxl")
xlwt = pytest.importorskip("xlwt")

every_format = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
TABLE = [["site", "y"], ["NA", 1.234], ["NA", 2.5], ["Süd", 3]]


def workbook(kind, **sheets):
    file = io.BytesIO()
    if kind == "xls":
        book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell, *[as_date] * isinstance(cell, dt.date))
        book.save(file)
    else:
        with pd.ExcelWriter(file, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                frame = pd.DataFrame(zip_longest(*rows), dtype=object).T
                frame.to_excel(writer, sheet_name=name, header=False, index=False)
    return file.getvalue()


def edited(change):
    book = openpyxl.load_workbook(io.BytesIO(workbook("xlsx", Data=TABLE)))
    change(book.active)
    book.save(file := io.BytesIO())
    return file.getvalue()


@every_format
def test_a_titled_and_indented_sheet_gives_the_clean_table(kind):
    poisons = ts.datasets.poisons()
    rows = [[None, *row] for row in [list(poisons), *poisons.to_numpy().tolist()]]
    content = workbook(kind, Data=[[None], [None, "Survival times"], [None], *rows])
    assert_frame_equal(ts.read(content), poisons)


@every_format
def test_numbers_stored_as_text_and_missing_signs(kind):
    rows = [*TABLE, [" Süd\xa0", "−4,5"], ["Süd", "#N/A"], ["Süd", "-"]]
    table = ts.read(workbook(kind, Data=rows))
    assert table["site"].tolist() == ["NA"] * 2 + ["Süd"] * 4
    assert table["y"].fillna(0).tolist() == [1.234, 2.5, 3, -4.5, 0, 0]


@every_format
@pytest.mark.parametrize(("stray", "shown"), [("<5", "<5"), (dt.date(2024, 5, 1), "2024-05-01")])
def test_an_invalid_number_is_reported_with_the_sheets_row(kind, stray, shown):
    table = ts.read(workbook(kind, Data=[[None], ["Trial"], [None], *TABLE, ["Süd", stray]]))
    with pytest.raises(ts.DataError, match=f"'{shown}' in row 8 of the file"):
        ts.Model(table, "y", by="site")


@every_format
def test_dates_sort_as_dates(kind):
    days = [dt.date(2024, 10, 1), dt.date(2023, 12, 31), dt.date(2024, 2, 1)]
    table = ts.read(workbook(kind, Data=[["day", "y"], *zip(days, [1, 2, 3], strict=True)]))
    assert table["day"].dt.date.tolist() == days
    assert ts.Model(table, "y", order="day").sequence.tolist() == [1, 2, 0]


@every_format
def test_several_sheets_need_a_choice(kind):
    content = workbook(kind, Spring=TABLE, Autumn=TABLE[:2], Notes=[["Weighed wet."]])
    assert sheet_names(content) == ["Spring", "Autumn", "Notes"]
    with pytest.raises(ts.DataError, match=r'2 sheets.*sheet="Spring"'):
        ts.read(content)
    assert len(ts.read(content, sheet="autumn ")) == len(ts.read(content, sheet=1)) == 1
    with pytest.raises(ts.DataError, match=r"no sheet 'Sprng'. Did you mean 'Spring'"):
        ts.read(content, sheet="Sprng")


@every_format
def test_empty_sheets_and_notes_are_skipped(kind):
    content = workbook(kind, Notes=[["Weighed wet."]], Data=TABLE, Sheet3=[])
    assert len(ts.read(content)) == 3
    with pytest.raises(ts.DataError, match="'Sheet3' is empty"):
        ts.read(content, sheet="Sheet3")


@every_format
def test_as_text_gives_whole_numbers_without_a_point(kind):
    table = ts.read(workbook(kind, Data=[["id"], [20240001], ["007"]]), as_text=True)
    assert table["id"].tolist() == ["20240001", "007"]


@every_format
def test_a_cut_off_file_is_called_damaged(kind):
    content = workbook(kind, Data=TABLE)
    with pytest.raises(ts.DataError, match="damaged"):
        ts.read(content[: len(content) // 3])


def test_a_merged_label_belongs_to_each_of_its_rows():
    content = edited(lambda sheet: sheet.merge_cells("A2:A3"))
    assert ts.read(content)["site"].tolist() == ["NA", "NA", "Süd"]


def test_a_far_cell_is_refused_but_far_formatting_is_not():
    with pytest.raises(ts.DataError, match="row 100000 and column 200"):
        ts.read(edited(lambda sheet: sheet.cell(100_000, 200, "x")))
    formatted = edited(lambda sheet: setattr(sheet.cell(100_000, 200), "number_format", "0.0"))
    assert len(ts.read(formatted)) == 3


def test_an_ods_cell_repeated_over_the_sheet_is_refused():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="100000"><table:table-cell '
            'table:number-columns-repeated="200" office:value="1"/></table:table-row>',
        )
    with pytest.raises(ts.DataError, match="row 100000 and column 200"):
        ts.read(file.getvalue())


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    assert archive.MOST_UNPACKED == 10**9
    monkeypatch.setattr(archive, "MOST_UNPACKED", 10_000)
    with pytest.raises(ts.DataError, match="unpacks to more than"):
        ts.read(workbook("xlsx", Data=TABLE))


def test_a_zip_archive_is_not_a_workbook():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("data.csv", "y\n1\n")
    with pytest.raises(ts.DataError, match="Unpack it"):
        ts.read(file.getvalue())
