"""The λ explorer in JupyterLab: with its kernel idle, busy and gone, saved, and untrusted."""

import secrets

import nbformat
import pytest

pytest.importorskip("playwright")

from tests import warm
from tests.browser import driver
from tests.browser.players import Player, expect, serious_faults

pytestmark = pytest.mark.browser

CELL = "import teachstat as ts\nexplorer = ts.explore.boxcox()\nexplorer"
RUN = """async code => {
    const {kernel} = jupyterapp.shell.currentWidget.sessionContext.session;
    const reply = await kernel.requestExecute({code: "", user_expressions: {it: code}}).done;
    return reply.content.user_expressions.it.data["text/plain"];
}"""


def plays(player):
    """Drag the dot to one end and the slider to the other, and see picture and words follow."""
    player.until("player.state.recording")
    player.drag(player.point("drag"), player.within("drag", -0.05, 0.5))
    player.says("λ = -2 ")
    before = player.frame()
    player.slide("lmbda", 1)
    player.says("λ = 2 (the square)")
    assert player.frame() != before
    player.control("log").click()
    player.says("λ = 0 (the logarithm)")


def says_that_it_needs_python(player):
    player.wait_for_python("absent")
    expect(player.control("shift")).to_be_disabled()
    expect(player.notice).to_contain_text("Python for the greyed controls. Run this cell")


def test_with_a_kernel_python_and_the_player_agree(lab):
    with lab.open(lab.write(CELL), dark=True) as page:
        player = Player(page)
        player.wait_for_python("ready")
        plays(player)
        player.control("lmbda").press("ArrowRight")
        player.says("λ = 0.01 ")
        player.control("cube_root").press("Enter")
        player.says("λ = 0.333 (the cube")
        player.control("ignore_groups").click()
        player.says("As one sample")
        assert page.evaluate(RUN, "explorer.values['lmbda'] == 1 / 3") == "True"
        page.evaluate(RUN, "setattr(explorer.controls['lmbda'], 'value', 0.123)")
        player.says("λ = 0.123 ")

        player.control("shift").fill("0")
        player.control("shift").press("Enter")
        player.says("33 of 150")
        player.control("shift").fill("2")
        player.control("shift").press("Enter")
        player.says("λ = 0.123 ")
        player.until("player.state.recording && player.view.theme.dark")
        assert not serious_faults(page)
        assert page.locator(".jp-OutputArea-child:visible").count() == 1

        player.control("lmbda").focus()
        reached = []
        for _ in range(15):
            page.keyboard.press("Tab")
            reached.append(
                page.evaluate("document.activeElement.type ?? document.activeElement.tagName")
            )
        assert reached[:7] == ["text", *["button"] * 5, "SUMMARY"]
        assert sorted(reached[7:12]) == [*["button"] * 3, "checkbox", "text"]
        assert reached[12:] == ["DIV"] * 3  # the picture's handle and points
        page.keyboard.press("Control+s")
        page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty")


def test_it_plays_while_the_kernel_is_busy_after_a_restart_and_after_reopening(lab):
    gate = lab.folder / "gate"
    # A widget's messages may have a thread of their own, which the lock holds up too.
    busy = f"""import os, time, teachstat.explore.player.session as session
with session.LOCK:
    print("busy", flush=True)
    while not os.path.exists({str(gate)!r}): time.sleep(0.02)"""
    name = lab.write(CELL, busy)
    with lab.open(name, run=False, fresh=True) as page:
        page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        page.wait_for_selector(".jp-OutputArea-output pre:has-text('busy')")
        player = Player(page)
        plays(player)
        player.control("ignore_groups").click()
        expect(player.notice).to_contain_text("Python is busy")
        gate.touch()
        player.says("As one sample")
        expect(player.notice).to_be_empty()

        player.until("player.state.recording")
        page.evaluate(
            "async () => { await jupyterapp.shell.currentWidget.sessionContext.restartKernel() }"
        )
        says_that_it_needs_python(player)
        plays(player)
        driver.command(page, "docmanager:save")

    with lab.open(name, run=False) as page:
        page.reload()
        page.wait_for_selector(".teachstat-player")
        player = Player(page)
        player.says("λ = 1 (no transformation)")
        says_that_it_needs_python(player)
        plays(player)
        error = page.get_by_text("model not found")
        expect(error).to_be_attached()
        expect(error).to_be_hidden()

    notebook = nbformat.read(lab.folder / name, as_version=4)
    notebook.cells[0].source += "\n# from someone else"
    nbformat.write(notebook, lab.folder / "untrusted.ipynb")
    with lab.open("untrusted.ipynb", run=False) as page:
        picture = page.get_by_alt_text("Box-Cox transformation. At λ = 1")
        expect(picture).to_have_js_property("naturalWidth", 960)
        expect(picture).to_be_visible()
        assert page.locator(".teachstat-player").count() == 0
        assert "openOutput" not in page.inner_text(".jp-OutputArea")


def test_the_first_lesson_plays_before_any_cell_is_run(browser, tmp_path):
    port, token = driver.free_port(), secrets.token_hex(16)
    start = [*warm.python(), "-m", "teachstat", "lab", str(tmp_path / "course"), f"--port={port}"]
    defaults = {"JUPYTERLAB_SETTINGS_DIR": str(tmp_path / "settings"), "JUPYTER_TOKEN": token}
    with (
        driver.serving([*start, *driver.LAB_FLAGS], f"http://127.0.0.1:{port}/api", **defaults),
        browser.new_context() as context,
    ):
        page = context.new_page()
        page.set_default_timeout(driver.PATIENCE * 1000)
        page.goto(f"http://127.0.0.1:{port}/?token={token}")
        page.wait_for_selector("h1:has-text('Start here')")
        page.locator(".teachstat-explorer").first.scroll_into_view_if_needed()
        player = Player(page)
        says_that_it_needs_python(player)
        plays(player)
