"""The scale to analyse on: one conventional transformation, chosen by the likelihood alone.

No test of the terms and no test of the conditions has a say. Trying powers until some p-value
passes would be shopping for it.
"""

from dataclasses import dataclass

import numpy as np

from teachstat.core.diagnosis.attempts import NotRun, attempt
from teachstat.core.model import Model
from teachstat.core.transforms.angular import Angular, SquareRoot
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.boxcox import BoxCoxFit, boxcox, gains
from teachstat.core.transforms.power import Log, shifted
from teachstat.core.transforms.stabilizers import Power

LEAST_GAIN = 1.92  # in log-likelihood: half the 95% point of χ²(1)
LEAST_GAIN_PER_ROW = 0.02  # about what removing a skewness of 0.5 gains
LEAST_RANGE = 2  # largest over smallest value: within less, every power is nearly a straight line

# The easiest to explain first.
_POWERS = {0: "", 0.5: "", -1: "−1/{}", 1 / 3: "∛{}", -0.5: "−1/√{}"}


@dataclass(frozen=True, eq=False)
class Scale:
    """A transformation that suits a model.

    Attributes
    ----------
    transform : Transform
    name, code : str
        The same function in a sentence, and as a class of `teachstat.transforms`.
    grounds : str
        Why this one, in a sentence.
    model : Model
        On this scale.
    """

    transform: Transform
    name: str
    code: str
    grounds: str
    model: Model


def gives_ratios(model: Model) -> bool:
    """Whether the response is a plain logarithm, so that its differences stand for ratios."""
    logarithm = model.response.scale and model.response.scale.logarithm
    return bool(logarithm and logarithm[1] == 0)


def is_whole(model: Model) -> bool:
    """Whether every value is 0, 1, 2, …"""
    return bool(model.y.min() >= 0 and not np.any(model.y % 1))


def best_scale(model: Model) -> Scale | None:
    """The transformation that fits clearly better than none, if there is one."""
    y = model.y
    if model.response.scale:  # the user has chosen one already
        return None
    low, high = y.min(), y.max()
    if low < 0 or model.design.df_residual < 3 or ((y == low) | (y == high)).all():
        return None
    least = max(LEAST_GAIN, LEAST_GAIN_PER_ROW * model.n)
    if 0.8 < high <= 1:  # squeezed from above, which no power can undo
        found = attempt("", lambda: _angular(model, least))
    else:
        found = attempt("", lambda: _power(model, least))
    return None if isinstance(found, NotRun) else found


def _angular(model: Model, least: float) -> Scale | None:
    angular = Angular()
    after = model.transformed(angular)
    edge = np.diff(np.unique(model.y)).min() / 4  # the slope is infinite at 0 and 1
    slopes = angular.log_derivative(np.clip(model.y, edge, 1 - edge))
    if model.n / 2 * np.log(model.mse / after.mse) + slopes.sum() < least:
        return _power(model, least)
    grounds = "The values look like proportions, whose spread is squeezed near 0 and 1."
    return Scale(angular, after.name, "Angular()", grounds, after)


def _power(model: Model, least: float) -> Scale | None:
    y, shift = model.y, 0.0
    if y.max() < LEAST_RANGE * y.min():
        return None
    if y.min() == 0:
        shift = 1.0 if is_whole(model) else float(f"{y[y > 0].min() / 2:.1g}")
    # With zeros only the root and the log are usual, and any other would hang on the shift.
    powers = [0, 0.5] if shift else list(_POWERS)
    if not (gain := gains(model, shift, powers)).max() >= least:
        return None
    fit = boxcox(model, shift)
    low, high = fit.interval
    lmbda = next((p for p in powers if low <= p <= high), powers[int(gain.argmax())])
    transform, name, code = _named(model.name, lmbda, shift)
    return Scale(transform, name, code, _grounds(fit, lmbda), model.transformed(transform))


def _named(name: str, lmbda: float, shift: float) -> tuple[Transform, str, str]:
    bare = name if name.isidentifier() else f"({name})"
    if lmbda == 0:
        return Log(shift), Log(shift).describe(name), f"Log(shift={shift:g})" if shift else "Log()"
    if lmbda == 0.5:  # the root of 0 is no trouble
        return SquareRoot(), f"√{bare}", "SquareRoot()"
    power = "1 / 3" if lmbda == 1 / 3 else f"{lmbda:g}"
    return Power(0, lmbda), _POWERS[lmbda].format(bare), f"Power(c=0, b={power})"


def _grounds(fit: BoxCoxFit, lmbda: float) -> str:
    low, high = fit.interval
    words = f"Box-Cox puts λ at {fit.lmbda:.2f} (95% interval {low:.2f} to {high:.2f})"
    words += f" for {shifted(fit.original.name, fit.shift)}" * bool(fit.shift)
    which = "simplest usual power inside that interval"
    if not round(low, 2) <= lmbda <= round(high, 2):
        which = "nearest usual power, though it is outside that interval"
    return f"{words}, and {lmbda:.2g} is the {which}."
