"""The function `glm`: check the arguments, fit the model, and build the result."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from teachstat.core.display import Message
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError, method_named
from teachstat.core.fixes import Fix
from teachstat.core.inference.coding import Coding, find_factor
from teachstat.core.inference.glm.families import FAMILIES, ExponentialFamily, NegativeBinomial
from teachstat.core.inference.glm.fitting import Solution
from teachstat.core.inference.glm.links import LINKS, Link
from teachstat.core.inference.glm.negative_binomial import fit_with_k, k_standard_error
from teachstat.core.inference.glm.notes import fit_notes
from teachstat.core.inference.glm.response import PerRow, prepare_response, with_exposure
from teachstat.core.inference.glm.result import GLM
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.design import Design

_R_NAMES = {
    "gaussian": "normal",
    "inverse.gaussian": "inverse-gaussian",
    "1/mu^2": "inverse-squared",
}


def glm(
    m: Sample,
    family: str,
    *,
    link: str | None = None,
    dispersion: str | None = None,
    reference: Hashable | Mapping[Hashable, Hashable] = "first",
    trials: PerRow = None,
    exposure: PerRow = None,
    use_t: bool | None = None,
) -> GLM:
    """Fit a generalized linear model (GLM): ``g(μ) = β₀ + β₁x₁ + …`` with ``Var(y) = φ V(μ)``.

    Use it for counts, proportions or skewed measurements whose variance depends on the mean.
    Unlike a transformation, it models the arithmetic mean of the response. The family gives the
    variance function V, and the link g gives the scale on which the effects are additive.

    =================  ==========  =========================================
    family             V(μ)        links, the default first
    =================  ==========  =========================================
    normal             1           identity, log, inverse
    poisson            μ           log, sqrt, identity
    negative-binomial  μ + μ²/k    log, sqrt, identity
    binomial           μ(1 − μ)/m  logit, probit, cloglog, log
    gamma              μ²          inverse, log, identity
    inverse-gaussian   μ³          inverse-squared, inverse, log, identity
    =================  ==========  =========================================

    Parameters
    ----------
    m : Model or numbers
        The model may have blocks, but not units.
    family : str
        The distribution of the response, from the table above.
    link : str, optional
        The link function, from the table above.
    dispersion : {"pearson", "deviance"}, optional
        Estimate the dispersion φ as this statistic divided by its degrees of freedom. For counts
        this gives a quasi-Poisson or quasi-binomial model. By default, φ is 1 for counts, and is
        Pearson's estimate for the continuous families.
    reference : "first", "last", a level, or a dict from factor to level
        The level of each factor that the other levels are compared with.
    trials : str, number or array, optional
        For the binomial family, where the response counts successes: a column, one number for all
        rows, or a number for each row. Without it, the response must be 0 or 1.
    exposure : str, number or array, optional
        The time, area or population for each count. It must be positive, and needs the log link.
        Its log is an offset, so the coefficients and `means` describe rates per unit of exposure.
    use_t : bool, optional
        Whether Wald tests and confidence intervals use the t distribution. By default they use t
        for the continuous families, as in R. For counts they use the normal distribution, even if
        φ is estimated, as in SAS.

    Returns
    -------
    GLM
        With `coefficients`, `terms`, `means`, `criteria`, ``test()`` and ``contrast()``.

    See Also
    --------
    fit_counts : Fits distributions to counts.
    boxcox : Finds a transformation instead.
    teachstat.plots.deviance_residuals : Plots the residuals of the fit.

    Notes
    -----
    If every group has its own mean, the fit has a closed form. Otherwise statsmodels fits the
    model, and Fisher scoring with step halving checks and completes the fit, with Newton steps
    where scoring is slow. With zero counts and the sqrt or identity link, the fit may not converge.
    A fit that did not converge has no tests.

    The negative binomial's k is estimated again for each likelihood-ratio test. Counts without
    overdispersion give k = ∞ and a note.

    A note names any group in which every count is 0 or every trial is a success, and any
    separation by a covariate. The coefficients that depend on it are ±∞ or NaN, and have no Wald
    test. The other coefficients and the likelihood-ratio tests remain valid.

    `loglik` and `aic` agree with R, so they are NaN for a quasi-Poisson or quasi-binomial model.
    `criteria` has SAS's versions, which are divided by φ.

    Prior weights are not supported. The model may have 2,000 effects, and 50 million entries in
    its model matrix.

    References
    ----------
    McCullagh, P. and Nelder, J. A. (1989). Generalized Linear Models, 2nd edition. Chapman & Hall.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
    >>> fit = ts.glm(model, "poisson", dispersion="pearson")
    >>> round(fit.scale, 4), fit.contrast(2, 4).headline
    (10.3737, 'F(1, 144) = 11.92, p < 0.001')
    """
    model = as_model(m)
    _require_no_units(model)
    distribution = _parse_family(family)
    link_function = _parse_link(distribution, link)
    dispersion = _parse_dispersion(distribution, dispersion)
    design = model.design
    design.require_estimable()
    coding = Coding(design, _parse_reference(design, reference), by_row=exposure is not None)

    observed = prepare_response(model, distribution, link_function, trials, coding.rows)
    if exposure is not None:
        observed = with_exposure(observed, model, link_function, exposure)
    fits_group_means = design.is_cell_means and trials is None and exposure is None
    if dispersion and (fits_group_means or design.df_residual == 0):
        model.require_variation()

    solution = fit_with_k(observed, distribution, link_function, coding.matrix)
    if dispersion and _is_perfect_fit(solution):
        raise DataError(
            f"The model fits every value of {quoted(model.name)} exactly, so the dispersion cannot "
            "be estimated. Check that this is the right column."
        )
    fit = _result(model, coding, solution, dispersion, use_t)
    return replace(fit, title=_title(fit, exposure), notes=(*model.notes, *fit_notes(fit)))


def _result(
    model: Model, coding: Coding, solution: Solution, dispersion: str | None, use_t: bool | None
) -> GLM:
    """The result with its measures of fit, before it has a title and notes."""
    family, observed, mu = solution.family, solution.observed, solution.fitted
    df = model.design.df_residual

    # The deviance and X² of the rescaled response, and the factor that undoes the rescaling.
    deviance = max(float(observed.trials @ family.deviance(observed.y, mu)), 0.0)
    pearson = float(observed.trials @ ((observed.y - mu) ** 2 / family.variance(mu)))
    deviance_factor = observed.unit ** (2 - (family.power or 0))

    phi = 1.0
    if dispersion:
        phi = deviance_factor * (pearson if dispersion == "pearson" else deviance) / df

    loglik = math.nan  # a quasi-likelihood model has none
    if family.is_continuous or not dispersion:
        rescaled = family.loglik(observed.y, mu, observed.trials, deviance / model.n).sum()
        loglik = float(rescaled) - model.n * math.log(observed.unit)

    k = k_se = None
    if isinstance(family, NegativeBinomial):
        k, k_se = family.k, k_standard_error(solution, family.k)
    if use_t is None:
        use_t = family.is_continuous
    return GLM(
        title="",
        family=family.name,
        link=solution.link.name,
        deviance=deviance_factor * deviance,
        pearson=deviance_factor * pearson,
        df_residual=df,
        phi=phi,
        dispersion=dispersion,
        k=k,
        k_se=k_se,
        loglik=loglik,
        aic=-2 * loglik + 2 * solution.parameter_count,
        converged=solution.converged,
        use_t=bool(use_t) and df > 0,
        model=model,
        _solution=solution,
        _coding=coding,
        _deviance_factor=deviance_factor,
    )


def _title(fit: GLM, exposure: PerRow) -> str:
    name = fit.family_title
    title = f"{name[0].upper()}{name[1:]} model of {fit.model.name}, {fit.link} link"
    if exposure is None:
        return title
    return f"{title}, per unit of {exposure if isinstance(exposure, str) else 'exposure'}"


def _require_no_units(model: Model) -> None:
    advice = Message(
        "Use ts.anova, after a transformation if one is needed. Or add up the counts of each unit "
        "and fit the totals. If every unit received every treatment, use ",
        Fix("blocks"),
        " in place of units.",
    )
    model.require_independent_rows("A generalized linear model", advice, blocks=True)


def _is_perfect_fit(solution: Solution) -> bool:
    """Whether every residual is 0, to within the precision of the fit."""
    observed, mu = solution.observed, solution.fitted
    if not solution.family.is_continuous:
        return bool(np.all(observed.trials * abs(observed.y - mu) < 1e-6))
    size = mu if solution.family.power else abs(observed.y).max()
    return bool(np.all(abs(observed.y - mu) <= 2e-14 * size))


def _parse_family(name: str) -> ExponentialFamily:
    given = str(name).casefold()
    base = given.removeprefix("quasi").strip("-_ ")
    if base != given and base in ("poisson", "binomial"):
        raise DataError(
            f"For {quoted(name)}, use ",
            Fix("family", base),
            " with ",
            Fix("dispersion", "pearson"),
            ".",
        )
    return FAMILIES[method_named("family", _R_NAMES.get(base, name), FAMILIES)]


def _parse_link(family: ExponentialFamily, name: str | None) -> Link:
    if name is None:
        return LINKS[family.links[0]]
    name = _R_NAMES.get(str(name), name)
    return LINKS[method_named(f"For the {family.title} family, link", name, family.links)]


def _parse_dispersion(family: ExponentialFamily, dispersion: str | None) -> str | None:
    if dispersion is None:
        return "pearson" if family.is_continuous else None
    if isinstance(family, NegativeBinomial):
        raise DataError(
            "The negative binomial's k already measures the overdispersion. Leave out dispersion, "
            "or keep it and use ",
            Fix("family", "poisson"),
            ".",
        )
    return method_named("dispersion", dispersion, ("pearson", "deviance"))


def _parse_reference(
    design: Design, reference: Hashable | Mapping[Hashable, Hashable]
) -> dict[Hashable, int]:
    """The position of each factor's reference level. A factor that is left out uses its first."""
    if isinstance(reference, str) and reference == "first":
        return {}
    if isinstance(reference, str) and reference == "last":
        return {name: len(factor.levels) - 1 for name, factor in design.named.items()}
    if isinstance(reference, Mapping):
        levels = {find_factor(design, name).name: level for name, level in reference.items()}
    elif len(design.factors) == 1:
        levels = {design.factors[0].name: reference}
    else:
        raise DataError(
            f"reference must be 'first', 'last' or a dict from factor to level, not "
            f"{quoted(reference)}."
        )
    return {name: design.named[name].groups.position(level) for name, level in levels.items()}
