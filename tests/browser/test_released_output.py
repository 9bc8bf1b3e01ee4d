"""An explorer that was saved by an earlier release still plays, on one page with a new one."""

from pathlib import Path

import pytest

pytest.importorskip("playwright")

import teachstat as ts
from tests.browser.players import expect

pytestmark = pytest.mark.browser

# The output of ts.explore.primer("df") in the primer notebook of release 8f817cd.
SAVED = Path(__file__).parents[1] / "released" / "explorer_output_8f817cd.html"


@pytest.mark.parametrize("tag", ["<main>", "</main>"], ids=["old first", "new first"])
def test_old_and_new_outputs_play_independently(page, tmp_path, monkeypatch, tag):
    monkeypatch.setattr("teachstat.explore.player.recording.MAX_FRAMES", 27)
    path = ts.explore.primer("df").to_html(tmp_path / "page.html")
    html = path.read_text(encoding="utf-8").replace(tag, tag + SAVED.read_text(encoding="utf-8"))
    path.write_text(html, encoding="utf-8")
    page.goto(path.as_uri())
    expect(page.locator(".teachstat-player")).to_have_count(2)

    for player in page.locator(".teachstat-player").all():
        sentence, canvas = player.locator(".ts-sentence"), player.locator("canvas")
        expect(sentence).to_contain_text("11, 9 and 12")
        before = canvas.evaluate("canvas => canvas.toDataURL()")
        player.locator("[data-control=first] [type=range]").press("Home")
        expect(sentence).to_contain_text("7, 9 and 12")
        assert canvas.evaluate("canvas => canvas.toDataURL()") != before
        # Each output's stylesheet also applies to the other player.
        expect(player.locator(".ts-number").first).to_have_css(
            "background-color", "rgb(255, 255, 255)"
        )
