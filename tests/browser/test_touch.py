"""What each explorer lets the user drag and click, by mouse, touch and keyboard."""

import pytest

pytest.importorskip("playwright")

import teachstat as ts
from tests.browser.players import Player, expect

pytestmark = pytest.mark.browser


@pytest.fixture
def offline(page, tmp_path, monkeypatch):
    """Open an explorer as a page of its own, with at most this many frames."""

    def opened(explorer, frames):
        monkeypatch.setattr("teachstat.explore.player.recording.MAX_FRAMES", frames)
        explorer.page_variants = 0  # these gestures need only the opening recording
        page.goto(explorer.to_html(tmp_path / "page.html").as_uri())
        player = Player(page)
        player.wait_for_python("absent")
        return player

    return opened


@pytest.mark.parametrize(
    ("name", "control", "handle"),
    [
        ("counts", "clumping", 0),
        ("stabilize", "c", 0),
        ("transforms", "box-cox.lmbda", 0),
        ("correlation", "rho", 1),
        ("freeman_tukey", "p", 1),
        ("ranks", "value", 0),
        ("clusters", "rho", 0),
        ("glm", "mean", 0),
        ("primer", "mean", 1),
    ],
)
def test_a_handle_follows_the_mouse_a_finger_and_the_keys(offline, name, control, handle):
    explorer = getattr(ts.explore, name)()
    player = offline(explorer, frames=30)
    player.drag(player.point("drag", nth=handle), player.within("drag", 0.99, 0.5, nth=handle))
    high, right = player.value(control), player.point("drag", nth=handle)
    assert high > explorer[control]
    with explorer.batch():
        for key in player.node.evaluate("node => node.player.state.recorded"):
            if isinstance(explorer[key], float):
                explorer.controls[key].value = player.value(key)
    assert player.sentence.text_content() == explorer.readout.sentence

    player.swipe(right, player.within("drag", 0.01, 0.5, nth=handle))
    player.until(f"player.state.values[{control!r}] < {high}")
    low = player.value(control)
    assert player.point("drag", nth=handle)[0] < right[0] - 50
    player.node.locator("[data-gesture=drag]").nth(handle).press("ArrowRight")
    assert low < player.value(control) < high


def test_a_click_picks_a_point_of_the_qq_plot_and_highlights_its_row(offline, page, poisons):
    player = offline(ts.explore.qq(poisons), frames=48)
    page.mouse.move(*player.point("pick", -1))
    expect(player.tip).to_contain_text("poison × treatment: 2 × B\ntime: 1.24")
    expect(player.node.locator(".ts-rings > *")).to_have_count(1)
    page.mouse.click(*player.point("pick", -1))
    player.says("Point 48 of 48")
    player.swipe(player.point("pick", 0), player.point("pick", 0))
    player.says("Point 1 of 48")
    player.drag(player.point("drag"), player.point("pick", 45))
    player.says("Point 46 of 48")
    expect(player.control("n")).to_be_hidden()


def test_a_lineup_is_clicked_and_revealed_and_gives_nothing_away_first(offline, page):
    explorer = ts.explore.lineup()
    player = offline(explorer, frames=42)
    explorer.controls["reveal"].click()
    answer = explorer.values["answer"]
    page.mouse.move(*player.point("pick", answer - 1))
    expect(player.tip).to_have_text(f"Plot {answer}")
    for key in ("ArrowRight", "Enter"):
        player.node.locator("[data-gesture=pick]").press(key)
    assert player.value("guess") == 2
    player.swipe(player.point("pick", 19), player.point("pick", 19))
    player.until("player.state.values.guess == 20")
    page.mouse.click(*player.point("pick", answer - 1))
    player.control("reveal").click()
    player.says("You found it")
    page.mouse.move(*player.point("hover", -1))
    expect(player.tip).to_contain_text("time: 1.24")


def test_real_runs_are_clicked_and_shuffled(offline, page):
    player = offline(ts.explore.runs([1, 2, 9, 8, 7, 3, 6, 0]), frames=500)
    for name in ("rho", "n", "resample"):
        expect(player.control(name)).to_be_hidden()
    page.mouse.click(*player.point("pick", 1))
    expect(player.node).to_contain_text("Run 2 is 3 values above the mean, at positions 3 to 5.")
    page.mouse.click(*player.point("hover", 5))  # a point stands for its run
    expect(player.node).to_contain_text("Run 3 is 1 value below the mean, at position 6.")
    expect(player.tip).to_have_text("row 5\ny: 3")
    expect(player.node.locator(".ts-rings > *")).to_have_count(2)
    player.control("restore").click()
    player.says("There are 5 runs here.")
    player.control("shuffle").click()
    player.says("of 1 shuffle had")
    player.control("shuffle_1000").click()
    player.says("of 1,001 shuffles had")
    player.control("restore").click()
    for _ in range(11):  # 11 shuffles are not recorded, so the last press goes to the next stop
        player.control("shuffle").click()
    player.says("of 100 shuffles had")


def test_any_observation_in_ranks_can_be_dragged(lab):
    with lab.open(lab.write("import teachstat as ts\nts.explore.ranks()")) as page:
        player = Player(page)
        player.wait_for_python("ready")
        player.drag(player.point("move", 2), player.within("move", 1, 0.9))
        player.says("moved from 7 to 48, and its rank from 35 to 36.")
        player.wait_for_replies()
        player.swipe(player.point("move", 14), player.within("move", 0.5, 0.8))
        player.says("is at 24, with rank 35, and you have also moved 1 other.")
        player.wait_for_replies()
        player.control("reset").click()
        player.says("its original value")


def test_a_whole_group_can_be_dragged_in_anova(lab):
    with lab.open(lab.write("import teachstat as ts\nts.explore.anova()")) as page:
        player = Player(page)
        player.wait_for_python("ready")
        before = player.sentence.text_content()
        player.drag(player.point("move", 2, nth=1), player.within("move", 0.9, 0.8, nth=1))
        player.wait_for_replies()
        expect(player.sentence).not_to_have_text(before)
        expect(player.node).to_contain_text("90 / 12")  # the variation within groups is as it was
