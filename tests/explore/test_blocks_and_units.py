"""No explorer silently ignores blocks, units or separate slopes."""

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.explore.layout import skip_layout  # noqa: F401

NOTES = {"blocks": "blocks of 'Subject'", "units": "within each 'Subject'", "slopes": "own group's"}


def model_with(design):
    if design == "slopes":
        data = ts.datasets.stools().assign(x=np.arange(36) % 7)
        return ts.Model(data, "effort", by="Type", covariates="x", slopes="separate")
    return ts.Model(ts.datasets.stools(), "effort", by="Type", **{design: "Subject"})


def two_way_residuals():
    """The residuals of the stools' two-way table: a row for each subject."""
    y = ts.datasets.stools()["effort"].to_numpy(float).reshape(9, 4)
    return y - y.mean(axis=0) - y.mean(axis=1, keepdims=True) + y.mean()


@pytest.mark.parametrize(
    ("name", "design"),
    [
        *((name, design) for name in ("qq", "lineup") for design in NOTES),
        *(
            (name, design)
            for name in ("runs", "transforms", "correlation", "robustness")
            for design in ("blocks", "slopes")
        ),
    ],
)
def test_it_says_which_residuals_it_uses(name, design):
    explorer = getattr(ts.explore, name)(model_with(design))
    assert explorer.error is None
    assert NOTES[design] in explorer.readout.html().replace("&#x27;", "'")
    if design == "slopes":
        return
    e = two_way_residuals()
    if name == "qq":
        assert explorer.values["W"] == pytest.approx(stats.shapiro(e.ravel()).statistic)
    elif name == "transforms":
        assert explorer.values["skewness"] == pytest.approx(stats.skew(e.ravel()))
    elif name == "runs":
        assert explorer.values["d"] == pytest.approx((np.diff(e.ravel()) ** 2).sum() / (e**2).sum())
    elif name == "robustness":
        assert explorer["variance_ratio"] == round(e.var(axis=0).max() / e.var(axis=0).min(), 1)


@pytest.mark.parametrize(
    ("name", "designs", "instead"),
    [
        ("ranks", NOTES, "ts.anova"),
        ("counts", NOTES, "ts.glm"),
        ("stabilize", NOTES, "ts.explore.boxcox"),
        ("freeman_tukey", NOTES, "ts.boxcox"),
        ("runs", ["units"], "ts.gls"),
        ("transforms", ["units"], "ts.explore.boxcox"),
    ],
)
def test_it_refuses_and_names_what_to_use(name, designs, instead):
    for design in designs:
        explorer = getattr(ts.explore, name)(model_with(design))
        assert not explorer.values
        assert instead in explorer.error


@pytest.mark.parametrize("name", ["robustness", "correlation"])
def test_a_simulation_of_independent_groups_does_not_start_from_units(name):
    with pytest.raises(ts.DataError, match=r"ts\.explore\.clusters"):
        getattr(ts.explore, name)(model_with("units"))


def test_the_race_runs_on_the_designs_own_likelihood():
    model = model_with("units")
    explorer = ts.explore.root_race(model)
    grid = explorer.values["root"]["bisection"] + np.array([-0.01, 0, 0.01])
    assert np.argmax(ts.boxcox(model).loglik(grid)) == 1
    assert "whole design" in explorer.readout.sentence


def test_a_common_slope_that_is_left_out_is_reported():
    model = model_with("slopes").changed(slopes="common")
    assert "does not adjust for 'x'" in ts.explore.freeman_tukey(model).readout.sentence
