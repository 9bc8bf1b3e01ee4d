"""No function may quietly ignore blocks or units.

A function must refuse them and name one that takes them, or else show that it allows for them.
A comparison within blocks must not move when a block is shifted. The others, which depend on the
blocks' levels, must differ from what the model without them gives.
"""

import inspect
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import teachstat as ts
from teachstat.core.inference.pairwise.analysis import METHODS

RNG = np.random.default_rng(0)
DATA = pd.DataFrame({"block": np.arange(72) // 9, "group": np.arange(72) % 3})
DATA["y"] = RNG.poisson(30, 72) + 5 * DATA["block"] + 2 * DATA["group"]
DATA["x"] = np.arange(72) % 7
SHIFTED = DATA.assign(y=DATA["y"] + 7 * RNG.permutation(8)[DATA["block"]])


def drawn(plot, m):
    plot(ax := axes(), m)
    return np.sort(np.concatenate([np.asarray(line.get_ydata(), float) for line in ax.lines]))


def axes():
    return Figure().subplots()


def two_groups(m):
    return m.changed(m.data["group"] < 2)


def statistic(function, *arguments):
    return lambda m: function(m, *arguments).statistic


TESTS = "anova durbin_watson equal_variance friedman grubbs kruskal normality rank_sum runs welch"
WITHIN = {name: statistic(getattr(ts, name)) for name in [*TESTS.split(), "sphericity"]}
WITHIN |= {
    f"pairwise {how}": lambda m, how=how: ts.pairwise(m, how).table["pvalue"] for how in METHODS
}
WITHIN |= {
    "t_test": lambda m: ts.t_test(two_groups(m)).statistic,
    "signed_rank": lambda m: ts.signed_rank(two_groups(m)).statistic,
    "permutation_test": lambda m: ts.permutation_test(m, resamples=99).null_distribution,
    "bootstrap_test": lambda m: ts.bootstrap_test(m, resamples=99).statistic,
    "trend": lambda m: ts.trend(m).table["F"],
    "effects": lambda m: ts.effects(two_groups(m)).table["t"],
    "coefficients": lambda m: ts.coefficients(m).table.loc["group[1]", "t"],
    "contrast": statistic(ts.contrast, [1, 0, -1]),
    "check": lambda m: ts.check(m).normality.statistic,
    "glm": lambda m: ts.glm(m, "normal").test().statistic,
    "normality_by_group": lambda m: ts.normality_by_group(m)["statistic"],
    "outliers": lambda m: ts.outliers(m, alpha=0.2).table["external"],
    "runs_by_group": lambda m: ts.runs_by_group(m)["rho"],
    "mean_variance": lambda m: ts.mean_variance(m).M,
    "stabilize": lambda m: ts.stabilize(m, "power").M,
    "common_k": lambda m: ts.common_k(m).k,
    "fit_counts": lambda m: ts.fit_counts(m).loglik,
}
OTHERS = {
    "boxcox": lambda m: ts.boxcox(m).lmbda,
    "compare_transforms": lambda m: ts.compare_transforms(m, "manly").best.loglik,
    "normalize": lambda m: ts.normalize(m, "manly").loglik,
    "gls": lambda m: ts.gls(m).sigma,
    "means": lambda m: ts.means(m).table["se"],
    "slopes": lambda m: ts.slopes(m.changed(covariates="x")).table["se"],
    "means_plot": lambda m: ts.plots.means_plot(m, axes()).collections[0].get_segments(),
    "residual_plot": lambda m: drawn(ts.plots.residual_plot, m),
    "scale_location_plot": lambda m: drawn(ts.plots.scale_location_plot, m),
}
DESCRIPTIVE = {"box_plot", "medians"}  # they describe each group on its own
CALLS = WITHIN | OTHERS


def test_every_function_that_takes_a_model_is_audited():
    takers = set()
    for namespace in (ts, ts.plots, ts.simulate, ts.roots):
        for name in namespace.__all__:
            if inspect.isfunction(function := getattr(namespace, name)):
                signature = str(inspect.signature(function)).partition(" -> ")[0]
                if re.search(r"\b(Sample|Source|Model)\b", signature):
                    takers.add(name)
    assert takers == {name.split()[0] for name in CALLS} | DESCRIPTIVE


@pytest.mark.parametrize("role", ["blocks", "units"])
@pytest.mark.parametrize("name", CALLS)
def test_it_allows_for_them_or_names_a_function_that_does(name, role):
    m, call = ts.Model(DATA, "y", by="group", **{role: "block"}), CALLS[name]
    try:
        result = call(m)
    except ts.DataError as error:
        message = str(error)
    else:
        if name in WITHIN:
            shifted = call(ts.Model(SHIFTED, "y", by="group", **{role: "block"}))
            np.testing.assert_allclose(shifted, result, 1e-6, 1e-9)
        else:
            plain = call(ts.Model(DATA, "y", by="group"))
            assert np.shape(plain) != np.shape(result) or not np.allclose(plain, result, 1e-3)
        return
    assert role in message
    instead = re.findall(r"ts\.(\w+)", message)[0]
    assert np.isfinite(CALLS[instead](m)).all()
