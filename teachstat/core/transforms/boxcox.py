"""The Box-Cox power that suits a model best."""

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
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.design import Design
from teachstat.core.model.response import Response
from teachstat.core.results import Result
from teachstat.core.transforms.likelihood import FITTED_NOTE, design_loglik, design_score, powers
from teachstat.core.transforms.power import BoxCox, require_positive, shifted

CONVENTIONAL = {
    -2.0: "the reciprocal square",
    -1.0: "the reciprocal",
    -0.5: "the reciprocal root",
    0.0: "the logarithm",
    1 / 3: "the cube root",
    0.5: "the square root",
    1.0: "no transformation",
    2.0: "the square",
}
CUTOFF = 3.841458820694124 / 2  # half the 95% point of χ²(1)


@dataclass(frozen=True)
class _Relative:
    """The power of (y + shift)/g, which keeps its digits whatever the unit of y."""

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
        The maximum likelihood power.
    shift : float
    geometric_mean : float
        Of ``y + shift``.
    original : Model
        The model before the transformation.
    """

    lmbda: float
    shift: float
    geometric_mean: float
    original: Model
    _logs: Floats
    _varying_logs: Floats
    _reach: float

    def _evaluate(self, formula: Callable[..., Any], lmbda: ArrayLike) -> Any:
        given = np.asarray(lmbda)
        if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
            raise DataError(f"λ must be a finite number or an array of them, not {quoted(lmbda)}.")
        arguments = self.original.design, self._reach
        if given.ndim == 0:
            return float(formula(self._varying_logs, float(given), *arguments))
        flat = given.ravel().astype(float)
        return _at_each(formula, self._varying_logs, flat, *arguments).reshape(given.shape)

    def loglik(self, lmbda: ArrayLike) -> Any:
        """The profile log-likelihood of the untransformed data, for one λ or an array of them."""
        return self._evaluate(design_loglik, lmbda) - len(self._logs) * math.log(
            self.geometric_mean
        )

    def score(self, lmbda: ArrayLike) -> Any:
        """The slope of `loglik`, for one λ or an array of them. It is 0 at the best λ."""
        return self._evaluate(design_score, lmbda)

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The 95% likelihood interval: every λ whose log-likelihood is within 1.92 of the best."""
        level = self.loglik(self.lmbda) - CUTOFF
        guess = 1.5 / math.sqrt(self._logs @ self._logs)

        def distance(side: int) -> float:
            def excess(step: float) -> float:
                return float(self.loglik(self.lmbda + side * step) - level)

            return _falling_root(excess, CUTOFF, guess, 1 / self._reach)

        return self.lmbda - distance(-1), self.lmbda + distance(1)

    @cached_property
    def rounded(self) -> float | None:
        """A conventional power in the interval, or None: 1 if it is there, or else the nearest."""
        inside = [power for power in CONVENTIONAL if self.interval[0] <= power <= self.interval[1]]
        return min(inside, key=lambda power: (power != 1, abs(power - self.lmbda)), default=None)

    @property
    def transform(self) -> BoxCox:
        """The transformation with the best λ."""
        return BoxCox(self.lmbda, self.shift)

    @cached_property
    def model(self) -> Model:
        """The model after the best transformation, scaled as in `model_at`."""
        return self.model_at(self.lmbda, notes=(FITTED_NOTE,))

    def model_at(self, lmbda: float, notes: Sequence[str] = ()) -> Model:
        """The model after the power λ, scaled to leave values near the geometric mean as they are.

        The scaling changes no test, and keeps sums of squares comparable from one λ to another.
        """
        before, g = self.original.response, self.geometric_mean
        z, log_factor = powers(self._logs, finite("λ", lmbda))
        slope = np.exp(lmbda * self._logs - log_factor - self._logs)
        rounding = slope * before.rounding + EPSILON * g * np.abs(z)
        name = f"{BoxCox(lmbda, self.shift).describe(before.name)}, scaled"
        after = Response(name, g + g * z, g, g * z, rounding, (*before.notes, *notes))
        return self.original.with_response(after.made_from(before, _Relative(lmbda, self.shift, g)))

    def _advice(self) -> str:
        if self.rounded is None:
            nearest = min(CONVENTIONAL, key=lambda power: abs(power - self.lmbda))
            return (
                f"No conventional power is in the interval. The nearest is λ = {nearest:.2g} "
                f"({CONVENTIONAL[nearest]}): easier to explain, but it fits less well."
            )
        if self.rounded == 1:
            return "The interval holds λ = 1, so there is no evidence that a power would help."
        return f"The interval holds λ = {self.rounded:.2g}: use {CONVENTIONAL[self.rounded]}."

    def _body(self) -> Sequence[Content]:
        low, high = (number(end, 3) for end in self.interval)
        return [f"λ = {number(self.lmbda, 3)}, 95% interval {low} to {high}", self._advice()]

    def _likelihood(self) -> list[Content]:
        if self.original.units:
            return [
                "At λ = 0 this is g log y. Fit the model to z, with a variance for each level of "
                "units. With V the covariance matrix that those give the rows, and e the "
                "departures from the fitted means, the log-likelihood is",
                Math(
                    r"\ell(\lambda) = -\frac{1}{2} "
                    r"\left[n \log 2\pi + \log |V| + e^T V^{-1} e\right]"
                ),
            ]
        return [
            "At λ = 0 this is g log y. Fit the model to z. The smaller the RSS, the higher the "
            "log-likelihood:",
            Math(
                r"\ell(\lambda) = -\frac{n}{2} "
                r"\left[\log\left(2\pi \frac{\mathrm{RSS}}{n}\right) + 1\right]"
            ),
        ]

    def explain(self) -> Document:
        """The worked solution: the likelihood, its value at several powers, and the interval."""
        n, best = self.original.n, self.loglik(self.lmbda)
        tried = np.array(sorted({-1.0, -0.5, 0.0, 0.5, 1.0, self.lmbda}))
        loglik = self.loglik(tried)
        with np.errstate(over="ignore"):
            rss = n * np.exp(-2 * loglik / n - math.log(2 * math.pi) - 1)
        table = pd.DataFrame({"λ": tried, "RSS": rss, "ℓ": loglik, "below the best": best - loglik})
        if self.original.units:
            table = table.drop(columns="RSS")
        y = shifted(self.original.name, self.shift)
        named = y if y == "y" else f"y = {y}" if y.split()[0] != "y" else f"({y}), called y below,"
        return self._worked(
            [f"Which power of {named} comes closest to normal errors with one variance?"],
            [
                "Divide each power by its slope at the geometric mean g, so that all powers are in "
                "the units of y and their residual sums of squares (RSS) can be compared:",
                Math(r"z = \frac{y^\lambda - 1}{\lambda g^{\lambda - 1}}"),
                *self._likelihood(),
            ],
            [
                f"Here n = {n} and g = {number(self.geometric_mean)}.",
                Table(table, index=False, digits=5),
                "The 95% interval holds every λ whose ℓ is within half of 3.841, the 95% point of "
                "χ²(1), of the best:",
                Math(rf"\ell(\lambda) \ge {tex(best, 5)} - 1.92 = {tex(best - CUTOFF, 5)}"),
            ],
            self._body(),
        )


def boxcox(m: Sample, shift: float = 0) -> BoxCoxFit:
    """Find the power of the response that best fits the model's conditions.

    The power λ maximises ``ℓ(λ) = −(n/2) log RSS(λ) + constant``, where RSS(λ) is the residual
    sum of squares of ``(y^λ − 1)/(λ g^(λ−1))`` and g is the geometric mean. The residuals are the
    model's, so differences between groups are not mistaken for skewness. With units, ℓ is the
    likelihood of the mixed model, with its variances at their best for each λ.

    Parameters
    ----------
    m : Model or numbers
    shift : float
        Added to the response first. Counts with zeros need ``shift=1``.

    Returns
    -------
    BoxCoxFit
        With `lmbda`, `interval`, `rounded`, `loglik`, `score`, `transform` and `model`.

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
    logs, geometric_mean = _centred_logs(model, shift)
    varying_logs, notes = _without_constant_ends(model, logs)
    reach = max(-float(varying_logs.min()), float(varying_logs.max()))

    def score(lmbda: float) -> float:
        return float(design_score(varying_logs, lmbda, model.design, reach))

    # On roughly normal logs, ℓ curves by about −1.75 Σu². That gives the first step.
    slope = score(0)
    side, guess = math.copysign(1, slope), abs(slope) / (1.75 * float(logs @ logs))
    lmbda = side * _falling_root(
        lambda step: side * score(side * step), abs(slope), guess, 1 / reach
    )
    if not math.isfinite(lmbda):
        raise DataError(
            f"Box-Cox has no best λ for {quoted(model.name)}: the likelihood keeps rising as λ "
            f"{'falls' if side < 0 else 'grows'}. This happens when the "
            f"{'lowest' if side < 0 else 'highest'} group has no variation, as with all zeros, or "
            "when there are very few rows. Leave that group out, or use ranks or a GLM."
        )
    return BoxCoxFit(
        title=f"Box-Cox transformation of {shifted(model.name, shift)}",
        notes=(*model.notes, *notes),
        lmbda=lmbda,
        shift=shift,
        geometric_mean=geometric_mean,
        original=model,
        _logs=logs,
        _varying_logs=varying_logs,
        _reach=reach,
    )


def gains(model: Model, shift: float, lmbdas: Sequence[float]) -> Floats:
    """How much higher the log-likelihood is at each of these λ than with no transformation."""
    logs, _ = _without_constant_ends(model, _centred_logs(model, shift)[0])
    logliks = _at_each(design_loglik, logs, np.array([*lmbdas, 1.0]), model.design, abs(logs).max())
    return logliks[:-1] - logliks[-1]


def _at_each(
    formula: Callable[..., Any], logs: Floats, lmbdas: Floats, design: Design, reach: float
) -> Floats:
    """A few λ at a time, so that their powers stay in the processor's cache."""
    values, rows = np.empty(len(lmbdas)), max(1, 2**14 // len(logs))
    for start in range(0, len(lmbdas), rows):
        values[start : start + rows] = formula(logs, lmbdas[start : start + rows], design, reach)
    return values


def _centred_logs(model: Model, shift: float) -> tuple[Floats, float]:
    """The logs of y + shift over its geometric mean, and that mean."""
    least = int(model.centered.argmin())
    smallest = float(model.y[least]) + shift
    if smallest <= 0:
        require_positive(model.y, shift, model.name, "Box-Cox")
    model.require_variation()

    # Logs of ratios keep their digits when the values are large and close together.
    with np.errstate(over="ignore"):
        logs = np.log1p((model.centered - model.centered[least]) / smallest)
    if not math.isfinite(middle := float(logs.mean())):
        raise DataError(
            f"The smallest value of {quoted(model.name)}, {number(smallest)}, is as good as 0 "
            "beside the largest. Check it, or pass a shift."
        )
    return logs - middle, smallest * math.exp(middle)


def _without_constant_ends(model: Model, logs: Floats) -> tuple[Floats, list[str]]:
    """The logs, with constant groups moved inside the range of the others; and a note.

    Such a group has no residuals wherever it lies. But at an end, a strong power of it would
    dwarf the other groups until their residuals underflow.
    """
    groups = model.groups
    if not model.design.is_cell_means or (varies := model.variances > 0).all():
        return logs, []
    inner = logs[groups.spread(varies)]
    clipped = np.clip(logs, inner.min(), inner.max())
    outside = (clipped != logs)[groups.first_rows] & (groups.sizes > 1)
    names = listing(quoted(groups.labels[group]) for group in np.flatnonzero(outside))
    note = (
        f"There is no variation in {names}, at one end of the data. No power can give it any, and "
        "it drags λ away from what suits the other groups. Compare the λ without it."
    )
    return clipped, [note] if names else []


def _falling_root(f: Callable[[float], float], at_zero: float, guess: float, unit: float) -> float:
    """The x ≥ 0 where a falling f crosses 0, given f(0) ≥ 0; ∞ if it is still above 0 far away.

    Secant steps, kept inside the bracket found so far. `unit` is a change in x that matters.
    This takes half the evaluations of a bracket search followed by Brent's method.
    """
    low, high, last, f_last, x = 0.0, math.inf, 0.0, at_zero, guess
    for _ in range(200):
        if math.isnan(f_x := f(x)):
            break
        if f_x == 0 or high - low < 1e-12 * unit:
            return x
        low, high = (x, high) if f_x > 0 else (low, x)
        step = f_x * (x - last) / (f_last - f_x) if f_last != f_x else math.inf
        if abs(step) < 1e-7 * min(unit, 1 + x):
            return x + step
        last, f_last = x, f_x
        if high == math.inf:
            x += step if 0 < step < 3 * x + unit else 3 * x + unit
        else:
            x = x + step if low < x + step < high else (low + high) / 2
        if x > 1e6 * unit:
            break
    return math.inf
