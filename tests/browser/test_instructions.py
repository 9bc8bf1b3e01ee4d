"""Every explorer fits one screen, its instruction can be followed, and no control is dead."""

import ipywidgets as widgets
import pytest

pytest.importorskip("playwright")

import teachstat as ts
from tests.browser.players import Player, expect

pytestmark = pytest.mark.browser

NAMES = [name for name in ts.explore.__all__ if name != "workbench"]
CALLS = [f"{name}()" for name in NAMES]
CALLS += [f"primer({topic!r})" for topic in ("df", "interaction", "covariate")]
QUICK_CALLS = ("boxcox()", "anova()")
EVERY_CALL = [
    pytest.param(call, marks=() if call in QUICK_CALLS else pytest.mark.sweep) for call in CALLS
]
SCREEN = {"width": 960 + 24, "height": 640 + 24}  # a page has margins of 12 pixels

_LOOK = """node => node.player.canvas.toDataURL() + node.player.svg.innerHTML
    + node.player.readout.node.textContent"""
# The kind of the gesture that an action names, its place among that kind, and its number of points.
_GESTURE = """(node, [verb, name]) => {
    const {targets} = node.player.overlay;
    const target = targets.find(({gesture, controls}) =>
        (verb === "click" ? ["pick"] : ["drag", "move"]).includes(gesture.kind)
        && (gesture.label === name || controls.includes(name)));
    const {kind} = target.gesture;
    const nth = targets.filter(other => other.gesture.kind === kind).indexOf(target);
    return [kind, nth, target.boxes.length];
}"""
_VISIBLE_CONTROLS = """node => [...node.querySelectorAll("[data-control]:not([hidden])")]
    .map(control => control.dataset.control)
    .filter(name => !node.player.state.specs[name].disabled)"""


def opened(call):
    return eval(call, {name: getattr(ts.explore, name) for name in NAMES})


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """The file of an explorer's page, which is recorded once."""
    folder, paths = tmp_path_factory.mktemp("pages"), {}

    def path(call):
        if call not in paths:
            paths[call] = opened(call).to_html(folder / f"{len(paths)}.html")
        return paths[call]

    return path


def visit(page, path):
    page.set_viewport_size(SCREEN)
    page.goto(path.as_uri())
    return Player(page)


def change(player, name):
    """Give a slider, menu, switch or box another value, or press a button."""
    control = player.control(name)
    kind = player.node.evaluate("(node, name) => node.player.state.specs[name].kind", name)
    if kind == "slider":
        is_high = control.evaluate("s => s.max - s.value < s.value - s.min")
        control.press("Home" if is_high else "End")
    elif kind == "choice":
        others = "menu => [...menu.options].filter(o => !o.selected && !o.disabled).at(-1).index"
        control.select_option(index=control.evaluate(others))
    elif kind == "entry":
        control.fill(str(player.value(name) + 1))
        control.press("Enter")
    else:
        control.click()


def perform(player, verb, name):
    if verb in ("set", "press"):
        change(player, name)
    elif verb == "play":
        player.node.locator(f'[data-control="{name}"] .ts-play').click()
    else:
        kind, nth, count = player.node.evaluate(_GESTURE, [verb, name])
        start = player.point(kind, count // 3, nth)
        if verb == "click":
            player.page.mouse.click(*start)
        else:
            corners = [player.within(kind, at, at, nth) for at in (0.15, 0.85)]
            # A handle may move along either axis, so go to the further side of each.
            sides = zip(start, *corners, strict=True)
            player.drag(start, [a if abs(a - at) > abs(b - at) else b for at, a, b in sides])


def wait_for_change(player, before):
    player.page.wait_for_function(
        f"([node, before]) => ({_LOOK})(node) !== before",
        arg=[player.node.element_handle(), before],
        polling=50,
    )


def follow_the_instruction(player):
    hint = player.node.evaluate("node => node.player.hint")
    expect(player.node.locator(".ts-hint")).to_have_text(hint["text"])
    assert hint["actions"]
    for verb, name in hint["actions"]:
        before = player.node.evaluate(_LOOK)
        perform(player, verb, name)
        wait_for_change(player, before)
        if verb == "play":  # pause, so that the next action has to make its own change
            player.node.get_by_role("button", name="Pause").evaluate_all("all => all[0]?.click()")
        player.wait_for_replies()
    return hint["text"]


@pytest.mark.parametrize("call", EVERY_CALL)
def test_the_instruction_can_be_followed_without_python(page, published, call):
    text = follow_the_instruction(visit(page, published(call)))
    explorer = opened(call)
    assert text in (explorer.hint, explorer.offline_hint)
    assert published(call).stat().st_size < (1e6 if call == "boxcox()" else 5e6)


@pytest.mark.parametrize("call", EVERY_CALL)
def test_the_instruction_can_be_followed_with_a_kernel(lab, call):
    with lab.open(lab.write(f"import teachstat as ts\nts.explore.{call}")) as page:
        player = Player(page)
        player.wait_for_python("ready")
        assert follow_the_instruction(player) == opened(call).hint


@pytest.mark.parametrize("call", CALLS)
def test_it_fits_one_screen_with_one_line_of_instruction_and_one_row(page, tmp_path, call):
    explorer = opened(call)
    explorer.page_variants, explorer.page_frames = 0, 2
    path = explorer.to_html(tmp_path / "page.html")
    # Show the player as a notebook does: with every control, and the first instruction.
    html = path.read_text(encoding="utf-8").replace('"messages":[]', '"messages":null')
    path.write_text(html, encoding="utf-8")
    player = visit(page, path)
    player.node.evaluate(
        """({player}, text) => {
        player.notice.textContent = "One line, as in a web page.";
        player.hintLine.textContent = text;
    }""",
        explorer.hint,
    )

    def height(selector):
        return player.node.locator(selector).bounding_box()["height"]

    assert player.node.bounding_box()["height"] <= 640
    assert height(".ts-hint") < 30
    assert height(".ts-bar > .ts-row") < 40


@pytest.mark.parametrize("call", EVERY_CALL)
def test_on_a_phone_the_main_controls_and_their_panel_are_in_view(page, published, call):
    player = visit(page, published(call))
    page.set_viewport_size({"width": 390, "height": 664})  # an iPhone 14, less Safari's bars
    player.until("player.view?.layout.stacked")
    assert player.node.evaluate("""({player}) => {
        const {layout, scene} = player.view;
        const bottom = layout.placement(scene.mainPanel).box[3] * layout.scale;
        const top = node => node.getBoundingClientRect().top;
        return top(player.picture) + bottom - top(player.controls.node) <= innerHeight;
    }""")


def working_controls(page, path):
    """Use each control that a page opens with, and return their names. A dead one times out."""
    names = visit(page, path).node.evaluate(_VISIBLE_CONTROLS)
    for name in names:
        player = visit(page, path)
        if player.control(name).evaluate("node => node.tagName") != "BUTTON":
            before = player.node.evaluate(_LOOK)
            change(player, name)
            wait_for_change(player, before)
        else:
            assert has_an_effect(page, path, name, names), name
    return names


def has_an_effect(page, path, button, names):
    """Whether a button does something, at once or, as Reset does, after another change."""
    for other in [None, *(name for name in names if name != button)]:
        player = visit(page, path)
        if other:
            change(player, other)
        settle(player)
        before = player.node.evaluate(_LOOK)
        if player.control(button).is_visible():
            change(player, button)
        settle(player)
        if player.node.evaluate(_LOOK) != before:
            return True
    return False


def settle(player):
    player.until("player.state.shownIndex === player.state.variants.index")


@pytest.mark.sweep
@pytest.mark.parametrize("call", CALLS)
def test_every_menu_switch_and_button_works_without_python(page, published, call):
    explorer = opened(call)
    expected = {
        name
        for name, control in explorer.controls.items()
        if isinstance(control, widgets.Dropdown | widgets.Checkbox | widgets.Button)
        and control.layout.display != "none"
        and not control.disabled
        and explorer.page_values.get(name) != ()
    }
    assert expected <= set(working_controls(page, published(call)))


@pytest.mark.sweep
def test_at_least_70_controls_are_offered_without_python(page, published):
    """The test above uses each of them."""
    counts = [len(visit(page, published(c)).node.evaluate(_VISIBLE_CONTROLS)) for c in CALLS]
    assert sum(counts) >= 70
