"""Menus, buttons and dragged points in a web page, where recorded variants stand in for Python."""

import pytest

pytest.importorskip("playwright")

from tests.browser.players import Player, expect
from tests.explore.sandbox import Counter

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    return Counter().to_html(tmp_path_factory.mktemp("counter") / "page.html").as_uri()


@pytest.fixture
def player(page, address):
    page.goto(address)
    return Player(page)


def test_options_combine_and_the_recorded_slider_keeps_its_place(player):
    player.control("x").press("End")
    player.control("colour").select_option("blue")
    player.says("x 3, count 0, blue, size 10,")
    player.control("size").press("ArrowRight")
    player.says("x 3, count 0, blue, size 30,")
    player.control("colour").select_option("red")
    player.says("x 3, count 0, red, size 30,")
    player.control("x").press("Home")
    player.says("x 0, count 0, red, size 30,")


def test_a_button_cycles_through_its_presses_and_reset_goes_back(player):
    player.control("x").press("End")
    for count in (1, 2, 3, 1):
        player.control("add").click()
        player.says(f"x 3, count {count},")
    player.control("reset").click()
    player.says("count 0,")


def test_points_are_dragged_one_at_a_time(player):
    player.drag(player.point("move", 0), player.within("move", 0.2, 0.75))
    player.says("heights [9 5]")
    player.drag(player.point("move", 1), player.within("move", 0.8, 0.25))
    player.says("heights [2 3]")
    for key in ("ArrowRight", "Shift+ArrowUp"):
        player.node.locator("[data-gesture=move]").press(key)
    player.says("heights [2 4]")


def test_what_cannot_work_is_hidden_and_the_instruction_does_not_ask_for_it(player):
    expect(player.control("offset")).to_be_hidden()
    expect(player.node.locator(".ts-hint")).to_have_text("Press Add.")


def test_on_a_phone_a_button_brings_the_panel_that_it_moves_into_view(page, player):
    page.set_viewport_size({"width": 390, "height": 600})
    player.until("player.view?.layout.stacked")
    page.evaluate("document.body.style.paddingTop = '450px'")
    player.control("add").click()
    expect(player.node.locator("[data-gesture=move]")).to_be_in_viewport(ratio=0.98)
    expect(player.control("add")).to_be_in_viewport()


def test_the_notice_names_a_setting_only_when_a_change_has_undone_it(player):
    player.control("x").press("End")
    player.control("colour").select_option("blue")
    player.says("x 3, count 0, blue,")
    expect(player.notice).not_to_contain_text("reset")
    player.drag(player.point("move", 0), player.within("move", 0.6, 0.75))
    player.says("red, size 10, heights [9 5]")  # drags are recorded only in the opening state
    expect(player.notice).to_contain_text("it reset “colour”")
    player.control("colour").select_option("green")
    expect(player.notice).not_to_contain_text("reset")
