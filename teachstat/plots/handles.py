"""Marks that respond to the pointer: a handle to drag, and a rug of observations."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from teachstat.core.arrays import Floats
from teachstat.plots import style


def add_handle(ax: Axes, marker: str = "o") -> Line2D:
    """An orange dot with a dark rim. Only what can be dragged looks like this."""
    look: dict[str, Any] = {"color": style.CURRENT, "mec": style.THEORY, "ms": 11, "zorder": 6}
    return ax.plot([], [], marker, clip_on=False, in_layout=False, **look)[0]


def add_rug(ax: Axes, x: Floats) -> Line2D:
    """A tick along the bottom of the axes for each observation."""
    look: dict[str, Any] = {"color": style.DATA, "ms": 9, "mew": 1.2, "snap": False, "zorder": 3}
    return ax.plot(x, np.full(len(x), 0.025), "|", transform=ax.get_xaxis_transform(), **look)[0]
