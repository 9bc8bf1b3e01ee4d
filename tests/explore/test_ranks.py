import numpy as np
import pytest
from pytest import approx
from scipy import stats

import teachstat as ts
from teachstat.explore.explorers.power_axis import PowerAxis
from tests.explore.layout import skip_layout  # noqa: F401

TRANSFORMS = {
    "none": lambda y: y,
    "square root": lambda y: np.sqrt(y + 1),
    "log": np.log1p,
    "negative reciprocal": lambda y: -1 / (y + 1),
    "square": lambda y: (y + 1) ** 2,
}


@pytest.mark.parametrize("name", TRANSFORMS)
def test_numbers_and_points_follow_the_controls(sprays, name):
    explorer = ts.explore.ranks(sprays)
    explorer.controls["transformation"].value = name
    for value in (0, 4.5, 90):
        explorer.controls["value"].value = value
        y = sprays.y.copy()
        y[y.argmax()] = value
        f, h = stats.f_oneway(*TRANSFORMS[name](y).reshape(6, 12)), stats.kruskal(*y.reshape(6, 12))
        found = [explorer.values[key] for key in ("F", "F_pvalue", "H", "H_pvalue")]
        assert found == approx([*f, *h], rel=1e-8, abs=0)

        ladder, curves = explorer.figure.axes
        above, below = (line.get_xdata() for line in ladder.lines[2:4])
        assert np.corrcoef(above, TRANSFORMS[name](y))[0, 1] == approx(1)
        assert below * 71 + 1 == approx(stats.rankdata(y))
        assert curves.lines[-2].get_ydata()[1:] == approx([f.pvalue, h.pvalue], rel=1e-8, abs=0)


def test_an_outlier_affects_f_but_not_kruskal_wallis():
    explorer = ts.explore.ranks()
    before = explorer.values
    explorer.controls["value"].value = 45
    assert before["F_pvalue"] < 0.05 < explorer.values["F_pvalue"]
    assert explorer.values["H"] == before["H"]
    assert explorer.values["H_pvalue"] < 0.05
    curve = explorer.figure.axes[1].lines[0]
    assert np.interp(45, *curve.get_data()) == approx(explorer.values["F_pvalue"], rel=1e-3)
    explorer.controls["reset"].click()
    assert explorer.values == before


def test_a_browser_that_rounds_to_a_step_has_not_moved_the_value(poisons):
    explorer = ts.explore.ranks(poisons)
    explorer.controls["value"].set_state({"value": 1.2})  # where a browser puts 1.24
    assert explorer.values["value"] == 1.24


def test_choosing_another_observation_starts_from_the_data():
    explorer = ts.explore.ranks()
    before = explorer.values["F"]
    explorer.controls["value"].value = 45
    explorer.controls["observation"].label = "the smallest in spray C (0)"
    assert (explorer.values["value"], explorer.values["rank"]) == (0, 1.5)
    assert explorer.values["F"] == before


@pytest.mark.parametrize(("offset", "unit"), [(1e12, 1), (-5, 1e-130), (0, 1e130)])
def test_origin_and_unit_do_not_matter(offset, unit):
    a, b = np.array([1, 2, 3, 5]), np.array([4, 6, 7, 9])
    model = ts.Model.from_groups({"$5^": (offset + a) * unit, "$_": (offset + b) * unit})
    explorer = ts.explore.ranks(model)
    assert explorer.values["F"] == approx(stats.f_oneway(a, b).statistic)
    explorer.controls["transformation"].value = "log"
    assert explorer.values["H"] == approx(stats.kruskal(a, b).statistic)


def test_bad_data_show_in_the_readout_and_the_explorer_recovers():
    assert "at least 2 groups" in ts.explore.ranks([1, 2, 3]).error
    explorer = ts.explore.ranks(ts.Model.from_groups({"a": [0, 0], "b": [0, 1]}))
    explorer.controls["value"].value = 0
    assert "no variation" in explorer.error
    explorer.controls["reset"].click()
    assert explorer.values["F"] == approx(1)


def test_values_of_every_size_can_be_squared():
    groups = {"a": [1e-90, 1e-20, 1, 5], "b": [1e10, 1e90, 3, 4]}
    explorer = ts.explore.ranks(ts.Model.from_groups(groups))
    explorer.controls["transformation"].value = "square"
    assert explorer.values["F"] == approx(1)  # one value dwarfs the rest, in groups of one size


@pytest.mark.parametrize("name", TRANSFORMS)
def test_value_at_is_the_inverse_of_position(name):
    scale, values = PowerAxis(name, 0, 48, 1), np.array([0, 0.5, 7, 48])
    transformed = TRANSFORMS[name](values)
    assert scale.position(values) == approx((transformed - transformed[0]) / np.ptp(transformed))
    assert [scale.value_at(position) for position in scale.position(values)] == approx(values)
    assert (scale.value_at(-0.02), scale.value_at(1.02)) == (0, 48)
