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

import numpy as np
import pandas as pd
from scipy.special import ndtr

from teachstat.core.arrays import Floats
from teachstat.core.assumptions import moments
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import number, p_text, quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest

_CLAIM = "against normality"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class _MomentTest(HypothesisTest):
    n: int

    def _hypotheses(self) -> tuple[str, str]:
        return "the errors come from a normal distribution.", "they do not."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class JarqueBera(_MomentTest):
    """The result of the Jarque-Bera test or its robust form.

    Attributes
    ----------
    skewness, kurtosis : float
        The third and fourth moments of the residuals, in units of `spread`.
    spread : float
        √m₂, or J for the robust form.
    robust : bool
    n : int
    """

    skewness: float
    kurtosis: float
    spread: float
    robust: bool

    @property
    def _divisor(self) -> int:
        return 64 if self.robust else 24

    def _formula(self) -> Sequence[Content]:
        if self.robust:
            idea = "Measure them in units of J, which outliers inflate less than they do the SD:"
            spread = r"J = \sqrt{\pi/2} \cdot \mathrm{mean} |e - \mathrm{median}|"
        else:
            idea, spread = "Measure them in standard deviations:", r"s = \sqrt{m_2}"
        unit = spread[0]
        return [
            "A normal distribution has skewness S = 0 and kurtosis K = 3. Let m₂, m₃ and m₄ be the "
            f"means of the squares, cubes and fourth powers of the residuals e. {idea}",
            Math(
                rf"{spread}, \quad S = \frac{{m_3}}{{{unit}^3}}, "
                rf"\quad K = \frac{{m_4}}{{{unit}^4}}"
            ),
            Math(
                rf"\mathrm{{{self.symbol}}} = \frac{{n}}{{6}} S^2 "
                rf"+ \frac{{n}}{{{self._divisor}}} (K - 3)^2"
            ),
            f"Under H₀, in a large sample, {self.symbol} follows χ² on 2 degrees of freedom.",
        ]

    def _numbers(self) -> Sequence[Content]:
        skew = self.n / 6 * self.skewness**2
        tails = self.n / self._divisor * (self.kurtosis - 3) ** 2
        return [
            f"Here n = {self.n}, {'J' if self.robust else 's'} = {number(self.spread)}, "
            f"S = {number(self.skewness)} and K = {number(self.kurtosis)}.",
            Math(
                rf"\mathrm{{{self.symbol}}} = \frac{{{self.n}}}{{6}} ({tex(self.skewness)})^2 "
                rf"+ \frac{{{self.n}}}{{{self._divisor}}} ({tex(self.kurtosis)} - 3)^2 "
                rf"= {tex(skew)} + {tex(tails)} = {tex(self.statistic)}"
            ),
            f"The larger part comes from the {'skewness' if skew > tails else 'kurtosis'}. The "
            f"area of χ²(2) above {number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LeaveOneOutTest(_MomentTest):
    """The result of the Z₂ or Z₃ test.

    Attributes
    ----------
    order : int
        2 or 3.
    r : float
        The correlation whose Fisher's z is the statistic.
    critical : pair of floats
        The 2.5% and 97.5% points of the statistic under H₀.
    draws : int
        The simulated samples behind the p-value; 0 if the large-sample normal law was used.
    n : int
    """

    order: int
    r: float
    critical: tuple[float, float]
    draws: int
    _first_rows: pd.DataFrame

    def _formula(self) -> Sequence[Content]:
        moment, fault = (
            ("the cube root of the variance", "Skewness")
            if self.order == 2
            else ("the third central moment", "A kurtosis other than 3")
        )
        return [
            f"In a normal sample, the mean is independent of {moment}. {fault} links the two. "
            "Leave out each residual in turn, compute both from the rest, and let r be the "
            "correlation of the n pairs:",
            Math(rf"Z_{self.order} = \frac{{1}}{{2}} \log \left[\frac{{1 + r}}{{1 - r}}\right]"),
            "A value far from 0, on either side, speaks against H₀.",
        ]

    def _numbers(self) -> Sequence[Content]:
        source = (
            f"In {self.draws} simulated sets of normal errors, put through this same model,"
            if self.draws
            else f"In a sample this large, {self.symbol} is normal with variance "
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
            f"{source} 95% of the values lie between {low} and {high}. Twice the tail beyond "
            f"{number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


def _residuals(model: Model, test: str, least: int) -> Floats:
    if model.n < least:
        raise DataError(
            f"The {test} test needs at least {least} values, but {quoted(model.name)} has "
            f"{model.n}. Collect more."
        )
    model.require_variation()
    return model.residuals


def jarque_bera(model: Model, robust: bool = False) -> JarqueBera:
    """Compare the residuals' skewness and kurtosis with 0 and 3.

    >>> import teachstat as ts
    >>> jarque_bera(ts.Model(ts.datasets.crabs(), "count", by="site")).headline
    'JB(2) = 1593, p < 0.001'
    """
    name = "Robust Jarque-Bera" if robust else "Jarque-Bera"
    e = _residuals(model, name, least=3)
    if robust:
        skewness, kurtosis = moments.robust_skewness_and_kurtosis(e)
        statistic, spread = moments.robust_jarque_bera_statistic(e), moments.robust_spread(e)
    else:
        skewness, kurtosis = moments.skewness_and_kurtosis(e)
        statistic, spread = moments.jarque_bera_statistic(e), np.std(e, axis=-1)
    small = (
        f"With {model.n} values the χ² p-value is only a rough guide. Shapiro-Wilk is more "
        "reliable in a small sample."
    )
    return JarqueBera(
        title=f"{name} test of normality",
        notes=(*model.residual_notes, *([small] if model.n < 100 else [])),
        statistic=float(statistic),
        pvalue=float(moments.chi2_2_pvalue(statistic)),
        df=2,
        symbol="RJB" if robust else "JB",
        claim=_CLAIM,
        n=model.n,
        skewness=float(skewness),
        kurtosis=float(kurtosis),
        spread=float(spread),
        robust=robust,
    )


def leave_one_out_test(model: Model, order: int) -> LeaveOneOutTest:
    """Z₂ (`order` 2), which responds to skewness, or Z₃ (`order` 3), which responds to kurtosis.

    The null distribution is simulated from the residuals of normal errors in the same design.

    >>> import teachstat as ts
    >>> leave_one_out_test(ts.Model(ts.datasets.old_faithful(), "waiting"), 3).pvalue < 0.001
    True
    """
    n, symbol = model.n, "Z₂" if order == 2 else "Z₃"
    e = _residuals(model, symbol, least=5)
    statistic, notes = moments.z_statistic(e, order), model.residual_notes
    if n > 5000 and model.design.full.rank < math.sqrt(n) / 4:
        draws, sd = 0, math.sqrt((order + 1) / n)
        pvalue, low, high = 2 * ndtr(-abs(statistic) / sd), -1.96 * sd, 1.96 * sd
    else:
        draws = 19_999 if n <= 500 else 3999 if n <= 20_000 else 399
        null = moments.simulated_null(order, n, draws, model.design.residuals)
        low, high = np.quantile(null, [0.025, 0.975])
        if high - low < 1e-8:
            raise DataError(
                f"{symbol} cannot test the residuals of {quoted(model.name)}: in this design it "
                "takes one value whatever the data, as when every group has 2 rows. Collect more "
                "rows for each group."
            )
        pvalue = moments.simulated_pvalue(statistic, null)
        notes += (
            f"The p-value comes from {draws} simulated normal samples with a fixed seed, so it "
            f"cannot be below {number(2 / (draws + 1))}.",
        )
    means, others = moments.leave_one_out(e, order)
    first_rows = {
        "left out": e[:5] / np.std(e),
        "mean of the rest": means[:5],
        "∛variance" if order == 2 else "third moment": others[:5],
    }
    return LeaveOneOutTest(
        title=f"{symbol} test of normality",
        notes=notes,
        statistic=float(statistic),
        pvalue=float(pvalue),
        symbol=symbol,
        claim=_CLAIM,
        n=n,
        order=order,
        r=math.tanh(statistic),
        critical=(float(low), float(high)),
        draws=draws,
        _first_rows=pd.DataFrame(first_rows),
    )


MOMENT_TESTS: dict[str, Callable[[Model], HypothesisTest]] = {
    "jarque-bera": jarque_bera,
    "robust-jarque-bera": partial(jarque_bera, robust=True),
    "z2": partial(leave_one_out_test, order=2),
    "z3": partial(leave_one_out_test, order=3),
}
