"""The maximum likelihood estimate of the Box-Cox power λ for a model."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import EPSILON, ArrayLike, Floats
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import listing, number, quoted
from teachstat.core.errors import DataError, finite
from teachstat.core.fixes import Fix
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.design import Design
from teachstat.core.model.response import Response
from teachstat.core.results import Result
from teachstat.core.transforms.likelihood import (
    FITTED_NOTE,
    boxcox_values,
    design_loglik,
    design_score,
)
from teachstat.core.transforms.power import BoxCox, require_positive, shifted_label

CONVENTIONAL_POWERS = {
    -2.0: "the reciprocal square",
    -1.0: "the reciprocal",
    -0.5: "the reciprocal square root",
    0.0: "the logarithm",
    1 / 3: "the cube root",
    0.5: "the square root",
    1.0: "no transformation",
    2.0: "the square",
}
LOGLIK_CUTOFF = 3.841458820694124 / 2  # half the 95th percentile of χ²(1)


@dataclass(frozen=True)
class _RelativeBoxCox:
    """Box-Cox of (y + shift)/g. Dividing by the geometric mean g avoids overflow and rounding."""

    lmbda: float
    shift: float
    g: float

    def __call__(self, y: Floats) -> Floats:
        return BoxCox(self.lmbda)((y + self.shift) / self.g)

    def inverse(self, z: Floats) -> Floats:
        return self.g * BoxCox(self.lmbda).inverse(z) - self.shift


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BoxCoxFit(Result):
    """The result of `boxcox`.

    Attributes
    ----------
    lmbda : float
        The maximum likelihood estimate of the power λ.
    interval : pair of float
        The 95% profile likelihood confidence interval for λ.
    rounded : float or None
        A conventional power in the interval.
    transform : BoxCox
        The transformation with the estimated λ.
    model, original : Model
        The model after the transformation, and before it.
    shift : float
        The constant that was added to the response.
    geometric_mean : float
        The geometric mean of ``y + shift``.
    """

    lmbda: float
    shift: float
    geometric_mean: float
    original: Model
    _logs: Floats
    _clipped_logs: Floats
    _max_log: float

    def _evaluate(self, formula: Callable[..., Any], lmbda: ArrayLike) -> Any:
        given = np.asarray(lmbda)
        if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
            raise DataError(f"λ must be a finite number or an array of them, not {quoted(lmbda)}.")
        arguments = self.original.design, self._max_log
        if given.ndim == 0:
            return float(formula(self._clipped_logs, float(given), *arguments))
        flat = given.ravel().astype(float)
        return _evaluate_in_blocks(formula, self._clipped_logs, flat, *arguments).reshape(
            given.shape
        )

    def loglik(self, lmbda: ArrayLike) -> Any:
        """The profile log-likelihood of the untransformed data, for one λ or an array of them.

        It includes the constant −(n/2)(log 2π + 1), which ``scipy.stats.boxcox_llf`` leaves out.
        """
        log_jacobian = -len(self._logs) * math.log(self.geometric_mean)  # for dividing y by g
        return self._evaluate(design_loglik, lmbda) + log_jacobian

    def score(self, lmbda: ArrayLike) -> Any:
        """The derivative of `loglik`, for one λ or an array of them. It is 0 at the estimate."""
        return self._evaluate(design_score, lmbda)

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The 95% confidence interval: every λ with a log-likelihood within 1.92 of the maximum."""
        threshold = self.loglik(self.lmbda) - LOGLIK_CUTOFF
        start = 1.5 / math.sqrt(self._logs @ self._logs)

        def distance_to_limit(direction: int) -> float:
            def excess(distance: float) -> float:
                return float(self.loglik(self.lmbda + direction * distance) - threshold)

            return _root_of_decreasing(excess, LOGLIK_CUTOFF, start, 1 / self._max_log)

        return self.lmbda - distance_to_limit(-1), self.lmbda + distance_to_limit(1)

    @cached_property
    def rounded(self) -> float | None:
        """The one of −2, −1, −½, 0, ⅓, ½, 1 and 2 to use, or None if none is in the interval.

        It is 1 if the interval contains 1, and otherwise the nearest to the estimate.
        """
        low, high = self.interval
        if low <= 1 <= high:
            return 1.0
        inside = [power for power in CONVENTIONAL_POWERS if low <= power <= high]
        return min(inside, key=lambda power: abs(power - self.lmbda), default=None)

    @property
    def transform(self) -> BoxCox:
        """The transformation with the estimated λ."""
        return BoxCox(self.lmbda, self.shift)

    @cached_property
    def model(self) -> Model:
        """The model transformed with the estimated λ, and scaled as in `model_at`."""
        return self.model_at(self.lmbda, notes=(FITTED_NOTE,))

    def model_at(self, lmbda: float, notes: Sequence[str] = ()) -> Model:
        """The model transformed with the power `lmbda`, with any `notes` added to it.

        The response is scaled so that the geometric mean maps to itself, with derivative 1. This
        does not affect any test, and it makes sums of squares comparable between values of λ.
        """
        before, g = self.original.response, self.geometric_mean
        z, log_factor = boxcox_values(self._logs, finite("λ", lmbda))
        derivative = np.exp(lmbda * self._logs - log_factor - self._logs)
        rounding = derivative * before.rounding + EPSILON * g * np.abs(z)
        name = f"{BoxCox(lmbda, self.shift).describe(before.name)}, scaled"
        after = Response(name, g + g * z, g, g * z, rounding, (*before.notes, *notes))
        return self.original.with_response(
            after.made_from(before, _RelativeBoxCox(lmbda, self.shift, g))
        )

    def _recommendation(self) -> str:
        if self.rounded is None:
            nearest = min(CONVENTIONAL_POWERS, key=lambda power: abs(power - self.lmbda))
            return (
                f"The CI contains no conventional power. The nearest is λ = {nearest:.2g} "
                f"({CONVENTIONAL_POWERS[nearest]}), which is easier to interpret but "
                "fits less well."
            )
        if self.rounded == 1:
            return "The CI contains λ = 1, so there is no evidence that a power would help."
        return (
            f"The CI contains λ = {self.rounded:.2g}, so use {CONVENTIONAL_POWERS[self.rounded]}."
        )

    def _body(self) -> Sequence[Content]:
        low, high = (number(end, 3) for end in self.interval)
        return [f"λ = {number(self.lmbda, 3)}, 95% CI {low} to {high}", self._recommendation()]

    def _likelihood_formula(self) -> list[Content]:
        if self.original.units:
            return [
                "At λ = 0, z = g log y. Fit the mixed model to z, with a variance component for "
                "each random effect. Let V be the covariance matrix of the observations, and e "
                "their deviations from the fitted means. The log-likelihood is",
                Math(
                    r"\ell(\lambda) = -\frac{1}{2} "
                    r"\left[n \log 2\pi + \log |V| + e^T V^{-1} e\right]"
                ),
            ]
        return [
            "At λ = 0, z = g log y. Fit the model to z. The smaller the RSS, the higher the "
            "log-likelihood:",
            Math(
                r"\ell(\lambda) = -\frac{n}{2} "
                r"\left[\log\left(2\pi \frac{\mathrm{RSS}}{n}\right) + 1\right]"
            ),
        ]

    def _likelihood_table(self) -> pd.DataFrame:
        """The log-likelihood at the estimate and at some conventional powers."""
        n = self.original.n
        lmbdas = np.array(sorted({-1.0, -0.5, 0.0, 0.5, 1.0, self.lmbda}))
        loglik = self.loglik(lmbdas)
        table = pd.DataFrame(
            {"λ": lmbdas, "ℓ": loglik, "maximum ℓ − ℓ": self.loglik(self.lmbda) - loglik}
        )
        if not self.original.units:
            with np.errstate(over="ignore"):
                table.insert(1, "RSS", n * np.exp(-2 * loglik / n - math.log(2 * math.pi) - 1))
        return table

    def _definition_of_y(self) -> str:
        """What y stands for in the formulas, as a noun phrase."""
        response = shifted_label(self.original.name, self.shift)
        if response == "y":
            return "y"
        if self.original.name == "y":
            return f"({response}), called y below,"
        return f"y = {response}"

    def explain(self) -> Document:
        """The worked solution: the likelihood, its value at several powers, and the interval."""
        maximum = self.loglik(self.lmbda)
        return self._worked(
            [
                f"Which power of {self._definition_of_y()} best satisfies the assumptions of "
                "normal errors and equal variances?"
            ],
            [
                "Divide each power of y by its derivative at the geometric mean g. All powers are "
                "then in the units of y, so their residual sums of squares (RSS) can be compared:",
                Math(r"z = \frac{y^\lambda - 1}{\lambda g^{\lambda - 1}}"),
                *self._likelihood_formula(),
            ],
            [
                f"Here n = {self.original.n} and g = {number(self.geometric_mean)}.",
                Table(self._likelihood_table(), index=False, digits=5),
                "The 95% confidence interval (CI) contains every λ whose ℓ is within 1.92 of the "
                "maximum. The cutoff 1.92 is half of 3.841, the 95th percentile of χ²(1):",
                Math(
                    rf"\ell(\lambda) \ge {tex(maximum, 5)} - 1.92 = "
                    f"{tex(maximum - LOGLIK_CUTOFF, 5)}"
                ),
            ],
            self._body(),
        )


def boxcox(m: Sample, shift: float = 0) -> BoxCoxFit:
    """Estimate the Box-Cox power λ that best satisfies the model's assumptions.

    Use it when a positive response has skewed residuals, or an SD that changes with the mean.
    Then analyse the model with the conventional power that the result recommends.

    Parameters
    ----------
    m : Model or array-like
        A model, or one sample.
    shift : float
        A constant that is added to the response first. Counts with zeros need ``shift=1``.

    Returns
    -------
    BoxCoxFit
        With `lmbda`, its 95% confidence `interval`, `rounded`, `transform`, `model`, `original`,
        `shift` and `geometric_mean`, and the methods `loglik`, `score`, `model_at` and `explain`.

    See Also
    --------
    normalize : Other families, for negative values, heavy tails or two modes.
    stabilize : Choose a transformation for equal variances alone.
    transforms.BoxCox : The transformation with a given λ.

    Notes
    -----
    λ maximises ``ℓ(λ) = −(n/2) log RSS(λ) + constant``, where RSS(λ) is the residual sum of
    squares of ``(y^λ − 1)/(λ g^(λ−1))`` and g is the geometric mean. λ has no fixed range. The
    residuals are those of the model, with its groups, covariates and blocks, so differences
    between groups are not mistaken for skewness. With `units`, ℓ is the log-likelihood of the
    mixed model, maximised over its variance components for each λ.

    If the lowest or the highest group has no variation (all zeros, for example), the result has a
    note. If the likelihood then has no maximum, a `DataError` is raised.

    With a separate mean for each group, the maximum is unique. With covariates or
    ``interaction=False``, and only about two residual degrees of freedom, there can be a higher
    maximum at an extreme λ. The result is the local maximum that is reached from λ = 0.

    References
    ----------
    Box and Cox (1964), An analysis of transformations, JRSS B 26, 211–252.

    Examples
    --------
    >>> import teachstat as ts
    >>> fit = ts.boxcox(ts.Model(ts.datasets.poisons(), "time", by=["poison", "treatment"]))
    >>> round(fit.lmbda, 2), fit.rounded
    (-0.82, -1.0)
    """
    model, shift = as_model(m), finite("shift", shift)
    logs, geometric_mean = _centered_logs(model, shift)
    clipped_logs, notes = _clip_constant_groups(model, logs)
    max_log = max(-float(clipped_logs.min()), float(clipped_logs.max()))

    def score(lmbda: float) -> float:
        return float(design_score(clipped_logs, lmbda, model.design, max_log))

    # Solve score(λ) = 0, moving from λ = 0 in the direction in which ℓ increases. The first step is
    # Newton's: for roughly normal logs, the second derivative of ℓ is about −1.75 Σ logs².
    score_at_zero = score(0)
    direction = math.copysign(1, score_at_zero)
    start = abs(score_at_zero) / (1.75 * float(logs @ logs))
    lmbda = direction * _root_of_decreasing(
        lambda distance: direction * score(direction * distance),
        abs(score_at_zero),
        start,
        1 / max_log,
    )
    if not math.isfinite(lmbda):
        change, group = ("decreases", "lowest") if direction < 0 else ("increases", "highest")
        raise DataError(
            f"Box-Cox cannot estimate λ for {quoted(model.name)}, because the likelihood keeps "
            f"increasing as λ {change}. This happens when the {group} group has no variation (all "
            "zeros, for example), or when there are very few observations. Leave that group out, "
            "or use a rank test or a generalized linear model (GLM)."
        )
    return BoxCoxFit(
        title=f"Box-Cox transformation of {shifted_label(model.name, shift)}",
        notes=(*model.notes, *notes),
        lmbda=lmbda,
        shift=shift,
        geometric_mean=geometric_mean,
        original=model,
        _logs=logs,
        _clipped_logs=clipped_logs,
        _max_log=max_log,
    )


def loglik_gains(model: Model, shift: float, lmbdas: Sequence[float]) -> Floats:
    """The log-likelihood at each of these λ, minus the log-likelihood with no transformation."""
    logs, _ = _clip_constant_groups(model, _centered_logs(model, shift)[0])
    logliks = _evaluate_in_blocks(
        design_loglik, logs, np.array([*lmbdas, 1.0]), model.design, abs(logs).max()
    )
    return logliks[:-1] - logliks[-1]


def _evaluate_in_blocks(
    formula: Callable[..., Any], logs: Floats, lmbdas: Floats, design: Design, max_log: float
) -> Floats:
    """Evaluate `formula` for a few λ at a time, so that the arrays fit in the processor's cache."""
    values, rows = np.empty(len(lmbdas)), max(1, 2**14 // len(logs))
    for start in range(0, len(lmbdas), rows):
        values[start : start + rows] = formula(logs, lmbdas[start : start + rows], design, max_log)
    return values


def _centered_logs(model: Model, shift: float) -> tuple[Floats, float]:
    """``log((y + shift)/g)``, and the geometric mean g of ``y + shift``."""
    lowest_row = int(model.centered.argmin())
    smallest = float(model.y[lowest_row]) + shift
    if smallest <= 0:
        require_positive(model.y, shift, model.name, "Box-Cox")
    model.require_variation()

    # Logs of ratios stay accurate when the values are large and close together.
    with np.errstate(over="ignore"):
        logs = np.log1p((model.centered - model.centered[lowest_row]) / smallest)
    mean_log = float(logs.mean())
    if not math.isfinite(mean_log):
        raise DataError(
            f"The smallest value of {quoted(model.name)}, {number(smallest)}, is too close to 0 "
            "compared with the largest. Check that value, or use ",
            Fix("shift"),
            " to add a constant.",
        )
    return logs - mean_log, smallest * math.exp(mean_log)


def _clip_constant_groups(model: Model, logs: Floats) -> tuple[Floats, list[str]]:
    """Move groups with no variation inside the range of the other groups, and note any such group.

    A constant group has residuals of 0 wherever it lies, so this does not change the RSS. If it
    were left outside that range, a large power of it would make the other residuals underflow.
    """
    if not model.design.is_cell_means:
        return logs, []
    groups, varies = model.groups, model.variances > 0
    if varies.all():
        return logs, []
    others = logs[groups.per_row(varies)]
    clipped = np.clip(logs, others.min(), others.max())
    moved = (clipped != logs)[groups.first_rows] & (groups.sizes > 1)
    if not moved.any():
        return clipped, []
    names = listing(quoted(groups.labels[group]) for group in np.flatnonzero(moved))
    note = (
        f"There is no variation in {names}, at the low or high end of the data. No transformation "
        "can change that, and such a group distorts the estimate of λ. Estimate λ again without "
        "those observations, and compare the results."
    )
    return clipped, [note]


def _root_of_decreasing(
    f: Callable[[float], float], f_at_zero: float, start: float, scale: float
) -> float:
    """The root x ≥ 0 of a decreasing function with f(0) ≥ 0, or ∞ if none is found.

    `scale` is the typical size of x. This is the secant method, kept inside the bracket found so
    far. It needs half as many evaluations as a bracket search followed by Brent's method.
    """
    low, high = 0.0, math.inf
    previous, f_previous = 0.0, f_at_zero
    x = start
    for _ in range(200):
        f_x = f(x)
        if math.isnan(f_x):
            break
        if f_x == 0 or high - low < 1e-12 * scale:
            return x
        low, high = (x, high) if f_x > 0 else (low, x)
        step = f_x * (x - previous) / (f_previous - f_x) if f_previous != f_x else math.inf
        if abs(step) < 1e-7 * min(scale, 1 + x):
            return x + step
        previous, f_previous = x, f_x
        x = _safeguarded_step(x, step, low, high, scale)
        if x > 1e6 * scale:
            break
    return math.inf


def _safeguarded_step(x: float, step: float, low: float, high: float, scale: float) -> float:
    """``x + step`` if that is safe. Otherwise a limited step forwards, or a bisection."""
    if high == math.inf:  # the root is not bracketed yet
        max_step = 3 * x + scale
        return x + (step if 0 < step < max_step else max_step)
    return x + step if low < x + step < high else (low + high) / 2
