import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.explore.layout import skip_layout  # noqa: F401


@pytest.mark.parametrize(
    ("family", "settings", "formula"),
    [
        ("power", {"c": 0.5, "b": 0.3}, lambda x: (x + 0.5) ** 0.3),
        ("power", {"c": 9, "b": -1}, lambda x: -1 / (x + 9)),
        ("log", {"c": 4}, lambda x: np.log(x + 4)),
        ("beall", {"c": 0.1}, lambda x: np.arcsinh(np.sqrt(0.1 * x))),
        ("anscombe", {"c": 2, "divisor": 7}, lambda x: np.arcsinh(np.sqrt((x + 2) / 7))),
    ],
)
def test_numbers_and_points_follow_the_sliders(sprays, family, settings, formula):
    explorer = ts.explore.stabilize(family=family)
    for name, value in settings.items():
        explorer.controls[name].value = value
    samples = formula(sprays.y).reshape(6, 12)
    means, variances = samples.mean(axis=1), samples.var(axis=1, ddof=1)
    m, r = stats.bartlett(*samples).statistic, np.corrcoef(means, variances)[0, 1]
    assert (explorer.values["M"], explorer.values["r"]) == pytest.approx((m, r))
    assert explorer.values["feasible"] == (abs(r) < 0.1)

    chart, groups = explorer.figure.axes
    assert chart.lines[-1].get_xydata()[0].tolist() == pytest.approx([*settings.values(), m][:2])
    x, y = (means - means.min()) / np.ptp(means), variances / variances.mean()
    assert groups.lines[2].get_xydata() == pytest.approx(np.column_stack([x, y]))
    assert groups.lines[1].get_ydata() == pytest.approx(np.polyval(np.polyfit(x, y, 1), [0, 1]))
    shown = {n for n in ("b", "c", "divisor") if explorer.controls[n].layout.display != "none"}
    assert shown == set(settings)


def test_the_shaded_region_is_where_r_is_small(sprays):
    chart = ts.explore.stabilize().figure.axes[0]
    (region,) = (c for c in chart.collections if c.filled and list(c.levels) == [-0.1, 0.1])
    corners = region.get_paths()[0].vertices
    for c, b in corners[(np.abs(corners[:, 1]) < 4) & (corners[:, 0] > 1e-5)][::20]:
        samples = ts.transforms.Power(c, b)(sprays.y).reshape(6, 12)
        r = np.corrcoef(samples.mean(axis=1), samples.var(axis=1))[0, 1]
        assert abs(r) == pytest.approx(0.1, abs=0.05)


def test_the_buttons_select_their_transformations(crabs):
    explorer = ts.explore.stabilize(crabs, "beall")
    explorer.controls["best"].click()
    assert explorer.values["M"] == pytest.approx(ts.stabilize(crabs, "beall").M)
    assert explorer.values["feasible"]
    star, marker = explorer.figure.axes[0].lines[-2:]
    assert marker.get_xydata() == pytest.approx(star.get_xydata())
    for name, y in (("log", np.log1p(crabs.y)), ("sqrt", np.sqrt(crabs.y + 3 / 8))):
        explorer.controls[name].click()
        assert explorer.values["M"] == pytest.approx(stats.bartlett(*y.reshape(6, 25)).statistic)


def test_it_says_when_nothing_meets_the_limit(poisons):
    assert (
        "No transformation in this family" in ts.explore.stabilize(poisons, "log").readout.sentence
    )


@pytest.mark.parametrize("family", ["power", "log"])
@pytest.mark.parametrize(
    "groups",
    [
        {"a": [0, 1, 3], "b": [5, 19, 9], "$c": [0, 0]},
        {"a": [1, 2, 3], "b": [1, 2, 3], "c": [1, 2, 3]},
        {"a": [1e12, 1e12 + 3], "b": [1e12, 1e12 + 9], "c": [1e12 + 1, 1e12 + 90]},
    ],
)
def test_awkward_groups(groups, family):
    explorer = ts.explore.stabilize(ts.Model.from_groups(groups), family)
    explorer.controls["best"].click()
    assert explorer.values["M"] == pytest.approx(explorer.values["best_M"], abs=1e-9)
    assert ("'$c'" in explorer.readout.sentence) == ("$c" in groups)


def test_a_constant_m_is_explained(sprays):
    assert "the same M" not in ts.explore.stabilize(sprays).readout.sentence
    assert (
        "the same M" in ts.explore.stabilize(sprays.with_response(sprays.y + 1e12)).readout.sentence
    )


def test_bad_data_shows_in_the_readout():
    explorer = ts.explore.stabilize([1, 2, 3])
    for name in ("best", "log"):
        explorer.controls[name].click()
        assert "at least 2 groups" in explorer.error
