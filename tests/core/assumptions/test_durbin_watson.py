import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import teachstat as ts
from teachstat.core.assumptions import durbin_watson_null
from teachstat.core.assumptions.durbin_watson_null import DurbinWatsonNull
from teachstat.core.fixes import Fix

data = ts.datasets
# Each model with d and p from lmtest::dwtest(formula, exact = TRUE, iterations = 100).
CASES = {
    "time ~ poison * treatment": (
        ts.Model(data.poisons(), "time", by=["poison", "treatment"]),
        (2.37270130195, 0.363266617446),
    ),
    "time ~ poison + treatment, without rows 2, 3, 17 and 40": (
        ts.Model(
            data.poisons().drop([1, 2, 16, 39]), "time", ["poison", "treatment"], interaction=False
        ),
        (2.04923432967, 0.290062803994),
    ),
    "volume ~ girth + height": (
        ts.Model(data.cherry_trees(), "volume", covariates=["girth", "height"]),
        (1.26645821923, 0.00917039925207),
    ),
    "volume ~ girth, order.by = ~height": (
        ts.Model(data.cherry_trees(), "volume", covariates="girth", order="height"),
        (2.15266039274, 0.64640054178),
    ),
    "count ~ site": (ts.Model(data.crabs(), "count", by="site"), (1.2430953828, 7.63673954054e-08)),
    "waiting[1:30] ~ 1": (data.old_faithful()["waiting"][:30], (2.89791629171, 0.995676698482)),
}


@pytest.mark.parametrize("case", CASES)
def test_against_r(case):
    model, (d, p) = CASES[case]
    assert ts.durbin_watson(model).statistic == pytest.approx(d, rel=1e-10)
    for alternative, expected in {
        "greater": p,
        "less": 1 - p,
        "two-sided": 2 * min(p, 1 - p),
    }.items():
        test = ts.durbin_watson(model, alternative)
        assert test.exact
        assert test.pvalue == pytest.approx(expected, rel=1e-6)


def test_three_values_have_a_closed_form():
    # d = (z₁² + 3 z₂²)/(z₁² + z₂²), and the angle of (z₁, z₂) is uniform. Here d = 39/14.
    assert ts.durbin_watson([1, 4, 2]).pvalue == pytest.approx(2 / np.pi * np.arctan(5 / 3**0.5))


def test_order_is_honoured_and_shared_times_are_noted():
    shuffled = data.crabs().sample(frac=1, random_state=0)
    model = ts.Model(shuffled, "count", by="site", order="transect")
    assert ts.durbin_watson(model).notes[0].fixes == (Fix("within_groups", True),)
    test = ts.durbin_watson(model, within_groups=True)
    assert (test.statistic, test.rho) == pytest.approx((1.243095, 0.3775777), abs=1e-6)
    assert test.pvalue == pytest.approx(7.63673954054e-08, rel=1e-6)
    assert test.notes == ()


@pytest.mark.parametrize(("scale", "origin"), [(1, 1e12), (1e-120, 0), (1e120, 0)])
def test_origin_and_scale_do_not_matter(crabs, scale, origin):
    test = ts.durbin_watson(crabs.with_response(origin + scale * crabs.y))
    assert test.statistic == pytest.approx(1.2430953828, rel=1e-10)


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"by": "a"},
        {"by": ["a", "b"], "covariates": "x"},
        {"by": ["a", "b"], "interaction": False},
        {"by": ["a", "b"], "interaction": False, "covariates": ["x", "t"]},
    ],
)
def test_the_approximation_has_the_exact_moments_and_nearly_the_exact_tails(terms, monkeypatch):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(300, 3)), columns=["y", "x", "t"])
    frame["a"], frame["b"] = rng.integers(7, size=300), frame["t"] > 0.5
    model = ts.Model(frame, "y", order="t", **terms)
    exact = DurbinWatsonNull.of_design(model.design, model.sequence)
    monkeypatch.setattr(durbin_watson_null, "LARGEST_EXACT", 0)
    beta = DurbinWatsonNull.of_design(model.design, model.sequence)
    assert (beta.mean, beta.sd) == pytest.approx((exact.mean, exact.sd), rel=1e-10)
    for d in (1.75, 2, 2.25):
        assert beta.tails(d) == pytest.approx(exact.tails(d), rel=0.02)


def test_many_rows_in_many_groups_take_little_memory():
    rng = np.random.default_rng(0)
    model = ts.Model({"y": rng.normal(size=40_000), "g": np.arange(40_000) // 4}, "y", by="g")
    ts.durbin_watson(rng.normal(size=1001))  # the imports are not part of the count
    tracemalloc.start()
    test = ts.durbin_watson(model)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 20e6
    assert not test.exact
    assert len(test.notes) == 1
    assert test.expected == pytest.approx(2.5, abs=1e-3)  # (3 × 2 + 2 × ¾)/3 for groups of 4


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [  # Durbin and Watson (1951); Savin and White (1977), Econometrica 45, 1989–1996
        ((15, 1, 0.01), (0.81, 1.07)),
        ((150, 6, 0.01), (1.54, 1.71)),
        ((50, 8, 0.01), (1.04, 1.75)),
        ((15, 1, 0.05), (1.08, 1.36)),
        ((100, 5, 0.05), (1.57, 1.78)),
        ((6, 1, 0.05), (0.61, 1.40)),
    ],
)
def test_bounds(arguments, printed):
    assert ts.durbin_watson_bounds(*arguments) == pytest.approx(printed, abs=0.006)


def test_exact_and_approximate_bounds_agree_at_the_threshold():
    assert ts.durbin_watson_bounds(1004, 3) == pytest.approx(ts.durbin_watson_bounds(1005, 3), 5e-5)


def test_the_three_way_decision(trees):
    bounds = pickle.loads(pickle.dumps(ts.durbin_watson_bounds(15, 1)))
    assert [bounds.decision(d) for d in (1, 1.2, 1.4)] == [
        "reject",
        "inconclusive",
        "do not reject",
    ]
    assert "13 terms" in bounds.explain().text()
    test = ts.durbin_watson(trees)  # d = 1.266; the bounds are 1.30, 1.57 at 5%, 1.08, 1.34 at 1%
    assert (test.k, test.decision(), test.decision(0.01)) == (2, "reject", "inconclusive")
    assert ts.durbin_watson(trees, "less").decision() == "do not reject"
    alternating = ts.durbin_watson(data.old_faithful()["waiting"], "two-sided")
    assert alternating.decision() == "reject"
    assert alternating.bounds() == ts.durbin_watson_bounds(272, 0, 0.025)


def test_explain_shows_the_numbers(crabs):
    text = ts.durbin_watson(crabs).explain().text()
    assert "/744493 = 1.243" in text
    assert "k = 5" in text


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.durbin_watson([1, 2]), "1 degree of freedom"),
        (lambda: ts.durbin_watson([0.3, 0.1 + 0.2, 0.3]), "no variation"),
        (lambda: ts.durbin_watson([1, 2, 4], "positive"), "alternative must be"),
        (lambda: ts.durbin_watson_bounds(6, 5), "at least 8"),
        (lambda: ts.durbin_watson_bounds(20, -1), "k must be"),
        (lambda: ts.durbin_watson_bounds(20, 1).decision(5), "between 0 and 4"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ts.DataError, match=words):
        call()
