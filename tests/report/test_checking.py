import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import teachstat as ts

groups = ts.Model.from_groups
AWKWARD = {
    "one value": [1],
    "two values": [1, 2],
    "three values": [1, 2, 4],
    "one apart": [2, 2, 2, 2, 9],
    "constant groups": groups({"a": [0.1] * 3, "b": [0.7] * 4}),
    "a group of one": groups({"a": [1, 2, 4, 7], "b": [3]}),
    "a group of zeros": groups({"none": [0] * 5, "some": [3, 0, 9, 4, 1], "more": [9, 30, 7, 2]}),
    "equal means": groups({"a": [0.1, 0.2, 0.6], "b": [0.6, 0.1, 0.2]}),
    "near 1e12": groups({"a": 1e12 + np.arange(5), "b": 1e12 + np.arange(5) ** 3}),
    "dates as labels": ts.Model(
        pd.DataFrame(
            {
                "y": pd.array([1, 2, None, 3, 2, 90, 4, 5, 3], "Int64"),
                "day": pd.to_datetime(["2020-01-01", "2020-01-02", "2020-01-02"] * 3),
            },
            pd.date_range("2021", periods=9),
        ),
        "y",
        "day",
    ),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_a_whole_report(name):
    report = ts.check(AWKWARD[name])
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False)) == report.to_dict()
    assert report.advice
    for verdict in report.verdicts.values():
        assert verdict.words.split()[-1] in repr(report.explain())
    assert "data:image/png" in report.to_html()
    assert "nan" not in repr(report).split()


def test_the_page_is_self_contained_and_never_overwrites(crabs, tmp_path):
    report, path = ts.check(crabs), tmp_path / "new" / "report.html"
    page = report.to_html(path)
    assert path.read_text(encoding="utf-8") == page
    assert not re.search(r"https?:|<script|<link", page)
    assert "chosen = model.transformed(ts.transforms.Log(shift=1))" in page
    assert len(re.findall(r'<img alt="[^"]{30,}"', page)) == page.count("<img") == 7
    assert report.png().startswith(b"\x89PNG")
    path.write_text("my own notes")
    with pytest.raises(ts.DataError, match="overwrite=True"):
        report.to_html(path)
    assert path.read_text() == "my own notes"
    assert report.to_html(path, overwrite=True) == path.read_text(encoding="utf-8")


def test_the_record_holds_the_findings(crabs):
    record = ts.check(crabs).to_dict()
    assert record["equal_variance"]["pvalue"] == pytest.approx(0.01507739)  # R: car::leveneTest
    assert record["equal_variance"]["df"] == [5, 144]
    assert (
        record["outliers"]["rows"][0] | {"row": 46, "group": 2, "value": 466}
        == (record["outliers"]["rows"][0])
    )
    assert record["transform"] == {"family": "Log", "shift": 1}
    assert record["remedies"][0]["terms"] == {"site": pytest.approx(0.0140, abs=5e-5)}
    alone = ts.check([1, 2, 4]).to_dict()["equal_variance"]
    assert (alone["pvalue"], alone["status"]) == (None, "not tested")
    assert "one sample" in alone["reason"]


def test_users_text_stays_text():
    name = "<i>$5 to $10</i>"
    data = ts.datasets.crabs().rename(columns={"count": name})
    data["site"] = data["site"].map(lambda site: f"<i>$\\oops{site}$")
    page = ts.check(ts.Model(data, name, "site"))._repr_html_()
    assert "<i>" not in page
    assert "$5" not in re.sub(r'alt="[^"]*"', "", page)


def test_several_terms_get_a_column_each(poisons):
    text = repr(ts.check(poisons).explain())
    assert re.search(r"ANOVA +means +< 0.001 +< 0.001 +0.11\n", text)
    assert "Kruskal-Wallis" not in text  # it cannot tell the terms apart


def test_dropped_rows_are_noted_once():
    data = ts.datasets.crabs().astype({"count": float})
    data.loc[3, "count"] = np.nan
    assert repr(ts.check(ts.Model(data, "count", "site"))).count("1 of 150") == 1


def test_the_report_opens_with_the_data_and_then_the_answer(crabs):
    report = ts.check(crabs)
    for shown in (repr(report), report.to_html()):
        places = [
            shown.index(words) for words in ("6 groups of 25", "Warning", "Result", "Grubbs", "Why")
        ]
        assert places == sorted(places)
    unfolded = re.sub(r"</summary>.*?</details>", "", report.to_html(), flags=re.S)
    assert "Kruskal" not in unfolded + repr(report)
    assert "Kruskal" in report.to_html()
    assert "Kruskal" in repr(report.explain())
    record = report.to_dict()
    assert list(record)[:2] == ["data", "recommended"]
    assert record["data"]["groups"][0] == {"label": "1", "n": 25}
    assert record["recommended"]["pvalue"] == pytest.approx(0.0128, abs=5e-5)  # SAS, in Kuehl


def test_explain_works_through_each_test(trees):
    assert repr(ts.check(trees).explain()).count("3. With these data") == 5


def test_text_needs_no_matplotlib():
    code = (
        "import sys, teachstat as ts;"
        "report = ts.check(ts.Model(ts.datasets.poisons(), 'time', 'poison'));"
        "repr(report), report.to_dict(); sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
