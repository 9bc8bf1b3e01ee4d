import statistics
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import teachstat as ts
from teachstat.core.transforms.base import Transform

YEARS = [1991, 1996, 2004, 2005, 2013, 2021]


@given(st.floats(-3, 3), st.floats(0, 2), st.floats(0.1, 50))
def test_boxcox_agrees_with_scipy_and_inverts(lmbda, shift, y):
    transform = ts.transforms.BoxCox(lmbda, shift)
    assert transform(y) == pytest.approx(special.boxcox(y + shift, lmbda), abs=1e-12)
    assert transform.inverse(transform(y)) == pytest.approx(y)
    assert transform.derivative(y) == pytest.approx((y + shift) ** (lmbda - 1))


def test_log_is_boxcox_at_zero():
    log, y = ts.transforms.Log(shift=1), np.array([0.0, 3, 99])
    assert log(y) == pytest.approx(np.log1p(y))
    assert log.inverse(log(y)) == pytest.approx(y)
    assert ts.transforms.BoxCox(1e-12, shift=1)(y) == pytest.approx(log(y))


@dataclass(frozen=True)
class WithoutClosedForm(ts.transforms.BoxCox):
    _differences = Transform._differences


@pytest.mark.parametrize("family", [ts.transforms.BoxCox, WithoutClosedForm])
@pytest.mark.parametrize("lmbda", [-150, -8, -3, 2, 150])
def test_a_transformed_model_is_exact_where_its_values_are_not(family, lmbda):
    exact = [Fraction(y) ** lmbda / lmbda for y in YEARS]
    rescaled = [float((z - exact[0]) / (exact[-1] - exact[0])) for z in exact]
    model = ts.Model({"y": YEARS, "g": list("ababab")}, "y", by="g")
    expected = model.with_response(rescaled).studentized
    assert model.transformed(family(lmbda)).studentized == pytest.approx(expected, rel=1e-9)


def test_a_plain_function_is_checked(crabs):
    assert crabs.transformed(np.sqrt).name == "sqrt(count)"
    with pytest.raises(ts.DataError, match="33 of 150"):
        crabs.transformed(np.log)
    with pytest.raises(ts.DataError, match="brackets"):
        crabs.transformed(ts.transforms.Log)


def variance_ratios(groups, formula):
    """Each group's variance over the last one's, in exact arithmetic."""
    variances = [statistics.variance([formula(Fraction(y)) for y in ys]) for ys in groups.values()]
    return [float(variance / variances[-1]) for variance in variances]


@pytest.mark.parametrize(
    ("transform", "formula"),
    [
        (ts.transforms.BoxCox(-3), lambda y: y**-3),
        (ts.transforms.YeoJohnson(-3), lambda y: (1 + y) ** -3),
        (ts.transforms.Modulus(-3, center=-1, scale=2), lambda y: (3 + y) ** -3),
        (ts.transforms.GPower(-3, scale=1e-9), lambda y: y**-3),  # u + √(u² + 1) is 2u
    ],
)
def test_variances_of_distant_groups_are_accurate(transform, formula):
    groups = {"a": [1, 2, 4], "b": [1e6, 1.1e6, 1.3e6], "c": [2e6, 2.5e6, 2.6e6]}
    variances = ts.Model.from_groups(groups).transformed(transform).variances
    assert variances / variances[-1] == pytest.approx(variance_ratios(groups, formula), rel=1e-9)


@pytest.mark.parametrize(
    ("transform", "sign"),
    [
        (ts.transforms.YeoJohnson(1e11), 1),
        (ts.transforms.YeoJohnson(2 - 1e11), -1),
        (ts.transforms.SignedPower(1e11), -1),
        (ts.transforms.Manly(0.1), 1),
    ],
)
def test_a_huge_power_near_1e12_is_an_exponential(transform, sign):
    # (1e12 + x)^1e11 is proportional to exp(x/10), to 10 digits.
    x = np.array([0.0, 3, 4, 9, 11, 20])
    model = ts.Model({"y": sign * (1e12 + x), "g": list("ababab")}, "y", by="g")
    expected = model.with_response(sign * np.exp(x / 10)).studentized
    assert model.transformed(transform).studentized == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("transform", [ts.transforms.Log(1), ts.transforms.BoxCox(0.5, shift=1)])
def test_a_shift_of_one_keeps_tiny_values(transform):
    # Both have slope 1 at 0.
    assert transform(3e-20) / 3e-20 == pytest.approx(1)
    assert transform.inverse(3e-20) / 3e-20 == pytest.approx(1)


def test_overflow_is_infinite_and_silent():
    assert ts.transforms.Log().inverse(1e3) == np.inf
    assert ts.transforms.BoxCox(-3).derivative(1e-200) == np.inf
    with pytest.raises(ts.DataError, match="numbers only"):
        ts.transforms.Log().inverse("a")
