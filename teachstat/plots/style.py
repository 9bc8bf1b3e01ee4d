"""The style of every plot. The colours are Okabe and Ito's, which suit colour-blind readers.

Each colour has one meaning everywhere, and always comes with a shape, a dash or a label.
"""

import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend

from teachstat.core.display.wording import label

DATA = "#0072B2"  # observations, and what is computed from them
DATA_FILL = "#A9D3EC"  # the same, as the fill of a bar or box
THEORY = "#333333"  # what the model or the null hypothesis expects
BAND = "#E3E3E3"  # a confidence band, or the range expected under the model
CURRENT = "#E69F00"  # what the user has selected or is moving
ALARM = "#D55E00"  # rejected, missed or flagged
ALARM_FILL = "#F6CDB0"
BEST = "#009E73"  # the estimate, the optimum or the true value
MUTED = "#8A8A8A"  # background information

# Methods or distributions side by side. Pass one entry to ax.plot as keyword arguments.
SERIES: tuple[dict[str, Any], ...] = (
    {"color": "#332288", "linestyle": "-", "marker": "o"},
    {"color": "#CC79A7", "linestyle": "--", "marker": "s"},
    {"color": "#56B4E9", "linestyle": "-.", "marker": "^"},
    {"color": "#8C6D1F", "linestyle": ":", "marker": "D"},
    {"color": "#000000", "linestyle": (0, (5, 1, 1, 1, 1, 1)), "marker": "v"},
    {"color": "#882255", "linestyle": (0, (8, 2)), "marker": "P"},
)

# For labels in scripts that DejaVu Sans lacks.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")


@cache
def _settings() -> dict[str, Any]:
    installed = set(font_manager.get_font_names())
    return {
        "font.family": ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)],
        "font.size": 12,
        "axes.titlesize": 13,
        "axes.titlelocation": "left",
        "axes.titlepad": 8,  # room for the triangles of points beyond the top edge
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": True,
        "axes.prop_cycle": cycler(color=[DATA]),
        "xtick.labelsize": 11,
        "ytick.labelsize": 11,
        "legend.fontsize": 11,
        "legend.frameon": False,
        "lines.linewidth": 2,
        "lines.markersize": 5,
    }


@contextmanager
def house_style() -> Iterator[None]:
    """Use teachstat's matplotlib settings within a ``with`` block, and restore yours after it."""
    with matplotlib.style.context(["default", _settings()]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing|Matplotlib currently does not")
        yield
        # A notebook's first pyplot figure turns this on, and later figures show only if it stays.
        interactive = matplotlib.is_interactive()
    matplotlib.interactive(interactive)


def shortened(text: object, most: int) -> str:
    """Shorten a label by cutting out its middle, because labels often differ only at the end.

    Parameters
    ----------
    text : object
        A name or a group's label.
    most : int
        The greatest number of characters.

    Examples
    --------
    >>> shortened("Treatment number 12", 10)
    'Treatm… 12'
    """
    whole = " ".join(label(text).split())
    if len(whole) <= most:
        return whole
    kept_at_end = most // 3
    return f"{whole[: most - 1 - kept_at_end]}…{whole[len(whole) - kept_at_end :]}"


def plain(text: object, most: int = 40) -> str:
    """Prepare a user's text for a figure: shorten it, and stop matplotlib reading it as math.

    Parameters
    ----------
    text : object
        A name or a group's label.
    most : int
        The greatest number of characters.
    """
    return shortened(text, most).replace("$", r"\$")


def wrapped(text: object, width: int, lines: int = 3) -> str:
    r"""Prepare a user's text for a figure, on several lines. Words are kept whole.

    Parameters
    ----------
    text : object
        A name or a group's label. Only a text of more than 20 characters a line is shortened.
    width : int
        The number of characters in a line. It is exceeded if there would be too many lines.
    lines : int
        The greatest number of lines.

    Examples
    --------
    >>> wrapped("High nitrogen, irrigation", 14)
    'High nitrogen,\nirrigation'
    """
    whole, width = shortened(text, lines * max(width, 20)), max(width, 1)
    while len(parts := textwrap.wrap(whole, width, break_long_words=False)) > lines:
        width += 1
    return "\n".join(parts).replace("$", r"\$")


def fit_side_by_side(labels: Sequence[object], room: int) -> bool:
    """Whether the groups' labels fit along an x axis, each on one or two lines.

    More than 20 labels of up to 3 characters count as fitting: they are usually numbers, of which
    only some need to be shown.

    Parameters
    ----------
    labels : sequence
        The groups' labels.
    room : int
        About how many characters fit along the axis.
    """
    if len(labels) > 20 and all(len(label(name)) <= 3 for name in labels):
        return True
    width = room // len(labels) - 1
    return max(_longest_line(wrapped(name, width, 2)) for name in labels) <= max(width, 1)


def _longest_line(text: str) -> int:
    return max(map(len, text.split("\n")))


def label_groups(ax: Axes, labels: Sequence[object], room: int = 24) -> None:
    """Label the groups at x = 0, 1, 2, and so on. Long labels are wrapped, and never rotated.

    Labels that would still touch are put on alternate rows. Of more than 20 groups, only some are
    labelled.

    Parameters
    ----------
    ax : Axes
        The axes to label.
    labels : sequence
        The groups' labels, in order.
    room : int
        About how many characters fit along the axis.
    """
    stride = 1
    if len(labels) > 20:
        longest = max(len(plain(name)) for name in labels)
        stride = math.ceil(len(labels) / max(room // (longest + 1), 2))
    shown = labels[::stride]
    share = room / len(shown)
    names = [wrapped(name, int(share) - 1) for name in shown]
    rows = math.ceil((max(map(_longest_line, names)) + 1) / max(share, 1))
    height = max(name.count("\n") for name in names) + 1
    names = ["\n" * (height * (i % rows)) + name for i, name in enumerate(names)]
    ax.set_xticks(range(0, len(labels), stride), names)
    ax.set_xlim(-0.6, len(labels) - 0.4)


def legend(ax: Axes, entries: Sequence[tuple[Artist, object]], **options: Any) -> Legend:
    """Add a legend whose labels may be any user's text, even ``_x`` or ``$5``.

    Parameters
    ----------
    ax : Axes
        The axes to add it to.
    entries : sequence of (Artist, label) pairs
        The lines of the legend.
    **options
        Passed to ``Axes.legend``.
    """
    return ax.legend([a for a, _ in entries], [plain(text) for _, text in entries], **options)
