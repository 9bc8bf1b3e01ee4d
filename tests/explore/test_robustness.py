import numpy as np
import pytest

import teachstat as ts
from tests.explore.layout import skip_layout  # noqa: F401


def test_when_the_assumptions_hold_the_histograms_are_flat():
    explorer = ts.explore.robustness()
    assert explorer.values["measures"] == "size"
    assert list(explorer.values["rates"].values()) == pytest.approx([0.05] * 4, abs=0.015)
    for ax in explorer.figure.axes[2:]:
        heights = np.concatenate([patch.sides[:, 3] for patch in ax.patches])
        assert heights == pytest.approx([0.05] * 20, abs=0.02)


def test_every_slider_reaches_the_simulation_and_the_picture():
    explorer = ts.explore.robustness(samples=1000)
    truth = {"variance_ratio": 4, "skew": 1.5, "effect": 0.8}
    for name, value in {**truth, "n_first": 4, "n_last": 13, "groups": 4}.items():
        explorer.controls[name].value = value
    table = ts.simulate.error_rates((4, 7, 10, 13), samples=1000, **truth)
    assert explorer.values["rates"] == table["rate"].to_dict()
    assert explorer.values["errors"] == table["rate_se"].to_dict()
    assert explorer.values["measures"] == "power"

    populations, summary, *histograms = explorer.figure.axes
    _, means, sample = populations.lines
    assert means.get_xdata()[::3] == pytest.approx(np.linspace(0, 0.8, 4))
    assert len(sample.get_xdata()) == 34
    bars, points = summary.lines
    assert points.get_xdata().tolist() == table["rate"].tolist()
    assert bars.get_xdata()[1::3] == pytest.approx(table["rate"] + 2 * table["rate_se"])
    assert [ax.patches[0].sides[0, 3] for ax in histograms] == table["rate"].tolist()


def test_the_buttons_set_the_sizes_and_the_readout_judges_the_error_rates():
    explorer = ts.explore.robustness()
    explorer.controls["variance_ratio"].value = 9
    for button, sizes, words in (
        ("small_noisy", [25, 15, 5], "too high (over 7.5%) for F"),
        ("large_noisy", [5, 15, 25], "too low (under 2.5%) for F"),
        ("balanced", [15, 15, 15], "Type I error"),
    ):
        explorer.controls[button].click()
        assert explorer.values["sizes"] == sizes
        assert words in explorer.readout.sentence
    before = explorer.values["rates"]
    explorer.controls["resample"].click()
    assert before != explorer.values["rates"] == pytest.approx(before, abs=0.02)


def test_a_model_sets_the_sliders(sprays):
    explorer, variances = ts.explore.robustness(sprays, samples=100), sprays.summary["variance"]
    assert explorer.values["sizes"] == [12] * 6
    assert explorer["variance_ratio"] == round(variances.max() / variances.min(), 1)


def test_an_awkward_model_still_opens():
    lopsided = ts.Model.from_groups({"a": [1], "b": [2, 2], "c": [0, 1e-9], "d": [0, 9, 1e9]})
    assert ts.explore.robustness(lopsided, samples=100).values["sizes"] == [2, 2, 3, 3]
    assert "2 or more groups" in ts.explore.robustness([1, 2, 3], samples=100).readout.sentence


def test_the_readout_says_that_the_ideal_log_cannot_be_used_in_practice():
    notes = ts.explore.robustness(samples=100).readout.folded["Notes"]
    words = " ".join(notes[1].text().split())
    assert "cannot be used on real data" in words
