"""Fit one family of transformations to a model by maximum likelihood."""

from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import EPSILON, Floats
from teachstat.core.display.wording import plural, quoted
from teachstat.core.errors import DataError, finite
from teachstat.core.fixes import Fix
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.response import Response
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.boxcox import boxcox
from teachstat.core.transforms.families import BoxCoxFamily
from teachstat.core.transforms.family import Family, find_family
from teachstat.core.transforms.likelihood import FITTED_NOTE
from teachstat.core.transforms.normalizing.result import TransformFit, model_loglik
from teachstat.core.transforms.search.base import Boundary

_BOUNDARY_NOTES = {
    Boundary.LIMITING_FORM: (
        "{symbol} reached the limit of its range. The transformation can be used, but the value of "
        "{symbol} is poorly determined."
    ),
    Boundary.LINEAR: (
        "{symbol} reached its lower limit, where the transformation is almost linear and has no "
        "effect."
    ),
    Boundary.LOGARITHM: (
        "{symbol} reached its upper limit, where the transformation is almost the logarithm."
    ),
    Boundary.TANH: (
        "{symbol} reached its upper limit of 1. On that side the transformation is tanh, which "
        "shortens the tail as much as this family can."
    ),
    Boundary.UNBOUNDED_LIKELIHOOD: (
        "{symbol} reached its limit. Beyond that limit, the likelihood can increase without bound "
        "by fitting a few values very closely, so the AIC of this fit is unreliable."
    ),
}


@dataclass(frozen=True)
class _Estimate:
    """A fitted transformation, the transformed model, and how the search ended."""

    transform: Transform
    params: dict[str, float]
    model: Model
    loglik: float
    boundaries: dict[str, Boundary]  # for each parameter that is on a bound
    converged: bool


def normalize(m: Sample, family: str | type[Transform], *, shift: float = 0) -> TransformFit:
    """Estimate a transformation to normality by maximum likelihood.

    Use it when the residuals are not normal and Box-Cox does not apply or does not help: for
    example with negative values, heavy tails or two modes.

    Parameters
    ----------
    m : Model or array-like
        A model, or one sample. The model may have covariates and blocks. For a model with
        `units`, use `boxcox`.
    family : str or class
        For skewness: ``"box-cox"``, ``"yeo-johnson"`` or ``"manly"``. For heavy tails:
        ``"signed-power"``, ``"ihs"``, ``"glog"`` or ``"gpower"``. For heavy or light tails, or two
        modes: ``"modulus"``, ``"sinh-arcsinh"`` or ``"hyperbolic"``. It may also be a
        `transforms.Family` of your own.
    shift : float
        For ``"box-cox"`` only: a constant that is added to the response first.

    Returns
    -------
    TransformFit
        With `family`, `params`, `transform`, `loglik`, `aic`, `estimated`, `model`, `original`,
        `skewness`, `kurtosis`, `at_bound`, `spiked` and `explain`.

    See Also
    --------
    compare_transforms : Fit several families, and rank them by AIC.
    boxcox : The Box-Cox power, with a confidence interval.
    transforms.Family : Define a new family.

    Notes
    -----
    The parameters maximise ``ℓ = −(n/2) [log(2π RSS/n) + 1] + Σ log t′(y)``, where RSS is the
    residual sum of squares of the model fitted to t(y). Differences between groups are therefore
    not mistaken for a second mode. ℓ is the log-likelihood of the untransformed data, with its
    constants, so it can be compared between families. The AIC counts the model's coefficients,
    the error variance and the family's parameters.

    ℓ can have several local maxima. A bounded BFGS search is run from up to 160 starting values
    (fewer for large n), which are the same on every call. It may miss the global maximum.

    For glog, gpower, modulus, sinh-arcsinh and hyperbolic, the likelihood is unbounded: it
    increases without limit as the scale (η, or 1/β) shrinks to 0 at one observation. The scale is
    therefore kept above half the smallest gap between the d distinct values, and above a quarter
    of the narrowest span of √d/2 consecutive gaps. A fit that reaches this limit has
    ``spiked=True``, and its AIC is unreliable.

    A constant group at one end of the data (all zeros, for example) can leave a family without a
    useful maximum. A `DataError` is raised if the ratio of the residual SD to the total SD falls
    below 10⁻⁹ times its value before the transformation.

    A normality test on the result's `model` rejects far too rarely, because the transformation
    was estimated from the same data. The test has a note that says so.

    References
    ----------
    Tsai, Liou, Simak and Cheng (2017), On hyperbolic transformations to normality, Computational
    Statistics and Data Analysis 115, 250–266.

    Examples
    --------
    >>> import teachstat as ts
    >>> fit = ts.normalize(ts.Model(ts.datasets.crabs(), "count", by="site"), "yeo-johnson")
    >>> round(fit.params["lmbda"], 4)
    -0.1603
    """
    model, chosen, shift = as_model(m), find_family(family), finite("shift", shift)
    if shift and chosen is not BoxCoxFamily:
        raise DataError(
            f"A shift applies to 'box-cox' only. For {quoted(chosen.name)}, use ",
            Fix("shift", 0),
            ".",
        )
    _require_suitable(model, chosen)
    estimate = _fit_boxcox(model, shift) if chosen is BoxCoxFamily else _fit(model, chosen)
    return TransformFit(
        title=f"The {chosen.name} transformation of {model.name}",
        notes=(
            *model.notes,
            *_search_notes(chosen, estimate),
            *_data_notes(model, chosen, estimate.transform),
        ),
        family=chosen.name,
        params=estimate.params,
        transform=estimate.transform,
        loglik=estimate.loglik,
        estimated=chosen.estimated(),
        at_bound=tuple(estimate.boundaries),
        spiked=Boundary.UNBOUNDED_LIKELIHOOD in estimate.boundaries.values(),
        model=estimate.model,
        original=model,
        _family=chosen,
    )


def _require_suitable(model: Model, family: type[Family]) -> None:
    """Raise DataError if the design or the data do not allow the family to be fitted."""
    model.require_independent_rows(
        "The likelihood of these families",
        "Use ts.boxcox, which allows for this design.",
        blocks=True,
    )
    model.require_variation()
    df, n_parameters = model.design.df_residual, family.estimated()
    if df <= n_parameters:
        advice = "Collect more observations."
        if n_parameters > 1:
            advice = "Collect more observations, or choose a family with fewer parameters."
        raise DataError(
            f"The {family.name} family has {plural(n_parameters, 'parameter')}, but the model of "
            f"{quoted(model.name)} has only {plural(df, 'degree')} of freedom for error. {advice}"
        )
    if np.all((model.y == model.y.min()) | (model.y == model.y.max())):
        raise DataError(
            f"{quoted(model.name)} has no more than two values, so a transformation can only "
            "rescale it. For a binary (yes or no) response, use ts.glm(model, 'binomial')."
        )


def _fit_boxcox(model: Model, shift: float) -> _Estimate:
    fit = boxcox(model, shift)
    params = {"lmbda": fit.lmbda}
    if shift:
        params["shift"] = shift
    loglik = fit.loglik(fit.lmbda)
    return _Estimate(fit.transform, params, fit.model, loglik, boundaries={}, converged=True)


def _fit(model: Model, family: type[Family]) -> _Estimate:
    """Fit any family other than Box-Cox, using the family's own search."""
    y, residuals = model.y, model.design.residuals
    family.check_fit(y, model.name)
    search = family.search(family, y[None], residuals)
    result = search.fit_first()
    if not np.isfinite(result.loglik[0]):
        raise DataError(
            f"The likelihood of the {family.name} family cannot be computed for "
            f"{quoted(model.name)}. Change the units of measurement, or choose another family."
        )

    # Scale z so that its Jacobian is 1. Its normal log-likelihood is then also that of y.
    with np.errstate(all="ignore"):
        z, log_jacobian, _ = search.terms(result.theta, np.zeros(1, dtype=int))
    scaled = (z[0] - np.median(z)) * np.exp(-log_jacobian[0] / model.n)
    _require_residual_variation(model, family, scaled)

    theta = result.theta[0]
    boundaries = {}
    for name, value, low, high in zip(
        search.names, theta, search.low[0], search.high[0], strict=True
    ):
        if not low < value < high:
            boundaries[name] = search.boundary(theta, name, is_upper=value >= high)
    transform = family(**search.params(theta, 0)).adapted(y, residuals)
    transformed = _scaled_model(model, transform, scaled)
    return _Estimate(
        transform=transform,
        params=transform.params,
        model=transformed,
        loglik=model_loglik(transformed),
        boundaries=boundaries,
        converged=bool(result.converged[0]),
    )


def _require_residual_variation(model: Model, family: type[Family], z: Floats) -> None:
    """Raise DataError if the transformed response `z` has almost no residual variation left."""
    ratio_before = np.std(model.residuals) / np.std(model.y)
    ratio_after = np.std(model.design.residuals(z)) / np.std(z)
    if ratio_after < 1e-9 * ratio_before:
        raise DataError(
            f"The {family.name} family cannot be fitted to {quoted(model.name)}, because the "
            "likelihood keeps increasing as the residuals shrink to 0. This happens when a group "
            "has no variation (all zeros, for example), or when there are very few distinct "
            "values. Leave that group out, or use a rank test or a generalized linear model (GLM)."
        )


def _scaled_model(model: Model, transform: Transform, scaled: Floats) -> Model:
    """The model whose response is `scaled` plus the original median."""
    before, median = model.response, float(np.median(model.y))
    # Propagate rounding error with the smaller of the slopes to a value's two neighbours. Unlike
    # the derivative, these slopes are accurate even when the parameters are extreme.
    points, first_rows, positions = np.unique(model.y, return_index=True, return_inverse=True)
    slopes = np.abs(np.diff(scaled[first_rows]) / np.diff(points))
    slopes = np.minimum(np.append(slopes, np.inf), np.append(np.inf, slopes))[positions]
    rounding = slopes * before.rounding + EPSILON * np.abs(scaled)
    name, notes = f"{transform.describe(before.name)}, scaled", (*before.notes, FITTED_NOTE)
    after = Response(name, median + scaled, median, scaled, rounding, notes)
    return model.with_response(after.made_from(before, transform))


def _search_notes(family: type[Family], estimate: _Estimate) -> list[str]:
    notes = []
    if not estimate.converged:
        notes.append("The search did not converge: the likelihood was still increasing slowly.")
    for name, boundary in estimate.boundaries.items():
        notes.append(_BOUNDARY_NOTES[boundary].format(symbol=family.symbols()[name]))
    return notes


def tie_notes(model: Model) -> list[str]:
    """A note if many of the values are equal."""
    values, counts = np.unique(model.y, return_counts=True)
    if counts.max() <= max(model.n / 5, 3):
        return []
    return [
        f"{counts.max()} of {model.n} values are {quoted(values[counts.argmax()])}. No "
        "transformation can separate tied values, and ties make the flexible families appear to "
        "fit better than they do. Consider a rank test or a generalized linear model (GLM)."
    ]


def _data_notes(model: Model, family: type[Family], transform: Transform) -> list[str]:
    notes = tie_notes(model)
    if family.estimated() > 1 and model.n < 10 * family.estimated():
        notes.append(
            f"With {model.n} observations for {family.estimated()} parameters, the transformation "
            "may overfit this sample."
        )
    with np.errstate(all="ignore"):
        extremes = transform([model.y.min(), model.y.max()])
        if not np.ptp(extremes) > 1e-9 * np.abs(extremes).max():
            notes.append(
                "With these parameters the formula overflows or rounds to a constant. Use the "
                "result's model attribute, which is rescaled to avoid this."
            )
    return notes
