"""An axis in the original units, with logarithmic spacing."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.model import Model
from teachstat.plots.numbers import readable

_LEAST_RATIO = 30  # of the highest value to the lowest


def log_spacing(ax: Axes, axis: str, model: Model, bottom: float, top: float) -> None:
    """If very skewed data were analysed as logarithms, space the "x" or "y" axis in that way.

    On a linear axis the confidence intervals of such data would be too short to see.
    """
    scale = model.response.scale
    if scale is None or scale.logarithm is None:
        return
    shift = scale.logarithm[1]
    low, high = bottom + shift, top + shift
    if not 0 < _LEAST_RATIO * low < high:
        return
    functions = (lambda y: np.log(np.maximum(y + shift, low / 9)), lambda z: np.exp(z) - shift)
    getattr(ax, f"set_{axis}scale")("function", functions=functions)
    powers = 10.0 ** np.arange(np.floor(np.log10(shift if shift > 0 else low)), np.log10(high))
    ticks = np.outer(powers, [1, 3] if len(powers) < 5 else [1]).ravel()
    if shift > 0:
        ticks = np.append(0.0, ticks)
    line = getattr(ax, f"{axis}axis")
    line.set_ticks(ticks, [readable(tick) for tick in ticks])
    line.set_label_text(f"{line.get_label_text()} (log scale)")
    margin = (high / low) ** 0.03
    getattr(ax, f"set_{axis}lim")(low / margin - shift, high * margin - shift)
