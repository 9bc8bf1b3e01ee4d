"""The root finder race: several methods solve for the Box-Cox λ, one evaluation at a time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import MappingProxyType

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teachstat.core.display import Paragraph
from teachstat.core.display.wording import number
from teachstat.core.errors import DataError, whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.roots import Root
from teachstat.core.roots.bracket import printed_rule_limits
from teachstat.core.roots.finders import find_root
from teachstat.core.roots.methods import METHODS
from teachstat.core.roots.moves import Move, moves_of
from teachstat.core.roots.result import NAMES
from teachstat.core.roots.search import checked_pair, checked_start, checked_tolerance
from teachstat.core.transforms.boxcox import BoxCoxFit, boxcox
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.race_table import RaceTable
from teachstat.explore.explorers.race_wording import describe_race, describe_status, explain_move
from teachstat.plots.numbers import readable
from teachstat.plots.root_race import CountPanel, MethodPanel, SlopePanel

_OPTIONAL = METHODS[2:]
_MOST_STEPS = 120
_LARGEST_START = 1e6
_CLOSE_TO_ROOT = 0.05  # a λ that is further from the root than this gets a warning
_TABLE_KEY = (
    "Each step evaluates the slope once. Low and high are the ends of the interval after it."
)
# Watthanacheewakul's Table I, with β = 1: the mean evaluations for 1,000 samples of each size.
_PUBLISHED_AVERAGES = {
    10: {"bisection": 16.890, "quarter-step": 12.283},
    30: {"bisection": 19.112, "quarter-step": 13.495},
    100: {"bisection": 21.030, "quarter-step": 15.127},
}


def root_race(
    model: Sample | None = None,
    shift: float = 0,
    *,
    bracket: tuple[float, float] | None = None,
    tol: float = 1e-4,
    seed: int = 0,
    density: float = 1,
) -> Explorer:
    """Race bisection, the quarter-step method and others to the Box-Cox λ.

    Use it to see how a root finder chooses its points. The best λ is the root of the slope of the
    log-likelihood. Each method has its own view of that curve, which zooms in as its bracket
    shrinks, and a sentence that gives the reason for its latest point.

    Parameters
    ----------
    model : Model or numbers, optional
        By default the 20 exponential values of Watthanacheewakul's worked example.
    shift : float
        Added to the response first.
    bracket : pair of float, optional
        Where the searches start: by default (−1, 0.01) for the example, and otherwise (−2, 2).
    tol : float
        A method stops when ``|slope| < tol``.
    seed : int
        For "New sample", which draws exponential values with the model's group sizes and means.
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

    Returns
    -------
    Explorer
        Its main control is ``step``. Its `values` include each method's ``points`` so far, and its
        final ``evaluations``, ``root`` and ``status``.

    See Also
    --------
    teachstat.roots.quarter_step, teachstat.roots.bisection : Solve any equation.
    teachstat.simulate.root_race : Average the evaluations over many samples.

    Notes
    -----
    The averages at the finish are from Table I of Watthanacheewakul's paper, for 1,000 exponential
    samples of 10, 30 or 100 values, whichever is nearest to your n. The paper does not give its
    starting points, so the averages are a guide and not a prediction for your race.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.explore.root_race().values["evaluations"]
    {'bisection': 19, 'quarter-step': 12}
    """
    if bracket is None:
        bracket = (-1, 0.01) if model is None else (-2, 2)
    sample = as_model(datasets.exponential_sample()["x"] if model is None else model)
    start, tol = checked_pair(bracket), checked_tolerance(tol)
    return RootRaceExplorer(sample, shift, start, tol, whole("seed", seed), density)


@dataclass(frozen=True, eq=False)
class _Search:
    """One method's finished search."""

    found: Root
    moves: list[Move]

    def move_at(self, step: int) -> Move:
        """The move at this step, or the last move if the search has ended."""
        return self.moves[min(step, len(self.moves)) - 1]


class RootRaceExplorer(Explorer):
    title = "The root finder race"
    hint = (
        "Press Play. Each method zooms in on the best λ, where the log-likelihood has slope 0. "
        "Which is quicker?"
    )
    hint_actions = (("play", "step"),)
    size = (9.6, 4.1)
    page_values = MappingProxyType({"tol": (1e-2, 1e-8)})
    page_variants, page_frames = 16, 400
    redraws = ("tol", "shift", "resample", "reset", "printed", "safeguard", *_OPTIONAL)

    def __init__(
        self,
        model: Model,
        shift: float,
        start: tuple[float, float],
        tol: float,
        seed: int,
        density: float,
    ) -> None:
        self.model, self._seed, self._samples_drawn = model, seed, 0
        self._view = (0.0, 0.0)
        self._initial_settings = {
            "a": start[0],
            "b": start[1],
            "tol": tol,
            "shift": shift,
            "printed": False,
        }
        tolerances = sorted(
            {tol, *(float(f"1e-{e}") for e in (1, 2, 3, 4, 6, 8, 10))}, reverse=True
        )
        play = widgets.Play(value=1, min=1, max=2, interval=700, show_repeat=False)
        controls.show(play, False)
        super().__init__(
            {"step": controls.slider("Step", 1, 1, 2), "play": play},
            {
                **{name: controls.switch(NAMES[name]) for name in _OPTIONAL},
                "safeguard": controls.switch("safeguard", True),
                "printed": controls.switch("bracket search as printed"),
                "tol": controls.choice("tolerance", {f"{t:g}": t for t in tolerances}, tol),
            },
            {
                "a": controls.entry("start at", start[0]),
                "b": controls.entry("and", start[1]),
                "shift": controls.entry("shift", shift),
                "resample": controls.button("New sample", "Draw an exponential sample"),
                "stall": controls.button("Make the printed search fail"),
                "reset": controls.button("Reset", "Back to the first data and start"),
            },
            density=density,
        )
        self.on_click("resample", self._resample)
        self.on_click("stall", self._stall)
        self.on_click("reset", self._reset)

    def changed(self, name: str) -> None:
        if name in ("step", "play"):
            self.controls["step"].value = self.controls["play"].value = self[name]
        elif name in ("a", "b") and not self._view[0] <= self[name] <= self._view[1]:
            self.invalidate()

    def _resample(self) -> None:
        self._samples_drawn += 1

    def _reset(self) -> None:
        self._samples_drawn, self._view = 0, (0.0, 0.0)
        self._set(self._initial_settings | {"step": 1})

    def _stall(self) -> None:
        """Start with the root about half a width away. The printed search reaches only a third."""
        b = round(self._fit().lmbda - 0.5, 1)
        self._set({"a": round(b - 1, 1), "b": b, "printed": True, "step": _MOST_STEPS})

    def _set(self, settings: dict[str, float]) -> None:
        self.invalidate()
        for name, value in settings.items():
            self.controls[name].value = value

    def _fit(self) -> BoxCoxFit:
        fit = boxcox(self.model, self["shift"])
        if not self._samples_drawn:
            return fit
        groups, rng = self.model.groups, np.random.default_rng([self._seed, self._samples_drawn])
        means = groups.per_row(groups.means(self.model.y + self["shift"]))
        return boxcox(self.model.with_response(rng.exponential(means)))

    def _start(self) -> tuple[float, float]:
        a, b = checked_start(self["a"], self["b"])
        if max(-a, b) > _LARGEST_START:
            limit = f"{_LARGEST_START:,.0f}"
            raise DataError(
                f"The starting points must be between -{limit} and {limit}. Try -2 and 2."
            )
        return a, b

    def _search(self, method: str, fit: BoxCoxFit, start: tuple[float, float]) -> _Search:
        rule = "printed" if self["printed"] else "growing"
        found = find_root(
            method,
            fit.score,
            *start,
            self["tol"],
            _MOST_STEPS,
            search=rule,
            safeguard=self["safeguard"],
        )
        return _Search(found, moves_of(found))

    def _set_last_step(self, last: int) -> None:
        """Make the slider as long as the race. If it was at its end, it stays at the end."""
        slider = self.controls["step"]
        step = last if slider.value == slider.max > 1 else min(slider.value, last)
        slider.max = self.controls["play"].max = last
        slider.value = step
        self.record("step")

    def _view_containing(self, *points: float) -> tuple[float, float]:
        """A range of λ with room to drag in. The current one is kept if it suits these points."""
        low, high = min(points), max(points)
        margin, (left, right) = 0.35 * (high - low), self._view
        if not (left <= low and high <= right and right - left < 60 * margin):
            self._view = low - margin, high + margin
        return self._view

    def draw(self, figure: Figure) -> Step:
        controls.show(self.controls["safeguard"], self["secant"] or self["newton"])
        fit, methods = self._fit(), [m for m in METHODS if m not in _OPTIONAL or self[m]]

        @lru_cache(maxsize=1)  # the race is run again only when a starting point moves
        def run_race(start: tuple[float, float]) -> tuple[list[_Search], RaceTable]:
            searches = [self._search(method, fit, start) for method in methods]
            self._set_last_step(max(len(search.moves) for search in searches))
            return searches, RaceTable([search.found for search in searches])

        run_race(self._start())
        method_axes, overview_ax, count_ax = _add_axes(figure, len(methods))
        letters, points = 56 if len(methods) == 2 else 38, 21 if self.model.n < 5000 else 7
        panels = [
            MethodPanel(ax, method, fit.score, letters, points)
            for ax, method in zip(method_axes, methods, strict=True)
        ]
        view = self._view_containing(self["a"], self["b"], fit.lmbda)
        overview = SlopePanel(overview_ax, fit.score, fit.lmbda, view, methods)
        size = min(_PUBLISHED_AVERAGES, key=lambda n: abs(math.log(n / self.model.n)))
        averages = _PUBLISHED_AVERAGES[size]
        caption = f"◆ published mean for samples of {size}: "
        caption += " and ".join(f"{average:.1f}" for average in averages.values())
        counts = count_ax and CountPanel(count_ax, methods, self.controls["step"].max, averages)
        for panel in filter(None, (*panels, overview, counts)):
            self.moving(*panel.artists)
        self.play("step", seconds=1.2)
        self.drag(overview.starts[0], x="a", label="The first starting point")
        self.drag(overview.starts[1], x="b", label="The second starting point")

        def step() -> Readout:
            start = self._start()
            searches, table = run_race(start)
            now, race = self["step"], [search.found for search in searches]
            for panel, search in zip(panels, searches, strict=True):
                move = search.move_at(now)
                zoom = panel.show(move, start, explain_move(search.found.method, move))
                panel.status.show(*describe_status(search.found, now, zoom))
            moves = [search.move_at(now) for search in searches]
            overview.show(moves, (self["a"], self["b"]), self._search_limit(fit.lmbda))
            if counts:
                counts.show(race, now, caption)
            return self._readout(searches, table, fit.lmbda, size)

        return step

    def _search_limit(self, root: float) -> float | None:
        """How far the printed bracket search can go towards the root, if it is in use."""
        if not self["printed"]:
            return None
        a, b = self._start()
        low, high = printed_rule_limits(a, b)
        return high if root > b else low

    def _warnings(self, race: Sequence[Root], root: float) -> list[str]:
        """What the reader must know before reading the result."""
        sentences = []
        if self._samples_drawn:
            sentences.append(f"Simulated exponential sample {self._samples_drawn}.")
        if self.model.blocks or self.model.units or self.model.slopes == "separate":
            sentences.append("The likelihood is that of the whole design.")
        if self["printed"]:
            low, high = printed_rule_limits(*self._start())
            sentences.append(
                f"The printed bracket search can only reach from {number(low, 3)} to "
                f"{number(high, 3)} (dotted line), "
                f"{'and' if low < root < high else 'but'} the root is at {number(root, 3)}."
            )
        if any(r.converged and abs(r.root - root) > _CLOSE_TO_ROOT for r in race):
            sentences.append(
                "The likelihood is so flat that the slope is within the tolerance far from the "
                f"root, {readable(root)}."
            )
        return sentences

    def _readout(
        self, searches: Sequence[_Search], table: RaceTable, root: float, published_size: int
    ) -> Readout:
        step, race = self["step"], [search.found for search in searches]
        values = {
            "step": step,
            "lmbda": root,
            "points": {s.found.method: [m.point.x for m in s.moves[:step]] for s in searches},
            "evaluations": {found.method: found.evaluations for found in race},
            "root": {found.method: found.root for found in race},
            "status": {found.method: found.status for found in race},
        }
        sentences = [*self._warnings(race, root), describe_race(race, step)]
        if all(found.converged and step >= found.evaluations for found in race):
            averages = _PUBLISHED_AVERAGES[published_size]
            sentences.append(
                f"In Watthanacheewakul's paper, 1,000 exponential samples of {published_size} took "
                f"{averages['quarter-step']:.1f} on average by quarter-step, and "
                f"{averages['bisection']:.1f} by bisection."
            )
        tiles = {
            f"{NAMES[s.found.method]}: latest slope": readable(s.move_at(step).point.f, 3)
            for s in searches
        }
        tiles["finish when"] = f"|slope| < {number(self['tol'])}"
        folded = {"Every step so far": [Paragraph(_TABLE_KEY), table.up_to(step)]}
        return Readout(" ".join(sentences), values, tiles, folded=folded)


def _add_axes(figure: Figure, methods: int) -> tuple[list[Axes], Axes, Axes | None]:
    """Axes for each method, for the whole curve, and for the counts if there is room for them."""
    columns = 2 if methods == 2 else 3
    # Each row is laid out separately, because only some of the panels have tick labels.
    grid = figure.add_gridspec(2, 1, height_ratios=(1.85, 1) if methods <= 3 else (1, 1))
    upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    axes = [
        *upper.subplots(1, columns, gridspec_kw={"wspace": 0.05}),
        *lower.subplots(1, 2 if methods <= 3 else 3),
    ]
    return axes[:methods], axes[methods], axes[methods + 1] if methods < 5 else None
