"""Simulated substitutes for two data sets of Tsai et al. (2017) that we cannot distribute."""

import numpy as np
import pandas as pd

from teachstat.core.errors import finite, whole


def _generator(seed: int | None) -> np.random.Generator:
    return np.random.default_rng(None if seed is None else whole("seed", seed))


def simulated_scores(n: int = 2000, *, effect: float = 0.1, seed: int | None = 0) -> pd.DataFrame:
    """Simulated scores with two modes, on a test of 60 questions. These are not observed data.

    Ability is normal with SD 1. It is higher by `effect` with workshops than with lectures, and by
    0.4 in urban schools than in rural ones; the two do not interact. Half of the questions are
    equally hard, so a student tends to get most of those right or most of them wrong.

    Use these scores to try transformations on a bimodal response.

    Parameters
    ----------
    n : int, default 2000
        The number of students, at least 4.
    effect : float, default 0.1
        The difference in mean ability between workshops and lectures, in SDs.
    seed : int or None, default 0
        The random seed. None gives different data in each call.

    Returns
    -------
    DataFrame
        Columns: ``student``, ``teaching`` (lectures, workshops), ``school`` (rural, urban),
        ``score``.

    See Also
    --------
    teachstat.normalize : Fit a transformation to normality.

    Examples
    --------
    >>> simulated_scores().shape
    (2000, 4)
    """
    n, effect, rng = whole("n", n, least=4), finite("effect", effect), _generator(seed)
    workshops, urban = np.arange(n) % 2, np.arange(n) // 2 % 2
    ability = rng.standard_normal(n) + effect * workshops + 0.4 * urban
    difficulty = np.concatenate([np.full(30, 0.15), np.linspace(-3.2, 3.5, 30)])
    probability = (1 + np.tanh(2.5 * (ability[:, None] - difficulty))) / 2  # a logistic curve
    is_correct = rng.random((n, 60)) < probability
    return pd.DataFrame(
        {
            "student": [f"Student {i:04d}" for i in range(1, n + 1)],
            "teaching": np.array(["lectures", "workshops"])[workshops],
            "school": np.array(["rural", "urban"])[urban],
            "score": is_correct.sum(axis=1),
        }
    )


def simulated_microarray(genes: int = 1000, *, seed: int | None = 0) -> pd.DataFrame:
    """Simulated intensities: 5 replicates of 2 samples for each gene. These are not observed data.

    An intensity is ``50 + μ exp(η) + ε``, and never below 1. The true level μ spans four powers of
    ten. The errors are normal: η with SD 0.15, and ε with SD 15. For about 3 genes in 10, μ in
    sample B is 1.2 to 2.5 times higher or lower than in A.

    Use these data to try transformations on errors that are partly additive and partly
    multiplicative.

    Parameters
    ----------
    genes : int, default 1000
        The number of genes. Each has 10 rows.
    seed : int or None, default 0
        The random seed. None gives different data in each call.

    Returns
    -------
    DataFrame
        Columns: ``gene``, ``sample`` (A, B), ``replicate``, ``intensity``, ``changed`` (whether μ
        really differs between the samples).

    See Also
    --------
    teachstat.normalize : Fit a transformation, such as the generalized logarithm.

    Examples
    --------
    >>> simulated_microarray().shape
    (10000, 5)
    """
    genes, rng = whole("genes", genes, least=1), _generator(seed)
    level = 10 ** (0.7 + 4 * rng.beta(1.6, 2, genes))
    changed = rng.random(genes) < 0.3
    size, direction = rng.uniform(1.2, 2.5, genes), rng.choice([-1, 1], genes)
    fold = np.where(changed, size**direction, 1.0)
    mu = np.column_stack([level, level * fold]).repeat(5)
    intensity = 50 + mu * rng.lognormal(0, 0.15, mu.size) + rng.normal(0, 15, mu.size)
    return pd.DataFrame(
        {
            "gene": np.arange(1, genes + 1).repeat(10),
            "sample": np.tile(np.repeat(["A", "B"], 5), genes),
            "replicate": np.tile(np.arange(1, 6), 2 * genes),
            "intensity": np.maximum(intensity, 1).round(1),
            "changed": changed.repeat(10),
        }
    )
