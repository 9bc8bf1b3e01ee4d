"""A text file as people save it gives the table that pandas reads from a clean one."""

import csv
import io
import itertools

import charset_normalizer
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import teachstat as ts
from teachstat.core.display.messages import fixes_in
from teachstat.core.fixes import Fix
from teachstat.data.reading import load

CLEAN = "site,plot,weight\nKöln,1,1234.5\nKöln,2,-0.75\nSüd Café,1,12.25\nSüd Café,2,\nNA,1,3\n"


def clean_table(text=CLEAN):
    return pd.read_csv(io.StringIO(text), keep_default_na=False, na_values=[""])


def read(text, **options):
    return ts.read(text.encode(), **options)


def columns(text, **options):
    return read(text, **options).to_dict("list")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"],
)
def test_encodings_and_line_ends(encoding, end):
    assert_frame_equal(ts.read(CLEAN.replace("\n", end).encode(encoding)), clean_table())


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        *itertools.product(
            ["cp1252", "mac_roman"],
            [
                *(["Café"], ["Köln"], ["Río"], ["São Paulo"], ["Ålesund", "Bodø"], ["Straße"]),
                *(["20 °C", "5 µg"], ["Été", "Forêt"], ["Müller", "José", "Zoë"], ["Peña"]),
                *(["Ann’s"], ["1–2"], ["Zürich", "Genève"], ["Östra"], ["Côte"], ["£5"]),
            ],
        ),
        ("cp1250", ["Łódź", "Kraków", "Gdańsk"]),
        ("cp1252", ["José Ñú", "très"]),
        ("cp1250", ["Plzeň", "Třebíč"]),
        ("cp1254", ["Muğla", "Eskişehir"]),
        ("cp1251", ["контроль", "опыт", "Москва"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "μάρτυρας"]),
        ("cp932", ["対照", "処理あり", "コントロール"]),
        ("gbk", ["对照组", "处理一", "处理二"]),
        ("cp949", ["대조군", "실험군", "서울"]),
    ],
)
def test_code_pages(encoding, labels):
    text = "g,y\n" + "".join(f"{label},1\n" for label in labels)
    data = text.encode(encoding)
    if encoding == "cp949" and charset_normalizer.__version__.startswith("3.4."):
        # These versions may take so little Korean for Chinese. The guess must not be silent.
        assert [fix.name for fix in fixes_in(load(data).caveats[0])] == ["encoding"]
        assert ts.read(data, encoding=encoding)["g"].tolist() == labels
    else:
        assert ts.read(data)["g"].tolist() == labels


def test_an_uncertain_code_page_is_noted_and_can_be_named():
    data = "g,y\nŁódź,1\n".encode("cp1250")
    assert [fix.name for fix in fixes_in(load(data).caveats[0])] == ["encoding"]
    assert not load(data, encoding="cp1250").caveats
    with pytest.raises(ts.DataError, match=r"Row 2 is not valid utf-8.*encoding="):
        ts.read(data, encoding="utf-8")


def test_utf8_with_one_windows_byte():
    assert ts.read("g,y\nSüd,1\nCaf".encode() + b"\xe9,2\n")["g"].tolist() == ["Süd", "Café"]


EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + EUROPEAN,
    "quoted sep line": '\ufeff"sep=;"\r\n' + EUROPEAN,
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands spaces": EUROPEAN.replace("1234", "1\u202f234"),
    "thousands apostrophes": CLEAN.replace("1234", "1'234"),
    "minus": CLEAN.replace("-", "−"),
    "padding": CLEAN.replace(",", "\xa0 , ").replace("\n", " \n"),
    "accents apart": CLEAN.replace("ö", "o\u0308", 1),
    "title": "Field trial\n" + CLEAN,
    "title with separators": "Trial, spring, 2024,,\n,,\n" + CLEAN,
    "title with commas over semicolons": "Trial, spring\nBy hand, twice\n" + EUROPEAN,
    "details": "Exported by,the logger\nRows,5\nDate,2024-01-31\n\n" + CLEAN,
    "comments": "# site, plot, weight\n# in grams\n" + CLEAN,
    "many notes": "A line of notes\n" * 40 + CLEAN,
    "headings": "Place,,Result\n" + CLEAN,
    "units": CLEAN.replace("weight\n", "weight\n,,(g)\n"),
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,\n  \n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},,\n" for line in CLEAN.splitlines()),
    "short row": CLEAN.replace("2,\n", "2\n"),
    "no last line end": CLEAN.rstrip(),
    "source under it": CLEAN + "\nSource: field book 3\n",
    "total": CLEAN + "Total,,1249\nMean,,312.25\n",
    "fence": f"```csv\n{CLEAN}```\n",
    **{f"missing {m}": CLEAN.replace("2,\n", f"2,{m}\n") for m in ("NaN", ".", "-", "#N/A", "n/a")},
}


@pytest.mark.parametrize("name", SAME)
def test_variants_of_a_file_give_the_same_table(name):
    assert_frame_equal(read(SAME[name]), clean_table())


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            name, marks=[] if name in ("crabs", "insect_sprays", "npk") else pytest.mark.sweep
        )
        for name in ts.datasets.__all__
    ],
)
@pytest.mark.parametrize(("sep", "decimal"), [(",", "."), (";", ","), ("\t", ","), (" ", ".")])
@pytest.mark.parametrize("title", ["", "Data\n", "Table 1, from the field book\n\n"])
def test_the_built_in_data_survive_a_round_trip(name, sep, decimal, title):
    table = getattr(ts.datasets, name)().select_dtypes(exclude=bool).head(150)
    text = title + table.to_csv(sep=sep, decimal=decimal, index=False)
    assert_frame_equal(read(text), table, check_dtype=False, check_categorical=False)


@given(
    rows=st.lists(
        st.tuples(
            st.sampled_from(["a", "NA", "None", "x, y", "p;q", 'say "hi"', "<b>", "$5 to $10"]),
            st.floats(-1e15, 1e15).filter(lambda x: len(repr(x).partition(".")[2]) != 3),
        ),
        min_size=1,
        max_size=12,
    ),
    sep=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_csv_writes_comes_back_exactly(rows, sep, quoting):
    file = io.StringIO()
    csv.writer(file, delimiter=sep, quoting=quoting).writerows([("g", "y"), *rows])
    assert list(read(file.getvalue()).itertuples(index=False, name=None)) == rows


def test_a_long_file_crosses_every_batch():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"g": rng.choice(["a", "b"], 60_000), "y": rng.normal(size=60_000)})
    reading = load(table.to_csv(index=False).encode())
    assert_frame_equal(reading.frame, table, check_exact=True)
    assert reading.rows.tolist() == list(range(2, 60_002))


def test_the_handouts_file_has_no_header():
    crabs = ts.datasets.crabs()
    text = "".join(f"{y:6d}  {site}\n" for y, site in zip(crabs["count"], crabs.site, strict=True))
    assert columns(text) == {"column1": crabs["count"].tolist(), "column2": crabs.site.tolist()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y\n1,5\n2,25\n", {"y": [1.5, 2.25]}),
        ("body weight\n1,5\n2,25\n3\n", {"body weight": [1.5, 2.25, 3]}),
        ("y\n1 234\n2 345\n", {"y": [1234, 2345]}),
        ("name\nStudent 001\nStudent 002\n", {"name": ["Student 001", "Student 002"]}),
        ("g y\nA 1,5\nB 2,5\n", {"g": ["A", "B"], "y": [1.5, 2.5]}),
        ("1,5 2,5\n3,5 4,5\n", {"column1": [1.5, 3.5], "column2": [2.5, 4.5]}),
        ("1,5;2\n3,5;4\n", {"column1": [1.5, 3.5], "column2": [2, 4]}),
        ("1\t5\n2  6\n3\t7\n", {"column1": [1, 2, 3], "column2": [5, 6, 7]}),
        ("A,1\nA,2\nB,3\n", {"column1": ["A", "A", "B"], "column2": [1, 2, 3]}),
        ("C,1\nA,2\nA,3\n", {"column1": ["C", "A", "A"], "column2": [1, 2, 3]}),
        ("# g y\nA 1\nB 2\n", {"g": ["A", "B"], "y": [1, 2]}),
        ("Crab counts, by site\n5 1\n6 2\n", {"column1": [5, 6], "column2": [1, 2]}),
        ('"g" "y"\n"1" "a b" 5\n"2" "c" 6\n', {"column1": [1, 2], "g": ["a b", "c"], "y": [5, 6]}),
        (",y\n0,5\n1,6\n", {"column1": [0, 1], "y": [5, 6]}),
        ("g,y\nx;z,1\np;q,2\n", {"g": ["x;z", "p;q"], "y": [1, 2]}),
        ("g,y\na;b,1\n5;c,2\n7;d,3\n", {"g": ["a;b", "5;c", "7;d"], "y": [1, 2, 3]}),
        ('g,y\n1,"a;\nb;c\nd;1\ne;2"\n', {"g": [1], "y": ["a;\nb;c\nd;1\ne;2"]}),
        ("id,g\n1,;z\n", {"id": [1], "g": [";z"]}),
        ("Name:,Town:\na,b\nc,d\n", {"Name:": ["a", "c"], "Town:": ["b", "d"]}),
        ("A,12a\nA,2\nA,3\n", {"column1": ["A", "A", "A"], "column2": ["12a", "2", "3"]}),
        ("Results\nx2\n1\n2\n3\n", {"x2": [1, 2, 3]}),
        ("Day:\t2024-03-01\nBy:\tAB\n\nx y\tz\n1\t2\n3\t4\n", {"x y": [1, 3], "z": [2, 4]}),
        ("Crab counts\nn\n1\n2\n3\n", {"n": [1, 2, 3]}),
        ("Trial,2024\n\ng,n\n1,2\n2,3\n3,4\n", {"g": [1, 2, 3], "n": [2, 3, 4]}),
        ("n,site\n-,-\n4,1\n7,2\n", {"n": [4, 7], "site": [1, 2]}),
        ("mass\nkg\n1\n2\n", {"mass": [1, 2]}),
        ("10mg,20mg\n1,2\n3,4\n", {"10mg": [1, 3], "20mg": [2, 4]}),
        ("NA,None\n1,2\n3,4\n", {"NA": [1, 3], "None": [2, 4]}),
        ("control,10,20\n1,2,3\n", {"control": [1], "10": [2], "20": [3]}),
        ("g,2019,2020\nA,1,2\nB,4,3\n", {"g": ["A", "B"], "2019": [1, 4], "2020": [2, 3]}),
        ("y,y\n1,2\n", {"y": [1], "y (2)": [2]}),
        ("A,,B,\nx,y,x,y\n1,2,3,4\n", {"A x": [1], "A y": [2], "B x": [3], "B y": [4]}),
        ("g   dry y\nLe Puy  5\nAlbi    6\n", {"g": ["Le Puy", "Albi"], "dry y": [5, 6]}),
        ("full name\nAb Cd\nEf Gh\n", {"full name": ["Ab Cd", "Ef Gh"]}),
        ("g y\n#1 1\n#2 2\n", {"g": ["#1", "#2"], "y": [1, 2]}),
        ("g,y\nC,1\nP,2\nK,3\nN,3\n", {"g": ["C", "P", "K", "N"], "y": [1, 2, 3, 3]}),
        ("| g | y |\n|---|---|\n| A | 1 |\n| B | 2 |\n", {"g": ["A", "B"], "y": [1, 2]}),
        ("#,g\n1,A\n2,B\n", {"#": [1, 2], "g": ["A", "B"]}),
        ("id,y\n007,1\n010,2\n", {"id": ["007", "010"], "y": [1, 2]}),
        ("g,y\n+,1\n-,2\n", {"g": ["+", "-"], "y": [1, 2]}),
        ("g,y\nNA,1\nNone,2\n", {"g": ["NA", "None"], "y": [1, 2]}),
        ("g,y\nNone,1\n10,2\n20,3\n", {"g": ["None", "10", "20"], "y": [1, 2, 3]}),
        ("g,y\nA,1\nTotal,1\nTotal,2\n", {"g": ["A", "Total", "Total"], "y": [1, 1, 2]}),
        ('y\n"12,34,567.5"\n', {"y": [1234567.5]}),
    ],
)  # fmt: skip
def test_layouts(text, expected):
    assert columns(text) == expected


@pytest.mark.parametrize("stray", ["12a", "<5", "absent", "about 7", "1.2.3", "1_000"])
@pytest.mark.parametrize("place", range(5))
@pytest.mark.parametrize("labels", ["AABBB", "ABCDE", "11222", None])
def test_an_invalid_number_in_any_row_is_reported_with_that_row(stray, place, labels):
    values = ["1,5", "2,5", "3", "4,25", "6"]
    values[place] = stray
    lines = [f"{g};{y}" for g, y in zip(labels, values, strict=True)] if labels else values
    table = read("\n".join(["Trial", "", "g;y" if labels else "y", *lines]))
    with pytest.raises(ts.DataError) as error:
        ts.Model(table.sort_values("y").reset_index(drop=True), "y")
    assert f"1 text value: '{stray}' in row {place + 4} of the file" in str(error.value)


def test_missing_signs_are_not_reported_beside_an_invalid_number():
    with pytest.raises(ts.DataError, match=r"2 text values: '<5' in row 3 .* '<5' in row 6 "):
        ts.Model(read("g,y\nA,1\nA,<5\nB,NA\nB,2\nB,<5\nB,4\n"), "y")


@pytest.mark.parametrize("title", ["", "Weights\n"])
def test_columns_of_unequal_length(title):
    model = ts.Model.from_groups(
        read(title + "diet 1\tdiet 2\tdiet 3\n1\t2\t3\n4\t5\n6\n7\n8\n9\n")
    )
    assert model.summary["n"].tolist() == [6, 2, 1]


@pytest.mark.parametrize(
    ("text", "as_point", "as_comma"),
    [
        ("g;y\nA;1,234\nB;2,500\n", [1234, 2500], [1.234, 2.5]),
        ('g,y\nA,"1,234"\nB,"2,500"\n', [1234, 2500], [1.234, 2.5]),
        ('g,y\nA,"1,234"\nB,850\n', [1234, 850], [1.234, 850]),
        ("g;y\nA;1.234\nB;2.500\n", [1.234, 2.5], [1234, 2500]),
        ("g\ty\nA\t1.234\nB\t850\n", [1.234, 850], [1234, 850]),
    ],
)
def test_a_thousand_or_a_fraction(text, as_point, as_comma):
    with pytest.raises(ts.DataError, match=r"'1.234' in row 2 of 'y' could be 1234.*decimal="):
        read(text)
    assert columns(text, decimal=".")["y"] == as_point
    assert columns(text, decimal=",")["y"] == as_comma


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x;y\n0,5;1,234\n", [1.234]),
        ("x;y\n0,5;1.234\n", [1234]),
        ("x;y\n0.5;1,234\n", [1234]),
        ("x;y\n1;1,234\n2;0,234\n", [1.234, 0.234]),
        ("x;y\n1;1,234\n2;1,234,567\n", [1234, 1234567]),
        ("x,y\n1,1.234\n", [1.234]),
        ("x\ty\n1\t123.456\n2\t850\n", [123.456, 850]),
    ],
)
def test_other_cells_settle_the_decimal_mark(text, expected):
    assert columns(text)["y"] == expected


def test_a_value_with_the_other_decimal_mark_is_never_read_as_thousands():
    with pytest.raises(ts.DataError, match="'3,5' in row 4"):
        ts.Model(read("g;y\nA;1.5\nA;2.5\nB;3,5\n"), "y")
    with pytest.raises(ts.DataError, match=r"'3\.5' in row 4"):
        ts.Model(read("g;y\nA;1,5\nA;2,5\nB;3.5\n"), "y")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (SAME["total"], "rows 7 to 8 of the file ('Total' and 'Mean')"),
        (SAME["source under it"], "A8 ('Source: field book 3') as notes"),
        (CLEAN + "Total,,5000\n", "Row 7 of the file is called 'Total', and was read as data"),
        (CLEAN + '",1,4\n",2,5\n', "join several lines"),
        (CLEAN + "\n,,1249\n", "Left out row 8 of the file (sums or means)"),
        ("site,weight\n1,1\n1,2\n2,4\n\n,7\n", "Row 6 of the file has the columns' sums"),
        (CLEAN, "'NA' in 'site' was read as a group."),
        ("site,weight\nA,1\nA,2\nMean,1.5\nB,4\nB,7\nMean,5.5\n", "rows 4 and 7 of"),
        ("site,weight\n1.1,1\n1.10,2\n1.1,4\n1.10,7\n", "'1.1' and '1.10' in 'site'"),
        ("site,weight\nA,1\n,2\nB,4\n,7\n", "'site' is written once"),
        ("site;weight\n1.1;1,234\n1.2;2,500\n", "was read as 1234, since"),
        ("site, weight\n1,5\n2,25\n", "one number with a decimal comma"),
        ("site,weight\nm,kg\n1,5\n2,25\n", "row 2 of the file as units"),
        (CLEAN + "köln,3,4\n", "'Köln' and 'köln'"),
    ],
)
def test_notes_on_the_file_reach_the_model(text, note):
    assert note in " ".join(ts.Model(read(text), "Weight ", by="SITE").notes)


@pytest.mark.parametrize("name", ["Mass, g", "Masse, in Gramm"])
def test_one_column_of_decimal_commas_whose_name_has_a_comma(name):
    text = f"{name}\n1,5\n2\n3,25\n"
    with pytest.raises(ts.DataError, match='decimal="," for one column, or sep="," for two'):
        read(text)
    assert columns(text, decimal=",") == {name: [1.5, 2, 3.25]}
    assert read(text, sep=",").shape == (3, 2)


@pytest.mark.parametrize(("sep", "decimal"), [(",", "."), (";", ","), (" ", "."), ("\t", ".")])
def test_what_r_writes(sep, decimal):
    # R: write.table(data.frame(g = c("NA", NA, "NA"), y = c(1.5, 2, NA)), sep = sep, dec = decimal)
    text = '"g"|"y"\n"1"|"NA"|1.5\n"2"|NA|2\n"3"|"NA"|NA\n'.replace(".", decimal).replace("|", sep)
    expected = {"column1": [1, 2, 3], "g": ["NA", np.nan, "NA"], "y": [1.5, 2, np.nan]}
    assert_frame_equal(read(text), pd.DataFrame(expected))


def test_a_first_row_of_dashes_is_data_if_one_is_a_label():
    assert columns("g,y\n-,-\n+,3\n+,4\n")["g"] == ["-", "+", "+"]


def test_na_is_a_group_where_other_labels_have_no_quotes():
    assert columns('"g","y"\nNA,1\n"x, y",2\nEU,3\n')["g"] == ["NA", "x, y", "EU"]


@given(
    data=st.data(),
    sep=st.sampled_from(",\t"),
    kinds=st.lists(st.sampled_from(range(5)), min_size=2, max_size=4),
    n=st.integers(2, 12),
)
def test_a_plain_file_reads_as_in_pandas(data, sep, kinds, n):
    cells = [
        st.integers(-99, 9999),
        st.integers(0, 9).map(float),
        st.integers(-9999, 9999).map(lambda i: i / 100),
        st.booleans(),
        st.sampled_from(["a", "b", "low dose"]),
    ]
    table = {
        f"x{j}": data.draw(st.lists(cells[k], min_size=n, max_size=n)) for j, k in enumerate(kinds)
    }
    text = pd.DataFrame(table).to_csv(sep=sep, index=False)
    assert_frame_equal(read(text), pd.read_csv(io.StringIO(text), sep=sep))


def test_file_rows_are_those_that_a_spreadsheet_shows():
    table = read("Trial\n\ng,y\nA,1\n\nB,x\n", file_rows=True)
    assert table["g"].to_dict() == {4: "A", 6: "B"}


def test_an_invalid_number_in_a_column_that_is_a_group():
    with pytest.raises(ts.DataError, match="'12a' in row 4 of the file"):
        ts.Model.from_groups(read("a,b\n1,2\n3,4\n5,12a\n"))


def test_header_overrides_what_was_found():
    text = "Doses\n0,10,20\n1,2,3\n4,5,6\n"
    assert fixes_in(load(text.encode()).caveats[0]) == (Fix("header", 2),)
    assert columns(text, header=2) == {"0": [1, 4], "10": [2, 5], "20": [3, 6]}
    assert columns("0,10\n1,2\n", header=True) == {"0": [1], "10": [2]}
    assert columns("a,b\nc,d\n", header=None) == {"column1": ["a", "c"], "column2": ["b", "d"]}


def test_as_text_keeps_every_cell_and_row():
    text = 'Student,ID,Quiz\n    Points Possible,,10.00\n"001, Student",007,NA\nTotal,1e3,\n'
    assert columns(text, as_text=True) == {
        "Student": ["Points Possible", "001, Student", "Total"],
        "ID": ["", "007", "1e3"],
        "Quiz": ["10.00", "NA", ""],
    }


def test_paths_bytes_and_open_files(tmp_path):
    path = tmp_path / "données (2).xls"  # text, whatever its name says
    path.write_text(CLEAN, encoding="utf-8")
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for source in (path, str(path), binary, text, memoryview(path.read_bytes())):
            assert_frame_equal(ts.read(source), clean_table())
    with pytest.raises(ts.DataError, match=r"no file 'donnees \(2\).xls'.*Did you mean"):
        ts.read(tmp_path / "donnees (2).xls")
    with pytest.raises(ts.DataError, match="is a folder"):
        ts.read(tmp_path)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (b"", {}, "empty"),
        (b",,\n \n", {}, "empty"),
        (b"g,y\n", {}, "no rows under them"),
        (b"g,y\nA,1\nA,2,5\nB,3\n", {}, r"Row 3 \('A,2,5'\) does not fit"),
        (b"g,y\nA,1,5\nA,2,5\nB,3,5\n", {}, r"Row 2 \('A,1,5'\) does not fit"),
        (b"g x y\nA 1 2\nA 3\nB 4 5\nB 6 7\nB 8 9\n", {}, "Row 3 .* Write NA"),
        (b'g,y\nA,1\n"B,2\nB,3\n', {}, "Row 3 has a quotation mark"),
        (b"%PDF-1.7", {}, "a PDF"),
        (b"<html><table>", {}, "web page"),
        (b'[{"a": 1}]', {}, "JSON"),
        (bytes(range(256)) * 9, {}, "neither text nor a workbook"),
        (b"y\n1\n", {"decimal": ";"}, "decimal mark"),
        (b"y\n1\n", {"sep": "ab"}, "one character"),
        (b"y\n1\n", {"encoding": "klingon"}, "no encoding 'klingon'"),
        (b"y\n1\n", {"header": 0}, "counted from 1"),
        (b"y\n1\n", {"header": 9}, "Row 9 is empty or past the end"),
        (b"y\n1\n", {"sheet": "a"}, "no sheets"),
        ("g,y\nA,1\n", {}, "StringIO"),
        (5, {}, "not int"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(ts.DataError, match=message):
        ts.read(source, **options)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(ts.DataError, match="200 MB"):
        ts.read(tmp_path / "large.csv")


def test_a_wide_header_over_short_rows_is_refused():
    with pytest.raises(ts.DataError, match="nearly all between are empty"):
        read(",".join(f"c{i}" for i in range(5000)) + "\n" + "1,2\n" * 5000, header=1)


@given(st.text('a1.,; \t\n"#-é', max_size=40), st.sampled_from(["auto", True, False, 2]))
def test_any_text_gives_a_table_or_a_data_error(text, header):
    try:
        assert len(read(text, header=header)) > 0
    except ts.DataError as error:
        assert str(error).endswith(".")
