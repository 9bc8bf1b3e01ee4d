import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core import transforms as t
from teachstat.core.fixes import Fix


def asin_root(x):
    return np.arcsin(np.sqrt(x))


FORMULAS = {
    t.SquareRoot(): np.sqrt,
    t.SquareRoot(0.5): lambda y: np.sqrt(y + 0.5),
    t.AnscombeRoot(): lambda y: np.sqrt(y + 3 / 8),
    t.FreemanTukeyRoot(): lambda y: np.sqrt(y) + np.sqrt(y + 1),
    t.Angular(20): lambda y: asin_root(y / 20),
    t.AnscombeAngular(20): lambda y: asin_root((y + 3 / 8) / (20 + 3 / 4)),
    t.FreemanTukeyAngular(20): lambda y: asin_root(y / 21) + asin_root((y + 1) / 21),
}


@pytest.mark.parametrize("transform", FORMULAS, ids=repr)
def test_formula_inverse_and_derivative(transform):
    y, formula = np.linspace(0, 20, 41), FORMULAS[transform]
    assert transform(y) == pytest.approx(formula(y))
    assert transform.inverse(formula(y)) == pytest.approx(y, abs=1e-12)
    inner = y[1:-1]
    differences = (formula(inner + 1e-5) - formula(inner - 1e-5)) / 2e-5
    assert transform.derivative(inner) == pytest.approx(differences)
    assert (transform.derivative([0, 20]) > 0).all()
    assert np.isnan(transform.inverse(transform(-getattr(transform, "shift", 0)) - 0.01))
    assert np.isnan(transform(np.nan))


@pytest.mark.parametrize("family", [t.Angular, t.AnscombeAngular, t.FreemanTukeyAngular])
@pytest.mark.parametrize("n", [1, 2, 7, 10**6])
def test_the_inverse_returns_the_end_points_and_is_nan_beyond_them(family, n):
    transform = family(n)
    assert transform.inverse(transform([0, n])) == pytest.approx([0, n], abs=1e-9)
    assert np.isnan(transform.inverse(transform(n) + 0.01))


def test_anova_of_freeman_tukey_roots_agrees_with_r(sprays):
    # R: summary(aov(sqrt(count) + sqrt(count + 1) ~ spray, InsectSprays))
    after = sprays.transformed(t.FreemanTukeyRoot())
    assert ts.anova(after).table["F"].iloc[0] == pytest.approx(45.9445310385)
    assert after.name == "√count + √(count + 1)"


def test_roots_of_values_near_1e12_are_accurate():
    groups = {"a": np.array([0, 1, 3, 4]), "b": np.array([2, 5, 9, 7])}
    model = ts.Model.from_groups({name: 1e12 + y for name, y in groups.items()})
    for transform in (t.SquareRoot(), t.FreemanTukeyRoot(), t.FreemanTukeyAngular(3 * 10**12)):
        f = ts.anova(model.transformed(transform)).table["F"].iloc[0]
        assert f == pytest.approx(stats.f_oneway(*groups.values()).statistic)


def test_values_out_of_range_are_named(sprays):
    with pytest.raises(ts.DataError, match=r"from 0 to 1, but 'count' has 64.*trials as n"):
        sprays.transformed(t.Angular())
    with pytest.raises(ts.DataError, match=r"0 or more.*such as -2"):
        t.FreemanTukeyRoot()([1, -2])
    with pytest.raises(ts.DataError, match="-1 or more") as caught:
        t.SquareRoot(1)(-2)
    assert caught.value.fixes == (Fix("shift"),)
    with pytest.raises(ts.DataError, match="n must be a whole number"):
        t.FreemanTukeyAngular(2.5)
