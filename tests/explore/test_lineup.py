import numpy as np
import pytest

import teachstat as ts
from tests.explore.layout import skip_layout  # noqa: F401


def plots(explorer):
    return [line for line in explorer.figure.axes[0].lines if line.get_gid() == "points"]


def real_plot(explorer, residuals):
    """The number of the one plot whose heights are these residuals."""
    matches = [
        np.corrcoef(line.get_ydata(), residuals)[0, 1] > 1 - 1e-9 for line in plots(explorer)
    ]
    assert sum(matches) == 1
    return matches.index(True) + 1


def framed(line):
    x, y = line.get_data()
    return int(min(x)) + 5 * int(-max(y)) + 1 if len(x) else None


@pytest.mark.parametrize("plot", ["qq", "residuals"])
@pytest.mark.parametrize("name", ["poisons", "trees"])
def test_a_correct_guess(name, plot, request):
    model = request.getfixturevalue(name)
    explorer = ts.explore.lineup(model, plot=plot)
    answer = real_plot(explorer, np.sort(model.residuals) if plot == "qq" else model.residuals)
    if plot == "residuals":
        assert np.corrcoef(plots(explorer)[0].get_xdata(), model.fitted)[0, 1] == pytest.approx(1)
    explorer.controls["guess"].value = answer
    *_, guess_frame, answer_frame = explorer.figure.axes[0].lines
    assert (framed(guess_frame), framed(answer_frame)) == (answer, None)
    explorer.controls["reveal"].click()
    assert framed(answer_frame) == answer
    assert [explorer.values[key] for key in ("answer", "correct", "pvalue")] == [answer, True, 0.05]
    assert "is evidence against" in explorer.readout.sentence


def test_nothing_but_the_points_depends_on_the_answer_before_the_reveal(poisons):
    explorers = [ts.explore.lineup(poisons, seed=seed) for seed in range(3)]
    assert len({real_plot(e, np.sort(poisons.residuals)) for e in explorers}) > 1
    for guess in (0, 1, 8, 20):
        for explorer in explorers:
            explorer.controls["guess"].value = guess
            assert explorer.values == {"guess": guess or None, "revealed": False}
        assert len({(e.readout.html(), repr(e)) for e in explorers}) == 1
    looks = {(p.get_color(), p.get_markersize(), len(p.get_xdata())) for p in plots(explorers[0])}
    assert len(looks) == 1


def test_a_wrong_guess_cannot_be_changed_afterwards(poisons):
    explorer = ts.explore.lineup()
    answer = real_plot(explorer, np.sort(poisons.residuals))
    explorer.controls["guess"].value = answer % 20 + 1
    explorer.controls["reveal"].click()
    assert explorer.controls["guess"].disabled
    explorer.controls["guess"].value = answer
    explorer.controls["reveal"].click()
    assert explorer.values["correct"] is False
    assert explorer.values["pvalue"] == 1


def test_a_new_lineup_resets_the_guess_but_is_not_a_valid_test(poisons):
    explorer = ts.explore.lineup()
    first = explorer.png()
    explorer.controls["reveal"].click()
    assert explorer.values["pvalue"] is None
    explorer.controls["new"].click()
    assert explorer.values == {"guess": None, "revealed": False}
    assert explorer.png() != first
    explorer.controls["guess"].value = real_plot(explorer, np.sort(poisons.residuals))
    explorer.controls["reveal"].click()
    assert "Only a first look" in explorer.readout.sentence
    explorer.controls["plot"].value = "residuals"
    assert not explorer.values["revealed"]
    assert real_plot(explorer, poisons.residuals)


def test_one_large_sample_is_thinned_alike_in_every_plot():
    explorer = ts.explore.lineup(np.random.default_rng(0).normal(size=20_000), plot="residuals")
    assert {len(line.get_xdata()) for line in plots(explorer)} == {400}
    assert explorer.figure.axes[0].get_xlabel() == "row"


def test_bad_input():
    assert "no variation" in ts.explore.lineup([3, 3, 3, 3]).error
    with pytest.raises(ts.DataError, match="'qq' or 'residuals'"):
        ts.explore.lineup(plot="box")
