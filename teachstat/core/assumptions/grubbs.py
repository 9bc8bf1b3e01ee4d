"""Grubbs' test of whether the most extreme observation is an outlier."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from teachstat.core.assumptions.alternatives import SidedTest, number_of_tails
from teachstat.core.assumptions.checked_residuals import CheckedResiduals, checked_residuals
from teachstat.core.assumptions.outliers import explain_studentized, externally_studentized
from teachstat.core.display import Content, Math, tex
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.distributions import t_ppf, t_sf
from teachstat.core.errors import alternative_of, probability
from teachstat.core.model import Model, Sample, as_model

_EXTREME = {"two-sided": "furthest from", "greater": "furthest above", "less": "furthest below"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Grubbs(SidedTest):
    """The result of `grubbs`.

    Attributes
    ----------
    position : int
        The position of the tested row in the model's arrays.
    t : float
        The externally studentized residual of that row.
    alternative : {"two-sided", "greater", "less"}
    model : Model
    checked : CheckedResiduals
        The residuals that were tested. For paired data, they are those of the differences.
    """

    position: int
    t: float
    model: Model
    checked: CheckedResiduals

    @property
    def _own_position(self) -> int:
        return int(self.checked.own_positions(self.position))

    @property
    def row(self) -> Hashable:
        """The label of the tested row in the data's index."""
        return self.model.data.index[[self.position]].tolist()[0]

    @property
    def value(self) -> float:
        """The value of the response in the tested row, or the difference in the tested pair."""
        return float(self.checked.model.y[self._own_position])

    def critical(self, alpha: float = 0.05) -> float:
        """The critical value of G at level `alpha`. A larger G is significant."""
        model = self.checked.model
        df, h = model.design.df_residual, model.design.full.leverage[self._own_position]
        tail = probability("alpha", alpha) / _bonferroni_factor(model, self.alternative)
        t = t_ppf(tail, df - 1)
        return math.sqrt((1 - h) * df * t**2 / (df - 1 + t**2))

    def _describe_row(self) -> str:
        if pairs := self.checked.pairs:
            pair = pairs.units.levels[pairs.units.codes[self.position]]
            return (
                f"The difference for {quoted(pairs.units.name)} {quoted(pair)}, which is "
                f"{number(self.value)}, is {_EXTREME[self.alternative]} its fitted value."
            )
        return (
            f"Row {quoted(self.row)}, where {quoted(self.model.name)} is {number(self.value)}, is "
            f"{_EXTREME[self.alternative]} its fitted value."
        )

    def _body(self) -> Sequence[Content]:
        return [self.headline, f"{self._describe_row()} {self.conclusion()}"]

    def _hypotheses(self) -> tuple[str, str]:
        return (
            "every error comes from the same normal distribution.",
            f"the observation {_EXTREME[self.alternative]} its fitted value is an outlier.",
        )

    def _formula(self) -> Sequence[Content]:
        factor = "2 n" if self.alternative == "two-sided" else "n"
        return [
            "G is the most extreme residual e, in standard deviations. For one sample, G is "
            "|y − mean|/SD. The studentized residual r allows for the observation's leverage h. "
            "The externally studentized residual t also leaves the observation out of MSE. For an "
            "observation chosen in advance, t follows Student's t distribution on ν − 1 degrees of "
            "freedom, where ν is the degrees of freedom for error. This observation was chosen as "
            "the most extreme of n, so the p-value has a Bonferroni correction.",
            Math(
                r"G = \frac{|e|}{\sqrt{\mathrm{MSE}}}, \quad "
                r"r = \frac{e}{\sqrt{\mathrm{MSE} (1 - h)}}, \quad "
                r"t = r \sqrt{\frac{\nu - 1}{\nu - r^2}}"
            ),
            Math(rf"p = \min(1, \; {factor} \, P(T > |t|))"),
        ]

    def _numbers(self) -> Sequence[Content]:
        model = self.checked.model
        e, df = abs(model.residuals[self._own_position]), model.design.df_residual - 1
        return [
            self._describe_row(),
            Math(rf"G = \frac{{{tex(e)}}}{{\sqrt{{{tex(model.mse)}}}}} = {tex(self.statistic)}"),
            *explain_studentized(model, self._own_position),
            f"On {plural(df, 'degree')} of freedom the tail area is "
            f"{number(t_sf(abs(self.t), df), 3)}. Multiplying by "
            f"{_bonferroni_factor(model, self.alternative)} gives {self._pvalue_text}.",
        ]


def _bonferroni_factor(model: Model, alternative: str) -> int:
    """The number of rows that could have been the most extreme, times the number of tails."""
    return int(np.isfinite(model.studentized).sum()) * number_of_tails(alternative)


def grubbs(m: Sample, alternative: str = "two-sided") -> Grubbs:
    """Grubbs' test of whether the most extreme observation is an outlier.

    Use it when you suspect one outlier, and the other errors are close to normal. For one sample,
    ``G = max |y − mean| / SD``. For a model, the row with the most extreme studentized residual is
    tested, and ``G = |e| / √MSE``.

    Parameters
    ----------
    m : Model or array_like
        A model, whose residuals are tested, or one sample.
    alternative : {"two-sided", "greater", "less"}
        ``"greater"`` is the one-sided test for an outlier above its fitted value, and ``"less"``
        for an outlier below it.

    Returns
    -------
    Grubbs
        With `statistic` (G), `pvalue`, the tested `row` and its `position`, `value` and externally
        studentized residual `t`, and ``critical(alpha)``.

    See Also
    --------
    outliers : List every observation with an extreme residual.
    normality : Test the assumption of normal errors, on which this test depends.

    Notes
    -----
    The p-value is the Bonferroni bound for the most extreme externally studentized residual, so it
    allows for the fitted parameters. The bound is very close to the exact p-value when it is small.
    For one sample this is the classical test. With `units`, the residuals are those within units.
    Paired data are tested on the differences, and `row` is then the first row of the pair.

    The test can miss two or more outliers, because each of them increases the SD (masking).

    Examples
    --------
    >>> import teachstat as ts
    >>> result = ts.grubbs([199.31, 199.53, 200.19, 200.82, 201.92, 201.95, 202.18, 245.57])
    >>> result.headline, result.value
    ('G = 2.469, two-sided p < 0.001', 245.57)

    References
    ----------
    Grubbs (1969), Procedures for detecting outlying observations in samples, Technometrics 11,
    1–21.
    """
    given, alternative = as_model(m), alternative_of(alternative)
    checked = checked_residuals(given)
    model = checked.model
    t, r = externally_studentized(model), model.studentized
    distance = {"two-sided": np.abs(r), "greater": r, "less": -r}[alternative]
    position = int(np.nanargmax(distance.round(10)))  # rounded, so that the first of a tie is taken
    tail = t_sf(abs(t[position]), model.design.df_residual - 1)
    caveat = (
        "The test assumes that the other errors are normal with equal variances. It tests one "
        "observation, and can miss two or more outliers (masking)."
    )
    return Grubbs(
        title=f"Grubbs' test on {checked.description if checked.pairs else model.name}",
        notes=(*checked.notes, caveat),
        statistic=float(abs(model.residuals[position]) / math.sqrt(model.mse)),
        pvalue=min(1.0, float(_bonferroni_factor(model, alternative) * tail)),
        symbol="G",
        claim="that this observation is an outlier",
        position=int(checked.positions[position]),
        t=float(t[position]),
        alternative=alternative,
        model=given,
        checked=checked,
    )
