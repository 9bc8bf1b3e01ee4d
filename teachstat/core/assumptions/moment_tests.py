"""Tests of normality from the moments of the residuals: Jarque-Bera, its robust form, Z₂ and Z₃.

References
----------
Jarque and Bera (1987), International Statistical Review 55, 163–172.
Gel and Gastwirth (2008), Economics Letters 99, 30–32.
Lin and Mudholkar (1980), Biometrika 67, 455–461.
Mudholkar, Marchetti and Lin (2002), Journal of Statistical Planning and Inference 104, 103–120.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.assumptions import moments
from teachstat.core.assumptions.alternatives import SidedTest
from teachstat.core.assumptions.checked_residuals import CheckedResiduals, checked_residuals
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import number, p_text, quoted
from teachstat.core.distributions import norm_sf
from teachstat.core.errors import DataError
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest

_CLAIM = "against normality"
_SYMBOLS = {2: "Z₂", 3: "Z₃"}
_HYPOTHESES = "the errors come from a normal distribution.", "the errors are not normal."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class JarqueBera(HypothesisTest):
    """The result of the Jarque-Bera test or its robust form.

    Attributes
    ----------
    skewness, kurtosis : float
        The third and fourth moments of the residuals, in units of `spread`.
    spread : float
        The estimate of σ: √m₂, or J for the robust form.
    robust : bool
        Whether this is the robust form.
    n : int
        The number of residuals.
    """

    skewness: float
    kurtosis: float
    spread: float
    robust: bool
    n: int

    def _hypotheses(self) -> tuple[str, str]:
        return _HYPOTHESES

    @property
    def _kurtosis_divisor(self) -> int:
        return 64 if self.robust else 24

    def _formula(self) -> Sequence[Content]:
        if self.robust:
            unit = "J"
            scaling = "Scale them by J, an estimate of σ that outliers affect less than the SD:"
            spread = r"J = \sqrt{\pi/2} \cdot \mathrm{mean} |e - \mathrm{median}|"
        else:
            unit = "s"
            scaling = "Scale them by the standard deviation s:"
            spread = r"s = \sqrt{m_2}"
        return [
            "A normal distribution has skewness S = 0 and kurtosis K = 3. Let m₂, m₃ and m₄ be the "
            f"means of the squares, cubes and fourth powers of the residuals e. {scaling}",
            Math(
                rf"{spread}, \quad S = \frac{{m_3}}{{{unit}^3}}, "
                rf"\quad K = \frac{{m_4}}{{{unit}^4}}"
            ),
            Math(
                rf"\mathrm{{{self.symbol}}} = \frac{{n}}{{6}} S^2 "
                rf"+ \frac{{n}}{{{self._kurtosis_divisor}}} (K - 3)^2"
            ),
            f"Under H₀, in a large sample, {self.symbol} follows χ² on 2 degrees of freedom.",
        ]

    def _numbers(self) -> Sequence[Content]:
        skewness_term = self.n / 6 * self.skewness**2
        kurtosis_term = self.n / self._kurtosis_divisor * (self.kurtosis - 3) ** 2
        larger = "skewness" if skewness_term > kurtosis_term else "kurtosis"
        return [
            f"Here n = {self.n}, {'J' if self.robust else 's'} = {number(self.spread)}, "
            f"S = {number(self.skewness)} and K = {number(self.kurtosis)}.",
            Math(
                rf"\mathrm{{{self.symbol}}} = \frac{{{self.n}}}{{6}} ({tex(self.skewness)})^2 "
                rf"+ \frac{{{self.n}}}{{{self._kurtosis_divisor}}} ({tex(self.kurtosis)} - 3)^2 "
                rf"= {tex(skewness_term)} + {tex(kurtosis_term)} = {tex(self.statistic)}"
            ),
            f"The {larger} contributes the larger term. The area of the χ² distribution on 2 "
            f"degrees of freedom above {number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LeaveOneOutTest(SidedTest):
    """The result of the Z₂ or Z₃ test. The p-value is always two-sided.

    Attributes
    ----------
    order : int
        2 or 3.
    r : float
        The correlation whose Fisher's z is the statistic.
    critical : pair of floats
        The 2.5% and 97.5% quantiles of the statistic under H₀.
    draws : int
        The number of samples simulated for the p-value; 0 if the normal approximation was used.
    n : int
        The number of residuals.
    """

    order: int
    r: float
    critical: tuple[float, float]
    draws: int
    n: int
    _first_rows: pd.DataFrame

    def _hypotheses(self) -> tuple[str, str]:
        return _HYPOTHESES

    def _formula(self) -> Sequence[Content]:
        moment, departure = (
            ("the cube root of the variance", "Skewness")
            if self.order == 2
            else ("the third central moment", "A kurtosis other than 3")
        )
        return [
            f"In a normal sample, the mean is independent of {moment}. {departure} makes them "
            "correlated. Leave out each residual in turn, and compute both statistics from the "
            "other residuals. Let r be the correlation of the n pairs:",
            Math(rf"Z_{self.order} = \frac{{1}}{{2}} \log \left[\frac{{1 + r}}{{1 - r}}\right]"),
            "A value far from 0, in either direction, is evidence against H₀.",
        ]

    def _numbers(self) -> Sequence[Content]:
        if self.draws:
            source = f"In {self.draws} simulated samples with normal errors and this same design,"
        else:
            source = (
                f"In a sample this large, {self.symbol} is approximately normal with variance "
                f"{self.order + 1}/n under H₀, so"
            )
        low, high = map(number, self.critical)
        return [
            f"The first of the {self.n} pairs, with the residuals in standard deviations:",
            Table(self._first_rows, index=False),
            Math(
                rf"Z_{self.order} = \frac{{1}}{{2}} \log \left["
                rf"\frac{{1 + ({tex(self.r)})}}{{1 - ({tex(self.r)})}}\right] = "
                + tex(self.statistic)
            ),
            f"{source} 95% of the values lie between {low} and {high}. Doubling the tail area "
            f"beyond {number(self.statistic)} gives {self._pvalue_text}.",
        ]


def _enough_residuals(model: Model, test: str, min_n: int) -> CheckedResiduals:
    checked = checked_residuals(model)
    if len(checked.values) < min_n:
        raise DataError(
            f"The {test} test needs at least {min_n} values, but {quoted(checked.model.name)} has "
            f"{len(checked.values)}. Collect more observations."
        )
    model.require_variation()
    return checked


def jarque_bera(model: Model, robust: bool = False) -> JarqueBera:
    """Compare the residuals' skewness and kurtosis with 0 and 3.

    >>> import teachstat as ts
    >>> jarque_bera(ts.Model(ts.datasets.crabs(), "count", by="site")).headline
    'JB(2) = 1593, p < 0.001'
    """
    name = "Robust Jarque-Bera" if robust else "Jarque-Bera"
    checked = _enough_residuals(model, name, min_n=3)
    e = checked.values
    if robust:
        skewness, kurtosis = moments.robust_skewness_and_kurtosis(e)
        statistic, spread = moments.robust_jarque_bera_statistic(e), moments.robust_sd(e)
    else:
        skewness, kurtosis = moments.skewness_and_kurtosis(e)
        statistic, spread = moments.jarque_bera_statistic(e), np.std(e, axis=-1)
    notes = (*checked.notes, *checked.exact_fit_notes)
    if len(e) < 100:
        notes += (
            f"With only {len(e)} values, the χ² approximation to the p-value is poor. The "
            "Shapiro-Wilk test is more reliable in a small sample.",
        )
    return JarqueBera(
        title=f"{name} test of normality",
        notes=notes,
        statistic=float(statistic),
        pvalue=float(moments.chi2_2_pvalue(statistic)),
        df=2,
        symbol="RJB" if robust else "JB",
        claim=_CLAIM,
        n=len(e),
        skewness=float(skewness),
        kurtosis=float(kurtosis),
        spread=float(spread),
        robust=robust,
    )


class _NullSummary(NamedTuple):
    """What the null distribution of Z₂ or Z₃ says about an observed statistic."""

    pvalue: float
    critical: tuple[float, float]
    draws: int


def _normal_approximation(statistic: Floats, n: int, order: int) -> _NullSummary:
    sd = math.sqrt((order + 1) / n)
    return _NullSummary(float(2 * norm_sf(abs(statistic) / sd)), (-1.96 * sd, 1.96 * sd), draws=0)


def _number_of_draws(n: int) -> int:
    """Fewer for a larger sample, to limit the time taken."""
    if n <= 500:
        return 19_999
    if n <= 20_000:
        return 3999
    return 399


def _monte_carlo(statistic: Floats, checked: CheckedResiduals, order: int) -> _NullSummary:
    model = checked.model

    def residuals(errors: Floats) -> Floats:
        return model.design.residuals(errors).compress(checked.varies, axis=-1)

    draws = _number_of_draws(model.n)
    null = moments.simulated_null(order, model.n, draws, residuals)
    low, high = np.quantile(null, [0.025, 0.975]).tolist()
    if high - low < 1e-8:
        raise DataError(
            f"{_SYMBOLS[order]} cannot test the residuals of {quoted(model.name)}, because in this "
            "design it has the same value for any data. This happens when every group has 2 "
            "observations. Collect more observations in each group."
        )
    return _NullSummary(float(moments.simulated_pvalue(statistic, null)), (low, high), draws)


def leave_one_out_test(model: Model, order: int) -> LeaveOneOutTest:
    """Z₂ (`order` 2), which detects skewness, or Z₃ (`order` 3), which detects kurtosis.

    The null distribution is simulated from the residuals of normal errors in the same design.

    >>> import teachstat as ts
    >>> leave_one_out_test(ts.Model(ts.datasets.old_faithful(), "waiting"), 3).pvalue < 0.001
    True
    """
    symbol = _SYMBOLS[order]
    checked = _enough_residuals(model, symbol, min_n=5)
    e, notes = checked.values, (*checked.notes, *checked.exact_fit_notes)
    n, statistic = len(e), moments.z_statistic(e, order)
    if n > 5000 and checked.model.design.full.rank < math.sqrt(n) / 4:
        null = _normal_approximation(statistic, n, order)
    else:
        null = _monte_carlo(statistic, checked, order)
        notes += (
            f"The p-value comes from {null.draws} simulated normal samples with a fixed seed, so "
            f"it cannot be below {number(2 / (null.draws + 1))}.",
        )
    means, higher_moments = moments.leave_one_out(e, order)
    first_rows = {
        "left out": e[:5] / np.std(e),
        "mean of the rest": means[:5],
        "∛variance" if order == 2 else "third moment": higher_moments[:5],
    }
    return LeaveOneOutTest(
        title=f"{symbol} test of normality",
        notes=notes,
        statistic=float(statistic),
        pvalue=null.pvalue,
        alternative="two-sided",
        symbol=symbol,
        claim=_CLAIM,
        n=n,
        order=order,
        r=math.tanh(statistic),
        critical=null.critical,
        draws=null.draws,
        _first_rows=pd.DataFrame(first_rows),
    )


MOMENT_TESTS: dict[str, Callable[[Model], HypothesisTest]] = {
    "jarque-bera": jarque_bera,
    "robust-jarque-bera": partial(jarque_bera, robust=True),
    "z2": partial(leave_one_out_test, order=2),
    "z3": partial(leave_one_out_test, order=3),
}
