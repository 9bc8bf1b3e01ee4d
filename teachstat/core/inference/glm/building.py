"""From a model and the user's choices to a fitted generalized linear model."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError, one_of
from teachstat.core.inference.coding import Coding, find_factor
from teachstat.core.inference.glm.caveats import caveats
from teachstat.core.inference.glm.clumping import best_k, fit_with_k
from teachstat.core.inference.glm.families import FAMILIES, Family, NegativeBinomial
from teachstat.core.inference.glm.fitting import Solution
from teachstat.core.inference.glm.links import LINKS
from teachstat.core.inference.glm.observed import Trials, exposed, observe
from teachstat.core.inference.glm.result import GLM
from teachstat.core.model import Sample, as_model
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
    trials: Trials = None,
    exposure: Trials = None,
    use_t: bool | None = None,
) -> GLM:
    """Fit a generalized linear model: ``g(μ) = β₀ + β₁x₁ + …`` with ``Var(y) = φ V(μ)``.

    Where a transformation changes the data to suit the model, this changes the model to suit the
    data. The family gives V, and the link g gives the scale on which effects add up.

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
        It may have blocks, but not units.
    family, link : str
    dispersion : {"pearson", "deviance"}, optional
        Estimate φ as this statistic over its degrees of freedom. By default φ is 1 for counts,
        and Pearson's estimate for measurements.
    reference : "first", "last", a level, or a dict from factor to level
        The level of each factor that the others are compared with.
    trials : str, number or array, optional
        For the binomial, whose response counts successes: a column, one number for all rows, or a
        number for each row. Without it, the response must be 0 or 1.
    exposure : str, number or array, optional
        The time, area or population behind each count. Its log is an offset, so the coefficients
        and `means` describe rates per unit of it.
    use_t : bool, optional
        Whether Wald tests and limits use t. By default they do for measurements, as in R, and
        use the normal distribution for counts, over-dispersed or not, as in SAS.

    Returns
    -------
    GLM
        With `coefficients`, `terms`, `means`, `criteria`, `test()` and `contrast()`.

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
    model.require_independent_rows(
        "A generalized linear model",
        "Use ts.anova, after a transformation if one is needed. Or add up each unit's counts, and "
        "fit the totals; or, if every unit got every treatment, pass the column as blocks.",
        blocks=True,
    )
    chosen = _family(family)
    link = chosen.links[0] if link is None else _R_NAMES.get(str(link), link)
    g = LINKS[one_of(f"For the {chosen.title} family, link", link, chosen.links)]
    dispersion = _dispersion(chosen, dispersion)
    model.design.require_estimable()
    coding = Coding(model.design, _references(model.design, reference), by_row=exposure is not None)
    observed = observe(model, chosen, g, trials, coding.rows)
    if exposure is not None:
        observed = exposed(observed, model, g, exposure)
    df = model.design.df_residual
    if dispersion and (
        not df or (model.design.is_cell_means and trials is None and exposure is None)
    ):
        model.require_variation()

    solution = fit_with_k(observed, chosen, g, coding.matrix)
    chosen, mu = solution.family, solution.fitted
    deviance = max(float(observed.trials @ chosen.deviance(observed.y, mu)), 0.0)
    pearson = float(observed.trials @ ((observed.y - mu) ** 2 / chosen.variance(mu)))
    is_measured = chosen.power is not None
    if dispersion and _is_exact(solution):
        raise DataError(
            f"The model fits every value of {quoted(model.name)} exactly, so no variation is left "
            "to estimate the dispersion from. Check that this is the right column."
        )
    units = observed.unit ** (2 - (chosen.power or 0))
    phi = units * (pearson if dispersion == "pearson" else deviance) / df if dispersion else 1.0

    loglik = math.nan
    if is_measured or not dispersion:
        in_unit = chosen.loglik(observed.y, mu, observed.trials, deviance / model.n).sum()
        loglik = float(in_unit) - model.n * math.log(observed.unit)
    k = k_se = None
    if isinstance(chosen, NegativeBinomial):
        k, peak = chosen.k, best_k(solution, chosen.k) if chosen.k < math.inf else None
        k_se = (-peak.slope) ** -0.5 if peak and peak.slope < 0 else math.nan
    kind = f"Over-dispersed {chosen.title}" if dispersion and not is_measured else chosen.title
    fit = GLM(
        title=f"{kind[0].upper()}{kind[1:]} model of {model.name}, {g.name} link"
        + f", per unit of {exposure if isinstance(exposure, str) else 'exposure'}"
        * (exposure is not None),
        family=chosen.name,
        link=g.name,
        deviance=units * deviance,
        pearson=units * pearson,
        df_residual=df,
        phi=phi,
        dispersion=dispersion,
        k=k,
        k_se=k_se,
        loglik=loglik,
        aic=-2 * loglik + 2 * (len(solution.beta) + (is_measured or k is not None)),
        converged=solution.converged,
        use_t=(is_measured if use_t is None else bool(use_t)) and df > 0,
        model=model,
        _solution=solution,
        _coding=coding,
        _units=units,
    )
    return replace(fit, notes=(*model.notes, *caveats(fit)))


def _is_exact(solution: Solution) -> bool:
    """Whether every residual is within the precision of the fit."""
    observed, mu = solution.observed, solution.fitted
    if solution.family.power is None:
        return bool(np.all(observed.trials * abs(observed.y - mu) < 1e-6))
    size = mu if solution.family.power else abs(observed.y).max()
    return bool(np.all(abs(observed.y - mu) <= 2e-14 * size))


def _family(name: str) -> Family:
    plain = str(name).casefold().removeprefix("quasi").strip("-_ ")
    if plain != str(name).casefold() and plain in ("poisson", "binomial"):
        raise DataError(f"For {quoted(name)}, pass family='{plain}' with dispersion='pearson'.")
    return FAMILIES[one_of("family", _R_NAMES.get(plain, name), FAMILIES)]


def _dispersion(family: Family, dispersion: str | None) -> str | None:
    if dispersion is None:
        return None if family.power is None else "pearson"
    if isinstance(family, NegativeBinomial):
        raise DataError(
            "The negative binomial's k already measures the extra variation. Leave dispersion "
            "out, or use it with family='poisson'."
        )
    return one_of("dispersion", dispersion, ("pearson", "deviance"))


def _references(
    design: Design, reference: Hashable | Mapping[Hashable, Hashable]
) -> dict[Hashable, int]:
    """The position of each factor's reference level."""
    if isinstance(reference, Mapping):
        levels = {find_factor(design, name).name: level for name, level in reference.items()}
    elif isinstance(reference, str) and reference in ("first", "last"):
        return {name: len(f.levels) - 1 for name, f in design.named.items() if reference == "last"}
    elif len(design.factors) == 1:
        levels = {design.factors[0].name: reference}
    else:
        raise DataError(
            f"reference must be 'first', 'last' or a dict from factor to level, not "
            f"{quoted(reference)}."
        )
    return {name: design.named[name].groups.position(level) for name, level in levels.items()}
