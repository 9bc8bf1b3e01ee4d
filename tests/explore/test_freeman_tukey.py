import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.explore.layout import skip_layout  # noqa: F401


@pytest.mark.parametrize("n", [1, 20, 200])
def test_numbers_and_lines_follow_the_sliders(n):
    explorer = ts.explore.freeman_tukey()
    explorer.controls["n"].value = n
    errors, angles, roots = explorer.figure.axes
    for p in (0.01, 0.3, 0.99):
        explorer.controls["p"].value = p
        x = np.arange(n + 1)
        exact = stats.norm.ppf(stats.binom.cdf(x, n, p))
        k, exact = x[abs(exact) < 2.6], exact[abs(exact) < 2.6]
        misses = 2 * (np.sqrt((k + 1) * (1 - p)) - np.sqrt((n - k) * p)) - exact
        assert errors.lines[2].get_xdata() == pytest.approx(exact)
        assert errors.lines[2].get_ydata() == pytest.approx(misses)
        assert explorer.values["worst_error"]["N"] == pytest.approx(abs(misses).max())
        z = (k + 0.5 - n * p) / stats.binom.std(n, p)
        assert errors.lines[1].get_ydata() == pytest.approx(z - exact)

        angle = np.cov(np.arcsin(np.sqrt(x / n)), aweights=stats.binom.pmf(x, n, p), ddof=0)
        assert explorer.values["angular_variance"]["plain"] == pytest.approx(4 * n * angle)
        assert np.interp(p, *angles.lines[0].get_data()) == pytest.approx(4 * n * angle, abs=0.01)
        root = n * p - stats.poisson(n * p).expect(np.sqrt) ** 2
        assert explorer.values["root_variance"]["plain"] == pytest.approx(4 * root, rel=1e-5)
        assert set(angles.lines[-2].get_xdata()) == {p}
        assert set(roots.lines[-2].get_xdata()) == {n * p}


def test_the_most_accurate_deviate_is_named():
    explorer = ts.explore.freeman_tukey(n=100, p=0.3)
    assert explorer.values["worst_error"]["N*"] < explorer.values["worst_error"]["N**"] / 3
    assert "error is N*." in explorer.readout.sentence


def test_a_users_groups_are_marked(sprays):
    explorer = ts.explore.freeman_tukey(sprays)
    counts = sprays.y.reshape(6, 12)
    variances = (np.sqrt(counts) + np.sqrt(counts + 1)).var(axis=1, ddof=1)
    assert explorer.values["group_variances"] == pytest.approx(variances)
    dots = explorer.figure.axes[2].lines[-1]
    assert dots.get_xydata() == pytest.approx(np.c_[counts.mean(axis=1), variances])


def test_one_sample_has_one_variance():
    # √y + √(y + 1) is 1 and 5.828, whose variance is 4.828²/2.
    explorer = ts.explore.freeman_tukey([0, 8])
    assert explorer.values["group_variances"] == pytest.approx([11.657], abs=0.001)
    ax = explorer.figure.axes[2]
    assert ax.lines[-2].get_xydata().tolist() == [[4, ax.get_ylim()[1]]]  # marked on the edge


def test_bad_input():
    assert "negative" in ts.explore.freeman_tukey([3, -1, 2]).error
    assert "fractional" in ts.explore.freeman_tukey([3, 1.5, 2]).error
    assert "2 or more counts" in ts.explore.freeman_tukey([3]).error
    with pytest.raises(ts.DataError, match=r"p from 0\.01 to 0\.99"):
        ts.explore.freeman_tukey(p=1)
