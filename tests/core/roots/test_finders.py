import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import teachstat as ts
from teachstat.core.roots import bisection, brent, newton, quarter_step, secant

BRACKETING = [bisection, quarter_step, brent]
every = pytest.mark.parametrize("finder", [*BRACKETING, secant, newton])
bracketing = pytest.mark.parametrize("finder", BRACKETING)


@pytest.fixture(scope="module")
def slope():
    return ts.boxcox(ts.datasets.exponential_sample()["x"]).score


def spied(f):
    def spy(x):
        spy.calls.append(x)
        return f(x)

    spy.calls = []
    return spy


@pytest.mark.parametrize("search", ["growing", "printed"])
def test_the_papers_twelve_points(slope, search):
    # Watthanacheewakul, section IV. The printed slopes are out by up to 1.3e-4.
    x = [-1, 0.01, 0.2625, 0.199375, 0.246719, 0.234883]
    x += [0.243760, 0.245979, 0.246534, 0.246395, 0.246499, 0.246473]
    fx = [44.442623, 9.038474, -0.553462, 1.673146, -0.008474, 0.405402]
    fx += [0.094584, 0.017265, -0.002040, 0.002785, -0.000834, 0.000071]
    found = quarter_step(slope, -1, 0.01, search=search)
    steps = found.steps
    assert list(steps) == ["x", "fx", "low", "high", "phase"]
    assert steps["x"].tolist() == pytest.approx(x, abs=1e-6)
    assert steps["fx"].tolist() == pytest.approx(fx, abs=2e-4)
    assert steps["phase"].tolist() == ["start"] * 2 + ["bracket"] + ["quarter-step"] * 9
    assert steps.loc[7, ["low", "high"]].tolist() == pytest.approx([0.245979, 0.246719], abs=1e-6)
    assert (found.evaluations, found.after_bracket) == (12, 9)
    assert bisection(slope, -1, 0.01, search=search).evaluations == 19


@pytest.mark.parametrize(
    ("f", "a", "b"),
    [
        (lambda x: x**3 - 2 * x - 5, 2, 3),
        (lambda x: math.cos(x) - x, -3, 4),
        (lambda x: math.exp(5 * x) - 2, -3, 2),
        (lambda x: math.atan(30 * (x - 0.3)), -5, 2),
        (lambda x: (x + 3) * (x - 1) ** 2, -4, 4 / 3),
    ],
)
@pytest.mark.parametrize(
    ("finder", "peer"), [(brent, optimize.brentq), (bisection, optimize.bisect)]
)
def test_the_points_match_scipy(finder, peer, f, a, b):
    spy = spied(f)
    peer(spy, a, b, xtol=1e-15)
    x = finder(f, a, b, tol=1e-9).steps["x"].tolist()
    assert x == pytest.approx(spy.calls[: len(x)], abs=1e-11)


def test_secant_and_newton_take_the_textbook_steps_to_root_two():
    steps = secant(lambda x: x * x - 2, 1, 2).steps
    assert steps["x"].tolist() == pytest.approx([1, 2, 4 / 3, 7 / 5, 58 / 41, 816 / 577])
    for fprime in (None, lambda x: 2 * x):
        steps = newton(lambda x: x * x - 2, 1, 2, fprime=fprime).steps
        assert steps["phase"].tolist() == ["start"] * 2 + ["slope", "newton"] * 3
        assert steps["x"][3::2].tolist() == pytest.approx([3 / 2, 17 / 12, 577 / 408])


@every
@given(
    root=st.floats(-30, 30),
    a=st.floats(-5, 5),
    width=st.floats(0.1, 5) | st.floats(-5, -0.1),
    sign=st.sampled_from([-1, 1]),
)
def test_every_call_is_a_step_and_only_the_last_is_within_tol(finder, root, a, width, sign):
    f = spied(lambda x: sign * (x - root + math.tanh(x - root)))
    found = finder(f, a, a + width, tol=1e-7)
    steps = found.steps
    assert found.converged
    assert found.root == pytest.approx(root, abs=1e-7)
    assert steps["x"].tolist() == f.calls
    assert found.evaluations == len(f.calls)
    assert (steps["fx"][2:-1].abs() >= 1e-7).all()
    assert found.explain().text()
    if finder in BRACKETING:
        after = steps[~steps["phase"].isin(["start", "bracket"])]
        assert after["low"].is_monotonic_increasing
        assert after["high"].is_monotonic_decreasing
        assert (after["low"] <= root + 1e-14).all() and (after["high"] >= root - 1e-14).all()


@every
@pytest.mark.parametrize("start", [(-2, 2), (-1, 0.01), (3, 4)])
def test_each_method_finds_the_box_cox_lambda_of_the_crabs(crabs, finder, start):
    # R: optimize over the profile likelihood of lm(count + 1 ~ site)
    found = finder(ts.boxcox(crabs, shift=1).score, *start)
    assert found.root == pytest.approx(-0.160287, abs=2e-6)


def test_the_growing_search_doubles_its_step_and_the_printed_search_stalls():
    steps = quarter_step(lambda x: 3 - x, 0, 1).steps
    assert steps["x"][:6].tolist() == [0, 1, 1.25, 1.75, 2.75, 4.75]
    stuck = quarter_step(lambda x: 3 - x, 0, 1, search="printed")
    assert (stuck.converged, stuck.status) == (False, "stalled")
    assert stuck.steps["x"].iloc[-1] == pytest.approx(4 / 3)
    assert math.isnan(stuck.root)
    assert quarter_step(lambda x: 1.33 - x, 0, 1, search="printed").converged


@bracketing
@pytest.mark.parametrize(
    ("f", "a", "b", "root"),
    [
        (math.tanh, 30, 40, 0),  # flat to the last digit at the start
        (math.log, 5, 6, 1),  # the search steps into ValueError
        (np.log, 5, 6, 1),  # and into NaN
        (lambda x: x**0.5 - 0.5, 3, 4, 0.25),  # and into complex numbers
        (np.log, 0, 5, 1),  # infinite at an end
        (lambda x: 1e6 - x, 0, 1, 1e6),
        (
            lambda x: 1 / (1 + x * x) + 1 if x > -2 else x + 3.2,
            1,
            2,
            -3.2,
        ),  # beyond a local maximum
    ],
)
def test_the_bracket_search_finds_a_root_outside_the_interval(finder, f, a, b, root):
    assert finder(f, a, b).root == pytest.approx(root, abs=2e-4)


@every
@pytest.mark.parametrize("end", [1, 2])
def test_a_root_at_an_end(finder, end):
    found = finder(lambda x: x - end, 1, 2)
    assert (found.root, found.evaluations, found.after_bracket) == (end, 2, 0)


@every
def test_the_order_of_the_ends_does_not_matter(slope, finder):
    assert finder(slope, 2, -2).steps.equals(finder(slope, -2, 2).steps)


@every
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_size_of_f_does_not_matter(finder, scale):
    plain = finder(lambda x: math.cos(x) - x, 0, 2, tol=1e-6)
    scaled = finder(lambda x: scale * (math.cos(x) - x), 0, 2, tol=1e-6 * scale)
    assert scaled.steps["x"].tolist() == pytest.approx(plain.steps["x"].tolist())


@every
@pytest.mark.parametrize(
    ("f", "a", "b", "tol", "statuses", "root"),
    [
        (lambda x: x * x + 1, -1, 2, 1e-4, {"no-bracket", "limit"}, math.nan),
        (lambda x: 1, 0, 1, 1e-4, {"no-bracket", "flat"}, math.nan),
        (lambda x: math.nan, 0, 1, 1e-4, {"undefined"}, math.nan),
        (lambda x: math.nan if 0.1 < x < 0.9 else x - 0.5, 0, 1, 1e-4, {"undefined"}, math.nan),
        (lambda x: 1 if x > 0.3 else -1, 0, 1, 1e-4, {"jump"}, 0.3),
        (lambda x: 1 if x > 0 else -1, -1, 2, 1e-4, {"jump"}, 0),
        (math.tan, 1, 2, 1e-4, {"jump"}, math.pi / 2),
        (lambda x: x * x - 2, 1, 2, 1e-30, {"tolerance"}, math.sqrt(2)),
        (lambda x: x - 1e12 - 0.3, 1e12 - 5, 1e12 + 9, 1e-9, {"tolerance"}, 1e12 + 0.3),
    ],
)
def test_a_failure_stops_and_says_why(finder, f, a, b, tol, statuses, root):
    found = finder(f, a, b, tol)
    assert not found.converged
    assert found.status in statuses
    assert found.root == pytest.approx(root, rel=1e-15, abs=1e-15, nan_ok=True)
    assert len(found.steps) == found.evaluations <= 500
    assert found.reason in " ".join(found.explain().text().split())


@every
@pytest.mark.parametrize("most", [2, 3, 4])
def test_the_limit_on_evaluations_is_kept(slope, finder, most):
    f = spied(slope)
    found = finder(f, -1, 0.01, max_evaluations=most)
    assert (found.status, found.evaluations, len(f.calls)) == ("limit", most, most)
    assert found.explain().text()


def test_newton_diverges_on_the_arctangent_without_the_safeguard():
    bare = newton(math.atan, -2, 3, safeguard=False)
    assert not bare.converged
    assert bare.steps["x"][3] == pytest.approx(-2 + 5 * math.atan(2))
    guarded = newton(math.atan, -2, 3)
    assert guarded.converged
    assert guarded.steps.loc[3, ["x", "phase"]].tolist() == [0.5, "bisection"]
    assert "(-2) + 3)/2 = 0.5" in guarded.explain().text()


def test_an_asymptote_and_errors_in_f_are_noted():
    assert "change sign" in bisection(lambda x: math.exp(-x), 0, 1).notes[0]
    assert "ValueError" in bisection(math.log, 5, 6).notes[0]
    with pytest.raises(ZeroDivisionError):
        bisection(lambda x: 1 / x, 0, 1)


def test_explain_shows_the_papers_first_step(slope):
    text = quarter_step(slope, -1, 0.01).explain().text()
    assert "x = 0.2625 + (0.01 - 0.2625)/4 = 0.199375" in text
    assert "Root x = 0.246473, after 12 evaluations." in text


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((3.0, 0, 1), {}, "f must be a function"),
        ((math.cos, 1, 1), {}, "two different starting points"),
        ((math.cos, math.nan, 1), {}, "a must be a finite number"),
        ((math.cos, 0, math.inf), {}, "b must be a finite number"),
        ((math.cos, 0, 2, 0), {}, "tol must be above 0"),
        ((math.cos, 0, 2), {"search": "print"}, "Did you mean 'printed'"),
        ((math.cos, 0, 2), {"max_evaluations": 1}, "at least 2"),
        ((lambda x: None, 0, 2), {}, "must return one number"),
        ((lambda x: [x, x], 0, 2), {}, "must return one number"),
    ],
)
def test_bad_input(arguments, options, words):
    with pytest.raises(ts.DataError, match=words):
        quarter_step(*arguments, **options)
