"""``teachstat check``."""

import io
import json
import re
import shlex
import shutil

import pytest
from scipy.stats import f

import teachstat as ts
from teachstat.cli import main
from teachstat.cli.flags import check_flag
from teachstat.core.display.messages import fix_style
from teachstat.core.fixes import Fix
from tests.data.sample_files import SAMPLES


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ts.datasets.poisons().to_csv("poisons.csv", sep=";", decimal=",", index=False)
    return tmp_path


@pytest.fixture
def run(capsys):
    def run(arguments, *more):
        try:
            status = main(["check", *arguments.split(), *more])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_it_prints_the_report_with_the_files_row_numbers(run):
    data = ts.datasets.poisons().set_axis(range(2, 50))
    poisons = ts.Model(data, "time", by=["poison", "treatment"])
    status, out, error = run("poisons.csv --y TIME --by poison treatment")
    assert (status, error) == (0, "")
    with fix_style(check_flag):
        report = repr(ts.check(poisons))
    assert out.startswith(report + "\n\nThe code in the report is Python")


def test_text_and_json_cite_the_same_row(run, folder):
    values = [*range(10), 500, *range(10)]
    (folder / "a.csv").write_text("Trial\n\ny\n" + "\n".join(map(str, values)))
    assert re.search(r"\b14\b.*\b500\b", run("a.csv --y y")[1])
    assert json.loads(run("a.csv --y y --json")[1])["outliers"]["rows"][0]["row"] == 14


def test_a_column_for_each_group_cites_the_files_row(run, folder):
    (folder / "a.csv").write_text("a,b\n1,4\n2,5\n3,500\n2,6\n4,5\n")
    assert json.loads(run("a.csv --wide --json")[1])["outliers"]["rows"][0]["row"] == 4


def test_every_option_of_the_model(run):
    data = ts.datasets.poisons().assign(age=[3, 1, 4, 1, 5, 9] * 8, day=range(48, 0, -1))
    data.to_csv("more.csv", index=False)
    data.index += 2
    flags = "--by poison --by treatment --covariates age --order day --no-interaction --alpha 0.01"
    model = ts.Model(
        data, "time", ["poison", "treatment"], covariates="age", order="day", interaction=False
    )
    _, out, _ = run(f"more.csv --y time {flags} --json")
    assert json.loads(out) == ts.check(model, 0.01).to_dict()


def test_wide_data_from_standard_input(run, monkeypatch):
    cells = b"a b c\n1 4 0\n2 9 0\n4 5 0\nTotal 18 0\n"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(cells)))
    found = json.loads(run("- --wide a b --json")[1])
    assert found["model"]["n"] == 6
    assert "Left out row 5" in found["notes"][0]


def test_the_page_is_self_contained_and_replaces_a_file_only_with_overwrite(run, folder):
    page = folder / "report.html"
    page.write_text("mine")
    status, _, error = run("poisons.csv --y time --html report.html")
    assert (status, page.read_text()) == (2, "mine")
    assert "--overwrite" in error
    status, out, _ = run("poisons.csv --y time --html report.html --overwrite --json")
    assert (status, json.loads(out)["model"]["n"]) == (0, 48)
    links = re.findall(r'(?:src|href)="(.{5})', page.read_text(encoding="utf-8"))
    assert set(links) == {"data:"}


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        ("", "absent.csv --y y", "no file 'absent.csv'"),
        ("", "poisons.csv", "--y, or add --wide"),
        ("", "poisons.csv --y tim", "Did you mean 'time'"),
        ("", "poisons.csv --y treatment", "holds text"),
        ("", "poisons.csv --y time --alpha 5", "--alpha must be between"),
        ("", "poisons.csv --y time --alpha x", "--alpha"),
        ("", "poisons.csv --y time --wide", "leave out --y"),
        ("", "poisons.csv --y time --sheet a", "--sheet"),
        ("", "poisons.csv --y time --header 0", "--header none"),
        ("", "poisons.csv --y time --encoding x", "--encoding cp1252"),
        ("", "poisons.csv --y time --html poisons.csv --overwrite", "is the data file"),
        ("g;y\na;1,234\n", "a.csv --y y", '--decimal ","'),
        ("g,y\na,1\na,12a\nb,3\n", "a.csv --y y", "'12a' in row 3 of the file"),
        ("g,y\n10,1\n,2\n20,3\n,5\n", "a.csv --y y --by g", "repeat each in every row"),
        ("", "poisons.csv --y time --formula time~poison", "leave out --y"),
        ("", "poisons.csv --formula time~poisn", "Did you mean 'poison'"),
        ("", "poisons.csv --columns blocks", "--rows COLUMN"),
        ("", "poisons.csv --y time --sheets all", "Only a workbook has sheets"),
        ("a,b,y\n1,1,1\n1,1,2\n1,2,5\n2,1,2\n", "a.csv --formula y~a+c", "no column 'c'"),
        ("0,10\n1,2\n3,5\n", "a.csv --wide 0 10", "--header 1"),
        ("g,a,b\nx,1,2\ny,3,5\n", "a.csv --wide", "--rows g"),
        ("a,b\n1,2\n3,5\n\na,b\n2,2\n4,5\n", "a.csv --wide", "--cells A1:B3"),
        ("", "poisons.csv --rows poison --blocks treatment", "leave out --blocks"),
        ("", "poisons.csv --wide --units poison treatment", "only one column"),
        ("1,2,3,4\n", "a.csv --wide", "put its values in a column"),
        ("a,b,y\n1,1,1\n1,2,5\n2,1,2\n2,2,3\n3,1,4\n3,2,4\n", "a.csv --y y --by a b",
         "--no-interaction"),
    ],
)  # fmt: skip
def test_bad_input_gives_one_line_and_status_2(run, folder, content, arguments, message):
    (folder / "a.csv").write_text(content)
    status, out, error = run(arguments)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert message in error


def test_the_flags_for_reading_a_file(run, folder):
    (folder / "a.csv").write_bytes("č|1,234\nč|2,500\nč|4,125\n".encode("cp1250"))
    flags = "--sep | --decimal , --encoding cp1250 --header none --y column2 --by column1 --json"
    status, out, _ = run(f"a.csv {flags}")
    assert (status, json.loads(out)["model"]["n"]) == (0, 3)


@pytest.mark.parametrize(
    ("flags", "design"),
    [
        ("--units block variety", {"units": ["block", "variety"]}),
        ("--units variety:block", {"units": [("variety", "block")]}),
        (
            "--blocks block --covariates x --slopes separate",
            {"blocks": "block", "covariates": "x", "slopes": "separate"},
        ),
    ],
)
def test_the_flags_of_a_design(run, flags, design):
    data = ts.datasets.oats().assign(x=[3, 1, 4, 1, 5, 9, 2, 6, 5] * 8).set_axis(range(2, 74))
    data.to_csv("oats.csv", index=False)
    model = ts.Model(ts.read("oats.csv", file_rows=True), "yield", "variety", **design)
    found = json.loads(run(f"oats.csv --y yield --by variety {flags} --compare means --json")[1])
    assert found == ts.check(model, compare="means").to_dict()


def test_the_text_and_the_page_suggest_flags(run, folder):
    ts.datasets.oxide().to_csv("oxide.csv", index=False)
    text = " ".join(run("oxide.csv --y Thickness --by Source")[1].split())
    run("oxide.csv --y Thickness --by Source --html report.html")
    assert "--units Lot" in text
    assert "--units Lot" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_label_that_looks_like_a_suggestion_is_left_alone(run, folder):
    (folder / "a.csv").write_text("g,y\n" + "or by=x,1\nor by=x,2\nb,4\nb,7\n")
    assert "or by=x" in " ".join(run("a.csv --y y --by g")[1].split())


@pytest.mark.parametrize(
    ("fix", "flag"),
    [
        (Fix("order"), "--order COLUMN"),
        (Fix("by", ("a", "b c")), '--by a "b c"'),
        (Fix("units", [("diet", "tank"), "fish"]), "--units diet:tank fish"),
        (Fix("interaction", False), "--no-interaction"),
        (Fix("interaction", True), "the command without --no-interaction"),
        (Fix("blocks", None), "the command without --blocks"),
        (Fix("header", False), "--header none"),
        (Fix("header", 1), "--header 1"),
        (Fix("sep", "\t"), "--sep tab"),
        (Fix("missing", -999.0), "--missing -999"),
        (Fix("shift", 1), None),
    ],
)
def test_a_fix_is_written_as_a_flag(fix, flag):
    assert check_flag(fix) == flag


@pytest.mark.parametrize("name", ["time (min)", "$5 to $10", 'the "best" day', "-x", "it's"])
def test_a_suggested_flag_works_when_it_is_typed(run, name):
    ts.datasets.poisons().assign(**{name: range(48)}).to_csv("a.csv", index=False)
    typed = shlex.split(check_flag(Fix("order", name)))
    assert json.loads(run("a.csv --y time --json", *typed)[1])["model"]["order"] == name


@pytest.mark.parametrize(
    ("flags", "sizes"),
    [
        ("--rows g --missing -999 n.d.", {"x": 2, "y": 3, "z": 2}),
        ("--wide a b --units g --missing -999", {"a": 3, "b": 2}),
        ("--rows g --cells A2:C4", {"x": 2, "y": 2}),
    ],
)
def test_the_flags_of_a_layout(run, folder, flags, sizes):
    (folder / "a.csv").write_text("Trial\ng,a,b,c\nx,1,-999,2\ny,3,5,8\nz,4,7,n.d.\n")
    data = json.loads(run(f"a.csv {flags} --json")[1])["data"]
    assert {group["label"]: group["n"] for group in data["groups"]} == sizes


def test_output_that_is_redirected_under_a_code_page_keeps_its_symbols(monkeypatch):
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["check", "poisons.csv", "--y", "time", "--by", "poison"]) == 0
    stream.flush()
    assert "ω² = " in stream.buffer.getvalue().decode("utf-8")


@pytest.mark.parametrize(
    ("name", "flags", "pvalue"),
    [
        # Reference values for the same tables in long format.
        ("blocks_in_columns.csv", "--rows Variety --columns blocks", 0.000190197061),
        ("sheet_per_group.xlsx", "--sheets all --y Height --by sheet", f.sf(9.15707533, 2, 15)),
        ("control_plus_factorial.csv", "--formula y~source:rate", f.sf(9.92980279, 6, 14)),
    ],
)
def test_blocks_in_columns_stacked_sheets_and_a_formula(run, folder, name, flags, pvalue):
    shutil.copy(SAMPLES / name, folder)
    report = json.loads(run(f"{name} {flags} --json")[1])
    assert report["recommended"]["pvalue"] == pytest.approx(pvalue)


def test_the_flag_in_the_warning_on_pooling_gives_the_two_way_model(run, folder):
    shutil.copy(SAMPLES / "two_way_table.csv", "a.csv")
    assert "--between Soil" in " ".join(run("a.csv --rows Soil")[1].split())
    for flags in ("--rows Soil --between Soil", "--between Soil --wide Dry Wet"):
        assert json.loads(run(f"a.csv {flags} --json")[1])["model"]["by"] == ["Soil", "group"]


def test_a_suggested_formula_works_when_it_is_typed(run, folder):
    ts.datasets.poisons().rename(columns={"time": "time (h)"}).to_csv("a.csv", index=False)
    typed = shlex.split(check_flag(Fix("formula", "`time (h)` ~ C(poison) + treatment")))
    assert json.loads(run("a.csv --json", *typed)[1])["model"]["by"] == ["poison", "treatment"]


def test_an_unreplicated_two_level_factorial_is_reported_by_its_effects(run, folder):
    rows = [
        f"{a},{b},{c},{10 * a + (a + 3 * b + 5 * c) % 4 / 10}"
        for a in (0, 1)
        for b in (0, 1)
        for c in (0, 1)
    ]
    (folder / "a.csv").write_text("a,b,c,y\n" + "\n".join(rows))
    status, printed, *_ = run("a.csv --y y --by a b c")
    assert status == 0
    assert "Lenth" in printed
