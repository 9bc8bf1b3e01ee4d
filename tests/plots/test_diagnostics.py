import numpy as np
import pytest

import teachstat as ts
from teachstat.core.decision.decide import decide
from teachstat.core.model import as_model
from teachstat.plots.boxes import box_plot
from teachstat.plots.canvas import new_figure
from teachstat.report import figures


def panels_of(m):
    """The axes of each chart in a report, by its title."""
    decision, panels = decide(as_model(m), 0.05, False), {}
    charts = figures.result_charts(decision) + figures.assumption_charts(decision)
    for chart in charts + (
        figures.further_charts(decision) if decision.given.has_variation else []
    ):
        chart.draw(figure := new_figure(chart.size))
        panels[chart.title] = figure.axes
    return panels


def boxes_of(m):
    ax = new_figure((4, 3)).subplots()
    box_plot(ax, m)
    return ax


def points(ax):
    return next(line.get_xydata() for line in ax.lines if line.get_marker() == "o")


def test_the_plots_show_the_model(crabs):
    panels, e = {title: axes[0] for title, axes in panels_of(crabs).items()}, crabs.residuals
    assert points(panels["Equal variances"]) == pytest.approx(np.c_[crabs.fitted, e])
    spread = np.sqrt(np.abs(crabs.studentized))
    assert points(panels["Scale-location plot"])[:, 1] == pytest.approx(spread)
    assert points(panels["Normality"])[:, 1] == pytest.approx(np.sort(e) / e.std(ddof=1))
    assert points(panels["Independence"])[:, 1] == pytest.approx(e)
    assert points(panels["Lag plot"]) == pytest.approx(np.c_[e[:-1], e[1:]])
    assert [text.get_text() for text in panels["Equal variances"].texts] == ["row 46"]
    trend = panels["Scale-location plot"].lines[-1].get_xydata()
    assert trend[-1] == pytest.approx([68.72, spread[25:50].mean()])


def test_boxes_span_the_quartiles(crabs):
    ax = boxes_of(crabs)
    quartiles = crabs.data.groupby("site")["count"].quantile([0.25, 0.75]).to_numpy()
    edges = [edge for box in ax.patches for edge in box.get_bbox().intervaly]
    assert edges == pytest.approx(quartiles)
    assert [1, 466] in points(ax).tolist()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("site", "count")


def test_small_groups_show_their_values_and_long_names_lie_flat(poisons):
    ax = boxes_of(poisons)
    assert not ax.patches
    assert sorted(points(ax)[:, 0]) == sorted(poisons.y)
    assert ax.get_yticklabels()[1].get_text() == "1 × B"


def test_unreplicated_blocks_are_boxed_by_the_first_factor():
    ax = boxes_of(ts.Model(ts.datasets.crabs(), "count", ["site", "transect"], interaction=False))
    assert (len(ax.patches), ax.get_xlabel()) == (6, "site")


def test_many_groups_are_sampled_and_say_so():
    values = np.random.default_rng(0).normal(size=(300, 5))
    ax = boxes_of(ts.Model.from_groups(dict(enumerate(values))))
    assert (len(ax.patches), ax.get_xlabel()) == (60, "group (60 of 300)")


def test_one_sample_has_a_histogram_in_place_of_fitted_values():
    assert "Histogram" in panels_of([1, 2, 4, 8])
    assert list(panels_of([3, 3, 3])) == ["Box plots"]


def test_large_samples_are_thinned_and_keep_their_extremes():
    rng = np.random.default_rng(0)
    model = ts.Model({"y": rng.standard_t(3, 20_000), "g": np.arange(20_000) % 4}, "y", "g")
    panels = {title: axes[0] for title, axes in panels_of(model).items()}
    assert all(len(points(ax)) < 2100 for ax in panels.values())
    shown = points(panels["Equal variances"])[:, 1]
    assert (shown.min(), shown.max()) == (model.residuals.min(), model.residuals.max())


def test_values_near_1e12_are_drawn_from_a_named_origin(crabs):
    ax = boxes_of(crabs.with_response(crabs.y + 1e12))
    assert ax.get_ylabel() == "count − 1,000,000,000,000"
    assert points(ax)[:, 1].max() == 466


def test_each_assumption_is_plotted_after_the_transformation_too(crabs):
    logs = crabs.transformed(ts.transforms.Log(1))
    _, after = panels_of(crabs)["Equal variances"]
    assert points(after) == pytest.approx(np.c_[logs.fitted, logs.residuals])


def test_the_groups_estimates_are_plotted_over_their_data(crabs):
    (ax,) = panels_of(crabs)["Estimates by group"]
    expected = np.expm1(np.log1p(crabs.data["count"]).groupby(crabs.data["site"]).mean())
    diamonds = next(line for line in ax.lines if line.get_marker() == "D")
    assert diamonds.get_xdata() == pytest.approx(expected.to_numpy())
    assert sorted(points(ax)[:, 0]) == sorted(crabs.y)
