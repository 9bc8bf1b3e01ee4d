"""The runs test: do values above and below the centre come in a random order?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Ints, read_only
from teachstat.core.assumptions.runs_null import RunsNull
from teachstat.core.assumptions.sequence import (
    Series,
    Signs,
    lag_correlation,
    order_notes,
    order_words,
    rows_by_group,
    rows_in_order,
    runs_from_fitting,
    tail_pvalue,
)
from teachstat.core.display import Code, Content, Math, tex
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError, alternative_of, finite, one_of, probability, whole
from teachstat.core.model import Sample, as_model
from teachstat.core.results import HypothesisTest

_CLAIMS = {
    "two-sided": "against a random order",
    "less": "of too few runs, the mark of positive correlation",
    "greater": "of too many runs, the mark of negative correlation",
}
_MOST_SIGNS_SHOWN = 60

_INSTEAD = "Use ts.durbin_watson, whose p-value allows for the units' own means."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RunsTest(HypothesisTest):
    """The result of `runs`.

    Attributes
    ----------
    runs : int
        The number of runs, which is also `statistic`.
    n_above, n_below, ties : int
    center : float
    signs : array of int
        1, −1, or 0 for a tie, in order.
    expected, sd : float
        The mean and standard deviation of the number of runs in a random order.
    z : float
        The normal approximation. `pvalue` does not use it: that is exact.
    lower, upper : int or None
        The two-sided critical values at α = 0.05, as from `runs_critical`.
    alternative : str
    """

    runs: int
    n_above: int
    n_below: int
    ties: int
    center: float
    signs: Ints
    expected: float
    sd: float
    z: float
    lower: int | None
    upper: int | None
    alternative: str
    _subject: str

    def _counted(self) -> str:
        return (
            f"{self._subject}: {self.n_above} above and {self.n_below} below, in "
            f"{self.runs} runs, where a random order gives {number(self.expected, 3)} on average."
        )

    def _body(self) -> Sequence[Content]:
        return [self.headline, self._counted(), self.conclusion()]

    def _hypotheses(self) -> tuple[str, str]:
        few, many = "like signs cluster (too few runs)", "the signs alternate (too many runs)"
        choices = {"less": few, "greater": many, "two-sided": f"{few}, or {many}"}
        return "every order of the signs is equally likely.", f"{choices[self.alternative]}."

    def _formula(self) -> Sequence[Content]:
        return [
            "Write + for each of the n₁ values above the centre and − for each of the n₂ below. "
            "A run is an unbroken stretch of one sign, and R is the number of runs. Counting the "
            "orders of the n = n₁ + n₂ signs that have each number of runs gives",
            Math(r"P(R = 2j) = \frac{2 \binom{n_1 - 1}{j - 1} \binom{n_2 - 1}{j - 1}}"
                 r"{\binom{n}{n_1}}"),
            Math(r"P(R = 2j + 1) = \frac{\binom{n_1 - 1}{j} \binom{n_2 - 1}{j - 1} + "
                 r"\binom{n_1 - 1}{j - 1} \binom{n_2 - 1}{j}}{\binom{n}{n_1}}"),
            "For work by hand, R is nearly normal once n₁ and n₂ are above 20 or so, with",
            Math(r"\mu = 1 + \frac{2 n_1 n_2}{n}, \quad "
                 r"\sigma^2 = \frac{2 n_1 n_2 (2 n_1 n_2 - n)}{n^2 (n - 1)}"),
        ]  # fmt: skip

    def _written_out(self) -> Code:
        signs = "".join("+" if sign > 0 else "-" for sign in self.signs[self.signs != 0][:1000])
        spaced = signs[:_MOST_SIGNS_SHOWN].replace("+-", "+ -").replace("-+", "- +")
        return Code(spaced + " …" * (len(signs) > _MOST_SIGNS_SHOWN))

    def _numbers(self) -> Sequence[Content]:
        n1, n2, n, r = self.n_above, self.n_below, self.n_above + self.n_below, self.runs
        null, twice = RunsNull(n1, n2), 2 * n1 * n2
        if self.z:
            correction = "+" if r < self.expected else "-"
            z = rf"\frac{{{r} - {tex(self.expected, 6)} {correction} 0.5}}{{{tex(self.sd)}}} = "
            normal: Content = Math(rf"z = {z}{tex(self.z)}")
        else:
            normal = "R is within ½ of μ, so the correction for continuity leaves z = 0."
        which = {
            "less": "The p-value is the first of these.",
            "greater": "The p-value is the second of these.",
            "two-sided": "The p-value is twice the smaller of these, and at most 1.",
        }[self.alternative]
        few = "no count is too few" if self.lower is None else f"R ≤ {self.lower} is too few"
        many = "no count is too many" if self.upper is None else f"R ≥ {self.upper} is too many"
        return [
            f"{self._subject}, with a space between the runs:",
            self._written_out(),
            Math(rf"n_1 = {n1}, \quad n_2 = {n2}, \quad R = {r}"),
            Math(rf"\mu = 1 + \frac{{{twice}}}{{{n}}} = {tex(self.expected, 6)}, \quad \sigma = "
                 rf"\sqrt{{\frac{{{twice} \times {twice - n}}}{{{n}^2 \times {n - 1}}}}} = "
                 f"{tex(self.sd)}"),
            normal,
            "Adding up the exact probabilities:",
            Math(rf"P(R \le {r}) = {tex(null.at_most(r))}, \quad "
                 rf"P(R \ge {r}) = {tex(null.at_least(r))}"),
            f"{which} So {self.headline}. In a two-sided table at α = 0.05, {few} and {many}.",
        ]  # fmt: skip


def _center_of(center: object) -> str | float:
    if isinstance(center, str):
        return one_of("center", center, ("mean", "median"))
    return finite("center", center)


def _cut_words(center: str | float, signs: Signs) -> str:
    value = number(signs.center, 6)
    return f"the {center} ({value})" if isinstance(center, str) else f"the centre {value}"


def _empty_side(signs: Signs, center: str | float) -> str:
    """Why there are no runs to count, if there are none."""
    if signs.n_above and signs.n_below:
        return ""
    side = "below" if signs.n_above else "above" if signs.n_below else "above or below"
    return f"none is {side} {_cut_words(center, signs)}"


def runs(
    x: Sample,
    center: str | float = "mean",
    alternative: str = "two-sided",
    *,
    within_groups: bool = False,
) -> RunsTest:
    """Test whether values above and below the centre come in a random order.

    A run is an unbroken stretch on one side of the centre. With n₁ values above and n₂ below, a
    random order has ``1 + 2 n₁ n₂ / (n₁ + n₂)`` runs on average. The p-value is exact for any n,
    and does not need normal data.

    Parameters
    ----------
    x : numbers or Model
        Numbers in order; or a model, whose residuals are taken in the model's `order`.
    center : {"mean", "median"} or float
        Where to cut. Values equal to it, to within rounding, are dropped. For a model with factors
        or covariates, a number is on the scale of the residuals.
    alternative : {"two-sided", "less", "greater"}
        ``"less"`` is too few runs, which is what positive correlation gives.
    within_groups : bool
        Take one group after another, each in order. Use this where each group has its own times.

    References
    ----------
    Swed and Eisenhart (1943), Annals of Mathematical Statistics 14, 66–87.

    Examples
    --------
    >>> import teachstat as ts
    >>> crabs = ts.datasets.crabs()
    >>> test = ts.runs(crabs["count"][crabs["site"] == 3], alternative="less")
    >>> test.runs, test.n_above, test.n_below, round(test.pvalue, 4)
    (5, 5, 20, 0.0184)
    """
    model, center, alternative = as_model(x), _center_of(center), alternative_of(alternative)
    model.require_independent_rows("The runs test", _INSTEAD, blocks=True)
    model.require_variation()
    rows = rows_in_order(model, within_groups)
    series = Series.of(model).take(rows)
    signs, subject = Signs.of(series, center), f"{series.noun} of {quoted(model.name)}"
    if reason := _empty_side(signs, center):
        other = "median" if center == "mean" else "mean"
        raise DataError(
            f"The runs test needs {series.noun} on both sides of the centre, but of the {model.n} "
            f"{subject} {reason}. Pass center='{other}', or a number between the {series.noun}."
        )
    null, count = RunsNull(signs.n_above, signs.n_below), len(signs.starts)
    lower, upper = null.critical(0.05)
    ties = model.n - null.n1 - null.n2
    notes = list(order_notes(model, within_groups))
    if ties:
        dropped = plural(ties, series.noun.removesuffix("s"))
        notes.append(f"Dropped {dropped} equal to {_cut_words(center, signs)}.")
    if tail_pvalue(null.at_most(2), null.at_least(null.counts[-1]), alternative) > 0.05:
        notes.append(
            f"With {null.n1} above and {null.n2} below, no order at all would be significant at "
            "α = 0.05, so this test cannot detect anything."
        )
    if (extra := runs_from_fitting(model, rows)) > null.sd / 2:
        notes.append(
            "The groups are small, and each one's residuals must add up to 0. That alone adds "
            f"about {number(extra, 2)} runs, so the test leans towards too many. The Durbin-Watson "
            "test allows for this."
        )
    return RunsTest(
        title="Runs test",
        symbol="R",
        claim=_CLAIMS[alternative],
        statistic=count,
        pvalue=tail_pvalue(null.at_most(count), null.at_least(count), alternative),
        notes=tuple(notes),
        runs=count,
        n_above=null.n1,
        n_below=null.n2,
        ties=ties,
        center=signs.center,
        signs=read_only(np.sign(signs.deviations).astype(int)),
        expected=null.mean,
        sd=null.sd,
        z=null.z(count),
        lower=lower,
        upper=upper,
        alternative=alternative,
        _subject=f"The {subject}, taken {order_words(model, within_groups)} and cut at "
        + _cut_words(center, signs),
    )


def runs_by_group(
    m: Sample, center: str | float = "mean", alternative: str = "two-sided"
) -> pd.DataFrame:
    """The runs test within each group, with the arguments of `runs`.

    Returns
    -------
    DataFrame
        A row for each group: ``n_above n_below runs expected lower upper z pvalue``, the lag-one
        correlation ``rho`` and a ``note``. A critical value that does not exist is NaN, and so is
        the test of a group that cannot be tested. The p-values are not adjusted for the number of
        groups. ``attrs["notes"]`` holds the model's caveats.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site", order="transect")
    >>> ts.runs_by_group(model)["runs"].tolist()
    [9, 9, 5, 11, 11, 11]
    """
    model, center, alternative = as_model(m), _center_of(center), alternative_of(alternative)
    model.require_independent_rows("The runs test", _INSTEAD, blocks=True)
    model.require_variation()
    series = Series.of(model)
    rows = [_row(series.take(own), center, alternative) for own in rows_by_group(model)]
    columns = "n_above n_below runs expected lower upper z pvalue rho note"
    table = pd.DataFrame(rows, index=model.summary.index, columns=columns.split())
    table.attrs["notes"] = order_notes(model, within_groups=True)
    return table


def _row(series: Series, center: str | float, alternative: str) -> dict[str, Any]:
    signs, e = Signs.of(series, center), Signs.of(series, "mean").deviations
    count, ties = len(signs.starts), len(e) - signs.n_above - signs.n_below
    row: dict[str, Any] = {"n_above": signs.n_above, "n_below": signs.n_below, "runs": count}
    row["rho"] = lag_correlation(e) if e.any() else math.nan
    if reason := _empty_side(signs, center):
        return row | {"note": f"not tested: {reason}"}
    null = RunsNull(signs.n_above, signs.n_below)
    lower, upper = null.critical(0.05)
    return row | {
        "expected": null.mean,
        "lower": float(lower or math.nan),
        "upper": float(upper or math.nan),
        "z": null.z(count),
        "pvalue": tail_pvalue(null.at_most(count), null.at_least(count), alternative),
        "note": f"dropped {plural(ties, 'tie')} with the centre" if ties else "",
    }


def runs_critical(n1: int, n2: int, alpha: float = 0.05) -> tuple[int | None, int | None]:
    """The critical numbers of runs for `n1` values above the centre and `n2` below.

    Returns
    -------
    lower, upper : int or None
        Reject a random order if R ≤ `lower` or R ≥ `upper`. Each tail holds at most α/2, so double
        `alpha` for a one-sided test. None means that no count is that extreme.

    References
    ----------
    Swed and Eisenhart (1943), Annals of Mathematical Statistics 14, 66–87.

    Examples
    --------
    >>> runs_critical(10, 10), runs_critical(7, 18)
    ((6, 16), (6, None))
    """
    null = RunsNull(whole("n1", n1, least=1), whole("n2", n2, least=1))
    return null.critical(probability("alpha", alpha))
