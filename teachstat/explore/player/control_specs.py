"""Describes ipywidgets controls as plain data, so that the player can show them with no kernel."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np

_KINDS = {
    widgets.IntSlider: "slider",
    widgets.FloatSlider: "slider",
    widgets.FloatLogSlider: "slider",
    widgets.Play: "play",
    widgets.Dropdown: "choice",
    widgets.Checkbox: "switch",
    widgets.FloatText: "entry",
    widgets.IntText: "entry",
    widgets.Button: "button",
}
_MAX_STOPS = 2001


def kind_of(control: widgets.Widget) -> str | None:
    """The player's name for this type of control, or None if only ipywidgets can show it."""
    return next((kind for cls, kind in _KINDS.items() if isinstance(control, cls)), None)


def spec_of(control: Any) -> dict[str, Any]:
    """Every property of a control except its value. See ControlSpec in ``js/types.js``."""
    kind = kind_of(control)
    spec = {
        "kind": kind,
        "label": control.description,
        "hidden": control.layout.display == "none",
        "disabled": control.disabled,
    }
    if kind in ("slider", "play"):
        spec |= {"min": control.min, "max": control.max, "step": control.step or 0.1}
    if kind == "slider":
        spec |= {
            "format": control.readout_format,
            "live": control.continuous_update,
            "base": getattr(control, "base", None),
            "wide": "100%" in (control.layout.flex or ""),
        }
    elif kind == "play":
        spec["interval"] = control.interval
    elif kind == "choice":
        spec["options"] = [label for label, _ in menu_options(control)]
    elif kind == "button":
        spec["tooltip"] = control.tooltip
    return spec


def menu_options(menu: Any) -> list[tuple[str, Any]]:
    """The label and value of each option. ipywidgets accepts a mapping, pairs or plain values."""
    options = list(menu.options.items() if isinstance(menu.options, Mapping) else menu.options)
    if all(isinstance(option, list | tuple) and len(option) == 2 for option in options):
        return [(str(label), value) for label, value in options]
    return [(str(option), option) for option in options]


def to_browser(control: Any, value: Any) -> float | None:
    """A control's value as a number. For a menu, this is the index of the option."""
    if kind_of(control) == "choice":
        if value is control.value:
            return control.index
        return [option for _, option in menu_options(control)].index(value)
    return float(value) if math.isfinite(value) else None


def from_browser(control: Any, number: float) -> Any:
    """The inverse of `to_browser`."""
    if kind_of(control) == "choice":
        return menu_options(control)[int(number)][1]
    if isinstance(control.value, bool):
        return bool(number)
    return round(number) if isinstance(control.value, int) else float(number)


def ordered_stops(
    control: Any, first: Sequence[Any], chosen: Sequence[Any] | None = None
) -> list[float]:
    """The values of a control to record, in order of priority.

    The values in `first` come first, then the two ends of the range, and then the values between
    the ends, from coarse to fine. The range is `chosen`, or by default every value of the control.
    """
    values = _all_values(control) if chosen is None else [to_browser(control, v) for v in chosen]
    stops = [*(to_browser(control, v) for v in first), *coarse_to_fine(values)]
    # Drop duplicates, including those that differ by rounding error. Adding 0.0 turns -0.0 into 0.
    unique: dict[str, float] = {}
    for stop in stops:
        if stop is not None:
            unique.setdefault(f"{stop + 0.0:.11e}", stop + 0.0)
    return list(unique.values())


def coarse_to_fine(values: Sequence[Any]) -> list[Any]:
    """The last value, the first, the middle one, those at the quarters, and so on."""
    # Sorting the indices by their reversed bits gives 0, 1/2, 1/4, 3/4, … of the range.
    order = sorted(range(len(values) - 1), key=lambda i: f"{i:016b}"[::-1])
    return [*values[-1:], *(values[i] for i in order)]


def _all_values(control: Any) -> Sequence[float | None]:
    kind = kind_of(control)
    if kind == "choice":
        return range(len(control.options))
    if kind == "switch":
        return [0, 1]
    if kind not in ("slider", "play"):
        raise TypeError(
            f"{control!r} has no fixed set of values to record. List them, as in "
            "record(name=[1, 2, 3])."
        )
    step = control.step or 0.1
    last = math.floor((control.max - control.min) / step + 1e-9)
    indices = np.unique(np.linspace(0, last, min(last + 1, _MAX_STOPS)).round())
    positions = (control.min + indices * step).round(9 - math.floor(math.log10(step)))
    return (control.base**positions if hasattr(control, "base") else positions).tolist()
