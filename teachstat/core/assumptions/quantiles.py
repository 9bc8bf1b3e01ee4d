"""The numbers behind a normal QQ plot."""

import numpy as np
from scipy.special import betaincinv, ndtri

from teachstat.core.arrays import Floats, Ints


def plotting_positions(n: int, ranks: Ints | None = None) -> Floats:
    """The share of a population below each of n sorted values (`ranks` from 0), as in R."""
    offset = 3 / 8 if n <= 10 else 1 / 2
    return ((np.arange(n) if ranks is None else ranks) + 1 - offset) / (n + 1 - 2 * offset)


def normal_scores(n: int, ranks: Ints | None = None) -> Floats:
    """Where the sorted values of a standard normal sample of size n are expected."""
    return ndtri(plotting_positions(n, ranks))


def order_band(n: int, ranks: Ints, level: float = 0.95) -> tuple[Floats, Floats]:
    """Limits that hold each of these sorted standard normal values with probability `level`.

    The i-th smallest of n uniform values follows Beta(i, n + 1 − i). The band is pointwise, so a
    few points of a normal sample may stray just outside it.
    """
    tail = (1 - level) / 2
    return ndtri(betaincinv(ranks + 1, n - ranks, tail)), -ndtri(
        betaincinv(n - ranks, ranks + 1, tail)
    )


def standardized(values: Floats) -> Floats:
    """Values in standard deviations from their mean."""
    deviations = values - values[0]
    deviations -= deviations.mean()
    return deviations / np.sqrt(deviations @ deviations / (len(values) - 1))


def normal_density(z: Floats) -> Floats:
    """The standard normal curve."""
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
