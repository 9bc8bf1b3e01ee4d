"""Unbalanced mixed models against statsmodels' MixedLM, and how their cost grows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from statsmodels.regression.mixed_linear_model import MixedLM

import teachstat as ts
from benchmarks.harness import Row, seconds


def _simulated(units: int) -> pd.DataFrame:
    """Four treatments on units of 2 to 8 rows, with a covariate that varies within them."""
    rng = np.random.default_rng(0)
    unit = np.repeat(np.arange(units), rng.integers(2, 9, units))
    x = rng.normal(size=len(unit))
    y = unit % 4 / 10 + x + rng.normal(size=units)[unit] + rng.normal(size=len(unit))
    return pd.DataFrame({"unit": unit, "group": unit % 4, "x": x, "y": y})


def _analyse(data: pd.DataFrame) -> np.ndarray:
    """The whole analysis from the table: the two variances, then the means at x = 0."""
    model = ts.Model(data, "y", by="group", covariates="x", units="unit")
    return np.append(ts.anova(model).components, ts.means(model, at={"x": 0}).table["mean"])


def _peer(data: pd.DataFrame) -> np.ndarray:
    matrix = np.column_stack([pd.get_dummies(data["group"], dtype=float), data["x"]])
    fit = MixedLM(data["y"].to_numpy(), matrix, data["unit"].to_numpy()).fit(reml=True)
    return np.array([fit.cov_re[0, 0], fit.scale, *fit.fe_params[:4]])


def _growth_curves(subjects: int) -> pd.DataFrame:
    """Two groups of subjects with their own lines, measured 8 times, with 10% of rows lost."""
    rng = np.random.default_rng(0)
    subject, time = np.divmod(np.arange(8 * subjects), 8)
    level, slope = rng.multivariate_normal([20, 2], [[4, 0.6], [0.6, 1]], subjects).T
    y = rng.normal(level[subject] + slope[subject] * time)
    data = pd.DataFrame({"subject": subject, "group": subject % 2, "time": time, "y": y})
    return data[rng.random(len(data)) > 0.1]


def _analyse_slopes(data: pd.DataFrame) -> np.ndarray:
    model = ts.Model.from_formula("y ~ C(group) * time + (time | subject)", data)
    return ts.anova(model).components.to_numpy()


def _peer_slopes(data: pd.DataFrame) -> np.ndarray:
    line = np.column_stack([np.ones(len(data)), data["time"]])
    matrix = np.hstack([line, line * data[["group"]].to_numpy()])
    fit = MixedLM(data["y"].to_numpy(), matrix, data["subject"].to_numpy(), line).fit(reml=True)
    return np.append(np.diag(fit.cov_re), fit.scale)


def rows() -> Iterator[Row]:
    data, larger = _simulated(2_000), _simulated(20_000)
    np.testing.assert_allclose(_analyse(data), _peer(data), atol=1e-3)
    cost = seconds(lambda: _analyse(data))
    yield Row(
        "REML for 2,000 unequal units, with tests and means",
        "statsmodels' MixedLM, the fit alone",
        cost,
        seconds(lambda: _peer(data), repeats=1, warm_up=False),
        target=20,
        remark="the same estimates",
    )
    yield Row(
        "The same for 20,000 units",
        "2,000 units",
        seconds(lambda: _analyse(larger), repeats=3),
        cost,
        target=12,
        at_most=True,
    )
    curves = _growth_curves(200)
    np.testing.assert_allclose(_analyse_slopes(curves), _peer_slopes(curves), rtol=1e-2)
    yield Row(
        "Random slopes for 200 subjects, with tests",
        "statsmodels' MixedLM, the fit alone",
        seconds(lambda: _analyse_slopes(curves)),
        seconds(lambda: _peer_slopes(curves), repeats=3, warm_up=False),
        target=10,
        remark="the same estimates",
    )
