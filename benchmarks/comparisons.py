"""Multiple comparisons and generalized linear models, against scipy and statsmodels."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

import teachstat as ts
from benchmarks.harness import Row, seconds


def rows() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    samples = rng.normal(np.arange(12)[:, None] / 5, size=(12, 10))
    model = ts.Model.from_groups(dict(enumerate(samples)))
    yield Row(
        "Tukey's comparisons of 12 groups",
        "scipy.stats.tukey_hsd",
        seconds(lambda: ts.pairwise(model)),
        seconds(lambda: stats.tukey_hsd(*samples).confidence_interval(), repeats=1, warm_up=False),
    )

    data = pd.DataFrame({"y": rng.poisson(9, 100_000), "g": rng.integers(0, 6, 100_000)})
    counts = ts.Model(data, "y", by="g")
    matrix = pd.get_dummies(data["g"], dtype=float).to_numpy()
    yield Row(
        "Poisson model of 6 groups, n = 100,000",
        "statsmodels on all the rows",
        seconds(lambda: ts.glm(counts, "poisson").coefficients),
        seconds(lambda: GLM(counts.y, matrix, Poisson()).fit().bse, repeats=3),
    )
