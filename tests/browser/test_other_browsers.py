"""A page of the site in Firefox, and in WebKit, which is the engine of Safari."""

import os
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

import teachstat as ts
from teachstat.core.display.mathml import mathml
from tests.browser import engines
from tests.browser.driver import NoBrowser
from tests.explore.sandbox import Counter

pytestmark = pytest.mark.browser

SITE_CSS = Path(ts.__file__).parent / "site" / "front" / "site.css"
SENTENCE = "document.querySelector('.ts-sentence')?.textContent"
HANDLE_COLOUR = (0xE6, 0x9F, 0x00)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    path = Counter().to_html(tmp_path_factory.mktemp("engines") / "page.html")
    formula = mathml(r"\bar y")
    prose = f"""<style>{SITE_CSS.read_text(encoding="utf-8")}</style>
        <p class="prose"><a href="glossary.html#mean">mean</a>
        <span id="bar" style="font-size:40px;padding:20px 0;color:#f00">{formula}</span></p>"""
    html = path.read_text(encoding="utf-8").replace("<main>", f"<main>{prose}")
    path.write_text(html, encoding="utf-8")
    return path


@pytest.fixture(scope="module", params=["firefox", "webkit"])
def engine(request, address):
    with ExitStack() as stack:
        try:
            browser = stack.enter_context(getattr(engines, request.param)())
        except NoBrowser as reason:
            (pytest.fail if os.environ.get("TEACHSTAT_NEEDS_BROWSER") else pytest.skip)(str(reason))
        browser.open(address)
        engines.eventually(lambda: browser.evaluate(SENTENCE))
        yield browser


def pixels_of_colour(engine, selector, colour):
    """For each pixel of an element, whether it has about this colour."""
    box = engine.evaluate(f"document.querySelector('{selector}').getBoundingClientRect().toJSON()")
    crop = engine.screenshot().crop([box[side] for side in ("left", "top", "right", "bottom")])
    return np.abs(np.asarray(crop).astype(int) - colour).max(axis=2) < 60


def test_a_button_opens_its_variant(engine):
    engine.evaluate("document.querySelector('[data-control=add]').click()")
    assert engines.eventually(lambda: "count 1" in engine.evaluate(SENTENCE))


def test_a_sliders_handle_has_its_colour(engine):
    assert pixels_of_colour(engine, "[type=range]", HANDLE_COLOUR).sum() > 150


def test_a_link_to_the_glossary_is_underlined(engine):
    style = "getComputedStyle(document.querySelector('.prose a'))"
    assert engine.evaluate(f"{style}.textDecorationLine") == "underline"
    assert engine.evaluate(f"{style}.textDecorationStyle") == "dotted"


def test_the_bar_of_a_mean_is_just_above_its_letter(engine):
    inked_rows = np.flatnonzero(pixels_of_colour(engine, "#bar", (255, 0, 0)).any(axis=1))
    assert 1 < np.diff(inked_rows).max() <= 10  # a quarter of the font's size
