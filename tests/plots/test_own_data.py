"""Long group names, many groups and very large numbers stay readable."""

from itertools import combinations

import numpy as np
import pytest

import teachstat as ts
from teachstat.plots import style
from teachstat.plots.canvas import new_figure
from teachstat.plots.numbers import shorten_ticks
from teachstat.plots.spread import SpreadPanel


def long_names(count):
    return [f"High nitrogen, watered {i:02}" for i in range(count)]


def model_with(names):
    counts = np.random.default_rng(0).poisson(20, 6 * len(names))
    return ts.Model({"y": counts, "plot": np.repeat(names, 6)}, "y", by="plot")


def assert_names_are_readable(figure, names):
    """Some axis shows every name whole and level, and no two of its labels overlap."""
    figure.canvas.draw()
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        labels = axis.get_ticklabels()
        if [" ".join(text.get_text().split()) for text in labels][: len(names)] == names:
            assert {text.get_rotation() for text in labels} == {0}
            boxes = [text.get_window_extent().padded(-1) for text in labels]
            assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
            return
    pytest.fail("No axis has all the names.")


PLOTS = {
    "box": (ts.plots.box_plot, (3.4, 2.7)),
    "spread": (SpreadPanel, (4, 3.3)),
    "means": (lambda ax, m: ts.plots.means_plot(m, ax), (6.5, 4.2)),
    "deviance": (lambda ax, m: ts.plots.deviance_residuals(ts.glm(m, "poisson"), ax), (6.5, 4)),
}


@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.parametrize("names", [long_names(4), long_names(12), [f"G{i:02}" for i in range(12)]])
def test_every_group_is_named_in_full(plot, names):
    draw, size = PLOTS[plot]
    with style.house_style():
        figure = new_figure(size)
        draw(figure.subplots(), model_with(names))
        assert_names_are_readable(figure, names)


@pytest.mark.parametrize(
    ("limits", "value", "tick", "label"),
    [
        ((0, 2e12), 1.5e12, "1.5", "y (× 10¹²)"),
        ((1347492181910, 1347492181960), 1347492181920, "20", "y − 1,347,492,181,900"),
        ((-3e-8, 3e-8), -2e-8, "−20", "y (× 10⁻⁹)"),
    ],
)
def test_an_axis_of_long_numbers_gets_short_ticks(limits, value, tick, label):
    ax = new_figure((3, 3)).subplots(subplot_kw={"ylim": limits, "ylabel": "y"})
    shorten_ticks(ax.yaxis)
    assert (ax.yaxis.get_major_formatter()(value, 0), ax.get_ylabel()) == (tick, label)
