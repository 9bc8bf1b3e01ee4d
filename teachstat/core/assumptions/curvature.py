"""A test of whether the residuals bend against the fitted values or a covariate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, tex
from teachstat.core.display.wording import number, p_text, quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Curvature(HypothesisTest):
    """`ss` is the part of `rss` that the added squares explain."""

    df: tuple[int, int]
    ss: float
    rss: float

    def _hypotheses(self) -> tuple[str, str]:
        return (
            "the model's terms simply add up, each covariate along a straight line.",
            "the true mean bends away from that sum.",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            "Add k columns to the model: the squared fitted values, and the square of each "
            "covariate if there are any. SS is the fall in the residual sum of squares, RSS, which "
            "had ν degrees of freedom.",
            Math(r"F = \frac{\mathrm{SS} / k}{(\mathrm{RSS} - \mathrm{SS}) / (\nu - k)}"),
        ]

    def _numbers(self) -> Sequence[Content]:
        ss, (k, df) = tex(self.ss), self.df
        return [
            Math(
                rf"F = \frac{{{ss} / {k}}}{{({tex(self.rss)} - {ss}) / {df}}} = "
                + tex(self.statistic)
            ),
            f"The area of the F distribution on {k} and {df} degrees of freedom beyond "
            f"{number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


def curvature(model: Model) -> Curvature:
    """Test a regression for a bend, or an additive model for an interaction.

    Without covariates this is Tukey's test on one degree of freedom.

    Examples
    --------
    >>> import teachstat as ts
    >>> trees = ts.Model(ts.datasets.cherry_trees(), "volume", covariates=["girth", "height"])
    >>> curvature(trees).df
    (3, 25)

    References
    ----------
    Tukey (1949), One degree of freedom for non-additivity, Biometrics 5, 232–242.
    """
    model.require_variation()
    e, design = model.residuals, model.design
    squares = [_scaled_square(model.centered - e, np.ptp(model.centered))]
    squares += [_scaled_square(x, np.ptp(x)) for x in design.covariates.values()]
    basis, lengths, _ = np.linalg.svd(design.residuals(np.array(squares)).T, full_matrices=False)
    basis = basis[:, lengths > 1e-9 * np.sqrt(model.n)]
    k, df = basis.shape[1], design.df_residual - basis.shape[1]
    if k == 0:
        raise DataError(
            f"The model of {quoted(model.name)} could already fit the squares of its fitted "
            "values, so there is no bend to test for."
        )
    if df < 1:
        raise DataError(
            f"A test for a bend in {quoted(model.name)} would use up every degree of freedom for "
            "the error. More rows are needed."
        )
    bend = basis @ (e @ basis)
    ss, rest = float(bend @ bend), float((e - bend) @ (e - bend))
    f = (ss / k) / (rest / df) if rest else np.inf
    name = "Test of curvature" if model.covariates else "Tukey's test of non-additivity"
    return Curvature(
        title=f"{name} in {model.name}",
        notes=model.residual_notes,
        statistic=f,
        pvalue=float(fdtrc(k, df, f)),
        df=(k, df),
        symbol="F",
        claim="of curvature" if model.covariates else "of non-additivity",
        ss=ss,
        rss=float(e @ e),
    )


def _scaled_square(values: Floats, unit: np.floating) -> Floats:
    return ((values - values.mean()) / unit) ** 2
