"""A simulated one-way experiment, in which each assumption can be violated by a chosen amount."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.correlated_errors import checked_correlation, correlated
from teachstat.core.assumptions.quantiles import normal_density
from teachstat.core.display.wording import number, plural
from teachstat.core.errors import DataError, finite, whole
from teachstat.core.model.groups import Groups
from teachstat.core.simulate.chunks import as_list

PerGroup = float | Sequence[float] | None

_MAX_SKEW = 100
_VALUES_PER_CHUNK = 100_000  # about what stays in a processor's cache


@dataclass(frozen=True, eq=False)
class Scenario:
    """``y_ij = μ_i + σ_i e_ij``, where the errors have mean 0, variance 1 and skewness `skew`.

    Each error is a standardised lognormal variable, computed from a standard normal z. `rho` is the
    correlation of the z within a group. The groups are independent of each other.
    """

    groups: Groups
    means: Floats
    sds: Floats
    skew: float
    rho: float
    structure: str

    @classmethod
    def of(
        cls,
        sizes: int | Sequence[int],
        *,
        variance_ratio: float = 1,
        skew: float = 0,
        effect: float = 0,
        rho: float = 0,
        structure: str = "ar1",
        means: PerGroup = None,
        sds: PerGroup = None,
    ) -> "Scenario":
        """Validate the arguments of `error_rates`, and build their scenario."""
        counts = [whole("A group's size", size, least=2) for size in as_list(sizes)]
        if not counts:
            raise DataError("sizes is empty. Give the size of each group, as in sizes=(5, 10, 15).")
        if abs(finite("skew", skew)) > _MAX_SKEW:
            raise DataError(f"skew must be between -{_MAX_SKEW} and {_MAX_SKEW}, not {skew:g}.")
        sigma = _group_sds(len(counts), variance_ratio, sds)
        mu = _group_means(sigma, effect, means)
        correlation = checked_correlation(max(counts), rho, structure)
        return cls(Groups.of_sizes(counts), mu, sigma, float(skew), *correlation)

    @property
    def chunk(self) -> int:
        """How many experiments to simulate at a time."""
        return max(1, _VALUES_PER_CHUNK // len(self.groups.codes))

    @cached_property
    def _cv(self) -> float:
        """The lognormal's coefficient of variation c, which solves c³ + 3c = skew."""
        return 2 * math.sinh(math.asinh(self.skew / 2) / 3) if abs(self.skew) > 1e-9 else 0.0

    @cached_property
    def _log_sd(self) -> float:
        """The standard deviation of the lognormal's logarithm, with the sign of the skew."""
        return math.copysign(math.sqrt(math.log1p(self._cv**2)), self._cv)

    def errors(self, z: Floats) -> Floats:
        """Convert standard normal values to errors e."""
        s = self._log_sd
        return np.expm1(s * z - s**2 / 2) / self._cv if s else z

    def error_density(self) -> tuple[Floats, Floats]:
        """Points on the density curve of the errors e."""
        z, s = np.linspace(-5, 5, 201), self._log_sd
        derivative = s * np.exp(s * z - s**2 / 2) / self._cv if s else 1.0
        return self.errors(z), normal_density(z) / derivative

    def draw(self, samples: int, rng: np.random.Generator) -> Floats:
        """Simulate σ_i e_ij, the observations minus their true means. Each row is an experiment."""
        z = rng.standard_normal((samples, len(self.groups.codes)))
        if self.rho:
            parts = [correlated(part, self.rho, self.structure) for part in self.groups.split(z)]
            z = np.concatenate(parts, axis=-1)
        return self.groups.per_row(self.sds) * self.errors(z)

    def log_transformed(self, noise: Floats) -> Floats:
        """The log of each observation's distance from the bound of the possible values.

        `noise` comes from `draw`. The bound is below the data for a positive skew, and above them
        for a negative skew. As the skew approaches 0 the bound moves to infinity, and the
        transformation becomes linear.
        """
        # Group j is the one with the most extreme bound.
        j = np.argmax(self.sds - self._cv * (self.means - self.means[0]))
        x = (noise + self.groups.per_row(self.means - self.means[j])) / self.sds[j]
        return np.log1p(self._cv * x) / self._cv if self._cv else x


def _group_sds(n_groups: int, variance_ratio: float, sds: PerGroup) -> Floats:
    """The given SDs, or SDs whose variances form a geometric sequence with mean 1."""
    if finite("variance_ratio", variance_ratio) <= 0:
        raise DataError(f"variance_ratio must be above 0, such as 4, not {variance_ratio:g}.")
    if sds is None:
        variances = float(variance_ratio) ** (np.linspace(0, 1, n_groups) - 0.5)
        return np.sqrt(variances / variances.mean())
    if variance_ratio != 1:
        raise DataError("sds and variance_ratio both set the variances. Give only one of them.")
    sigma = _per_group("sds", sds, n_groups)
    if sigma.min() <= 0:
        raise DataError(f"Each of sds must be above 0, not {number(sigma.min())}.")
    return sigma


def _group_means(sigma: Floats, effect: float, means: PerGroup) -> Floats:
    """The given means, or equally spaced means that span `effect` root-mean-square SDs."""
    effect = finite("effect", effect)
    if means is None:
        return effect * math.sqrt(np.mean(sigma**2)) * np.linspace(0, 1, len(sigma))
    if effect != 0:
        raise DataError("means and effect both set the means. Give only one of them.")
    return _per_group("means", means, len(sigma))


def _per_group(argument: str, values: PerGroup, count: int) -> Floats:
    numbers = [finite(f"Each of {argument}", value) for value in as_list(values)]
    if len(numbers) not in (1, count):
        raise DataError(
            f"{argument} has {plural(len(numbers), 'value')}, but sizes has "
            f"{plural(count, 'group')}. Give one for each group, or one for all."
        )
    return np.resize(numbers, count)
