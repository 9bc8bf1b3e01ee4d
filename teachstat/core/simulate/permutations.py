"""The sums of squares of a one-way ANOVA, and the permutation distribution of its F ratio."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, xlogy

from teachstat.core.arrays import Floats
from teachstat.core.distributions import f_ppf, f_sf
from teachstat.core.model.groups import Groups

_MAX_VALUES = 1_000_000  # in all the shuffles together


@dataclass(frozen=True)
class Partition:
    """The partition of the total sum of squares into between-group and within-group parts."""

    between: float
    within: float
    df: tuple[int, int]

    @classmethod
    def of(cls, values: Floats, groups: Groups) -> "Partition":
        between = groups.sizes @ (groups.means(values) - values.mean()) ** 2
        within = np.sum(groups.deviations(values) ** 2)
        return cls(float(between), float(within), (len(groups) - 1, len(values) - len(groups)))

    @property
    def mean_squares(self) -> tuple[float, float]:
        return self.between / self.df[0], self.within / self.df[1]

    @property
    def f(self) -> float:
        between, within = self.mean_squares
        return between / within if within else np.inf

    @property
    def pvalue(self) -> float:
        return float(f_sf(self.f, *self.df))


def f_density(f: Floats, df: tuple[int, int]) -> Floats:
    """The density of F when the true means are equal, for f above 0."""
    a, b = df[0] / 2, df[1] / 2
    beta_variable = a * f / (a * f + b)
    return np.exp(xlogy(a, beta_variable) + xlogy(b, 1 - beta_variable) - betaln(a, b)) / f


def f_critical(df: tuple[int, int], alpha: float) -> float:
    """The critical value of F at the significance level `alpha`."""
    return float(f_ppf(1 - alpha, *df))


def scale_group_effects(values: Floats, groups: Groups, factor: float) -> Floats:
    """The values, with each group's mean `factor` times as far from the grand mean."""
    return values + (factor - 1) * groups.per_row(groups.means(values) - values.mean())


class Shuffles:
    """Seeded random permutations of the rows among the groups: 1,000, or fewer for large data."""

    def __init__(self, groups: Groups, seed: int = 0) -> None:
        n = len(groups.codes)
        self.count = int(np.clip(_MAX_VALUES // n // 10 * 10, 10, 1000))
        self._groups = Groups.of_sizes(groups.sizes)
        rows = np.tile(np.arange(n), (self.count, 1))
        self._permutations = np.random.default_rng(seed).permuted(rows, axis=1)

    def f_ratios(self, values: Floats, count: int) -> Floats:
        """F for each of the first `count` permutations. All have the same total sum of squares."""
        centered, groups = values - values.mean(), self._groups
        between = groups.means(centered[self._permutations[:count]]) ** 2 @ groups.sizes
        within = np.maximum(centered @ centered - between, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            return between / (len(groups) - 1) / (within / (len(values) - len(groups)))

    @staticmethod
    def reaching(ratios: Floats, f: float) -> int:
        """The number of `ratios` that are at least `f`, allowing for rounding error."""
        return int(np.sum(ratios >= f * (1 - 1e-9) - 1e-12))
