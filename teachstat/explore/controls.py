"""Controls in a consistent style. They wrap in a narrow window, and work on ipywidgets 7 and 8."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import ipywidgets as widgets

from teachstat.plots.style import CURRENT

_FULL_LABEL = {"description_width": "initial"}
_SLIDER_STYLE = {**_FULL_LABEL, "handle_color": CURRENT}  # white is invisible on a projector


class _KeepsExactValue(widgets.Widget):
    """A slider whose value may lie between two steps, as after a jump to the best fit.

    The browser rounds the value to the nearest step, and reports that as a change by the user.
    This class ignores such a change.
    """

    def _position(self, value: float) -> float:
        return value

    def set_state(self, sync_data: dict[str, Any]) -> None:
        if sync_data.get("value") is not None:
            moved = abs(self._position(sync_data["value"]) - self._position(self.value))
            if moved <= 0.501 * self.step:
                sync_data = {key: value for key, value in sync_data.items() if key != "value"}
        super().set_state(sync_data)


class _FloatSlider(_KeepsExactValue, widgets.FloatSlider):
    pass


class _LogSlider(_KeepsExactValue, widgets.FloatLogSlider):
    def _position(self, value: float) -> float:
        return math.log10(value)


def _layout(wide: bool) -> dict[str, str]:
    return {"flex": "1 1 100%" if wide else "1 1 300px", "width": "auto", "min_width": "260px"}


def slider(
    label: str,
    value: float,
    low: float,
    high: float,
    step: float = 1,
    *,
    wide: bool = False,
    live: bool = True,
    digits: int = 2,
) -> widgets.FloatSlider | widgets.IntSlider:
    """A slider. Its values are integers if `value`, `low`, `high` and `step` are all ints.

    Parameters
    ----------
    label : str
        The text beside the control.
    value, low, high, step : float
        The initial value, the two ends of the range, and the step between values.
    wide : bool
        Whether the slider takes a whole row. In the row of main controls, it never does.
    live : bool
        Whether the picture follows during a drag. If false, it is updated on release.
    digits : int
        The number of decimals shown.

    See Also
    --------
    log_slider : A slider on a logarithmic scale.

    Examples
    --------
    >>> slider("n", 10, 2, 50).value
    10
    """
    is_integer = all(isinstance(x, int) for x in (value, low, high, step))
    return (widgets.IntSlider if is_integer else _FloatSlider)(
        value=value,
        min=low,
        max=high,
        step=step,
        description=label,
        continuous_update=live,
        readout_format="d" if is_integer else f".{digits}f",
        style=_SLIDER_STYLE,
        layout=_layout(wide),
    )


def log_slider(
    label: str, value: float, low: float, high: float, step: float = 0.02
) -> widgets.FloatLogSlider:
    """A slider on a logarithmic scale, for a positive value that spans powers of ten.

    Parameters
    ----------
    label : str
        The text beside the control.
    value : float
        The initial value.
    low, high : float
        The exponents of the two ends: the range is ``10**low`` to ``10**high``.
    step : float
        The step of the exponent.

    See Also
    --------
    slider : A slider on a linear scale.

    Examples
    --------
    >>> log_slider("variance", 10, -1, 3).value
    10.0
    """
    return _LogSlider(
        value=value,
        min=low,
        max=high,
        step=step,
        description=label,
        readout_format=".3g",
        style=_SLIDER_STYLE,
        layout=_layout(wide=False),
    )


def set_range(control: widgets.Widget, low: float, high: float) -> None:
    """Change a slider's range, even to one that does not overlap its current range.

    Parameters
    ----------
    control : slider
        The slider to change.
    low, high : float
        The new ends. For a logarithmic slider, these are exponents.

    See Also
    --------
    slider : Create a slider.

    Examples
    --------
    >>> n = slider("n", 10, 2, 50)
    >>> set_range(n, 100, 200)
    >>> n.value
    100
    """
    control.max = max(high, control.min)
    control.min = low
    control.max = high


def choice(
    label: str, options: Mapping[str, Any] | Iterable[str], value: Any = None
) -> widgets.Dropdown:
    """A drop-down menu.

    Parameters
    ----------
    label : str
        The text beside the control.
    options : mapping or iterable of str
        The options. A mapping gives the value for each text in the menu.
    value : optional
        The initial value. By default, the first option.

    See Also
    --------
    switch : A choice between on and off.

    Examples
    --------
    >>> choice("α", {"5%": 0.05, "1%": 0.01}).value
    0.05
    """
    pairs = list(options.items()) if isinstance(options, Mapping) else [(o, o) for o in options]
    return widgets.Dropdown(
        options=pairs,
        value=pairs[0][1] if value is None else value,
        description=label,
        style=_FULL_LABEL,
        layout={"width": "auto", "max_width": "100%", "margin": "2px 14px 2px 2px"},
    )


def switch(label: str, value: bool = False) -> widgets.Checkbox:
    """A check box.

    Parameters
    ----------
    label : str
        The text beside the control.
    value : bool
        Whether the box is ticked initially.

    See Also
    --------
    choice : A choice among several options.

    Examples
    --------
    >>> switch("Show the means").value
    False
    """
    layout = {"width": "auto", "margin": "2px 14px 2px 2px"}
    return widgets.Checkbox(value=value, description=label, indent=False, layout=layout)


def entry(label: str, value: float) -> widgets.FloatText:
    """A box in which to type a number that has no natural range.

    Parameters
    ----------
    label : str
        The text beside the control.
    value : float
        The initial value.

    See Also
    --------
    slider : A number within a range.

    Examples
    --------
    >>> entry("shift", 1).value
    1.0
    """
    layout = {"width": f"{80 + 8 * len(label)}px", "margin": "2px 14px"}
    return widgets.FloatText(value=value, description=label, style=_FULL_LABEL, layout=layout)


def button(label: str, tooltip: str = "") -> widgets.Button:
    """A button.

    Parameters
    ----------
    label : str
        The text on the button.
    tooltip : str
        The text shown when the user points at it. By default, the label.

    See Also
    --------
    Explorer.on_click, Explorer.jump : Set what the button does.

    Examples
    --------
    >>> button("Resample").description
    'Resample'
    """
    return widgets.Button(description=label, tooltip=tooltip or label, layout={"width": "auto"})


def show(control: widgets.Widget, visible: bool) -> None:
    """Show or hide a control that applies only to some settings.

    Parameters
    ----------
    control : ipywidget
        The control.
    visible : bool
        Whether to show it.

    See Also
    --------
    Explorer.changed : The place to react to a new setting.

    Examples
    --------
    >>> shift = entry("shift", 1)
    >>> show(shift, False)
    >>> shift.layout.display
    'none'
    """
    control.layout.display = None if visible else "none"


def row(children: Iterable[widgets.Widget]) -> widgets.Box:
    """A widget with controls side by side, which wrap in a narrow window.

    Parameters
    ----------
    children : iterable of ipywidgets
        The controls.

    See Also
    --------
    Explorer.widget : An explorer as a widget, for a layout of your own.

    Examples
    --------
    >>> len(row([button("Back"), button("Next")]).children)
    2
    """
    return widgets.Box(list(children), layout={"flex_flow": "row wrap", "align_items": "center"})
