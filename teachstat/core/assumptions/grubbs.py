"""Grubbs' test of the single most extreme row."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from teachstat.core.assumptions.outliers import externally_studentized, studentizing
from teachstat.core.display import Content, Math, tex
from teachstat.core.display.wording import number, p_text, plural, quoted
from teachstat.core.errors import alternative_of, probability
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import HypothesisTest

_EXTREME = {"two-sided": "furthest from", "greater": "furthest above", "less": "furthest below"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Grubbs(HypothesisTest):
    """Grubbs' test.

    Attributes
    ----------
    position : int
        Where the suspect row is in the model's arrays.
    t : float
        Its externally studentized residual.
    alternative : str
    model : Model
    """

    position: int
    t: float
    alternative: str
    model: Model

    @property
    def row(self) -> Hashable:
        """The suspect row's label in the data's index."""
        return self.model.data.index[[self.position]].tolist()[0]

    @property
    def value(self) -> float:
        """The suspect value."""
        return float(self.model.y[self.position])

    def critical(self, alpha: float = 0.05) -> float:
        """The G beyond which the suspect row is declared an outlier at level `alpha`."""
        df, h = self.model.design.df_residual, self.model.design.full.leverage[self.position]
        t = stdtrit(df - 1, probability("alpha", alpha) / _chances(self.model, self.alternative))
        return math.sqrt((1 - h) * df * t**2 / (df - 1 + t**2))

    def _suspect(self) -> str:
        return (
            f"Row {quoted(self.row)}, where {quoted(self.model.name)} is {number(self.value)}, is "
            f"{_EXTREME[self.alternative]} its fitted value."
        )

    def _body(self) -> Sequence[Content]:
        return [self.headline, f"{self._suspect()} {self.conclusion()}"]

    def _hypotheses(self) -> tuple[str, str]:
        return (
            "every error comes from the same normal distribution.",
            f"the row {_EXTREME[self.alternative]} its fitted value does not.",
        )

    def _formula(self) -> Sequence[Content]:
        sides = "2 n" if self.alternative == "two-sided" else "n"
        return [
            "G is the suspect row's residual e in standard deviations; for one sample, "
            "|y − mean|/SD. Allow for its leverage h to get r, and leave it out of MSE to get t, "
            "which follows Student's t on ν − 1 degrees of freedom for a row chosen in advance. "
            "This row was chosen as the most extreme of n, so the tail area is multiplied up.",
            Math(
                r"G = \frac{|e|}{\sqrt{\mathrm{MSE}}}, \quad "
                r"r = \frac{e}{\sqrt{\mathrm{MSE} (1 - h)}}, \quad "
                r"t = r \sqrt{\frac{\nu - 1}{\nu - r^2}}"
            ),
            Math(rf"p = \min(1, \; {sides} \, P(T > |t|))"),
        ]

    def _numbers(self) -> Sequence[Content]:
        model = self.model
        e, df = abs(model.residuals[self.position]), model.design.df_residual - 1
        return [
            self._suspect(),
            Math(rf"G = \frac{{{tex(e)}}}{{\sqrt{{{tex(model.mse)}}}}} = {tex(self.statistic)}"),
            *studentizing(model, self.position),
            f"On {plural(df, 'degree')} of freedom the tail area is "
            f"{number(stdtr(df, -abs(self.t)), 3)}. Multiplying by "
            f"{_chances(model, self.alternative)} gives {p_text(self.pvalue)}.",
        ]


def _chances(model: Model, alternative: str) -> int:
    """How many tails had the chance to hold the most extreme row."""
    return int(np.isfinite(model.studentized).sum()) * (2 if alternative == "two-sided" else 1)


def grubbs(m: Sample, alternative: str = "two-sided") -> Grubbs:
    """Test whether the most extreme row is an outlier among normal errors.

    For one sample, ``G = max |y − mean| / SD``. For a model, the row with the largest studentized
    residual is tested, ``G = |e| / √MSE``, and the p-value allows for the fitted parameters. It is
    the Bonferroni bound, which is very close where it is small.

    Parameters
    ----------
    m : Model or numbers
    alternative : {"two-sided", "greater", "less"}
        Whether to look on both sides, only above the fitted values or only below.

    Returns
    -------
    Grubbs
        Also with `row`, `value`, `t` and ``critical(alpha)``.

    Examples
    --------
    >>> import teachstat as ts
    >>> result = ts.grubbs([199.31, 199.53, 200.19, 200.82, 201.92, 201.95, 202.18, 245.57])
    >>> result.headline, result.value
    ('G = 2.469, p < 0.001', 245.57)

    References
    ----------
    Grubbs (1969), Procedures for detecting outlying observations in samples, Technometrics 11,
    1–21.
    """
    model, alternative = as_model(m), alternative_of(alternative)
    t, r = externally_studentized(model), model.studentized
    extremity = {"two-sided": np.abs(r), "greater": r, "less": -r}[alternative]
    position = int(np.nanargmax(extremity.round(10)))
    tail = stdtr(model.design.df_residual - 1, -abs(t[position]))
    caveat = (
        "The test assumes that the other errors are normal with one variance. It looks at one "
        "row, and two outliers can hide each other."
    )
    return Grubbs(
        title=f"Grubbs' test on {model.name}",
        notes=(*model.residual_notes, caveat),
        statistic=float(abs(model.residuals[position]) / math.sqrt(model.mse)),
        pvalue=min(1.0, float(_chances(model, alternative) * tail)),
        symbol="G",
        claim="that it is an outlier",
        position=position,
        t=float(t[position]),
        alternative=alternative,
        model=model,
    )
