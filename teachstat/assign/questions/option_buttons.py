"""The options of a choice as buttons. One click gives the answer.

They are not radio buttons, since JupyterLab keeps the arrow keys for itself.
"""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets

# ipywidgets cuts a button's words off at one line.
STYLE = """
.teachstat-options .widget-button { height: auto; min-height: 36px; margin: 3px 0;
  padding: 6px 10px; font-size: 15px; line-height: 1.3; white-space: normal; text-align: left;
  border: 1px solid #8A8A8A; border-radius: 4px }
.teachstat-options .teachstat-right { border: 2px solid #009E73; background: #009E7330 }
.teachstat-options .teachstat-wrong { border: 2px solid #D55E00; background: #D55E0030 }
"""
_MARKS = {True: ("✓", "teachstat-right"), False: ("✗", "teachstat-wrong")}


class OptionButtons:
    """A column of buttons. `callback_for(index)` gives the callback of the button at that index."""

    def __init__(self, callback_for: Callable[[int], Callable[[Any], None]]) -> None:
        self.widget = widgets.VBox().add_class("teachstat-options")
        self._callback_for = callback_for
        self._labels: Sequence[str] = ()

    def show(self, labels: Sequence[str]) -> None:
        """Show these options, unmarked. Spare buttons are hidden, and kept for a later problem."""
        self._labels = labels
        for index in range(len(self.widget.children), len(labels)):
            button = widgets.Button(layout={"width": "100%"})
            button.on_click(self._callback_for(index))
            self.widget.children += (button,)
        for index, button in enumerate(self.widget.children):
            button.description = labels[index] if index < len(labels) else ""
            button.layout.display = None if index < len(labels) else "none"
            for _, name in _MARKS.values():
                button.remove_class(name)

    def mark(self, index: int, correct: bool) -> None:
        """Show that an option was tried, and whether it is right."""
        sign, name = _MARKS[correct]
        self.widget.children[index].add_class(name).description = f"{sign} {self._labels[index]}"
