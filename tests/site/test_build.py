"""The site's files. tests/browser/test_site.py uses them as a student does."""

import re
import zipfile
from urllib.parse import unquote

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import teachstat as ts
from teachstat.cli import main
from teachstat.lessons import items
from teachstat.lessons.editions import lessons
from teachstat.lessons.markup import inline
from tests.lessons.test_lesson import EXAMPLE

pytest.importorskip("nbconvert")
from bs4 import BeautifulSoup

from teachstat.site.build import SiteOptions, build


def parse(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pytest.fixture(scope="module")
def site(tmp_path_factory, sweeps):
    folder = tmp_path_factory.mktemp("site")
    quick = SiteOptions(explorers=[], kinds=["anova"], draws=1, execute=False)
    build(folder, SiteOptions() if sweeps else quick)
    return folder


@pytest.fixture(scope="module")
def pages(site):
    return {path.name: parse(path) for path in site.glob("*.html")}


def test_each_lesson_has_a_page_under_3_megabytes_and_a_download(site):
    in_the_zip = zipfile.ZipFile(site / "notebooks.zip").namelist()
    for lesson in lessons():
        assert (site / f"{lesson.stem}.html").stat().st_size < 3e6
        download = nbformat.read(site / "notebooks" / lesson.name, as_version=4)
        assert [c.source for c in download.cells] == [
            c.source for c in nbformat.read(lesson, as_version=4).cells
        ]
        assert f"notebooks/{lesson.name}" in in_the_zip


def test_every_link_leads_to_a_file_and_an_anchor_and_no_other_host_is_used(site, pages):
    anchors = {name: {tag["id"] for tag in page.select("[id]")} for name, page in pages.items()}
    for name, page in pages.items():
        for tag in page.select("[href], [src]"):
            address = tag.get("href") or tag["src"]
            if address.startswith("data:") or (tag.name == "a" and address.startswith("http")):
                continue
            file, _, anchor = map(unquote, address.partition("#"))
            assert (site / (file or name)).is_file(), (name, address)
            assert not anchor or anchor in anchors[file or name], (name, address)
    assert not re.search(r"https?://|@import", (site / "assets" / "site.css").read_text("utf-8"))


def test_every_formula_is_mathml(pages):
    assert pages["01-start-here.html"].select(".prose mfrac")
    assert pages["01-start-here.html"].select(".output mfrac")
    for name, page in pages.items():
        texts = (
            text for tag in page.select(".prose, .teachstat, .ts-static") for text in tag.strings
        )
        words = " ".join(text for text in texts if not text.find_parent(["pre", "code"]))
        assert not re.findall(r".{0,20}(?:\\[a-zA-Z(\[]|\$[^\d\s]).{0,20}", words), name


def test_a_page_gives_no_answer_away_and_says_what_needs_the_notebook(site, pages, sweeps):
    source = (site / "01-start-here.html").read_text(encoding="utf-8")
    known = items.load("01-start-here").items.values()
    assert not [
        words for item in known for words in item.problem.mistakes if inline(words) in source
    ]
    page = pages["01-start-here.html"]
    marks, folds = page.select(".needs-notebook"), page.select(".folded > .highlight")
    assert len(marks) + len(folds) == sum(bool(i.needs_notebook or i.shows) for i in known)
    if sweeps:  # the lessons were run
        assert len(marks) == sum(item.needs_notebook for item in known)
    for name, page in pages.items():
        assert not re.search(r"Run All|lesson\.check|Your work goes", page.main.get_text()), name


def test_an_explorer_or_a_card_is_never_covered(pages):
    covered = [part for page in pages.values() for part in page.select("[data-covered-by]")]
    assert covered
    assert all(part.select(".output") for part in covered)
    assert not any(part.select(".teachstat-explorer, [data-card], .prose") for part in covered)


def test_the_data_files_for_r_can_be_downloaded(site, pages):
    archive = zipfile.ZipFile(site / "data.zip")
    assert pd.read_csv(archive.open("crabs.csv")).equals(ts.datasets.crabs())
    assert pages["index.html"].select('[href="data.zip"]')
    assert not [name for name, page in pages.items() if "save_data" in page.main.get_text()]


def write(path, *cells):
    nbformat.write(new_notebook(cells=list(cells)), path)
    return str(path)


def test_an_instructors_notebook_is_run_and_published_with_its_own_items(tmp_path, capsys):
    home = tmp_path / "week 1"
    (home / "my-answers").mkdir(parents=True)
    (home / "my-answers" / "own.json").write_text('{"format": 1, "answers": {"sd": {"answer": 7}}}')
    (home / "own.toml").write_text(EXAMPLE, encoding="utf-8")
    (home / "yield.csv").write_text("a\n1\n")
    (tmp_path / "marks.csv").write_text("private")
    write(
        home / "week #1.ipynb",
        new_markdown_cell("# A &lt;b&gt; title\n\n$5 or $6: [data](yield.csv), [m](../marks.csv)"),
        new_code_cell('import teachstat as ts\nlesson = ts.lessons.start("own.toml")'),
        new_code_cell('print("<i>" + open("yield.csv").read())'),
        new_code_cell('print("secret")', metadata={"tags": ["remove-cell"]}),
        new_code_cell("print(6 * 7)", metadata={"tags": ["try"]}),
        new_code_cell('values = [1, 2, 3]\nlesson.check("sd", ...)'),
    )
    site = tmp_path / "site"
    assert main(["site", str(site), str(home), "--only", "--title", "Stats <101>", "--docs"]) == 0
    assert "Running week #1.ipynb" in capsys.readouterr().out
    page = parse(site / "week #1.html")
    assert page.title.text == "A <b> title · Stats <101>"
    for words in ("$5 or $6", "<i>a", "Find the SD of 1, 2 and 3"):
        assert words in page.main.get_text()
    assert len(page.select("[data-card]")) == 1
    to_try, shown = page.select("details.folded")
    assert (to_try.pre.text, to_try.select(".highlight")) == ("42\n", [])
    assert "deviations" in shown.select_one(".highlight").text
    assert shown.select_one(".output").text == "[-1  0  1]\n"
    assert "values" in shown.find_previous(class_="highlight").text
    assert shown.find_next(attrs={"data-card": True})
    assert not page.select(".needs-notebook")
    assert page.header.select('[href="docs/index.html"]')
    assert "deviations" not in (site / "notebooks" / "week #1.ipynb").read_text(encoding="utf-8")
    assert parse(site / "index.html").select_one(".button")["href"] == "week%20%231.html"
    published = sorted(path.name for path in (site / "notebooks").iterdir())
    assert published == ["glossary.md", "own.toml", "week #1.ipynb", "yield.csv"]
    for path in (site / "week #1.html", site / "notebooks" / "week #1.ipynb"):
        assert not re.search("secret|Your answer:", path.read_text(encoding="utf-8"))


def test_own_notebooks_follow_the_course_or_replace_a_lesson_and_saved_outputs_are_used(
    tmp_path, monkeypatch
):
    saved = new_code_cell("1 / 0", outputs=[new_output("stream", text="saved")])
    own = [tmp_path / "a.ipynb", tmp_path / lessons()[0].name]
    for path in own:
        write(path, saved)
    monkeypatch.setattr("teachstat.site.notebooks.run_for_page", lambda lesson: lesson)
    build(
        tmp_path / "site", SiteOptions(notebooks=own, lessons=lessons()[:2], explorers=[], kinds=[])
    )
    listed = [a["href"] for a in parse(tmp_path / "site" / "index.html").select(".lessons a")]
    assert listed == [f"{path.stem}.html" for path in [*lessons()[:2], own[0]]]
    assert "saved" in parse(tmp_path / "site" / listed[0]).main.get_text()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("gone.ipynb", None, "There is no file"),
        ("notes.txt", "", "not a notebook"),
        ("cut.ipynb", '{"cells": [', "that Jupyter can open"),
        ("list.ipynb", "[]", "that Jupyter can open"),
        ("index.ipynb", new_markdown_cell("Hello"), "Rename"),
        ("fails.ipynb", new_code_cell("1 / 0"), "stopped with ZeroDivisionError"),
    ],
)
def test_a_bad_notebook_is_one_line_and_nothing_is_written(tmp_path, capsys, name, content, words):
    if isinstance(content, str):
        (tmp_path / name).write_text(content)
    elif content:
        write(tmp_path / name, content)
    assert main(["site", str(tmp_path / "site"), str(tmp_path / name), "--only"]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "site").exists()
