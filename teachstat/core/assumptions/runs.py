"""The Wald-Wolfowitz runs test of whether values are in a random order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Ints, read_only
from teachstat.core.assumptions.alternatives import SidedTest, pvalue_for, sides
from teachstat.core.assumptions.residual_order import (
    Series,
    Signs,
    describe_order,
    extra_runs_from_fitting,
    lag_correlation,
    order_notes,
    rows_by_group,
    rows_in_order,
)
from teachstat.core.assumptions.runs_null import RunsNull
from teachstat.core.display import Code, Content, Math, tex
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError, alternative_of, finite, one_of, probability, whole
from teachstat.core.fixes import Fix
from teachstat.core.model import Model, Sample, as_model

_CLAIMS = {
    "two-sided": "against a random order",
    "less": "of positive autocorrelation",
    "greater": "of negative autocorrelation",
}
_MAX_SIGNS_SHOWN = 60

_ADVICE_FOR_UNITS = "Use ts.durbin_watson, whose p-value allows for the mean of each unit."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RunsTest(SidedTest):
    """The result of `runs`.

    Attributes
    ----------
    runs : int
        The number of runs, which is also `statistic`.
    n_above, n_below, ties : int
        The numbers of values above, below and equal to the centre.
    center : float
        The value that divides the series.
    signs : array of int
        1, −1, or 0 for a tie, in order.
    expected, sd : float
        The mean and standard deviation of the number of runs in a random order.
    z : float
        The normal approximation, with a continuity correction. `pvalue` is exact, and does not
        use z.
    lower, upper : int or None
        The two-sided critical values at α = 0.05, as from `runs_critical`.
    alternative : {"two-sided", "less", "greater"}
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
    _series_description: str

    def _body(self) -> Sequence[Content]:
        counts = (
            f"{self._series_description} There are {self.runs} runs, with {self.n_above} above and "
            f"{self.n_below} below. The expected number of runs is {number(self.expected, 3)}."
        )
        return [self.headline, counts, self.conclusion()]

    def _hypotheses(self) -> tuple[str, str]:
        few = "there are too few runs (positive autocorrelation)"
        many = "there are too many runs (negative autocorrelation)"
        choices = {"less": few, "greater": many, "two-sided": f"{few}, or {many}"}
        return "every order of the signs is equally likely.", f"{choices[self.alternative]}."

    def _formula(self) -> Sequence[Content]:
        return [
            "Write + for each of the n₁ values above the centre and − for each of the n₂ below. "
            "A run is an unbroken sequence of one sign, and R is the number of runs. Counting "
            "the orders of the n = n₁ + n₂ signs that have each number of runs gives",
            Math(r"P(R = 2j) = \frac{2 \binom{n_1 - 1}{j - 1} \binom{n_2 - 1}{j - 1}}"
                 r"{\binom{n}{n_1}}"),
            Math(r"P(R = 2j + 1) = \frac{\binom{n_1 - 1}{j} \binom{n_2 - 1}{j - 1} + "
                 r"\binom{n_1 - 1}{j - 1} \binom{n_2 - 1}{j}}{\binom{n}{n_1}}"),
            "If n₁ and n₂ are both above about 20, R is approximately normal, with",
            Math(r"\mu = 1 + \frac{2 n_1 n_2}{n}, \quad "
                 r"\sigma^2 = \frac{2 n_1 n_2 (2 n_1 n_2 - n)}{n^2 (n - 1)}"),
        ]  # fmt: skip

    def _numbers(self) -> Sequence[Content]:
        return [
            f"{self._series_description} These are the signs, with a space between the runs:",
            self._signs_in_runs(),
            Math(rf"n_1 = {self.n_above}, \quad n_2 = {self.n_below}, \quad R = {self.runs}"),
            *self._explain_normal_approximation(),
            *self._explain_exact_pvalue(),
            self._explain_critical_values(),
        ]

    def _signs_in_runs(self) -> Code:
        signs = self.signs[self.signs != 0]
        symbols = ["+" if sign > 0 else "-" for sign in signs[:_MAX_SIGNS_SHOWN]]
        pieces = ["".join(run) for _, run in groupby(symbols)]
        if len(signs) > _MAX_SIGNS_SHOWN:
            pieces.append("…")
        return Code(" ".join(pieces))

    def _explain_normal_approximation(self) -> list[Content]:
        n, twice_product = self.n_above + self.n_below, 2 * self.n_above * self.n_below
        mean, sd = tex(self.expected, 6), tex(self.sd)
        variance = rf"\frac{{{twice_product} \times {twice_product - n}}}{{{n}^2 \times {n - 1}}}"
        moments = Math(
            rf"\mu = 1 + \frac{{{twice_product}}}{{{n}}} = {mean}, \quad "
            rf"\sigma = \sqrt{{{variance}}} = {sd}"
        )
        if self.z == 0:
            return [moments, "R is within ½ of μ, so the continuity correction gives z = 0."]
        correction = "+ 0.5" if self.runs < self.expected else "- 0.5"
        z = Math(rf"z = \frac{{{self.runs} - {mean} {correction}}}{{{sd}}} = {tex(self.z)}")
        return [moments, z]

    def _explain_exact_pvalue(self) -> list[Content]:
        null, r = RunsNull(self.n_above, self.n_below), self.runs
        definition = {
            "less": "the first of these",
            "greater": "the second of these",
            "two-sided": "twice the smaller of these, and at most 1",
        }[self.alternative]
        return [
            "Adding up the exact probabilities:",
            Math(
                rf"P(R \le {r}) = {tex(null.at_most(r))}, \quad "
                rf"P(R \ge {r}) = {tex(null.at_least(r))}"
            ),
            f"The p-value is {definition}: {self._pvalue_text}.",
        ]

    def _explain_critical_values(self) -> str:
        regions = []
        if self.lower is not None:
            regions.append(f"R ≤ {self.lower}")
        if self.upper is not None:
            regions.append(f"R ≥ {self.upper}")
        if not regions:
            return "A two-sided test at α = 0.05 cannot reject H₀ for any R."
        return f"A two-sided test at α = 0.05 rejects H₀ if {' or '.join(regions)}."


def _checked_center(center: object) -> str | float:
    if isinstance(center, str):
        return one_of("center", center, ("mean", "median"))
    return finite("center", center)


def _describe_center(center: str | float, signs: Signs) -> str:
    value = number(signs.center, 6)
    return f"the {center} ({value})" if isinstance(center, str) else f"the centre {value}"


def _has_both_signs(signs: Signs) -> bool:
    return signs.n_above > 0 and signs.n_below > 0


def _describe_missing_sign(signs: Signs, center: str | float) -> str:
    """Which side of the centre has no values."""
    if signs.n_above:
        side = "below"
    elif signs.n_below:
        side = "above"
    else:
        side = "above or below"
    return f"none is {side} {_describe_center(center, signs)}"


def _pvalue(null: RunsNull, n_runs: int, alternative: str) -> float:
    return pvalue_for(alternative, less=null.at_most(n_runs), greater=null.at_least(n_runs))


def _caveats(model: Model, rows: Ints, null: RunsNull, alternative: str) -> list[str]:
    """Notes on a test that has no power, or that is biased by small groups."""
    notes = []
    smallest_pvalue = pvalue_for(
        alternative, less=null.at_most(2), greater=null.at_least(null.counts[-1])
    )
    if smallest_pvalue > 0.05:
        notes.append(
            f"With {null.n1} above and {null.n2} below the centre, no order is significant at "
            "α = 0.05, so this test has no power."
        )
    extra_runs = extra_runs_from_fitting(model, rows)
    if extra_runs > null.sd / 2:
        notes.append(
            "The groups are small, and the residuals of each group add up to 0. This adds about "
            f"{number(extra_runs, 2)} runs even if the errors are independent, so the test is "
            "biased towards too many runs. The Durbin-Watson test does not have this bias."
        )
    return notes


def runs(
    x: Sample,
    center: str | float = "mean",
    alternative: str = "two-sided",
    *,
    within_groups: bool = False,
) -> RunsTest:
    """The runs test of whether values above and below the centre are in a random order.

    Use it to check independence when the observations were made in order of time or position, and
    may not be normal. A run is an unbroken sequence of values on one side of the centre. With n₁
    values above and n₂ below, a random order has ``1 + 2 n₁ n₂ / (n₁ + n₂)`` runs on average.

    Parameters
    ----------
    x : Model or array_like
        Numbers in order, or a model. A model's residuals are taken in its `order`, or else in the
        order of the rows. A model with `units` is refused: use `durbin_watson`.
    center : {"mean", "median"} or float
        The value that divides the series. A value within rounding error of the centre is a tie, and
        is dropped with a note. For a model with factors or covariates, a number is on the scale of
        the residuals.
    alternative : {"two-sided", "less", "greater"}
        ``"less"`` is the one-sided test for too few runs (positive autocorrelation). ``"greater"``
        is the one-sided test for too many runs (negative autocorrelation).
    within_groups : bool
        Take one group after another, each in order. Use this if each group has its own times. The
        last row of one group and the first row of the next then count as consecutive.

    Returns
    -------
    RunsTest
        With `runs` (also `statistic`), `pvalue`, `n_above`, `n_below`, `ties`, `center`, `signs`,
        the `expected` number of runs and its `sd`, `z`, and the two-sided critical values `lower`
        and `upper` at α = 0.05.

    See Also
    --------
    durbin_watson : A test of independence that is more powerful if the errors are normal.
    runs_by_group : The runs test within each group.
    runs_critical : The critical values, as in a printed table.

    Notes
    -----
    The p-value is exact for any n, if every order of the signs is equally likely. A two-sided
    p-value is twice the smaller tail probability, and at most 1.

    The residuals of very small groups are not in a random order: the two residuals in a group of 2
    always differ in sign. This biases the test towards too many runs, and a note says by how much.

    Rows that share a time keep their order in the table, and a note says so.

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
    model, center, alternative = as_model(x), _checked_center(center), alternative_of(alternative)
    model.require_independent_rows("The runs test", _ADVICE_FOR_UNITS, blocks=True)
    model.require_variation()
    rows = rows_in_order(model, within_groups)
    series = Series.of(model).take(rows)
    signs, subject = Signs.of(series, center), f"{series.noun} of {quoted(model.name)}"
    if not _has_both_signs(signs):
        raise DataError(
            f"The runs test needs {series.noun} on both sides of the centre, but of the {model.n} "
            f"{subject} {_describe_missing_sign(signs, center)}. Use ",
            Fix("center", "median" if center == "mean" else "mean"),
            f", or a number between the smallest and largest of the {series.noun}.",
        )
    null, n_runs = RunsNull(signs.n_above, signs.n_below), len(signs.starts)
    lower, upper = null.critical(0.05)
    ties = model.n - signs.n_above - signs.n_below
    notes = list(order_notes(model, within_groups))
    if ties:
        dropped = plural(ties, "residual" if series.are_residuals else "value")
        notes.append(f"Dropped {dropped} equal to {_describe_center(center, signs)}.")
    notes += _caveats(model, rows, null, alternative)
    description = (
        f"The {subject} are taken {describe_order(model, within_groups)}, and compared with "
        f"{_describe_center(center, signs)}."
    )
    return RunsTest(
        title="Runs test",
        symbol="R",
        claim=_CLAIMS[alternative],
        statistic=n_runs,
        pvalue=_pvalue(null, n_runs, alternative),
        notes=tuple(notes),
        runs=n_runs,
        n_above=null.n1,
        n_below=null.n2,
        ties=ties,
        center=signs.center,
        signs=read_only(np.sign(signs.deviations).astype(int)),
        expected=null.mean,
        sd=null.sd,
        z=null.z(n_runs),
        lower=lower,
        upper=upper,
        alternative=alternative,
        _series_description=description,
    )


def runs_by_group(
    m: Sample, center: str | float = "mean", alternative: str = "two-sided"
) -> pd.DataFrame:
    """The runs test within each group.

    Use it when each group is a separate series, such as a transect at each site.

    Parameters
    ----------
    m : Model
        Each group's residuals are taken in the model's `order`, or else in the order of the rows. A
        model with `units` is refused: use `durbin_watson`.
    center : {"mean", "median"} or float
        The value that divides each group, as for `runs`.
    alternative : {"two-sided", "less", "greater"}
        ``"less"`` is the one-sided test for too few runs, and ``"greater"`` for too many.

    Returns
    -------
    DataFrame
        A row for each group: ``n_above n_below runs expected lower upper z pvalue``
        as for `runs`, the lag-1 autocorrelation ``rho``, a ``note``, and ``sides``, which says
        whether `pvalue` is one-sided or two-sided. ``attrs["notes"]`` holds the model's notes.

    See Also
    --------
    runs : One test of all the residuals.

    Notes
    -----
    The p-values are not adjusted for multiple testing. `lower` and `upper` are always the two-sided
    critical values at α = 0.05, and are NaN where no number of runs is that extreme. A group that
    cannot be tested has NaN, and the reason in `note`.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site", order="transect")
    >>> ts.runs_by_group(model)["runs"].tolist()
    [9, 9, 5, 11, 11, 11]
    """
    model, center, alternative = as_model(m), _checked_center(center), alternative_of(alternative)
    model.require_independent_rows("The runs test", _ADVICE_FOR_UNITS, blocks=True)
    model.require_variation()
    series = Series.of(model)
    rows = [_table_row(series.take(group), center, alternative) for group in rows_by_group(model)]
    columns = "n_above n_below runs expected lower upper z pvalue rho note sides"
    table = pd.DataFrame(rows, index=model.summary.index, columns=columns.split())
    table.attrs["notes"] = order_notes(model, within_groups=True)
    return table


def _table_row(series: Series, center: str | float, alternative: str) -> dict[str, Any]:
    """One group's row of `runs_by_group`."""
    signs, deviations = Signs.of(series, center), Signs.of(series, "mean").deviations
    n_runs, ties = len(signs.starts), len(deviations) - signs.n_above - signs.n_below
    row: dict[str, Any] = {
        "n_above": signs.n_above,
        "n_below": signs.n_below,
        "runs": n_runs,
        "rho": lag_correlation(deviations) if deviations.any() else math.nan,
        "sides": sides(alternative),
    }
    if not _has_both_signs(signs):
        return row | {"note": f"not tested: {_describe_missing_sign(signs, center)}"}
    null = RunsNull(signs.n_above, signs.n_below)
    lower, upper = null.critical(0.05)
    return row | {
        "expected": null.mean,
        "lower": math.nan if lower is None else float(lower),
        "upper": math.nan if upper is None else float(upper),
        "z": null.z(n_runs),
        "pvalue": _pvalue(null, n_runs, alternative),
        "note": f"dropped {plural(ties, 'value')} equal to the centre" if ties else "",
    }


def runs_critical(n1: int, n2: int, alpha: float = 0.05) -> tuple[int | None, int | None]:
    """The critical values of the runs test, as in a printed table.

    Use them to do the test by hand.

    Parameters
    ----------
    n1, n2 : int
        The numbers of values above and below the centre.
    alpha : float
        The significance level of the two-sided test. Each tail has probability at most α/2, so
        double `alpha` for a one-sided test.

    Returns
    -------
    lower, upper : int or None
        Reject a random order if R ≤ `lower` or R ≥ `upper`. None means that no number of runs is
        that extreme.

    See Also
    --------
    runs : The test, with an exact p-value.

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
