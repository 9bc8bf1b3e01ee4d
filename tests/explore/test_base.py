import gc
import sys

import ipywidgets as widgets
import pytest
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.figure import Figure
from traitlets.config import Config

import teachstat as ts
from teachstat.core.display.messages import fixes_in
from teachstat.core.fixes import Fix
from teachstat.extend import Explorer, Readout
from tests.explore.sweeping import pixels

WIDGET = "application/vnd.jupyter.widget-view+json"


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("TEACHSTAT_RECORDING_SECONDS", "0")
    main = sys.modules["__main__"]
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.display_formatter.active_types = shell.display_formatter.format_types
    shell.run_cell("import teachstat as ts", store_history=True)
    yield shell
    shell.reset()
    InteractiveShell.clear_instance()
    sys.modules["__main__"] = main


def figures():
    gc.collect()
    return sum(type(thing) is Figure for thing in gc.get_objects())


@pytest.mark.parametrize("cell", ["ts.explore.qq()", "display(ts.explore.qq())"])
def test_running_a_cell_again_frees_its_last_figure(shell, cell):
    shell.run_cell(cell, store_history=True).raise_error()
    after_one = figures()
    for _ in range(3):
        shell.run_cell(cell, store_history=True).raise_error()
    assert figures() == after_one > 0


def test_a_released_explorer_still_updates():
    explorer, twin = ts.explore.boxcox(), ts.explore.boxcox()
    explorer.release()
    for each in (explorer, twin):
        each.controls["lmbda"].value = 0.3
    assert explorer.png() == twin.png()


def test_double_density_doubles_the_pixels():
    size = pixels(ts.explore.boxcox(density=2)).shape[:2]
    assert size == pytest.approx((820, 1920), abs=1)  # matplotlib 3.10 rounds 819.99… down


def test_an_error_in_the_readout_keeps_its_fixes():
    class Failing(Explorer):
        title, hint = "Failing", ""

        def draw(self, figure):
            raise ts.DataError("Use ", Fix("shift", 1), ".")

    assert fixes_in(Failing().error) == (Fix("shift", 1),)


def test_labels_stay_text_in_the_readout():
    explorer = ts.explore.boxcox(ts.Model({"<b>$5 to $10": [0, 1, 2]}, "<b>$5 to $10"))
    html = explorer.readout.html()
    assert "&lt;b&gt;" in html
    assert "<b>$" not in html


def test_the_browsers_rounding_to_a_step_is_not_a_move():
    explorer = ts.explore.boxcox()
    explorer.controls["cube_root"].click()
    explorer.controls["lmbda"].set_state({"value": 0.33})
    assert explorer.values["lmbda"] == 1 / 3
    explorer.controls["lmbda"].set_state({"value": 0.34})
    assert explorer.values["lmbda"] == 0.34


def test_colab_names_the_cell_in_its_own_way(shell):
    counts = []
    for edit in range(3):
        shell.parent_header = {"metadata": {"colab": {"cell_id": "abc"}}}
        shell.run_cell(f"ts.explore.qq(seed={edit})", store_history=True).raise_error()
        counts.append(figures())
    assert len(set(counts)) == 1


def outputs(shell, monkeypatch, cell):
    published = []
    monkeypatch.setattr(shell.display_pub, "publish", lambda **output: published.append(output))
    shell.run_cell(cell, store_history=True).raise_error()
    return published


def test_a_cell_shows_a_picture_first_and_then_adds_the_recording(shell, monkeypatch):
    monkeypatch.setenv("TEACHSTAT_RECORDING_SECONDS", "60")
    first, link, last = outputs(shell, monkeypatch, "ts.explore.boxcox()")
    assert '"recording":' not in first["data"]["text/html"]
    assert list(link["data"]) == [WIDGET]
    assert last["update"]
    assert last["transient"] == first["transient"]
    assert '"recording":' in last["data"]["text/html"]
    assert set(last["data"]) == {"text/html", "image/png", "text/plain"}
    assert sum(map(len, last["data"].values())) < 230_000


def test_closing_takes_it_off_the_screen(shell, monkeypatch):
    cell = "explorer = ts.explore.lineup(); display(explorer); explorer.close()"
    first, *_, last = outputs(shell, monkeypatch, cell)
    assert (last["transient"], last["data"]) == (first["transient"], {"text/plain": ""})


def test_a_control_that_the_player_lacks_is_shown_by_ipywidgets(shell, monkeypatch):
    class Named(Explorer):
        title, hint = "Named", "Type."

        def draw(self, figure):
            figure.subplots()
            return lambda: Readout(f"Hello, {self['name']}.")

    box = widgets.Text("you")
    explorer = shell.user_ns["explorer"] = Named({"name": box})
    (shown,) = outputs(shell, monkeypatch, "explorer")
    assert shown["data"][WIDGET]["model_id"] == explorer.widget.model_id
    assert explorer.widget.children[0].children == (box,)
    box.value = "all"
    assert explorer.readout.sentence == "Hello, all."


def test_a_page_is_small_and_replaces_a_file_only_with_overwrite(tmp_path):
    explorer, path = ts.explore.boxcox(), tmp_path / "page.html"
    path.write_text("mine")
    with pytest.raises(ts.DataError, match="overwrite=True"):
        explorer.to_html(path)
    assert path.read_text() == "mine"
    assert explorer.to_html(path, overwrite=True) == path
    assert 50_000 < path.stat().st_size < 1_000_000
