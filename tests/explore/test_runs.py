import numpy as np
import pytest

import teachstat as ts
from teachstat.plots.rectangles import Rectangles
from tests.explore.layout import skip_layout  # noqa: F401
from tests.explore.sweeping import sweep


def boxes(ax):
    return [patch.sides for patch in ax.patches if isinstance(patch, Rectangles)]


def points(ax):
    return next(line for line in ax.lines if line.get_marker() == "o").get_ydata()


def site(number):
    crabs = ts.datasets.crabs()
    return crabs["count"][crabs["site"] == number].to_numpy()


def test_it_opens_on_site_3_with_five_runs_shaded_and_numbered():
    explorer = ts.explore.runs()
    sequence, _, _, lag = explorer.figure.axes
    assert explorer.values["pvalue"] == pytest.approx(2 * 975 / 53130)
    assert explorer.values["rho_hat"] == pytest.approx(0.252, abs=5e-4)
    assert points(sequence) == pytest.approx(site(3) - 50.64)
    assert points(lag) == pytest.approx(site(3)[1:] - 50.64)
    shading, _ = boxes(sequence)
    assert shading[:, 0].tolist() == [0.5, 10.5, 11.5, 18.5, 22.5]
    assert np.sign(shading[:, 3]).tolist() == [-1, 1, -1, 1, -1]
    assert sorted(sequence.collections[0].get_offsets()[:, 0]) == [5.5, 11, 15, 20.5, 24]
    assert explorer.values["one_sided_pvalue"] == pytest.approx(975 / 53130)
    tiles = explorer.readout.tiles
    assert list(tiles.values())[1:3] == ["p = 0.018", "p = 0.037"]  # one-sided and two-sided


def test_the_shuffles_pile_up_into_the_exact_distribution():
    explorer = ts.explore.runs()
    for name in ("shuffle", "shuffle_100", "shuffle_1000"):
        explorer.controls[name].click()
    assert explorer.values["shuffles"] == 1101
    explorer.controls["order"].value = 10_000
    tail, others, in_tail, _ = boxes(explorer.figure.axes[1])
    assert 5.5 in tail[0, :2]
    assert in_tail[:, 1].max() < 5.5 < others[:, 0].min()
    assert in_tail[:, 3].sum() == pytest.approx(explorer.values["as_extreme"] / 10_000)
    # Of the 53,130 orders of 5 and 20 signs, 975 have 5 runs or fewer, and 11,628 have 11.
    assert in_tail[:, 3].sum() == pytest.approx(975 / 53130, abs=0.004)
    assert others[-1, 3] == pytest.approx(11628 / 53130, abs=0.012)
    assert explorer.values["observed_runs"] == 5


def test_too_many_runs_are_compared_with_the_upper_tail():
    explorer = ts.explore.runs([1, 9, 2, 8, 3, 7])
    explorer.controls["order"].value = 5000
    assert explorer.values["one_sided_pvalue"] == pytest.approx(2 / 20)
    assert explorer.values["as_extreme"] / 5000 == pytest.approx(2 / 20, abs=0.015)


def test_each_shuffle_adds_a_block_at_its_own_count_with_ties_skipped():
    explorer, counts = ts.explore.runs([5, 1, 5, 9, 2, 8, 5, 3, 7, 4, 6], center="median"), []
    for _ in range(8):
        explorer.controls["shuffle"].click()
        signs = np.sign(points(explorer.figure.axes[2]))
        counts.append(1 + np.count_nonzero(np.diff(signs[signs != 0])))
        _, others, in_tail, latest = boxes(explorer.figure.axes[1])
        centres = np.vstack([others, in_tail])[:, :2].mean(axis=1)
        assert sorted(centres) == pytest.approx(sorted(counts))
        assert latest[0, :2].mean() == pytest.approx(counts[-1])


@pytest.mark.parametrize("center", ["mean", "median"])
def test_each_group_and_the_whole_model_show_their_own_tests(crabs, center):
    explorer = ts.explore.runs(crabs, center=center)
    assert explorer.values["runs"] == ts.runs(crabs, center).runs
    assert explorer.values["d_pvalue"] == pytest.approx(1.52734790811e-07)  # dwtest, two-sided
    assert (
        explorer.readout.folded["Each group"][-1]
        .frame["runs"]
        .equals(ts.runs_by_group(crabs, center)["runs"])
    )
    for position in range(6):
        explorer.controls["series"].value = position
        assert explorer.values["pvalue"] == ts.runs(site(position + 1), center).pvalue
        assert explorer.values["d"] == pytest.approx(ts.durbin_watson(site(position + 1)).statistic)


def test_a_shuffle_keeps_the_values_and_can_be_undone():
    explorer = ts.explore.runs()
    before, counts = explorer.png(), set()
    for _ in range(6):
        explorer.controls["shuffle"].click()
        shown = points(explorer.figure.axes[2])
        assert sorted(shown) == pytest.approx(sorted(site(3) - 50.64))
        assert explorer.values["runs"] == ts.runs(shown).runs
        counts.add(explorer.values["runs"])
    assert len(counts) > 1
    explorer.controls["restore"].click()
    assert explorer.png() == before


def test_the_whole_model_keeps_its_table_and_names_what_it_shows(crabs):
    explorer = ts.explore.runs(crabs)
    assert "the residuals" in explorer.figure.axes[0].get_title("left")
    assert "next group" in explorer.figure.axes[0].get_xlabel()
    explorer.controls["shuffle"].click()
    assert len(explorer.readout.folded["Each group"][-1].frame) == 6


def test_the_slider_simulates_a_series():
    explorer = ts.explore.runs(n=200)
    for rho in (-0.7, 0.7):
        explorer.controls["rho"].value = rho
        assert explorer["series"] == "simulated"
        assert explorer.values["rho_hat"] == pytest.approx(rho, abs=0.12)
        # Neighbours differ in sign with probability arccos(ρ)/π.
        assert explorer.values["runs"] == pytest.approx(199 * np.arccos(rho) / np.pi + 1, abs=15)
    assert explorer.png() == ts.explore.runs(rho=0.7, n=200).png()
    before = explorer.values["d"]
    explorer.controls["resample"].click()
    assert explorer.values["d"] != before
    explorer.controls["n"].value = 12
    assert len(points(explorer.figure.axes[0])) == 12


def test_a_group_without_runs_says_why_and_the_explorer_recovers():
    model = ts.Model.from_groups({"$5 <b>": [0, 0, 0, 4], "one": [1], "two": [1, 2]})
    explorer = ts.explore.runs(model, group="$5 <b>", center="median")
    assert "0 below" in explorer.error
    explorer.controls["center"].value = "mean"
    assert explorer.values["runs"] == 2
    assert list(sweep(explorer, skip=("run", "sample")))
    explorer.controls["series"].value = 2
    assert explorer.values["runs"] == 2
    assert "d" not in explorer.values
    assert "no variation" in ts.explore.runs([3, 3, 3]).error


def test_a_long_series_is_thinned_but_tested_whole():
    x = np.random.default_rng(0).normal(size=30_000)
    explorer = ts.explore.runs(x)
    assert explorer.values["pvalue"] == ts.runs(x).pvalue
    assert len(points(explorer.figure.axes[0])) <= 2000
    assert "too many to shade" in explorer.readout.html()


def test_a_picked_run_is_marked_in_the_sequence_and_the_lag_plot():
    explorer = ts.explore.runs()
    explorer.controls["run"].value = 3
    assert boxes(explorer.figure.axes[0])[1][:, :2].tolist() == [[11.5, 18.5]]
    marked = explorer.figure.axes[3].lines[-1].get_xydata() + 50.64
    assert marked == pytest.approx(np.column_stack([site(3)[10:17], site(3)[11:18]]))
    # 20 values below and 5 above make 20 × 6 / 25 runs below, on average.
    words = explorer.readout.sentence
    assert "7 values below the mean, at positions 12 to 18" in words
    assert f"about {20 / 4.8:.1f} values" in words


def test_every_shuffle_is_new():
    explorer, seen = ts.explore.runs(np.arange(20.0)), set()
    for _ in range(12):
        explorer.controls["shuffle"].click()
        seen.add(tuple(points(explorer.figure.axes[2])))
    assert len(seen) == 12
