"""The race's buttons and starting points, which only a browser can drive."""

import pytest

pytest.importorskip("playwright")

import teachstat as ts
from tests.browser.players import Player, expect

pytestmark = pytest.mark.browser


def test_it_fits_a_laptop_and_plays_with_no_kernel(page, tmp_path, monkeypatch):
    monkeypatch.setattr("teachstat.explore.player.recording.MAX_FRAMES", 38)
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto(ts.explore.root_race().to_html(tmp_path / "race.html").as_uri())
    player = Player(page)
    player.says("At step 1,")
    assert player.node.bounding_box()["height"] <= 640
    expect(player.node.locator("table")).to_be_hidden()

    def press(label):
        player.node.get_by_role("button", name=label, exact=True).click()

    press("Step forward")
    player.says("At step 2,")
    press("Play")
    player.says("At step 3,")
    press("Pause")
    held = player.value("step")
    press("Step back")
    player.says(f"At step {held - 1},")
    player.slide("step", 1)
    player.control("secant").check()
    player.says("secant in 6, quarter-step in 12 and bisection in 19")
    player.node.get_by_text("Every step so far").click()
    expect(player.node.locator("table")).to_contain_text("0.199375")
    press("Start again")
    player.says("At step 1,")


def test_the_starting_points_are_dragged(lab):
    with lab.open(lab.write("import teachstat as ts\nts.explore.root_race()")) as page:
        player = Player(page)
        player.wait_for_python("ready")
        player.control("step").fill("4")
        player.says("At step 4")
        for nth, name, move, share in ((1, "b", player.drag, 0.9), (0, "a", player.swipe, 0.5)):
            before, goal = player.value(name), player.within("drag", share, 0)
            move(player.point("drag", nth=nth), goal)
            player.until(f"player.state.values.{name} > {before + 0.3}")
            player.wait_for_replies()
            assert player.point("drag", nth=nth)[0] == pytest.approx(goal[0], abs=3)
        before = player.value("a")
        player.node.get_by_label("The first starting point").press("ArrowLeft")
        player.until(f"player.state.values.a < {before}")
