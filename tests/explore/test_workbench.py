"""The workbench, driven through its controls."""

import base64
import datetime as dt
import gc
import io
import re
import weakref

import ipywidgets as widgets
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.display import Picture
from teachstat.core.fixes import Fix
from teachstat.explore.app.column_roles import Roles, guess_roles
from teachstat.explore.app.home_page import home_page
from teachstat.explore.app.settings import workbench_setting
from tests.data.sample_files import SAMPLES

A, B = [1.5, 2.5, 2.0, 3.5, 2.25], [4.0, 9.5, 6.25, 1.0, 12.0]
TABLE = pd.DataFrame({"site": ["Köln"] * 5 + ["NA"] * 5, "weight": A + B})
SEMICOLONS = TABLE.to_csv(sep=";", decimal=",", index=False).encode("cp1252")


@pytest.fixture(autouse=True)
def no_needless_drawing(request, monkeypatch):
    """Most of a report's time goes on its plots, which only the first test looks at."""
    monkeypatch.setenv("TEACHSTAT_REEL_SECONDS", "0")
    if request.function is not test_it_opens_on_the_crabs:
        monkeypatch.setattr("teachstat.plots.chart.Chart.picture", lambda *_: Picture(b"", "Plots"))


@pytest.fixture
def bench():
    bench = ts.explore.workbench(pd.DataFrame({"y": [1, 1]}))  # no variation, so no report to draw
    yield bench
    bench.close()


def upload(bench, name, content):
    """Send what the browser sends, which differs between ipywidgets 7 and 8."""
    control = bench.controls["upload"]
    about = {"name": name, "type": "", "size": len(content)}
    if widgets.__version__.startswith("7"):
        control.metadata, control.data = [about], [content]
        control._counter += 1
    else:
        when = dt.datetime(2024, 1, 1)
        control.value = [{**about, "content": memoryview(content), "last_modified": when}]


def page(widget):
    """The HTML on show."""
    if widget.layout.display == "none":
        return ""
    if isinstance(widget, widgets.HTML):
        return widget.value
    return "".join(map(page, getattr(widget, "children", ())))


def downloads(bench):
    links = re.findall(r'<a download="(.*?)" href="data:.*?base64,(.*?)"', page(bench.widget))
    return {name: base64.b64decode(data).decode() for name, data in links}


def assert_code_repeats_analysis(bench, **names):
    exec(bench.code, names)
    assert names["report"].to_dict() == bench.report.to_dict()


def test_it_opens_on_the_crabs():
    bench = ts.explore.workbench()
    # R: car::leveneTest(count ~ factor(site), crabs)
    assert bench.values["equal_variance"]["statistic"] == pytest.approx(2.928, abs=5e-4)
    assert bench.png() == bench.report.png()
    assert len(bench.figure.axes) >= 4
    bundle, _ = bench._repr_mimebundle_()
    assert base64.b64decode(bundle["image/png"]) == bench.png()
    assert 'ts.Model(data, "count", by="site")' in bundle["text/plain"]
    assert bundle["application/vnd.jupyter.widget-view+json"]["model_id"] == bench.widget.model_id


def test_an_upload_gives_a_preview_a_report_and_code(bench, tmp_path, monkeypatch):
    upload(bench, "my trial.csv", SEMICOLONS)
    assert bench.values["equal_variance"]["pvalue"] == pytest.approx(stats.levene(A, B).pvalue)
    assert "10 rows and 2 columns" in page(bench.widget)
    assert "Transformation: as the report advises" in page(bench.widget)
    assert ">Köln</td>" in page(bench.widget)
    assert downloads(bench) == {
        "my-trial-report.html": bench.report.to_html(),
        "analysis.py": bench.code,
    }
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my trial.csv").write_bytes(SEMICOLONS)
    assert_code_repeats_analysis(bench)


def test_pasted_columns_as_groups(bench):
    bench.controls["paste"].value = "a\tb\tnote\n1\t4\tx\n2\t9\t\n4\t5\t\n\t7\t\n"
    bench.controls["layout"].value = "wide"
    assert bench.model.summary["mean"].to_dict() == pytest.approx({"a": 7 / 3, "b": 6.25})
    assert_code_repeats_analysis(bench)
    bench.controls["groups"].value = ("a",)
    assert "two or more columns" in bench.error


def test_every_role_reaches_the_model_and_the_code():
    data = ts.datasets.poisons().assign(age=np.arange(48) % 5, day=np.arange(48)[::-1])
    bench = ts.explore.workbench(ts.Model(data, "time", by=["poison", "treatment"], order="day"))
    bench.controls["interaction"].value = False
    bench.controls["covariates"].value = ("poison", "age")
    assert (bench.model.by, bench.model.covariates) == (("treatment",), ("poison", "age"))
    bench.controls["by"].value = ("poison", "treatment")
    assert (bench.model.covariates, bench.model.interaction) == (("age",), False)
    assert bench.model.sequence[0] == 47
    assert_code_repeats_analysis(bench, data=data)


@pytest.mark.parametrize("scale", ["as the report advises", "log(y + 1)"])
def test_the_transformation_menu_transforms_the_response(bench, crabs, scale):
    bench.controls["dataset"].value = "crabs"
    bench.controls["scale"].value = "log y"
    assert "“Transformation: log(y + 1)”" in bench.error
    bench.controls["scale"].value = scale
    assert bench.model.y == pytest.approx(np.log1p(crabs.y))
    assert_code_repeats_analysis(bench)


def test_a_transformed_model_keeps_its_transformation(crabs):
    logged = crabs.transformed(ts.transforms.Log(shift=1))
    assert ts.explore.workbench(logged).model.y == pytest.approx(np.log1p(crabs.y))


@pytest.mark.parametrize("name", ["<b>x</b>", "$5 to $10", "_x", 'a"\'\\n""" # {x}', "é\u2028λ"])
def test_names_and_labels_stay_text(bench, name):
    table = pd.DataFrame({f"{name} g": [name] * 5 + ["b"] * 5, f"{name} y": A + B})
    bench.controls["paste"].value = table.to_csv(index=False)
    assert name in bench.model.groups.labels
    assert "<b>x" not in page(bench.widget)
    assert "$5 to $10" not in re.sub(r'alt="[^"]*"', "", page(bench.widget))
    assert_code_repeats_analysis(bench)


def test_menus_set_the_decimal_mark_and_the_encoding(bench):
    upload(bench, "a.csv", "g;y\nč;1,234\nč;2,500\nb;3,100\nb;7,250\n".encode("cp1250"))
    assert "“Decimal mark: point”" in bench.error
    assert (bench.model, bench.values, bench.code, downloads(bench)) == (None, {}, "", {})
    assert bench.png().startswith(b"\x89PNG")
    bench.controls["decimal"].value = ","
    bench.controls["encoding"].value = "cp1250"
    assert bench.model.summary["max"].to_dict() == {"b": 7.25, "č": 2.5}
    assert 'ts.read("a.csv", decimal=",", encoding="cp1250", file_rows=True)' in bench.code
    upload(bench, "b.csv", TABLE.to_csv(index=False).encode())
    assert 'ts.read("b.csv", file_rows=True)' in bench.code


def test_a_menu_chooses_the_sheet(bench):
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(file := io.BytesIO(), engine="openpyxl") as writer:
        TABLE.to_excel(writer, sheet_name="Spring", index=False)
        TABLE[1:].to_excel(writer, sheet_name="auto", index=False)
    upload(bench, "a.xlsx", file.getvalue())
    assert "“Sheet: Spring”" in bench.error
    bench.controls["sheet"].label = "auto"
    assert bench.model.n == 9
    assert 'sheet="auto"' in bench.code


def test_a_non_numeric_value_is_shown_and_a_corrected_file_recovers(bench):
    upload(bench, "a.csv", SEMICOLONS.replace(b"9,5", b"<5"))
    assert "&#x27;&lt;5&#x27; in row 8 of the file" in page(bench.widget)
    upload(bench, "a.csv", SEMICOLONS)
    assert (bench.error, bench.model.n) == (None, 10)


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut off", b"a,b\nx,y\nz,w\n"])
def test_a_file_with_no_numbers_gives_a_message(bench, content):
    upload(bench, "a.csv", content)
    assert 'role="alert"' in page(bench.widget)
    with pytest.raises(ts.DataError, match="no tabs yet"):
        bench.open("Report")


@pytest.mark.parametrize("name", ts.datasets.__all__)
def test_every_built_in_data_set_gives_a_report(bench, name):
    bench.controls["dataset"].value = name
    assert bench.values["model"]["n"] == len(getattr(ts.datasets, name)())


def test_tabs_are_built_on_first_view_and_freed_with_their_data():
    bench = ts.explore.workbench()
    assert "Box-Cox transformation" not in page(bench.widget)
    explorer = bench.open("box-cox")
    assert bench.open("Box-Cox") is explorer
    explorer.controls["lmbda"].value = 0
    # R: car::leveneTest(log(count + 1) ~ factor(site), crabs)
    assert bench.values["brown_forsythe_pvalue"] == pytest.approx(0.1851, abs=5e-5)
    assert (bench.figure, bench.png()) == (explorer.figure, explorer.png())
    assert bench.code.endswith("ts.explore.boxcox(model, shift=1)\n")
    old = weakref.ref(explorer)
    del explorer
    bench.controls["dataset"].value = "poisons"
    gc.collect()
    assert old() is None
    assert bench.values["best"] == pytest.approx(-0.815, abs=0.005)  # R: MASS::boxcox


@pytest.mark.parametrize(
    "name",
    [
        "insect_sprays",
        "stools",
        *(
            pytest.param(n, marks=pytest.mark.sweep)
            for n in ("cherry_trees", "npk", "gas", "oxide")
        ),
    ],
)
def test_every_tab_opens(bench, name):
    bench.controls["dataset"].value = name
    for title in bench.tabs[1:]:
        assert bench.open(title).error is None, title


def test_closing_leaves_no_widget_behind():
    def open_widgets():
        gc.collect()
        return sum(isinstance(o, widgets.Widget) and o.comm is not None for o in gc.get_objects())

    before = open_widgets()
    bench = ts.explore.workbench(TABLE)
    bench.open("QQ plot")
    bench.controls["by"].value = ()
    bench.close()
    assert open_widgets() <= before


@pytest.mark.parametrize(
    ("table", "roles"),
    [
        (ts.datasets.crabs(), Roles("count", ("site",))),
        (ts.datasets.crabs()[["count", "transect", "site"]], Roles("count", ("site",))),
        (TABLE.assign(id=range(1, 11)), Roles("weight", ("site",))),
        (ts.datasets.exponential_sample(), Roles("x")),
        (pd.DataFrame({"a": A, "b": B}), Roles("b", is_wide=True)),
        (pd.DataFrame({"id": range(1, 6), "a": A, "b": B}), Roles("b", is_wide=True)),
        (pd.DataFrame({"variety": list("vwxyz"), "a": A, "b": B}), Roles("b", rows="variety")),
        (pd.DataFrame({"id": range(1, 6), "b": B}), Roles("b")),
        (pd.DataFrame({"age": [31, 45, 28, 60, 52], "b": B}), Roles("b")),
    ],
)
def test_guessed_roles(table, roles):
    assert guess_roles(table) == roles


def test_the_home_page_has_every_explorer_and_builds_only_what_is_chosen():
    app = home_page(ts.practice)
    assert list(app.views) == ["Your data"]
    app.chooser.value = "Explorers"
    explorers = app.views["Explorers"]
    assert len(explorers.chooser.options) == len(ts.explore.__all__) - 2 + 4  # four primers
    explorers.chooser.value = "Primer: interaction"
    assert list(explorers.views) == ["Box-Cox", "Primer: interaction"]
    assert "Get the data" not in page(app.widget)


def marked(bench, kind):
    return re.findall(rf'<td class="teachstat-{kind}">(.*?)</td>', page(bench.widget))


def test_the_sheet_shows_which_cells_are_in_use(bench):
    upload(
        bench, "a.csv", b"Trial\nRat,a,b\n1,1.5,4\n2,2.5,5\n3,3.5,-9\nMean,2.5,0\n\np-value,0.2\n"
    )
    assert marked(bench, "used") == ["1.5", "4", "2.5", "5", "3.5", "-9"]
    assert marked(bench, "out") == ["Trial", "Mean", "2.5", "0", "p-value", "0.2"]
    assert "“Experimental unit: rows with the same Rat”" in page(bench.widget)
    bench.controls["missing"].value = "-9; n.d."
    assert marked(bench, "used") == ["1.5", "4", "2.5", "5", "3.5"]
    assert 'missing=["-9", "n.d."]' in bench.code


@pytest.mark.parametrize("subject", ["rows with the same rat", "each row is one"])
def test_each_row_is_a_subject(bench, subject):
    bench.controls["paste"].value = pd.DataFrame({"rat": list("pqrst"), "a": A, "b": B}).to_csv(
        index=False
    )
    bench.controls["subject"].label = subject
    assert ts.anova(bench.model).pvalue == pytest.approx(stats.ttest_rel(A, B).pvalue)
    assert_code_repeats_analysis(bench)


def test_each_row_is_a_group(bench):
    bench.controls["paste"].value = "dose,Rep 1,Rep 2,Rep 3\n0,1,2,6\n10,4,5,9\n"
    assert bench.model.summary["mean"].to_dict() == {0: 3, 10: 6}
    assert_code_repeats_analysis(bench)


def test_a_menu_chooses_between_two_tables(bench):
    bench.controls["paste"].value = "a,b\n1,4\n2,5\n4,7\n\na,b\n10,40\n20,50\n40,70\n"
    assert "“Cells: A1:B4”" in bench.error
    assert "<td>70</td>" in page(bench.widget)
    bench.controls["table"].value = "A6:B9"
    assert bench.model.y.tolist() == [10, 20, 40, 40, 50, 70]
    bench.controls["cells"].value = "A1:B3"
    assert bench.model.y.tolist() == [1, 2, 4, 5]
    assert_code_repeats_analysis(bench)


def test_suggested_units_are_shown_as_a_menu_entry():
    bench = ts.explore.workbench(ts.Model(ts.datasets.oxide(), "Thickness", "Source"))
    assert "“Experimental unit: rows with the same Lot”" in page(bench.widget)
    bench.controls["units"].label = "rows with the same Lot"
    bench.controls["subunits"].label = "the same Wafer"
    # R: summary(aov(Thickness ~ Source + Error(Lot/Wafer), nlme::Oxide))
    assert bench.report.recommended.pvalue == pytest.approx(0.263, abs=5e-4)
    assert 'units=["Lot", "Wafer"]' in bench.code


@pytest.mark.parametrize(
    "design",
    [
        {"units": [("variety", "block")]},
        {"blocks": "block", "covariates": "x", "slopes": "separate"},
    ],
)
def test_a_models_design_reaches_the_menus_and_the_code(design):
    data = ts.datasets.oats().assign(x=np.arange(72) % 7)
    model = ts.Model(data, "yield", "variety", **design)
    bench = ts.explore.workbench(model)
    assert ts.anova(bench.model).table.equals(ts.anova(model).table)
    assert_code_repeats_analysis(bench, data=data)


def test_a_menu_restricts_the_report_to_means(bench):
    bench.controls["compare"].label = "arithmetic means"
    bench.controls["dataset"].value = "crabs"
    assert bench.report.recommended.method == "Welch"
    assert 'ts.check(model, compare="means")' in bench.code


@pytest.mark.parametrize(
    ("fix", "setting"),
    [
        (Fix("decimal", "."), "“Decimal mark: point”"),
        (Fix("header", 3), "“Column names: row 3”"),
        (Fix("header", False), "“Column names: none”"),
        (Fix("sep", "\t"), "“Separator: tab”"),
        (Fix("sheet"), "the “Sheet” menu"),
        (Fix("missing", [-999.0, "n.d."]), "“Missing code: -999; n.d.”"),
        (Fix("cells"), "the “Cells” box"),
        (Fix("by"), "the “Factors” menu"),
        (Fix("by", ("a", "b")), "“Factors: a and b”"),
        (Fix("order", "day"), "“Time order: day”"),
        (Fix("interaction", False), "the “Factors interact” box (unticked)"),
        (Fix("slopes", "separate"), "the “Each group has its own slope” box (ticked)"),
        (Fix("slopes", "common"), "the “Each group has its own slope” box (unticked)"),
        (Fix("compare", "means"), "“Compare: arithmetic means”"),
        (Fix("formula", "y ~ a:b"), "“Formula: y ~ a:b”"),
        (Fix("sheets", "all"), "“Sheet: all, stacked”"),
        (Fix("shift", 0.5), None),
        (Fix("method", "dunn"), None),
    ],
)
def test_a_fix_is_written_as_a_setting(fix, setting):
    assert workbench_setting(fix) == setting


@pytest.mark.parametrize("units", [["block"], ["block", "variety"], [("variety", "block")]])
def test_suggested_units_are_entries_of_the_menus(units):
    bench = ts.explore.workbench(ts.Model(ts.datasets.oats(), "yield", "variety"))
    settings = re.findall("“(.*?): (.*?)”", workbench_setting(Fix("units", units)))
    for name, (title, entry) in zip(["units", "subunits"], settings, strict=False):
        assert bench.controls[name].description == title
        bench.controls[name].label = entry
    assert list(bench.model.units) == units


@pytest.fixture
def open_sample(bench, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    return lambda name: upload(bench, name, (SAMPLES / name).read_bytes())


def follow(bench, fix):
    """Set the menus as the page says to, for a fix that it shows."""
    setting = workbench_setting(fix)
    assert setting in page(bench.widget)
    for title, entry in re.findall("“(.*?): (.*?)”", setting):
        shown = (c for c in bench.controls.values() if c.layout.display != "none")
        (control,) = (c for c in shown if c.description == title)
        control.label = (entry,) if isinstance(control, widgets.SelectMultiple) else entry


def test_a_two_way_table_is_shown_in_long_format(bench, open_sample):
    open_sample("two_way_label_once.xlsx")
    bench.controls["y_name"].value, bench.controls["by_name"].value = "growth", "water"
    assert bench.model.formula == "growth ~ Soil * water"
    assert "each of its 27 values" in page(bench.widget)
    assert_code_repeats_analysis(bench)
    bench.controls["formula"].value = "growth ~ Soil + water"
    assert bench.model.design.df_residual == 22
    assert_code_repeats_analysis(bench)
    bench.controls["layout"].value = "rows"
    assert bench.model.formula == "growth ~ group"


@pytest.mark.parametrize(
    ("fix", "df"), [(Fix("between", "Soil"), 27 - 9), (Fix("columns", "blocks"), 27 - 5)]
)
def test_the_warning_on_pooling_names_menus_that_work(bench, open_sample, fix, df):
    open_sample("two_way_table.csv")
    bench.controls["layout"].value = "rows"
    follow(bench, fix)
    assert bench.model.design.df_residual == df
    assert_code_repeats_analysis(bench)


def test_columns_named_as_blocks_are_guessed(bench, open_sample):
    open_sample("blocks_in_columns.csv")
    assert (bench.model.blocks, len(bench.model.groups)) == (("block",), 5)


def test_repeated_measures_with_a_between_subjects_factor(bench, open_sample):
    open_sample("wide_mixed.csv")
    assert "“Layout: a two-way table”" in page(bench.widget)
    bench.controls["layout"].value = "two-way"
    follow(bench, Fix("units", "id"))
    assert (bench.model.by, bench.model.units) == (("arm", "group"), ("id",))
    assert_code_repeats_analysis(bench)


def test_a_sheet_for_each_group(bench, open_sample):
    open_sample("sheet_per_group.xlsx")
    follow(bench, Fix("sheets", "all"))
    assert bench.model.formula == "Height ~ sheet"
    assert_code_repeats_analysis(bench)


def test_a_formula_replaces_the_menus(bench, open_sample):
    open_sample("control_plus_factorial.csv")
    bench.controls["formula"].value = "y ~ source:rat"
    assert "Did you mean 'rate'" in bench.error
    bench.controls["formula"].value = "y ~ source:rate"
    assert (len(bench.model.groups), bench.controls["by"].layout.display) == (7, "none")
    assert_code_repeats_analysis(bench)
    bench.controls["formula"].value = ""
    assert bench.model.by == ("source",)


@pytest.mark.parametrize("formula", ["len ~ supp:C(dose)", "log(len) ~ supp + dose + I(dose^2)"])
def test_a_model_that_the_menus_cannot_describe_fills_in_the_formula(formula):
    model = ts.Model.from_formula(formula, ts.datasets.tooth_growth())
    assert ts.explore.workbench(model).model.residuals == pytest.approx(model.residuals)
