"""What holds for every member of every family."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import teachstat as ts
from teachstat.core.transforms.family import families
from teachstat.core.transforms.parameters import parameters_of

T = ts.transforms
every_family = pytest.mark.parametrize("name", list(families()))


def members(name):
    family = families()[name]
    ranges = {
        field: st.floats(max(p.low, 0.3 if p.low > 0 else -2), min(p.high, 2))
        for field, p in parameters_of(family).items()
    }
    return st.builds(family, **ranges)


def points(name):
    y = np.linspace(0.05, 2.5, 30)
    return y if name == "box-cox" else np.concatenate([-y[::-1], y])


@every_family
@given(data=st.data())
def test_the_transformation_is_increasing(name, data):
    assert np.all(np.diff(data.draw(members(name))(points(name))) > 0)


@every_family
@given(data=st.data())
def test_the_inverse_returns_the_input(name, data):
    t, y = data.draw(members(name)), points(name)
    assert t.inverse(t(y)) == pytest.approx(y, abs=1e-7)
    assert t.inverse(t(1.25)) == pytest.approx(1.25)


@every_family
@given(data=st.data())
def test_the_derivative_matches_differences(name, data):
    t, y, h = data.draw(members(name)), points(name), 1e-6
    assert t.derivative(y) == pytest.approx((t(y + h) - t(y - h)) / (2 * h), rel=1e-4, abs=1e-7)


@pytest.mark.parametrize("lmbda", [-1.5, 0, 0.5, 1, 2, 3])
def test_yeo_johnson_matches_scipy(lmbda):
    y = points("yeo-johnson")
    assert T.YeoJohnson(lmbda)(y) == pytest.approx(stats.yeojohnson(y, lmbda))


def test_the_published_formulas():
    y = points("any")
    u, root = (y - 0.5) / 2, np.sqrt(((y - 0.5) / 2) ** 2 + 1)
    assert T.Manly(0.7)(y) == pytest.approx((np.exp(0.7 * y) - 1) / 0.7)
    assert T.IHS(3)(y) == pytest.approx(np.log(3 * y + np.sqrt(9 * y**2 + 1)) / 3)
    assert T.Modulus(0, 0.5, 2)(y) == pytest.approx(np.sign(u) * np.log(np.abs(u) + 1))
    assert T.GPower(0.3, 0.5, 2)(y) == pytest.approx(((u + root) ** 0.3 - 1) / 0.3)
    assert T.GLog(0.5, 2)(y) == pytest.approx(np.log(y - 0.5 + np.hypot(y - 0.5, 2)) - np.log(2))
    assert T.SinhArcsinh(1.5, 0.4, 0.5, 2)(y) == pytest.approx(
        np.sinh(1.5 * np.log(u + root) - 0.4)
    )
    beta, lmbda = np.where(y < 0, 0.7, 1.3), np.where(y < 0, -1.5, 0.8)
    hyperbolic = 2 * np.sinh(beta * y) / np.cosh(beta * y) ** lmbda / beta
    assert T.Hyperbolic(0.7, -1.5, 1.3, 0.8, alpha=2)(y) == pytest.approx(hyperbolic)


def test_the_hyperbolic_boundary_is_tanh_and_does_not_overflow():
    t, y = T.Hyperbolic(2, 1, 2, 1), np.array([-1e9, -3, 0, 3, 1e9])
    assert t(y) == pytest.approx(np.tanh(2 * y) / 2)
    assert t.log_derivative(1e9) == pytest.approx(2 * (np.log(2) - 2e9))  # log sech²
    assert np.isnan(t.inverse(0.6))
    nearly = T.Hyperbolic(2, 1 - 1e-6, 2, 1 - 1e-6)
    assert nearly.inverse(nearly(y[1:4] * 1e5)) == pytest.approx(y[1:4] * 1e5)


def test_signed_power_keeps_tiny_values_of_both_signs_apart():
    y = np.array([-9, -4, -1, 1, 4, 25.0])
    model = ts.Model.from_groups({"a": y * 1e-60}).transformed(T.SignedPower(0.5))
    assert np.corrcoef(model.residuals, [-3, -2, -1, 1, 2, 5])[0, 1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: T.Hyperbolic(lmbda_plus=1.01), "lmbda_plus must be at most 1"),
        (lambda: T.Hyperbolic(beta_minus=0), "beta_minus above 0"),
        (lambda: T.SignedPower(0), "lmbda above 0"),
        (lambda: T.IHS(-1), "beta above 0"),
        (lambda: T.GLog(scale=0), "scale above 0"),
        (lambda: T.SinhArcsinh(delta=0), "delta above 0"),
        (lambda: T.Manly(np.nan), "finite"),
        (lambda: T.parameter(5, 0, 1), "default, low, high"),
    ],
)
def test_impossible_parameters_are_refused(make, words):
    with pytest.raises(ts.DataError, match=words):
        make()
