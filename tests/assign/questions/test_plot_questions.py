"""Each question on a plot, answered from what the picture shows and from nothing else."""

import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import integrate, stats

import teachstat as ts
from teachstat.assign.questions.drawings import Plot
from tests.assign.questions.test_bank import KINDS, drawn


def on_curve(span, y, x):
    return np.interp(x, np.linspace(*span, len(y)), y, left=-np.inf, right=-np.inf)


def f_null(span, y, mark, **_):
    x = np.linspace(mark[0], span[1], 200)
    area = integrate.trapezoid(on_curve(span, y, x), x)
    return min(("0.01", "0.15", "0.5", "0.85"), key=lambda p: abs(float(p) - area))


def likelihood(span, y, level, mark, **_):
    height = on_curve(span, y, mark[0])
    if height < level[0]:
        return "too low" if mark[0] < np.linspace(*span, len(y))[np.argmax(y)] else "too high"
    return "best" if height > max(y) - 0.01 else "plausible"


def box_cox(span, y, level, **_):
    powers = {"reciprocal": -1, "log": 0, "square root": 0.5, "none": 1}
    (inside,) = [name for name, power in powers.items() if on_curve(span, y, power) > level[0]]
    return inside


def interaction(means, margin, names, alt, **_):
    lines, axis = f"{alt.split()[-1][:-1]} only", f"{names[0]} only"
    gap, middle = np.subtract(*means), np.mean(means, axis=0)
    if np.ptp(gap) > 2.5 * margin:
        return "interaction"
    apart, sloping = abs(gap.mean()) > margin, np.ptp(middle) > 1.5 * margin
    return {(1, 0): lines, (0, 1): axis, (1, 1): "additive"}[apart, sloping]


def covariate(x, y, **_):
    one, other = (stats.linregress(np.subtract(u, 30), v) for u, v in zip(x, y, strict=True))
    error = np.hypot(one.stderr, other.stderr)
    if abs(one.slope - other.slope) > 2 * error:
        return "slopes"
    if abs(one.slope + other.slope) < 2 * error:
        return "unrelated"
    error = np.hypot(one.intercept_stderr, other.intercept_stderr)
    return "shifted" if abs(one.intercept - other.intercept) > 2 * error else "explained"


def widens(y):
    return np.std(y[-len(y) // 3 :]) > 2 * np.std(y[: len(y) // 3])


def residuals(x, y, **_):
    if stats.pearsonr((x - np.mean(x)) ** 2, y).pvalue < 1e-4:
        return "curve"
    largest = np.sort(np.abs(y))[-2:]
    return "outlier" if largest[1] > 2 * largest[0] else "funnel" if widens(y) else "nothing"


def sequence(y, **_):
    r = np.corrcoef(y[1:], y[:-1])[0, 1]
    if abs(r) > 0.5:
        return "positive" if r > 0 else "negative"
    return "widening" if widens(y) else "independent"


def data_entry_error(values, **_):
    if np.min(values) < 0:
        return "code"
    return {0: "nothing", 1: "decimal"}.get(np.sum(values > 4 * np.median(values)), "units")


def error_rate(values, **_):
    rng = np.random.default_rng(0)
    groups = [rng.normal(0, np.std(v, ddof=1), (len(v), 3000)) for v in values]
    rate = np.mean(stats.f_oneway(*groups).pvalue < 0.05)
    return "too often" if rate > 0.15 else "too seldom" if rate < 0.015 else "about right"


def shape(residuals, **_):
    skew, excess = stats.skew(residuals), stats.kurtosis(residuals)
    if abs(skew) > 0.75:
        return "right-skewed" if skew > 0 else "left-skewed"
    if stats.shapiro(residuals).pvalue > 0.1:
        return "normal"
    return "heavy-tailed" if excess > 0 else "light-tailed"


def ladder(**shown):
    moves = {"normal": "stay", "right-skewed": "lower", "left-skewed": "higher"}
    return moves.get(shape(**shown), "other")


def scale(means, variances, **_):
    mu = np.array(means)
    slopes = {"none": mu**0, "square root": mu**-0.5, "log": 1 / mu}
    slopes["angle"] = np.abs(mu * (50 - mu)) ** -0.5
    return min(slopes, key=lambda name: np.std(np.log(variances * slopes[name] ** 2)))


def dispersion(means, variances, **_):
    phi = np.mean(np.divide(variances, means))
    return "clumped" if phi > 1.5 else "regular" if phi < 0.6 else "poisson"


def pairs(labels, low, high, **_):
    wins = [
        p[0] if a > 0 else p[-1] for p, a, b in zip(labels, low, high, strict=True) if a * b > 0
    ]
    return next((group for group in wins if wins.count(group) == 3), "none")


def conclusion(low, high, matters, **_):
    holds_zero, reaches = low[0] < 0 < high[0], max(-low[0], high[0]) > matters
    if holds_zero:
        return "undecided" if reaches else "negligible"
    return "important" if min(abs(low[0]), abs(high[0])) > matters else "small"


def design(labels, **_):
    box = labels[0][0]
    if len(set(box)) == 1:
        return "randomised" if len(box) == 1 else "subsamples"
    return "split-plot" if len({label[0] for label in box}) == 1 else "blocks"


READERS = {
    "f-null": f_null,
    "likelihood-plot": likelihood,
    "interaction-plot": interaction,
    "covariate-plot": covariate,
    "residual-plot": residuals,
    "data-slip": data_entry_error,
    "qq-plot": shape,
    "spread-plot": error_rate,
    "box-cox-plot": box_cox,
    "ladder-plot": ladder,
    "which-scale": scale,
    "bracket-plot": lambda y, **_: ("left of A", "A to B", "B to C", "right of C")[
        sum(slope > 0 for slope in y)
    ],
    "pairs-plot": pairs,
    "dispersion-plot": dispersion,
    "sequence-plot": sequence,
    "which-design": design,
    "conclusion-plot": conclusion,
}
ON_UNITS = ["experimental-unit", "error-term"]


def test_every_question_on_a_plot_is_read_here():
    assert {*READERS, *ON_UNITS} == set(ts.questions.kinds().loc[KINDS].query("plot").index)


@pytest.mark.parametrize("kind", READERS)
def test_the_picture_alone_gives_the_answer(kind, sweeps):
    for problem in drawn(kind, 200 if sweeps else 6):
        assert READERS[kind](**problem.picture.recipe) == problem.answer


@pytest.mark.parametrize("kind", ON_UNITS)
def test_the_unit_is_the_largest_thing_with_one_treatment(kind):
    for problem in drawn(kind, 30):
        factor = re.search(r"(?:comparing the|F for) (\w+?)(?:s\?| divides)", problem.text)[1]
        place = 0 if f"{factor}s at random (A or B)" in problem.text else 1
        plan = np.vectorize(lambda label, place=place: label[place])(
            problem.picture.recipe["labels"]
        )
        level = 0 if (plan == plan[:, :1, :1]).all() else 1 if (plan == plan[..., :1]).all() else 2
        assert problem.answer == problem.form[level]


def test_a_recipe_survives_json_and_is_drawn_as_given():
    plot = drawn("sequence-plot", 1)[0].picture
    copy = Plot(**json.loads(json.dumps(plot.recipe)))
    assert copy.png == plot.png
    copy.draw(ax := Figure().subplots())
    data = drawn("sequence-plot", 1)[0].data.sort_values("run")
    y = data.iloc[:, 1]
    expected = y - y.groupby(data.iloc[:, 0]).transform("mean")
    assert ax.lines[-1].get_ydata() == pytest.approx(expected.to_numpy(), abs=1e-4)
