"""Do the errors have the same variance in every group?"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from teachstat.core.assumptions.equal_variance import VarianceTest, bartlett_m, equal_variance
from teachstat.core.distributions import chi2_sf, f_ppf, f_sf, t_ppf
from teachstat.core.evidence.assessment import (
    LARGE_SAMPLE,
    Assessment,
    Obstacle,
    Status,
    Unavailable,
    try_to_run,
)
from teachstat.core.model import Model

# Ratios of the largest SD to the smallest.
MINOR_RATIO_BALANCED = 1.5
MINOR_RATIO_UNBALANCED = 1.1
LARGE_RATIO = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class EqualVariances(Assessment):
    """The Brown-Forsythe test.

    Attributes
    ----------
    sd_ratio : float
        The largest SD over the smallest.
    constant_groups : tuple
        The labels of groups with no variation, if other groups do vary.
    rises_with_fitted : bool or None
        If the residuals were split into two halves by fitted value, whether the upper half has the
        larger variance. None if the groups were compared.
    sd_power : float or None
        The slope of log SD on log mean, if it is significant.
    """

    sd_ratio: float
    constant_groups: tuple[Hashable, ...]
    rises_with_fitted: bool | None
    sd_power: float | None


def variance_test(model: Model) -> VarianceTest | Unavailable:
    """Compare the cells. If they are too small, compare low and high fitted values."""
    if not model.design.terms:
        return Unavailable(Obstacle.ONE_SAMPLE)
    test = try_to_run(equal_variance, model)
    # With fewer degrees of freedom the residuals mirror each other, and the test rejects too often.
    if not test and not model.design.is_cell_means and model.design.df_residual >= model.n / 2:
        return try_to_run(equal_variance, model, split="fitted")
    return test


def assess_equal_variances(model: Model, alpha: float) -> Assessment:
    """Test the variances, and describe how they differ."""
    test = variance_test(model)
    if isinstance(test, Unavailable):
        return Assessment(test)
    constant = _constant_groups(model)
    rises_with_fitted = None
    if test.model.by != model.by:
        lower_half, upper_half = test.model.variances
        rises_with_fitted = bool(upper_half > lower_half)
    return EqualVariances(
        test,
        Status.PROBLEM if constant else _status(test, alpha),
        sd_ratio=test.sd_ratio,
        constant_groups=constant,
        rises_with_fitted=rises_with_fitted,
        sd_power=_sd_power(model),
    )


def _status(test: VarianceTest, alpha: float) -> Status:
    sizes, ratio = test.model.groups.sizes, test.sd_ratio
    if test.pvalue >= alpha:
        # Brown-Forsythe has little power in small groups, so a large ratio gets a second test.
        if LARGE_RATIO < ratio < np.inf and bartlett_pvalue(test.model) < alpha:
            return Status.UNCLEAR
        return Status.NO_EVIDENCE
    is_balanced = sizes.max() <= 1.2 * sizes.min()
    minor_ratio = MINOR_RATIO_BALANCED if is_balanced else MINOR_RATIO_UNBALANCED
    if test.model.n >= LARGE_SAMPLE and ratio < minor_ratio:
        return Status.MINOR
    return Status.PROBLEM


def _constant_groups(model: Model) -> tuple[Hashable, ...]:
    """Small groups are ignored, because two or three rounded values may be tied by chance."""
    groups = model.groups
    least_size = 3 if len(groups) <= 6 else 4
    constant = np.flatnonzero((model.variances == 0) & (groups.sizes >= least_size))
    if len(constant) == len(groups):
        return ()
    return tuple(groups.labels[i] for i in constant)


def _sd_power(model: Model) -> float | None:
    means = model.response.origin + model.groups.means(model.centered)
    is_positive = np.all((means > 0) & (model.variances > 0))
    if not model.design.is_cell_means or len(means) < 3 or not is_positive:
        return None
    x, y = np.log(means), np.log(model.variances) / 2
    x, y = x - x.mean(), y - y.mean()
    if not (x.any() and y.any()):
        return None
    r_squared, df = (x @ y) ** 2 / ((x @ x) * (y @ y)), len(x) - 2
    if r_squared * df <= t_ppf(0.975, df) ** 2 * (1 - r_squared):
        return None
    return float(x @ y / (x @ x))


def bartlett_pvalue(model: Model) -> float:
    """Bartlett's test of the groups' variances, all of which must be positive."""
    sizes = model.groups.sizes
    return float(chi2_sf(bartlett_m(model.variances, sizes - 1), len(sizes) - 1))


def pooled_type_i_error(model: Model) -> float:
    """How often the ordinary F test at 5% would reject equal means, if the SDs were as observed.

    Each sum of squares is approximated by the multiple of χ² that has its mean and variance.
    """
    sizes, n, t = model.groups.sizes, model.n, len(model.groups)
    variances = np.nan_to_num(model.variances / model.mse, nan=1.0)
    between_mean = ((1 - sizes / n) * variances).sum()
    between_half_variance = ((1 - 2 * sizes / n) * variances**2).sum()
    between_half_variance += (sizes @ variances / n) ** 2
    df_between = between_mean**2 / between_half_variance
    df_within = (n - t) ** 2 / ((sizes - 1) @ variances**2)
    critical = f_ppf(0.95, t - 1, n - t)
    return float(f_sf(critical * (t - 1) / between_mean, df_between, df_within))
