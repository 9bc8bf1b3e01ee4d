"""Each explorer as a page of its own: how it is painted, on a phone, in the dark, and for axe."""

import io
from functools import reduce
from itertools import permutations

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image, ImageChops

pytest.importorskip("playwright")

import teachstat as ts
from teachstat.extend import Explorer, Readout, controls
from tests.browser.players import Player, expect, serious_faults

pytestmark = pytest.mark.browser

HOSTILE = "</script><img src=x onerror=alert(1)>$5 to $10"


@pytest.fixture
def show(page, tmp_path, monkeypatch):
    """Open an explorer's page, with a short recording, at a pixel to each of the figure's."""
    monkeypatch.setattr("teachstat.explore.player.recording.MAX_FRAMES", 9)

    def opened(explorer):
        explorer.page_variants = 2  # test_instructions.py opens the whole pages
        page.set_viewport_size({"width": round(100 * explorer.size[0]) + 24, "height": 1100})
        page.goto(explorer.to_html(tmp_path / "page.html", overwrite=True).as_uri())
        return Player(page)

    return opened


def painted(player, **options):
    return Image.open(io.BytesIO(player.picture.screenshot(**options))).convert("RGB")


def mismatch(one, other):
    """The fraction of non-blank pixels with no similar pixel nearby in the other 2× picture."""
    one = one.crop((0, 0, *other.size))
    # A pixel that is like its own counterpart needs no search.
    gap = reduce(ImageChops.lighter, ImageChops.difference(one, other).split())
    y, x = np.nonzero(np.asarray(gap) > 70)
    unmatched = np.zeros(len(y), dtype=bool)
    for a, b in permutations([np.asarray(one), np.asarray(other)]):
        around = sliding_window_view(np.pad(b, [(4, 4), (4, 4), (0, 0)], "edge"), (9, 9), (0, 1))
        near, own = around[y, x].reshape(-1, 3, 81), a[y, x].astype(int)
        unmatched |= ((own + 70 < near.min(axis=2)) | (own - 70 > near.max(axis=2))).any(axis=1)
    return unmatched.sum() / (np.asarray(reduce(ImageChops.darker, other.split())) < 200).sum()


def png_image(explorer):
    return Image.open(io.BytesIO(explorer.png()))


@pytest.mark.parametrize("name", [name for name in ts.explore.__all__ if name != "workbench"])
def test_it_is_painted_as_its_png_plays_fits_a_phone_and_passes_axe(show, page, name):
    explorer = getattr(ts.explore, name)(density=2)
    player = show(explorer)
    assert player.sentence.text_content() == explorer.readout.sentence
    assert mismatch(painted(player), png_image(explorer)) < 0.01
    assert not serious_faults(page, "html")

    recorded = player.node.evaluate("node => node.player.state.recorded")
    sliders = [key for key in recorded if hasattr(explorer.controls[key], "min")]
    for key in sliders[:1]:
        slider = player.control(key)
        before, top = player.frame(), player.picture.bounding_box()["y"]
        slider.press("Home" if slider.evaluate("s => s.max - s.value < s.value - s.min") else "End")
        slider.blur()  # its focus ring may touch the edge of the picture
        assert player.frame() != before
        assert player.picture.bounding_box()["y"] == top
        control = explorer.controls[key]
        control.value = type(control.value)(player.value(key))
        assert player.sentence.text_content() == explorer.readout.sentence
        assert explorer.error or mismatch(painted(player), png_image(explorer)) < 0.01

    page.emulate_media(color_scheme="dark")
    player.until("player.view?.theme.dark")  # with no resize to cause a repaint
    page.set_viewport_size({"width": 390, "height": 800})
    player.until("player.view?.layout.stacked && player.view.theme.dark")
    assert player.smallest_text() >= 11
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert np.median(painted(player, scale="css")) < 40
    assert not serious_faults(page, "html")


def test_the_comparison_notices_a_small_step():
    explorer = ts.explore.boxcox(density=2)
    before = png_image(explorer)
    explorer.controls["lmbda"].value = 0.8
    assert mismatch(before, png_image(explorer)) > 0.01


class Unusual(Explorer):
    title, hint = "Unusual", "Artists that are more than paths."

    def __init__(self):
        super().__init__({"height": controls.slider("height", 1, 1, 3)}, density=2)

    def draw(self, figure):
        left, middle, right = figure.subplots(1, 3)
        left.imshow([[0, 1], [2, 3]])
        (bar,) = middle.bar([0], [3], hatch="//")
        right.set(yscale="log", ylim=(1, 1e4), title="$x^2$")
        dots = right.scatter([0, 1], [10, 100], s=[300, 600], c=["red", "blue"])
        right.annotate("two\nlines", (0, 10), (0.5, 1000), arrowprops={"arrowstyle": "->"})
        figure.suptitle("Above them all")
        self.moving(bar, dots)
        self.record("height")

        def step():
            bar.set_height(self["height"])
            return Readout(f"It is {self['height']}.")

        return step


def test_what_the_renderer_does_not_support_becomes_an_image(show):
    explorer = Unusual()
    player = show(explorer)
    assert player.node.locator("svg image").count() == 1
    before = player.frame()
    player.control("height").press("End")
    explorer.controls["height"].value = 3
    player.until("player.canvas.getContext('2d').getImageData(900, 200, 1, 1).data[3]")
    assert player.frame() != before
    assert mismatch(painted(player), png_image(explorer)) < 0.01


def test_pointing_names_the_row_and_highlights_it_in_every_panel(show, page, crabs):
    player = show(ts.explore.boxcox(crabs, shift=1))
    row = int(crabs.residuals.argmin())
    page.mouse.move(*player.point("hover", 0, nth=2))  # the lowest point of the QQ plot
    expect(player.tip).to_contain_text(f"site: {crabs.data['site'][row]}\ncount: 0")
    player.node.get_by_label("Raw value. Arrow keys").press("ArrowRight")
    expect(player.tip).to_have_text(f"row 1\nsite: 1\ncount: {crabs.data['count'][1]}")
    rank = int((crabs.residuals < crabs.residuals[1] - 1e-9).sum())
    raw, transformed, qq = (r.bounding_box() for r in player.node.locator(".ts-rings > *").all())
    assert raw["x"] + 10 == pytest.approx(player.point("hover", 1)[0], abs=1)
    assert transformed["y"] + 10 == pytest.approx(player.point("hover", 1, nth=1)[1], abs=1)
    assert qq["y"] + 10 == pytest.approx(player.point("hover", rank, nth=2)[1], abs=1)


def test_labels_stay_text_and_the_page_asks_for_nothing(show, page):
    data = {HOSTILE: [1, 2, 4, 9, 5, 7], "<b>": ["<i>a"] * 3 + ["<i>b"] * 3}
    requests = []

    def note(request):
        requests.append(request.url)

    page.on("request", note)
    player = show(ts.explore.boxcox(ts.Model(data, HOSTILE, by="<b>")))
    page.mouse.move(*player.point("hover"))
    page.remove_listener("request", note)
    expect(player.tip).to_have_text(f"row 0\n<b>: <i>a\n{HOSTILE}: 1")
    assert "<i>a" in player.node.locator("text").all_text_contents()
    assert page.locator("img, i").count() == 0
    assert requests == [page.url]


def test_on_a_phone_a_band_stretches_with_its_line_and_the_slider_stays_in_sight(show, page):
    player = show(ts.explore.boxcox())
    page.set_viewport_size({"width": 390, "height": 500})
    player.until("player.view?.layout.stacked")
    first, last = (player.point("hover", index, nth=2)[0] for index in (0, -1))
    band = player.node.locator("[fill='#e3e3e3ff']").last.bounding_box()
    assert (band["x"], band["x"] + band["width"]) == pytest.approx((first, last), abs=1)
    player.sentence.scroll_into_view_if_needed()
    expect(player.control("lmbda")).to_be_in_viewport()


def test_the_canvas_has_a_pixel_for_each_of_the_screens(show):
    canvas = show(ts.explore.lineup()).node.locator("canvas")
    assert canvas.evaluate("c => c.width / c.clientWidth") == 2
