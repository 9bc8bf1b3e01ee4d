"""Fit a model with AR(1) errors, and test its terms."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.distributions import f_sf, t_ppf, t_sf
from teachstat.core.errors import DataError, one_of
from teachstat.core.fixes import Fix
from teachstat.core.inference.coding import Coding
from teachstat.core.inference.gls.result import GLS
from teachstat.core.inference.gls.series import AR1Likelihood, SeriesLayout
from teachstat.core.inference.linear.fit import LinearFit, hypothesis_matrices, variance_derivative
from teachstat.core.inference.linear.strata import Strata
from teachstat.core.model import Model, Sample, as_model


def gls(
    m: Sample, correlation: str = "ar1", *, within_groups: bool = False, df: str = "residual"
) -> GLS:
    """Generalized least squares with first-order autoregressive (AR(1)) errors.

    Use it in place of `anova` when observations that are close in time or space are correlated.
    Errors that are g steps apart have the correlation ρᵍ.

    Parameters
    ----------
    m : Model
        The series follows the model's `order`, or else the order of its rows. The model may have
        blocks, and one level of units. Each unit is then a separate series, and the
        autocorrelation replaces the units' random effect.
    correlation : {"ar1"}
        The correlation structure.
    within_groups : bool
        Whether each group is a separate series.
    df : {"residual", "satterthwaite"}
        The error degrees of freedom of the tests, and of means and comparisons from the fit.
        ``"residual"`` gives n − p, as in R's ``nlme::gls``. ``"satterthwaite"`` gives fewer, to
        allow for the uncertainty in ρ. Prefer it when the series are short or few.

    Returns
    -------
    GLS
        With `rho`, `rho_interval`, `sigma`, `table` and `coefficients`. `means`, `contrast` and
        `pairwise` accept it in place of a model.

    See Also
    --------
    durbin_watson : Tests for autocorrelation.
    sphericity : Corrected F tests for repeated measures.
    means, contrast, pairwise : Estimate and compare the means.

    Notes
    -----
    ρ is estimated by REML. Each term has a marginal (type III) F test. By default the tests treat
    ρ as known, so with short or few series the Type I error rate can be two or three times α.
    Satterthwaite's degrees of freedom come from the observed information, as in R's emmeans, and
    are at least 1. They keep the rate near or below α, and are conservative when ρ is near 1.

    If most neighbours are one interval apart and the rest are a multiple of it, that interval is
    one step, and a missing time is a gap. Otherwise, and for dates, each distinct time is one step
    after the previous time. Two observations of one series at the same time raise `DataError`.

    The model may have 2,000 effects, and 50 million entries in its model matrix.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site", order="transect")
    >>> fit = ts.gls(model.transformed(ts.transforms.Log(shift=1)), "ar1", within_groups=True)
    >>> round(fit.rho, 2), float(fit.table.loc["site", "F"].round(2))
    (0.33, 1.5)
    """
    model = as_model(m)
    one_of("correlation", str(correlation).replace("(", "").replace(")", ""), ("ar1",))
    df = one_of("df", df, ("residual", "satterthwaite"))
    coding = _checked_coding(model)
    layout, grand_mean = SeriesLayout.of(model, within_groups), model.centered.mean()
    columns = np.column_stack([coding.matrix, model.centered - grand_mean])
    likelihood = AR1Likelihood(columns, layout)
    rho, interval = likelihood.maximize()
    fit, variance = _fit_at(rho, likelihood, coding, grand_mean)
    if df == "satterthwaite":
        derivatives = [*fit.covariance_derivatives, _rho_derivative(rho, likelihood, coding)]
        fit = replace(fit, covariance_derivatives=derivatives)
    ordinary_fit, _ = _fit_at(0.0, likelihood, coding, grand_mean)
    return GLS(
        title=f"Generalized least squares for {model.name}, with AR(1) errors",
        notes=(*model.notes, *layout.notes, *_notes(model, interval, df)),
        model=model,
        rho=rho,
        rho_interval=interval,
        sigma=math.sqrt(variance),
        table=_f_tests(fit, ordinary_fit),
        coefficients=_coefficients(fit, model.response.origin),
        series=int(np.sum(layout.gaps == 0)),
        df_method=df,
        _fit=fit,
    )


def _checked_coding(model: Model) -> Coding:
    """The model matrix. Raise DataError if the model cannot be fitted."""
    design = model.design
    model.require_nested_units("gls")
    if len(model.units) > 1:
        raise DataError(
            "gls takes one level of units, where each unit is an independent series, but the model "
            f"has {listing(map(quoted, model.units))}. Use ts.anova, which takes several levels. "
            "Or use ",
            Fix("blocks"),
            " for the outer levels.",
        )
    design.require_estimable()
    # Building the strata also checks that the units are replicated.
    coding = Strata.of(design).coding if model.units else Coding(design, by_row=True)
    model.require_variation()
    df = model.n - design.fixed.rank
    if df < 3:
        raise DataError(
            "Estimating both ρ and σ² needs at least 3 residual degrees of freedom, but the model "
            f"has {df}. More observations are needed."
        )
    return coding


def _fit_at(
    rho: float, likelihood: AR1Likelihood, coding: Coding, grand_mean: float
) -> tuple[LinearFit, float]:
    """The fit for a given ρ, and its estimate of σ²."""
    r, _ = likelihood.r_factor(rho)
    r_inverse, variance = np.linalg.inv(r[:-1, :-1]), float(r[-1, -1] ** 2 / likelihood.df)
    beta, covariance = r_inverse @ r[:-1, -1], variance * r_inverse @ r_inverse.T
    beta[0] += grand_mean
    derivatives = [variance_derivative(covariance, likelihood.df)]
    fit = LinearFit(
        coding=coding, beta=beta, covariance=covariance, covariance_derivatives=derivatives
    )
    return fit, variance


def _rho_derivative(rho: float, likelihood: AR1Likelihood, coding: Coding) -> Floats:
    """The change in the coefficients' covariance per standard error of ρ, by central differences.

    The differences are taken in atanh(ρ), which has no limits.
    """
    step = 1e-3
    below, above = (math.tanh(math.atanh(rho) + change) for change in (-step, step))
    deviances = [likelihood.deviance(value) for value in (below, rho, above)]
    # The likelihood may be flat where ρ is at its limit. The standard error is then very large.
    curvature = max(np.diff(deviances, 2)[0] / step**2, 1e-6)
    low, high = (_fit_at(value, likelihood, coding, 0.0)[0].covariance for value in (below, above))
    return (high - low) / (2 * step) * math.sqrt(2 / curvature)


def _f_tests(fit: LinearFit, ordinary_fit: LinearFit) -> pd.DataFrame:
    design = fit.coding.design
    rows = []
    for term in design.terms:
        others = design.adjusted_for(term, 3)
        is_marginal = len(others) + 1 == len(design.terms)
        contrasts, _ = hypothesis_matrices(fit.coding, [term], others, is_marginal)
        f, df = fit.f_test(contrasts)
        ordinary_f, _ = ordinary_fit.f_test(contrasts)
        rows.append((term.df, df, f, f_sf(f, term.df, df), ordinary_f))
    columns = ["df", "df_error", "F", "pvalue", "ordinary_F"]
    table = pd.DataFrame(rows, [term.name for term in design.terms], columns)
    if (table["df_error"] % 1 == 0).all():
        return table.astype({"df_error": int})
    return table


def _coefficients(fit: LinearFit, origin: float) -> pd.DataFrame:
    rows = fit.coding.to_original_units
    estimate: Floats = rows @ fit.beta + origin * rows[:, 0]
    se = np.sqrt(np.vecdot(rows @ fit.covariance, rows))
    df = fit.df(rows)
    margin, pvalue = t_ppf(0.975, df) * se, 2 * t_sf(abs(estimate / se), df)
    columns = {"estimate": estimate, "se": se, "low": estimate - margin, "high": estimate + margin}
    return pd.DataFrame(columns | {"pvalue": pvalue}, fit.coding.names)


def _notes(model: Model, interval: tuple[float, float], df: str) -> list[str]:
    notes: list[str] = []
    if df == "residual":
        notes.append(
            Message(
                "The tests treat the estimate of ρ as known. With short or few series, the Type I "
                "error rate can be two or three times α. To allow for the uncertainty in ρ, use ",
                Fix("df", "satterthwaite"),
                ".",
            )
        )
    else:
        notes.append(
            "The error degrees of freedom come from Satterthwaite's approximation, which allows "
            "for the uncertainty in ρ."
        )
    if interval[1] == 1:
        notes.append(
            Message(
                "The confidence interval for ρ reaches 1, so the series may be non-stationary: it "
                "may drift and have no fixed mean. Comparisons between whole series are then not "
                "valid. Look for a trend, and use ",
                Fix("covariates"),
                " to add time as a covariate.",
            )
        )
    if model.units:
        notes.append(
            f"Each unit of {quoted(model.units[0])} is one series, and the autocorrelation "
            "replaces its random effect. If the units differ by a constant amount, use ts.anova "
            "and ts.sphericity."
        )
    return notes
