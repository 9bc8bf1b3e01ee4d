import re

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import barycentric_interpolate

import teachstat as ts
from teachstat.core.roots.finders import find_root
from teachstat.core.roots.methods import METHODS
from teachstat.core.roots.moves import moves_of
from tests.explore.layout import skip_layout  # noqa: F401

# Watthanacheewakul, section IV.
TWELVE = [-1, 0.01, 0.2625, 0.199375, 0.246719, 0.234883]
TWELVE += [0.243760, 0.245979, 0.246534, 0.246395, 0.246499, 0.246473]


def view(explorer, method):
    """A method's texts, the x of its new point, and the sides of its cut-off part and bracket."""
    ax = explorer.figure.axes[METHODS.index(method)]
    texts = [" ".join(text.get_text().split()) for text in ax.texts]
    kept, cut = ((patch.sides[:, :2].ravel() - 0.1) / 0.8 for patch in ax.patches)
    return " | ".join(texts), (ax.lines[-1].get_xdata()[0] - 0.1) / 0.8, cut, kept


def finish(explorer):
    explorer.controls["step"].value = explorer.controls["step"].max
    return explorer


def table_rows(explorer):
    html = explorer.readout.folded["Every step so far"][-1].html()
    shown = re.findall(r'<tr style="(?!visibility)[^"]*">(.*?)</tr>', html)
    return [re.findall(r">([^<]*)</td>", row) for row in shown]


def test_it_opens_at_the_start_of_the_papers_twelve_points():
    explorer = ts.explore.root_race()
    assert explorer.values["points"] == {"bisection": [-1], "quarter-step": [-1]}
    finish(explorer)
    assert next(iter(explorer.controls)) == "step"
    assert explorer.values["points"]["quarter-step"] == pytest.approx(TWELVE, abs=1e-6)
    assert explorer.values["evaluations"] == {"bisection": 19, "quarter-step": 12}
    assert [float(row[5]) for row in table_rows(explorer)[:12]] == pytest.approx(TWELVE, abs=1e-6)
    assert "quarter-step in 12 and bisection in 19" in explorer.readout.sentence


def test_each_step_adds_one_evaluation():
    explorer = ts.explore.root_race()
    counts = explorer.figure.axes[3]
    for step in range(1, 20):
        explorer.controls["step"].value = step
        assert [len(row.sides) for row in counts.patches] == [step, min(step, 12)]
        assert len(table_rows(explorer)) == step
        assert counts.lines[0].get_visible() == (step == 19)
    assert "Finished in 12" in view(explorer, "quarter-step")[0]
    assert counts.lines[0].get_xdata() == pytest.approx([19.112, 13.495])  # Table I, n = 30


def test_each_view_zooms_to_its_bracket_and_explains_its_point():
    explorer = ts.explore.root_race()
    explorer.controls["step"].value = 4  # both cut the bracket from 0.01 to 0.2625
    for method, fraction, reason in (
        ("bisection", 0.5, "try the middle, λ = 0.13625"),
        ("quarter-step", 0.75, "right end, so go ¼ of the way from it, to λ = 0.199375"),
    ):
        texts, new, cut, kept = view(explorer, method)
        assert "λ = 0.01 | λ = 0.2625" in texts
        assert reason in texts
        assert [new, *cut, *kept] == pytest.approx([fraction, 0, fraction, fraction, 1])
    for step in range(4, 19):
        explorer.controls["step"].value = step
        texts, new, _, kept = view(explorer, "bisection")
        assert (new, np.ptp(kept)) == pytest.approx((0.5, 0.5))
        assert f"zoom × {2 ** (step - 2):,}" in texts


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("start", [(-2, 2), (-1, 0.01), (1, 3)])
def test_each_move_follows_from_the_points_that_it_shows(method, start):
    slope = ts.boxcox(ts.datasets.exponential_sample()["x"]).score
    for move in moves_of(find_root(method, slope, *start, 1e-6))[2:]:
        x, f = np.transpose(move.sources)
        if move.phase == "bisection":
            assert move.point.x == pytest.approx(x.mean())
        elif move.phase == "quarter-step":
            assert abs(f[0]) <= abs(f[1])
            assert move.point.x == pytest.approx(0.75 * x[0] + 0.25 * x[1])
        elif move.phase in ("secant", "newton", "quadratic"):  # interpolate x as a function of f
            assert move.point.x == pytest.approx(barycentric_interpolate(f, x, 0), abs=1e-7)


def test_the_view_holds_still_while_a_start_moves_within_it():
    explorer = finish(ts.explore.root_race())
    ax = explorer.figure.axes[2]
    limits = ax.get_xlim()
    explorer.controls["b"].value = 0.5
    assert explorer.figure.axes[2] is ax
    assert [line.get_xdata()[0] for line in ax.lines[-2:]] == [-1, 0.5]
    assert explorer.values["points"]["bisection"][:3] == [-1, 0.5, -0.25]
    assert explorer["step"] == explorer.values["evaluations"]["bisection"]
    explorer.controls["b"].value = -1
    assert "two different" in explorer.error
    explorer.controls["b"].value = -1.1
    assert explorer.figure.axes[2].get_xlim() == limits
    explorer.controls["b"].value = 5
    assert explorer.figure.axes[2].get_xlim()[1] > 5


def test_play_and_the_slider_move_together():
    explorer = ts.explore.root_race()
    play, slider = explorer.controls["play"], explorer.controls["step"]
    assert (play.value, play.max) == (1, 19)
    play.value = 3
    assert slider.value == explorer.values["step"] == 3
    slider.value = 7
    assert play.value == 7
    explorer.controls["tol"].value = 1e-8
    assert (slider.value, play.value) == (7, 7)
    assert play.max == slider.max == explorer.values["evaluations"]["bisection"] > 19
    slider.value = slider.max
    assert [row[0] for row in table_rows(explorer)][::19] == [f"{slider.max - 19}", f"{slider.max}"]


def test_all_five_on_a_users_model_and_start(crabs):
    explorer = finish(ts.explore.root_race(crabs, 1))
    with explorer.batch():
        for name in ("secant", "newton", "brent"):
            explorer.controls[name].value = True
        explorer.controls["b"].value = 3
    assert list(explorer.values["root"].values()) == pytest.approx([-0.160287] * 5, abs=2e-6)
    assert all(x[:2] == [-2, 3] for x in explorer.values["points"].values())
    assert all("Finished" in view(explorer, method)[0] for method in METHODS)
    explorer.controls["safeguard"].value = False
    assert "Newton diverged" in explorer.readout.sentence


def test_the_printed_search_works_on_the_example_and_can_be_made_to_fail():
    explorer = ts.explore.root_race()
    first = explorer.png()
    explorer.controls["printed"].value = True
    assert explorer.values["evaluations"] == {"bisection": 19, "quarter-step": 12}
    explorer.controls["stall"].click()
    assert set(explorer.values["status"].values()) == {"stalled"}
    assert explorer.values["points"]["bisection"][-1] == pytest.approx(-0.3 + 1 / 3)
    assert "but the root is at 0.246" in explorer.readout.sentence
    explorer.controls["printed"].value = False
    assert set(explorer.values["status"].values()) == {"converged"}
    explorer.controls["reset"].click()
    assert explorer.png() == first


def test_a_new_sample_is_seeded_and_called_simulated():
    explorer = ts.explore.root_race(seed=5)
    for draw in (1, 2):
        explorer.controls["resample"].click()
        sample = np.random.default_rng([5, draw]).exponential(size=20)
        assert explorer.values["lmbda"] == pytest.approx(stats.boxcox(sample)[1], abs=1e-6)
        assert explorer.readout.sentence.startswith(f"Simulated exponential sample {draw}.")


def test_bad_settings_show_in_the_readout_and_it_recovers(crabs):
    explorer = ts.explore.root_race(crabs)
    assert "shift=1" in explorer.error
    explorer.controls["shift"].value = 1
    assert explorer.controls["step"].max == explorer.values["evaluations"]["bisection"]
    explorer.controls["a"].value = 2
    assert "two different starting points" in explorer.error
    explorer.controls["a"].value = 5
    assert explorer.values["status"]["quarter-step"] == "converged"


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ([1990, 2004, 2011, 2015, 2017, 2019, 2020, 2021, 2022], {}),
        (1e12 + np.array([0, 1, 2, 4, 9, 20]), {}),
        ([1, 2, 4], {"bracket": (0, 1)}),  # the root is at an end
        ([1, 2, 3, 9], {"tol": 1e-300}),
        ([1, 2, 3, 9], {"bracket": (9e5, 1e6)}),
    ],
)
def test_awkward_races_are_drawn(values, options):
    explorer = finish(ts.explore.root_race(values, **options))
    with explorer.batch():
        for name in ("secant", "newton", "brent"):
            explorer.controls[name].value = True
    assert explorer.error is None
    assert explorer.values["step"] == max(explorer.values["evaluations"].values())
    assert explorer.readout.sentence.endswith(".")


def test_a_flat_likelihood_is_not_passed_off_as_a_root():
    explorer = ts.explore.root_race([1e12 + y for y in (1, 2, 3, 5, 9, 20)])
    assert explorer.values["root"]["bisection"] in (-2, 2)
    assert "so flat" in explorer.readout.sentence
    assert "so flat" not in ts.explore.root_race().readout.sentence
