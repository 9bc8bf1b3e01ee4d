"""Very large and very small numbers, in a form that can be read in a plot or a readout."""

import math
from functools import partial

from matplotlib.axis import Axis
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import ScalarFormatter

from teachstat.core.display.wording import number

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _power_of_ten(exponent: int) -> str:
    return "× 10" + str(exponent).translate(_SUPERSCRIPTS)


def readable(value: float, digits: int = 4) -> str:
    """A statistic to `digits` significant figures, with commas or a power of ten if it is long.

    >>> readable(2.96687), readable(744493.12), readable(1347492181924, 3), readable(1.3e-7)
    ('2.967', '744,493', '1.35 × 10¹²', '1.3 × 10⁻⁷')
    """
    if value == 0 or not math.isfinite(value) or 1e-4 <= abs(value) < 1e4:
        return number(value, digits)
    if 1e4 <= abs(value) < 1e8:
        return f"{value:,.0f}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g} {_power_of_ten(int(exponent))}"


def in_full(value: float) -> str:
    """An observation with all the digits before its point, since the last ones may be what varies.

    >>> in_full(1347492181924), in_full(2024), in_full(0.25)
    ('1,347,492,181,924', '2024', '0.25')
    """
    if 1e4 <= abs(value) < 1e15:
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
    return readable(value, 6)


def shorten_ticks(axis: Axis) -> None:
    """Keep an axis's numbers short, by moving a power of ten or a common part into its label.

    This replaces matplotlib's "1e12" in the corner. Call it after setting the limits and the label.
    """
    if axis.get_scale() != "linear" or type(axis.get_major_formatter()) is not ScalarFormatter:
        return
    low, high = sorted(map(float, axis.get_view_interval()))
    if not 0 < high - low < math.inf:
        return
    text, origin = axis.get_label_text(), 0.0
    if high - low < 1e-4 * max(abs(low), abs(high)):
        origin = round(low, -math.ceil(math.log10(high - low)))
        text += f" {'−' if origin > 0 else '+'} {abs(origin):,.15g}"
    exponent = math.floor(math.log10(max(abs(low - origin), abs(high - origin))))
    exponent = 0 if -4 <= exponent < 5 else 3 * (exponent // 3)
    if exponent:
        text += f" ({_power_of_ten(exponent)})"
    if origin or exponent:
        axis.set_major_formatter(partial(_tick_label, origin, 10.0**exponent, high - low))
        axis.set_label_text(text.strip())


def _tick_label(origin: float, unit: float, span: float, value: float, _: object) -> str:
    decimals = 3 - math.floor(math.log10(span / unit))
    return f"{round((value - origin) / unit, decimals) + 0.0:.8g}".replace("-", "−")


def shorten_all_ticks(figure: Figure | SubFigure) -> None:
    """Apply `shorten_ticks` to every axis of a finished figure."""
    for ax in figure.get_axes():
        shorten_ticks(ax.xaxis)
        shorten_ticks(ax.yaxis)
