"""How cells are divided into slides."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from teachstat.lessons import slides
from teachstat.lessons.editions import FIRST_LESSON, lessons

HALF_A_SLIDE = "word " * 230


def prose(text, *tags):
    return new_markdown_cell(text, metadata={"tags": list(tags)})


def code(source, html="", tags=()):
    outputs = [new_output("display_data", {"text/html": html, "text/plain": "A result"})]
    return new_code_cell(source, outputs=outputs, metadata={"tags": list(tags)})


def types_of(cells):
    slides.assign(new_notebook(cells=cells))
    return [cell.metadata.slideshow.slide_type for cell in cells]


def test_the_structure_and_the_tags_decide_the_slides():
    expected = [
        (prose("# Title"), "slide"),
        (prose("A sentence."), "-"),
        (code('lesson.predict("a")'), "slide"),
        (code("the_answer"), "slide"),
        (code('lesson.check("b", ...)'), "skip"),
        (code("explorer", '<div class="teachstat-explorer">'), "slide"),
        (code("experiment", tags=["try"]), "skip"),
        (prose("An aside.", "notes"), "notes"),
        (prose("## An idea"), "slide"),
        (prose("A key point.", "slide"), "slide"),
        (prose(HALF_A_SLIDE * 3), "notes"),
        (prose("## References"), "skip"),
        (prose("A book."), "skip"),
    ]
    cells, types = zip(*expected, strict=True)
    assert types_of(list(cells)) == list(types)


def test_a_long_lesson_keeps_its_results_and_moves_prose_to_the_notes():
    cells = [prose("# Title"), *(prose(HALF_A_SLIDE) for _ in range(30)), code("result")]
    types = types_of(cells)
    assert types.count("slide") == slides.MAX_SLIDES
    assert types.count("notes") == 10
    assert types[-1] != "notes"


def test_too_few_slides_and_a_slide_that_is_too_tall_are_reported():
    deck = slides.assign(new_notebook(cells=[prose(f"# Title\n\n{HALF_A_SLIDE * 3}")]))
    too_few, too_tall = slides.problems(deck)
    assert "but has 1" in too_few
    assert "# Title" in too_tall


def test_the_answer_to_a_prediction_is_kept_before_other_results():
    results = [code("x\n" * 28) for _ in range(30)]
    types = types_of([prose("# Title"), code('lesson.predict("a")'), code("answer"), *results])
    assert types[2] == "slide"
    assert "notes" in types


def test_nbconvert_makes_the_deck_with_the_explorers_script():
    exporter = pytest.importorskip("nbconvert").SlidesExporter()
    path = lessons()[0].with_name(FIRST_LESSON)
    notebook = nbformat.read(path, as_version=4)
    count = len(slides.assign(notebook))
    page = pytest.importorskip("bs4").BeautifulSoup(exporter.from_filename(path)[0], "html.parser")
    assert len(page.select(".slides > section")) == count
    assert page.select(".slides .teachstat-explorer > script")
    assert not page.select(".notes .teachstat-explorer")
