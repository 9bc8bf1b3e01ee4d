"""The ten distributions of Tsai et al. (2017), section 3."""

from collections.abc import Callable

import numpy as np

from teachstat.core.arrays import Floats

Sampler = Callable[[np.random.Generator, tuple[int, int]], Floats]


def _bimodal(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """A mixture of N(0, 2²) with probability 0.2 and N(8, 3²) with probability 0.8."""
    z = rng.standard_normal(shape)
    return np.where(rng.random(shape) < 0.2, 2 * z, 8 + 3 * z)


DISTRIBUTIONS: dict[str, Sampler] = {
    "lognormal": lambda rng, shape: rng.lognormal(0, 1, shape),
    "weibull": lambda rng, shape: 2 * rng.weibull(1, shape),  # scale 2, shape 1
    "gamma": lambda rng, shape: rng.gamma(2, 2, shape),
    "exponential": lambda rng, shape: rng.exponential(1, shape),
    "laplace": lambda rng, shape: rng.laplace(0, 1, shape),
    "beta(5,1)": lambda rng, shape: rng.beta(5, 1, shape),
    "beta(2,2)": lambda rng, shape: rng.beta(2, 2, shape),
    "uniform": lambda rng, shape: rng.random(shape),
    "bimodal": _bimodal,
    "cauchy": lambda rng, shape: rng.standard_cauchy(shape),
    "normal": lambda rng, shape: rng.standard_normal(shape),  # a control; not in the paper
}
