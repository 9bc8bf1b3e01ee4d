"""Small plots of a student's data for the marker: the groups, a QQ plot, residuals in order.

They are written directly as SVG, since matplotlib would take minutes over a class of 300.
"""

import html
from collections.abc import Sequence

import numpy as np

from teachstat.assign.questions.problems import Problem
from teachstat.assign.questions.studies import Study
from teachstat.core.arrays import Floats
from teachstat.core.assumptions.quantiles import normal_scores
from teachstat.core.display.wording import label, number
from teachstat.core.errors import DataError

_MOST_GROUPS = 16
_LEFT, _RIGHT, _TOP, _BOTTOM = 42, 234, 24, 150  # the frame, in a picture of 240 by 172


def data_plots(problem: Problem) -> str:
    """Up to three small plots; nothing if the problem has no data that make a model."""
    study = getattr(problem, "study", None) or _guess_study(problem)
    if study is None:
        return ""
    try:
        model = study.model
        y, residuals, groups = model.y, model.residuals, model.groups
    except DataError:
        return ""
    if len(groups.sizes) > _MOST_GROUPS or not np.ptp(residuals) > 0:
        return ""
    count, places = len(y), np.arange(len(y))
    jittered = groups.codes + 0.4 * (places * 0.618 % 1 - 0.5)
    names = [label(name) for name in groups.labels]
    by = f" by {' × '.join(study.by)}" if study.by else ""
    scores = normal_scores(count, places)
    panels = [
        _panel(f"{study.y}{by}", jittered, y, names=names),
        _panel("Normal QQ plot of residuals", scores, np.sort(residuals), slope=residuals.std()),
    ]
    if study.order:
        in_order = residuals[model.sequence]
        panels.append(_panel(f"Residuals by {study.order}", places, in_order, slope=0, joined=True))
    return "".join(panels)


def _guess_study(problem: Problem) -> Study | None:
    """Without a study, take the columns as factors, a response and perhaps ``run``."""
    if problem.data is None or problem.data.empty:
        return None
    names = list(problem.data.columns)
    order = names.pop() if len(names) > 1 and names[-1] == "run" else None
    return Study("", problem.data, names[-1], names[:-1], order)


def _panel(
    title: str,
    x: np.ndarray,
    y: Floats,
    *,
    names: Sequence[str] = (),
    slope: float | None = None,
    joined: bool = False,
) -> str:
    """Dots in a frame, over groups with `names` or a line through the origin."""
    ends = np.array([-0.5, len(names) - 0.5] if names else [x.min(), x.max()])

    def to_pixel_x(values: np.ndarray) -> Floats:
        return _LEFT + 6 + (values - ends[0]) / np.ptp(ends) * (_RIGHT - _LEFT - 12)

    def to_pixel_y(values: Floats) -> Floats:
        return _BOTTOM - 6 - (values - y.min()) / np.ptp(y) * (_BOTTOM - _TOP - 12)

    def points(xs: Floats, ys: Floats) -> list[str]:
        return [f"{a:.1f} {b:.1f}" for a, b in zip(to_pixel_x(xs), to_pixel_y(ys), strict=True)]

    def text(words: str, left: float, top: float, anchor: str) -> str:
        return (
            f'<text x="{left:.0f}" y="{top:.0f}" text-anchor="{anchor}">{html.escape(words)}</text>'
        )

    parts = [
        f'<path class="frame" d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}"/>',
        text(title[:36], (_LEFT + _RIGHT) / 2, 14, "middle"),
    ]
    for value in (y.min(), y.max()):
        parts.append(text(number(value, 3), _LEFT - 4, float(to_pixel_y(value)) + 4, "end"))
    for place, name in zip(to_pixel_x(np.arange(len(names))), names, strict=True):
        longest = max(30 // len(names), 2)
        short = name if len(name) <= longest else name[: longest - 1] + "…"
        parts.append(text(short, place, _BOTTOM + 15, "middle"))
    if slope is not None:
        line_x = np.clip(ends, y.min() / slope, y.max() / slope) if slope else ends
        parts.append(f'<path class="theory" d="M{"L".join(points(line_x, slope * line_x))}"/>')
    dots = points(x, y)
    if joined:
        parts.append(f'<path class="trace" d="M{"L".join(dots)}"/>')
    parts.append(f'<path class="dots" d="M{"h0M".join(dots)}h0"/>')
    return (
        f'<svg viewBox="0 0 240 172" role="img" aria-label="{html.escape(title)}">'
        f"{''.join(parts)}</svg>"
    )
