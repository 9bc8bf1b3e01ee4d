"""The power explorer's numbers and shaded areas, against scipy."""

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.explore.layout import skip_layout  # noqa: F401


def area(polygon):
    x, y = polygon.get_xy().T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize(("groups", "alpha"), [(2, 0.05), (3, 0.01), (6, 0.1)])
def test_the_probabilities_are_scipys_and_the_areas_match_them(groups, alpha):
    explorer = ts.explore.power()
    for name, value in {"groups": groups, "alpha": alpha, "effect": 1.0, "n": 12}.items():
        explorer.controls[name].value = value
    means, df = np.linspace(0, 1, groups), (groups - 1, groups * 11)
    critical = stats.f.isf(alpha, *df)
    power = stats.ncf.sf(critical, *df, 12 * np.sum((means - 0.5) ** 2))
    assert explorer.values["critical"] == pytest.approx(critical)
    assert (explorer.values["power"], explorer.values["beta"]) == pytest.approx((power, 1 - power))

    type_1, type_2, detected = map(area, explorer.figure.axes[1].patches)
    shares = np.array([type_1, detected]) / (type_2 + detected)
    assert shares == pytest.approx([alpha, power], rel=0.04)


@pytest.mark.parametrize(("d", "n"), [(0.5, 64), (0.8, 26), (1.0, 17)])  # two-sided, α = 0.05
def test_it_finds_the_sample_size_of_a_t_test(d, n):
    explorer = ts.explore.power(effect=d, groups=2)
    assert explorer.values["n_needed"] == n
    sizes = np.array([n - 1, n])
    df = 2 * sizes - 2
    below, enough = stats.nct.sf(stats.t.isf(0.025, df), df, d * np.sqrt(sizes / 2))
    assert below < 0.8 <= enough


def test_with_no_effect_the_test_rejects_at_the_rate_alpha():
    explorer = ts.explore.power(effect=0)
    assert explorer.values["power"] == pytest.approx(0.05)
    assert explorer.values["n_needed"] is None


@pytest.mark.parametrize("settings", [{"n": 2, "groups": 2, "alpha": 0.001}, {"n": 1000}])
def test_extreme_settings_give_finite_curves(settings):
    lines = ts.explore.power(effect=4, **settings).figure.axes[1].lines[1:3]
    assert all(np.isfinite(line.get_ydata()).all() for line in lines)


@pytest.mark.parametrize(
    "bad", [{"effect": -1}, {"effect": "big"}, {"n": 1}, {"n": 5000}, {"groups": 9}, {"alpha": 5}]
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ts.DataError, match=next(iter(bad))):
        ts.explore.power(**bad)
