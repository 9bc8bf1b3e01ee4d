"""Distributions with different shapes, for learning to read a normal QQ plot."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.quantiles import standardized


@dataclass(frozen=True)
class Shape:
    """A distribution to sample from. `signature` describes its pattern on a normal QQ plot."""

    name: str
    draw: Callable[[np.random.Generator, int], Floats]
    signature: str


def _with_outlier(rng: np.random.Generator, n: int) -> Floats:
    return np.append(rng.normal(size=n - 1), 6.0)


SHAPES = {
    "normal": Shape(
        "normal",
        lambda rng, n: rng.normal(size=n),
        "the points lie close to the line, with more scatter at the ends",
    ),
    "skewed": Shape(
        "skewed to the right",
        lambda rng, n: rng.gamma(1.5, size=n),
        "the points curve upwards, with both ends above the line",
    ),
    "left-skewed": Shape(
        "skewed to the left",
        lambda rng, n: -rng.gamma(1.5, size=n),
        "the points curve downwards, with both ends below the line",
    ),
    "heavy": Shape(
        "heavy-tailed",
        lambda rng, n: rng.standard_t(3, size=n),
        "the points are below the line at the left end and above it at the right end",
    ),
    "light": Shape(
        "light-tailed",
        lambda rng, n: rng.uniform(size=n),
        "the points form an S shape that is flat at both ends",
    ),
    "bimodal": Shape(
        "bimodal",
        lambda rng, n: rng.normal(size=n) + rng.choice([-2.5, 2.5], size=n),
        "the points form two flat sections joined by a steep section",
    ),
    "rounded": Shape(
        "rounded normal",
        lambda rng, n: rng.normal(scale=1.2, size=n).round(),
        "tied values form horizontal steps",
    ),
    "outlier": Shape(
        "normal with an outlier",
        _with_outlier,
        "one point is far from the line that the other points follow",
    ),
}


def reshaped(z: Floats, skewness: float, tails: float) -> Floats:
    """Change the shape of z-scores without changing their order, and standardise them again.

    `skewness` and `tails` run from −1 to 1, and 0 makes no change. A positive `skewness` lengthens
    the right tail. A positive `tails` lengthens both tails, and a negative one shortens them.

    Skewness and longer tails come from the sinh-arcsinh transformation, ``sinh(a arcsinh z + b)``.
    Shorter tails come from ``arcsinh(cz)``.
    """
    if tails > 0:
        z = standardized(np.sinh((1 + tails) * np.arcsinh(z)))
    elif tails < 0:
        z = standardized(np.arcsinh(-4 * tails * z))
    if skewness:
        z = standardized(np.sinh(np.arcsinh(z) + 1.2 * skewness))
    return z
