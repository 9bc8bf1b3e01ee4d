"""A copy of an explorer's state, so that its controls can be tried out and then put back."""

import copy
from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets
from matplotlib.artist import Artist

from teachstat.core.model import Model
from teachstat.explore.player.control_specs import kind_of, menu_options

APPEARANCE_TRAITS = ["min", "max", "step", "disabled", "description", "options", "readout_format"]


def copy_attributes(
    attributes: Mapping[str, Any], explorer: object, controls: Mapping[str, widgets.Widget]
) -> dict[str, Any]:
    """Deep copies of an explorer's attributes. Models, artists and widgets are shared."""
    shared = [explorer, *controls.values()]
    shared += [v for v in attributes.values() if isinstance(v, Model | Artist | widgets.Widget)]
    for control in controls.values():
        if kind_of(control) == "choice":
            shared += [value for _, value in menu_options(control)]
    memo = {id(item): item for item in shared}
    copies = {}
    for name, value in attributes.items():
        attempt = dict(memo)  # a copy that fails halfway must not leave its parts in the memo
        try:
            copies[name] = copy.deepcopy(value, attempt)
        except (TypeError, RuntimeError, copy.Error):  # such as an open file or a generator
            copies[name] = value
        else:
            memo = attempt
    return copies


class ControlState:
    """The value, range and appearance that one control has now."""

    def __init__(self, control: widgets.Widget) -> None:
        self._control = control
        self._display = control.layout.display
        names = [*APPEARANCE_TRAITS, "value"]
        self._traits = {name: getattr(control, name) for name in names if control.has_trait(name)}

    def restore(self) -> None:
        """Give the control that value, range and appearance again."""
        control, traits = self._control, dict(self._traits)
        control.layout.display = self._display
        if "options" in traits:  # new options reset the value, so they come first
            options = traits.pop("options")
            if control.options is not options:
                control.options = options
        with control.hold_trait_notifications():  # so that the range and value change together
            for name, value in traits.items():
                if getattr(control, name) is not value:
                    setattr(control, name, value)
