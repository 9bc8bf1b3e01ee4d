"""A test of curvature or non-additivity, by adding squared terms to the model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, tex
from teachstat.core.display.wording import number, p_text, quoted
from teachstat.core.distributions import f_sf
from teachstat.core.errors import DataError
from teachstat.core.formula.syntax import names_in
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Curvature(HypothesisTest):
    """The result of `curvature`.

    Attributes
    ----------
    ss : float
        The sum of squares that the added squared terms explain.
    rss : float
        The residual sum of squares without those terms.
    """

    df: tuple[int, int]
    ss: float
    rss: float

    def _hypotheses(self) -> tuple[str, str]:
        return (
            "the model's terms are additive, and the effect of each covariate is linear.",
            "the terms are not additive, or an effect is curved.",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            "Add k terms to the model: the squared fitted values, and the square of each covariate "
            "if there are any. RSS is the residual sum of squares without these terms, on ν "
            "degrees of freedom. SS is the reduction in RSS when they are added.",
            Math(r"F = \frac{\mathrm{SS} / k}{(\mathrm{RSS} - \mathrm{SS}) / (\nu - k)}"),
        ]

    def _numbers(self) -> Sequence[Content]:
        ss, (k, df) = tex(self.ss), self.df
        return [
            Math(
                rf"F = \frac{{{ss} / {k}}}{{({tex(self.rss)} - {ss}) / {df}}} = "
                + tex(self.statistic)
            ),
            f"The area of the F distribution on {k} and {df} degrees of freedom above "
            f"{number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


def curvature(model: Model) -> Curvature:
    """Test a regression for curvature, or an additive model for an interaction.

    Without covariates this is Tukey's one-degree-of-freedom test of non-additivity.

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
    e, basis = model.residuals, _basis_of_squared_terms(model)
    k = basis.shape[1]
    df = model.design.df_residual - k
    if k == 0:
        raise DataError(
            f"The model of {quoted(model.name)} already fits the squares of its fitted values "
            "exactly, so there is no curvature to test for."
        )
    if df < 1:
        raise DataError(
            f"A test of curvature in {quoted(model.name)} would leave no degrees of freedom for "
            "the error. More observations are needed."
        )
    explained = basis @ (e @ basis)
    ss, remaining_ss = float(explained @ explained), float((e - explained) @ (e - explained))
    f = (ss / k) / (remaining_ss / df) if remaining_ss else np.inf
    name = "Test of curvature" if model.covariates else "Tukey's test of non-additivity"
    return Curvature(
        title=f"{name} in {model.name}",
        notes=model.residual_notes,
        statistic=f,
        pvalue=float(f_sf(f, k, df)),
        df=(k, df),
        symbol="F",
        claim="of curvature" if model.covariates else "of non-additivity",
        ss=ss,
        rss=float(e @ e),
    )


def _basis_of_squared_terms(model: Model) -> Floats:
    """Orthonormal columns that span the part of the squared terms that the model does not fit."""
    fitted = model.centered - model.residuals
    squares = [_scaled_square(fitted, np.ptp(model.centered))]
    squares += [_scaled_square(x, np.ptp(x)) for x in _measured_predictors(model)]
    not_fitted = model.design.residuals(np.array(squares)).T
    basis, singular_values, _ = np.linalg.svd(not_fitted, full_matrices=False)
    return basis[:, singular_values > 1e-9 * np.sqrt(model.n)]


def _measured_predictors(model: Model) -> list[Floats]:
    """The covariates to square: each column that is a term, or else what was derived from it."""
    design = model.design
    plain = [name for name in design.predictors if name not in design.derived]
    derived = [name for name, tree in design.derived.items() if set(names_in(tree)) - set(plain)]
    return [design.predictors[name] for name in (*plain, *derived)]


def _scaled_square(values: Floats, scale: np.floating) -> Floats:
    return ((values - values.mean()) / scale) ** 2
