import numpy as np
import pytest

import teachstat as ts
from teachstat.core.transforms import Anscombe, Beall, Power

Y = np.array([0.5, 1, 2, 7, 40, 900])
CASES = [
    (Power(1, 0.3), (Y + 1) ** 0.3, "(y + 1)^0.3"),
    (Power(0, 1), Y, "y^1"),
    (Power(2, -1.5), -((Y + 2) ** -1.5), "−(y + 2)^-1.5"),
    (Power(2, 0), np.log(Y + 2), "log(y + 2)"),
    (Beall(0.2), np.arcsinh(np.sqrt(0.2 * Y)), "arcsinh √(0.2 y)"),
    (Anscombe(0.375, 4), np.arcsinh(np.sqrt((Y + 0.375) / 4)), "arcsinh √((y + 0.375)/4)"),
]


@pytest.mark.parametrize(("transform", "values", "name"), CASES)
def test_values_inverse_slope_and_name(transform, values, name):
    assert transform(Y) == pytest.approx(values)
    assert transform.inverse(values) == pytest.approx(Y)
    differences = (transform(Y + 1e-5) - transform(Y - 1e-5)) / 2e-5
    assert transform.derivative(Y) == pytest.approx(differences, rel=1e-5)
    assert transform.describe() == name


@pytest.mark.parametrize("transform", [Power(0, 0.5), Beall(1), Anscombe(0, 1)])
def test_zero_is_allowed_and_nothing_maps_below_it(transform, crabs):
    assert transform(0) == 0
    assert np.isnan(transform.inverse(-1))
    assert crabs.transformed(transform).y == pytest.approx(transform(crabs.y))


@pytest.mark.parametrize("transform", [case[0] for case in CASES] + [Power(1, 1e-9)])
def test_tests_stay_exact_on_huge_values(transform, sprays):
    # Over such a short range, every smooth transformation is almost linear.
    after = sprays.with_response(sprays.y + 1e12).transformed(transform)
    assert ts.anova(after).statistic == pytest.approx(34.70228, rel=1e-6)  # R: InsectSprays


def test_bealls_c_is_the_reciprocal_of_k():
    rng, k = np.random.default_rng(0), 8
    samples = [rng.negative_binomial(k, k / (k + mean), 20_000) for mean in (10, 300)]
    right, wrong = ([Beall(c)(x).var() for x in samples] for c in (1 / k, k))
    assert right[0] / right[1] == pytest.approx(1, abs=0.1)
    assert wrong[0] / wrong[1] > 1.8


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Power(0, -1)([0, 1]), "values above 0, but 1 of 2"),
        (lambda: Beall(1)([-3, 1]), "such as -3"),
        (lambda: Anscombe(1, 1)([-2]), "-1 or more"),
        (lambda: Beall(0), "c must be above 0"),
        (lambda: Anscombe(0.375, -0.4), "use Beall"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ts.DataError, match=message):
        make()
