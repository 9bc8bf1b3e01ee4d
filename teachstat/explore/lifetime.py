"""Keeps a widget's Python object alive while the widget is on screen, and then frees it.

ipywidgets keeps every widget until it is closed, and IPython's ``Out`` keeps every displayed
value, so running a cell again would leak its old figures. To prevent this, widgets have only weak
references to their *owner*, such as an explorer. This module keeps each displayed owner alive
until a later run of the same cell creates a new one.
"""

import base64
import sys
import weakref
from collections.abc import Callable, Hashable
from typing import Any, Protocol

import ipywidgets as widgets
from IPython import get_ipython


class Owner(Protocol):
    def release(self) -> None:
        """Free the memory of anything that can be rebuilt."""


CellRun = tuple[Hashable, int]  # the cell, and its execution count
_held: dict[CellRun, list[Owner]] = {}


def start() -> CellRun:
    """Identify this run of the current cell, and release the owners from its earlier runs."""
    shell = get_ipython()
    if shell is None:
        return None, 0
    message = getattr(shell, "parent_header", None) or {}
    metadata = message.get("metadata", {})
    cell_id = metadata.get("cellId") or metadata.get("colab", {}).get("cell_id")
    cell = cell_id or shell.user_ns.get("In", [None])[-1]  # with no id, use the cell's source
    run = (cell, shell.execution_count)
    if message.get("header", {}).get("msg_type", "execute_request") != "execute_request":
        return None, 0  # created by a click on another widget, which is responsible for it
    for earlier in [other for other in _held if other[0] == cell and other != run]:
        for owner in _held.pop(earlier):
            owner.release()
    return run


def hold(run: CellRun, owner: Owner) -> None:
    """Keep `owner` alive until its cell is run again."""
    if owner not in _held.setdefault(run, []):
        _held[run].append(owner)


def stop_holding(run: CellRun, owner: Owner) -> None:
    """Undo `hold`."""
    if owner in _held.get(run, []):
        _held[run].remove(owner)


def display_bundle(widget: widgets.Widget, text: str, png: bytes | None = None) -> dict[str, Any]:
    """A MIME bundle for ipywidgets 7 or 8, with text and an image for viewers without widgets."""
    view = {"model_id": widget.model_id, "version_major": 2, "version_minor": 0}
    bundle = {"application/vnd.jupyter.widget-view+json": view, "text/plain": text}
    if png:
        bundle["image/png"] = base64.b64encode(png).decode("ascii")
    return bundle


def display_metadata() -> dict[str, Any]:
    """The metadata that Colab needs with `display_bundle` to show a widget that has a player."""
    if "google.colab.output" not in sys.modules:
        return {}
    import anywidget

    # anywidget returns the metadata through IPython's display protocol, for any of its widgets.
    widget = anywidget.AnyWidget()
    _, metadata = widget._repr_mimebundle_() or ({}, {})
    close_tree(widget)
    return metadata


def weak_callback(owner: Any, method: str, *arguments: Any) -> Callable[[Any], None]:
    """A widget callback that calls ``owner.method(*arguments)`` without keeping `owner` alive."""
    reference = weakref.ref(owner)

    def callback(_: Any) -> None:
        live_owner = reference()
        if live_owner is not None:
            getattr(live_owner, method)(*arguments)

    return callback


def close_tree(widget: widgets.Widget) -> None:
    """Close a widget with its children, layouts and styles."""
    parts = (getattr(widget, "layout", None), getattr(widget, "style", None))
    for part in (*getattr(widget, "children", ()), *parts):
        if isinstance(part, widgets.Widget):
            close_tree(part)
    widget.close()
