"""Are neighbouring observations correlated?

Durbin-Watson is the main test, because its p-value allows for the correlation that fitting puts
into the residuals. It assumes normal errors with one variance, so where those are in doubt it
needs the support of a second test.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from teachstat.core.assumptions.durbin_watson import DurbinWatsonTest
from teachstat.core.assumptions.runs import runs
from teachstat.core.evidence.assessment import (
    Assessment,
    Obstacle,
    Status,
    Unavailable,
    try_to_run,
)
from teachstat.core.evidence.ordering import Ordering
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of
from teachstat.core.results import HypothesisTest

MINOR_CORRELATION = 0.1  # changes a standard error by about 10%


@dataclass(frozen=True, eq=False, kw_only=True)
class Autocorrelation(Assessment):
    """The two-sided Durbin-Watson test.

    Attributes
    ----------
    rho : float
        The lag-one correlation of the residuals.
    expected_rho : float
        The same for this model's residuals if the errors were independent.
    excess : float
        How far the correlation is above that expectation, judged from the test's statistic.
    second_test : HypothesisTest or None
        Durbin-Watson after a transformation, or else the one-sided runs test.
    tests_agree : bool
    """

    rho: float
    expected_rho: float
    excess: float
    second_test: HypothesisTest | None = None
    tests_agree: bool = True

    @property
    def is_detected(self) -> bool:
        """Whether the tests agree on a correlation that is large enough to matter."""
        return self.is_doubtful and self.tests_agree


def assess_autocorrelation(model: Model, ordering: Ordering, alpha: float) -> Assessment:
    """Test the residuals in this order. Unless the user named the order, no finding is certain."""
    obstacle = _obstacle(model)
    test = Unavailable(obstacle) if obstacle else ordering.test(model)
    if isinstance(test, Unavailable):
        return Assessment(test)
    rho, excess = ordering.correlation(model.residuals), _excess(test)
    is_order_known = model.order is not None and (ordering.unit or not has_repeated_times(model))
    size = abs(excess) if is_order_known else min(abs(excess), abs(rho))
    if test.pvalue >= alpha:
        status = Status.NO_EVIDENCE
    elif size < MINOR_CORRELATION:
        status = Status.MINOR
    else:
        status = Status.PROBLEM if is_order_known else Status.UNCLEAR
    return Autocorrelation(test, status, rho=rho, expected_rho=1 - test.expected / 2, excess=excess)


def with_second_test(
    first: Autocorrelation, second: HypothesisTest, alpha: float, second_alpha: float
) -> Autocorrelation:
    """The assessment with a second test. If the two tests disagree, the status is unclear."""
    agree = (second.pvalue < second_alpha) == (first.test.pvalue < alpha)
    status = first.status if agree else Status.UNCLEAR
    return replace(first, status=status, second_test=second, tests_agree=agree)


def too_few_runs(model: Model, ordering: Ordering) -> HypothesisTest | Unavailable:
    """The one-sided runs test for positive correlation, in the same order as Durbin-Watson."""
    if obstacle := _obstacle(model):
        return Unavailable(obstacle)
    ordered = ordering.applied(model)
    return try_to_run(runs, ordered, alternative="less", within_groups=ordering.within_groups)


def serial_correlation(model: Model, alpha: float) -> float:
    """The correlation of neighbours in the stated order, if it is significant and not minor."""
    if model.order is None or model.units or has_repeated_times(model):
        return 0.0
    test = Ordering.of(model).test(model)
    if isinstance(test, Unavailable) or test.pvalue >= alpha:
        return 0.0
    return test.rho if abs(_excess(test)) >= MINOR_CORRELATION else 0.0


def has_repeated_times(model: Model) -> bool:
    """Whether most rows share their time with others of their group, as several subjects would."""
    if model.order_keys is None or model.units:
        return False
    times = np.unique(model.order_keys, return_inverse=True)[1]
    cells = cells_of(model.n, [*model.design.factors, *model.design.blocks]).codes
    return 2 * len(np.unique(cells * model.n + times)) <= model.n


def _excess(test: DurbinWatsonTest) -> float:
    """The statistic is about 2(1 − ρ)."""
    return (test.expected - test.statistic) / 2


def _obstacle(model: Model) -> Obstacle | None:
    """Why the order of the rows says nothing about independence, if it does not."""
    if model.order is not None:
        return None
    if model.units:
        return Obstacle.UNITS_WITHOUT_ORDER
    return Obstacle.SORTED_BY_RESPONSE if _is_sorted(model) else None


def _is_sorted(model: Model) -> bool:
    """Whether the values rise (or fall) in every group, with under a 1 in 1,000 chance of that."""
    groups = model.groups
    in_same_group = np.diff(groups.gather(groups.codes)) == 0
    steps = np.diff(groups.gather(model.centered))
    if (steps[in_same_group] > 0).any() and (steps[in_same_group] < 0).any():
        return False
    # The number of distinct orders is the product of the groups' n! over that of the ties' n!.
    tie_sizes = np.diff(np.flatnonzero(np.r_[True, ~in_same_group | (steps != 0), True]))
    log_orders = gammaln(groups.sizes + 1).sum() - gammaln(tie_sizes + 1).sum()
    return bool(log_orders > math.log(1000))
