"""Pseudoreplication: the effect of treating subsamples as independent replicates.

Each of t groups has u experimental units, and each unit has m subsamples. Two subsamples of the
same unit have the intraclass correlation ρ. The variance of a group's mean is then 1 + (m − 1)ρ
times its variance for um independent observations. This factor is the design effect.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.distributions import beta_ppf, f_ppf, f_sf
from teachstat.core.inference.oneway import f_ratio
from teachstat.core.model.groups import Groups


@dataclass(frozen=True)
class ClusteredDesign:
    """A balanced design with subsamples. The true means are equal, and each value has SD 1."""

    units: int  # in each group
    subsamples: int  # from each unit
    groups: int = 2

    def design_effect(self, rho: ArrayLike) -> Floats:
        return 1 + (self.subsamples - 1) * np.asarray(rho, dtype=float)

    def standard_error(self, rho: float) -> float:
        """The standard error of a group's mean."""
        return float(np.sqrt(self.design_effect(rho) / (self.units * self.subsamples)))

    def naive_size(self, rho: ArrayLike, alpha: float = 0.05) -> Floats:
        """The Type I error rate of an F test that treats every subsample as a replicate.

        That test's error term pools two sums of squares. The one between units is a χ² variable
        times the design effect, and the one within units is a χ² variable times 1 − ρ. The first
        χ² variable's fraction of their total has a beta distribution. Given that fraction, the
        statistic is a multiple of an F variable, so the rate is an average over the fraction.
        """
        df_between = self.groups * (self.units - 1)
        df_within = self.groups * self.units * (self.subsamples - 1)
        df = self.groups - 1, df_between + df_within
        rho = np.asarray(rho, dtype=float)[..., None]
        fraction, weights = _beta_quadrature(df_between / 2, df_within / 2)
        scale = fraction + (1 - fraction) * (1 - rho) / self.design_effect(rho)
        return f_sf(f_ppf(1 - alpha, *df) * scale, *df) @ weights

    def sample(self, rho: float, seed: int) -> Floats:
        """Simulate an array of values, indexed by group, unit and subsample.

        For the same seed, a larger design contains the values of a smaller one.
        """
        draws = np.array(
            [
                np.random.default_rng([seed, group, unit]).normal(size=1 + self.subsamples)
                for group in range(self.groups)
                for unit in range(self.units)
            ]
        ).reshape(self.groups, self.units, -1)
        return np.sqrt(rho) * draws[..., :1] + np.sqrt(1 - rho) * draws[..., 1:]

    def pvalues(self, values: Floats) -> tuple[float, float]:
        """The p-values of the F tests on all the subsamples, and on the units' means."""
        naive, correct = (
            f_ratio(data.ravel(), Groups.of_sizes([data[0].size] * self.groups))[1]
            for data in (values, values.mean(axis=-1))
        )
        return float(naive), float(correct)


@cache  # the explorer needs the same points at each step of its ρ slider
def _beta_quadrature(a: float, b: float) -> tuple[Floats, Floats]:
    """Points and weights for an expectation over Beta(a, b). If b is 0, the only point is 1."""
    if b == 0:
        return np.ones(1), np.ones(1)
    nodes, weights = np.polynomial.legendre.leggauss(32)
    return beta_ppf((nodes + 1) / 2, a, b), weights / 2
