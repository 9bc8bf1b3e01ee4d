import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.transforms.stabilizing.objective import BartlettObjective

FORMULAS = {
    "power": lambda x, c, b: (x + c) ** b / b,
    "log": lambda x, c: np.log(x + c),
    "beall": lambda x, c: np.arcsinh(np.sqrt(c * x)),
    "anscombe": lambda x, c, b: np.arcsinh(np.sqrt((x + c) / b)),
}


def m_and_r(samples):
    means, variances = [s.mean() for s in samples], [s.var(ddof=1) for s in samples]
    return stats.bartlett(*samples).statistic, np.corrcoef(means, variances)[0, 1]


def model_of(*groups):
    return ts.Model.from_groups(dict(zip("abcdefghijkl", groups, strict=False)))


def simulated(seed):
    rng = np.random.default_rng(seed)
    k, means = 10 ** rng.uniform(-0.3, 1.3), 10 ** rng.uniform(0, 2, rng.integers(4, 10))
    return model_of(
        *(rng.negative_binomial(k, k / (k + mean), rng.integers(8, 30)) for mean in means)
    )


@pytest.mark.parametrize("family", FORMULAS)
def test_m_and_r_are_those_of_the_transformed_counts(crabs, family):
    fit = ts.stabilize(crabs, family)
    samples = FORMULAS[family](crabs.y, **fit.params).reshape(6, 25)
    assert (fit.M, fit.r) == pytest.approx(m_and_r(samples), rel=1e-8)
    assert fit.pvalue == pytest.approx(stats.bartlett(*samples).pvalue)
    assert abs(m_and_r(samples)[1]) < 0.1
    assert ts.anova(fit.model).statistic == pytest.approx(stats.f_oneway(*samples).statistic)


@pytest.mark.parametrize("family", FORMULAS)
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.sweep) for n in (1, 2))])
def test_a_much_finer_grid_finds_nothing_better(family, seed):
    model = simulated(seed)
    fit, landscape = ts.stabilize(model, family), BartlettObjective(model)
    axes = landscape.axes(family)
    lines = (a.value(np.linspace(a.low, a.high, 222 if len(axes) == 2 else 5000)) for a in axes)
    m, r = landscape.evaluate(family, *np.meshgrid(*lines))
    allowed = np.abs(r) < 0.1
    assert fit.feasible >= allowed.any()
    assert np.all(m[allowed | (not fit.feasible)] >= fit.M - 1e-6)


def test_the_limit_on_r(crabs):
    free, usual, strict = (ts.stabilize(crabs, "log", max_r) for max_r in (1, 0.1, 1e-4))
    assert free.M < usual.M < strict.M
    assert (abs(usual.r), abs(strict.r)) == pytest.approx((0.1, 1e-4), rel=1e-3)
    assert usual.steps.index.tolist() == ["grid", "simplex", "constrained"]
    assert any("puts the zeros far below" in note for note in usual.notes)
    assert usual.steps.loc["simplex", "M"] == pytest.approx(free.M)


def test_it_says_when_nothing_meets_the_limit(poisons):
    # These times need a power near −1, and no logarithm is that strong.
    fit = ts.stabilize(poisons, "log")
    assert not fit.feasible
    assert "No transformation log(x + c) was found with |r| < 0.1" in fit.notes[0]
    assert pytest.approx(m_and_r(poisons.groups.split(np.log(poisons.y)))[0], rel=1e-4) == fit.M


def test_the_table_of_rules(sprays):
    x, k = sprays.y.reshape(6, 12), 28.099507135  # R: MASS::glm.nb(count ~ spray)$theta
    fit = ts.stabilize(sprays, "log")
    rules = [
        x,
        np.log(x + 1),
        np.log(x + k / 2),
        np.arcsinh(np.sqrt(x / k)),
        np.arcsinh(np.sqrt((x + 3 / 8) / (k - 3 / 4))),
        np.log(x + fit.params["c"]),
    ]
    assert fit.table[["M", "r"]].to_numpy() == pytest.approx(np.array(list(map(m_and_r, rules))))
    assert "= 1.078" in repr(fit.explain())


def test_rules_that_do_not_apply_are_left_out_or_taken_to_their_limit(crabs, poisons):
    assert not any("Anscombe" in rule for rule in ts.stabilize(crabs, "log").table.index)
    assert ts.stabilize(poisons, "log").table.index.tolist() == ["none", "log(x + 1)", "search"]
    regular = ts.stabilize(model_of([4, 5, 4], [20, 22, 19], [9, 10, 11]), "log")
    assert regular.table["transformation"].tolist()[2:4] == ["x^0.5", "(x + 0.375)^0.5"]


def test_two_groups_get_equal_variances_from_a_modest_power():
    fit = ts.stabilize(model_of([0, 1, 3, 2], [5, 19, 9, 30]))
    assert fit.model.variances[0] == pytest.approx(fit.model.variances[1], rel=1e-4)
    assert -1 < fit.params["b"] < 1
    assert "With 2 groups" in fit.notes[0]


def test_groups_with_no_variation_are_named_and_left_out():
    groups = [0, 1, 3, 2], [5, 19, 9, 30], [4, 5, 9, 2]
    fit = ts.stabilize(model_of(*groups, [0, 0, 0], [7]), "beall")
    assert fit.params == ts.stabilize(model_of(*groups), "beall").params
    assert (fit.df, fit.model.n) == (2, 16)
    assert "'d' and 'e'" in fit.notes[1]
    assert "inf" not in repr(fit.explain())


@pytest.mark.parametrize("family", ["power", "beall"])
@pytest.mark.parametrize("scale", [1e-60, 1e9])
def test_the_unit_does_not_matter(sprays, family, scale):
    fit = ts.stabilize(sprays.with_response(sprays.y * scale), family)
    assert pytest.approx(ts.stabilize(sprays, family).M, rel=1e-5) == fit.M


def test_counts_near_1e12_are_accurate(sprays):
    fit = ts.stabilize(sprays.with_response(sprays.y + 1e12), "log")
    assert pytest.approx(25.95983, rel=1e-6) == fit.M  # R: bartlett.test(count ~ spray)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2, 3],), "at least 2 groups"),
        ((model_of([0, 0], [1, 2]),), "constant value for 'a'"),
        ((model_of([-1, 2], [1, 2]),), "such as -1"),
        ((model_of([1, 2], [1, 5]), "bell"), "Did you mean 'beall'"),
        ((model_of([1, 2], [1, 5]), "log", 0), "max_r"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ts.DataError, match=message):
        ts.stabilize(*arguments)
