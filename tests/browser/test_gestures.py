"""Each kind of gesture, by mouse, finger and keyboard, in JupyterLab and in a page of its own."""

from pathlib import Path

import pytest

pytest.importorskip("playwright")

from tests.browser.players import Player, expect
from tests.explore.sandbox import Samples, Sandbox

pytestmark = pytest.mark.browser

ROOT = str(Path(__file__).parents[2])
CELL = f"import sys; sys.path.insert(0, {ROOT!r})\nfrom tests.explore.sandbox import Sandbox\n"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    return Sandbox().to_html(tmp_path_factory.mktemp("sandbox") / "page.html").as_uri()


@pytest.fixture
def offline(page, address):
    page.goto(address)
    return Player(page)


@pytest.mark.parametrize("shown", ["Sandbox()", "Sandbox().widget"])
def test_gestures_that_python_answers(lab, shown):
    with lab.open(lab.write(CELL + shown)) as page:
        player = Player(page)
        player.wait_for_python("ready")
        player.drag(player.point("move", 1), player.within("move", 0.9, 0.2))
        player.says("heights [2 2 8]")
        player.wait_for_replies()
        player.drag(player.point("move", nth=1), player.within("move", 0.9, 0.5))
        player.says("heights [3 3 9]")
        player.wait_for_replies()
        page.mouse.move(*player.point("move", 2))
        expect(player.tip).to_have_text("height 9")
        page.mouse.click(*player.point("pick", 1, nth=1))
        player.says("clicked 1")
        player.drag(player.point("drag", nth=1), player.within("move", 0.3, 0.05))
        player.says("start 6,")

        points = player.node.locator("[data-gesture=move]").first
        for key in ("ArrowRight", "Shift+PageUp"):  # the second point, up by 50 pixels
            points.press(key)
        player.says("heights [3 5 9]")
        player.node.locator("[data-gesture=pick]").last.press("Enter")
        player.says("clicked 0")


def test_a_handle_sets_two_controls_with_no_python(offline):
    offline.drag(offline.point("drag"), offline.within("drag", 0.8, 0.02))
    offline.says("x 8, y 1,")
    offline.page.mouse.click(*offline.within("drag", 0.2, 0.5))
    offline.says("x 2, y 10,")
    for key in ("ArrowRight", "ArrowUp"):
        offline.node.locator("[data-gesture=drag]").first.press(key)
    offline.says("x 4, y 100,")


def test_an_area_is_picked_with_no_python(offline):
    offline.page.mouse.click(*offline.point("pick", 2))
    offline.says("box 3")
    for key in ("ArrowRight", "Enter"):
        offline.node.get_by_label("Box. Arrow keys").press(key)
    offline.says("box 2")


def test_what_needs_python_says_so_and_does_not_move(offline):
    before = offline.frame()
    offline.drag(offline.point("move"), offline.within("move", 0.3, 0.9))
    offline.page.mouse.move(*offline.point("move"))
    expect(offline.tip).to_contain_text("This needs Python. Open this explorer in Jupyter")
    expect(offline.notice).to_contain_text("Python offers more settings")
    expect(offline.control("start")).to_be_hidden()
    assert offline.frame() == before


def test_play_runs_to_the_end_and_a_fold_stays_open(offline):
    def press(label):
        offline.node.get_by_role("button", name=label).click()

    offline.node.get_by_text("More", exact=True).click()
    press("Play")
    offline.says("x 10,")
    expect(offline.node.get_by_role("button", name="Play")).to_be_visible()
    press("Step back")
    expect(offline.node.get_by_text("x is 8")).to_be_visible()
    press("Start again")
    offline.says("x 0,")


def test_a_finger_drags_a_handle_on_a_phone_and_scrolls_elsewhere(browser, address):
    phone = {"viewport": {"width": 390, "height": 900}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        page = context.new_page()
        page.goto(address)
        player = Player(page)
        start, scrolled = player.point("drag"), page.evaluate("scrollY")
        player.swipe(start, (player.within("drag", 0.8, 0)[0], start[1] + 100))
        player.says("x 8, y 1,")
        assert page.evaluate("scrollY") == scrolled
        page.touchscreen.tap(*player.point("pick", 1))
        player.says("box 2")
        page.evaluate("scrollTo(0, 0)")
        player.swipe((200, 880), (200, 500))
        page.wait_for_function("scrollY > 0")
        player.says("x 8, y 1,")


def test_chosen_stops_play_with_no_python(page, tmp_path):
    page.goto(Samples().to_html(tmp_path / "page.html").as_uri())
    player = Player(page)
    for sample in (1, 2, 0):
        player.control("resample").click()
        player.says(f"Sample {sample},")
    player.control("unit").select_option("10")
    player.drag(player.point("drag"), player.within("drag", 0.2, 0.5))
    player.says("Sample 0, 20 in units of 10.")
    player.control("x").press("ArrowLeft")
    player.says("Sample 0, 5 in units of 10.")
    player.control("unit").select_option("100")  # not among the stops, so it is a variant
    player.says("Sample 0, 5 in units of 100.")
