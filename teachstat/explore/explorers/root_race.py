"""Watch root finders race to the Box-Cox λ, one evaluation at a time."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import ipywidgets as widgets
import numpy as np
from matplotlib.figure import Figure

from teachstat.core.display import Paragraph
from teachstat.core.display.wording import listing, number
from teachstat.core.errors import DataError, whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.roots import Root
from teachstat.core.roots.bracket import printed_rule_limits
from teachstat.core.roots.finders import find_root
from teachstat.core.roots.methods import METHODS
from teachstat.core.roots.result import NAMES
from teachstat.core.roots.search import checked_pair, checked_start, checked_tolerance
from teachstat.core.transforms.boxcox import BoxCoxFit, boxcox
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.race_table import RaceTable
from teachstat.plots.root_race import BracketLanes, ConvergenceLanes, Runner, SlopePanel

_OPTIONAL = METHODS[2:]
_MOST_STEPS = 120
_FURTHEST = 1e6  # of a starting λ from 0
_NEAR = 0.05  # a λ this close to the root is as good as the root
_FAILURES = {
    "stalled": "stalled",
    "no-bracket": "found no bracket",
    "tolerance": "reached rounding error before the tolerance",
    "jump": "reached rounding error before the tolerance",
    "limit": "ran out of evaluations",
    "flat": "ran away from the root",
    "undefined": "ran away from the root",
}
_KEY = (
    "Each step works out the slope once. A bracket is a pair of points with the root between them."
)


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


class RootRaceExplorer(Explorer):
    title = "The root finder race"
    hint = (
        "Press Play. Which method finds the slope's zero first? Drag an orange dot to move a start."
    )
    size = (9.0, 3.5)
    redraws = ("tol", "shift", "resample", "reset")

    def __init__(
        self,
        model: Model,
        shift: float,
        start: tuple[float, float],
        tol: float,
        seed: int,
        density: float,
    ) -> None:
        self.model, self._seed, self._draws = model, seed, 0
        self._view = (0.0, 0.0)
        self._find: Callable[..., Runner] | None = None
        self._opening = {"a": start[0], "b": start[1], "tol": tol, "shift": shift, "printed": False}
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
        elif name in self.redraws or self._find is None:
            self._find = None
            self.invalidate()
        elif (
            self._view[0] <= min(self["a"], self["b"]) <= max(self["a"], self["b"]) <= self._view[1]
        ):
            self._follow()
        else:
            self.invalidate()

    def _resample(self) -> None:
        self._draws += 1

    def _reset(self) -> None:
        self._draws, self._view = 0, (0.0, 0.0)
        self._set(self._opening | {"step": 1})

    def _stall(self) -> None:
        """Start with the root about half a width away, where the printed search reaches a third."""
        b = round(self._fit().lmbda - 0.5, 1)
        self._set({"a": round(b - 1, 1), "b": b, "printed": True, "step": _MOST_STEPS})

    def _set(self, settings: dict[str, float]) -> None:
        self._find = None  # the race waits until all of them are set
        self.invalidate()
        for name, value in settings.items():
            self.controls[name].value = value

    def _fit(self) -> BoxCoxFit:
        fit = boxcox(self.model, self["shift"])
        if not self._draws:
            return fit
        groups, rng = self.model.groups, np.random.default_rng([self._seed, self._draws])
        means = groups.spread(groups.means(self.model.y + self["shift"]))
        return boxcox(self.model.with_response(rng.exponential(means)))

    def _race(self, everyone: bool = False) -> list[Runner]:
        assert self._find is not None
        a, b = checked_start(self["a"], self["b"])
        if max(-a, b) > _FURTHEST:
            raise DataError(f"Start between -{_FURTHEST:.0f} and {_FURTHEST:.0f}. Try -2 and 2.")
        return [
            self._find(method, a, b, self["printed"], self["safeguard"])
            for method in METHODS
            if method not in _OPTIONAL or everyone or self[method]
        ]

    def _follow(self) -> None:
        """Fit the controls to the race. A slider at its end stays at the end."""
        controls.show(self.controls["safeguard"], self["secant"] or self["newton"])
        last, slider = max(r.found.evaluations for r in self._race()), self.controls["step"]
        step = last if slider.value == slider.max > 1 else min(slider.value, last)
        slider.max = self.controls["play"].max = last
        slider.value = step

    def _look_at(self, *points: float) -> tuple[float, float]:
        """A view with room to drag in. One that holds these points already is kept."""
        low, high = min(points), max(points)
        margin, (left, right) = 0.35 * (high - low), self._view
        if not (left <= low and high <= right and right - left < 60 * margin):
            self._view = low - margin, high + margin
        return self._view

    def draw(self, figure: Figure) -> Step:
        self._find = None
        fit, tol = self._fit(), self["tol"]

        @lru_cache(maxsize=2 * len(METHODS))
        def find(method: str, a: float, b: float, printed: bool, safeguard: bool) -> Runner:
            search = "printed" if printed else "growing"
            return Runner.of(
                find_root(
                    method, fit.score, a, b, tol, _MOST_STEPS, search=search, safeguard=safeguard
                )
            )

        self._find = find
        self._follow()
        left, middle, right = figure.subplots(1, 3, width_ratios=(0.95, 1.25, 1.25))
        slope = SlopePanel(
            left, fit.score, fit.lmbda, self._look_at(self["a"], self["b"], fit.lmbda)
        )
        brackets, track = (
            BracketLanes(middle, fit.lmbda),
            ConvergenceLanes(right, slope.steepest, tol),
        )
        left.set_title("Where is the slope 0?")
        middle.set_title("Each method's bracket")
        right.set_title("The race")
        self.moving(*slope.artists, *brackets.artists, *track.artists)
        # Without Python the slider cannot grow, so a slower method cannot join then.
        last = self.controls["step"].max
        quick = [
            r.found.method for r in self._race(everyone=True)[2:] if r.found.evaluations <= last
        ]
        self.record(step=range(1, last + 1), **dict.fromkeys(quick, (False, True)))
        self.play("step")
        self.drag(slope.starts[0], x="a", label="The first starting point")
        self.drag(slope.starts[1], x="b", label="The second starting point")
        table_of = lru_cache(maxsize=1)(lambda *race: RaceTable([r.found for r in race]))

        def step() -> Readout:
            done, runners = self["step"], self._race()
            race, start = [r.found for r in runners], np.array([self["a"], self["b"]], dtype=float)
            for panel in (slope, brackets, track):
                panel.show(runners, done)
            context, wall = self._context(race, fit.lmbda)
            slopes = runners[0].up_to(2)[1] if race[0].evaluations > 1 else np.zeros(2)
            slope.show_start(start, slopes[:: 1 if start[0] < start[1] else -1], wall)
            values = {
                "step": done,
                "lmbda": fit.lmbda,
                "points": {r.found.method: r.path[0, :done].tolist() for r in runners},
                **{
                    name: {r.method: getattr(r, name) for r in race}
                    for name in ("evaluations", "root", "status")
                },
            }
            folded = {"Every step so far": [Paragraph(_KEY), table_of(*runners).up_to(done)]}
            return Readout(context + _commentary(race, done), values, folded=folded)

        return step

    def _context(self, race: Sequence[Root], root: float) -> tuple[str, float | None]:
        """What to know before reading the race, and where the printed search must stop."""
        context, wall = f"Simulated exponential sample {self._draws}. " * bool(self._draws), None
        if self.model.blocks or self.model.units or self.model.slopes == "separate":
            context += "The likelihood is that of the whole design, as in ts.boxcox. "
        if self["printed"]:
            a, b = sorted((self["a"], self["b"]))
            low, high = printed_rule_limits(a, b)
            wall = high if root > b else low
            context += (
                f"The printed bracket search can only reach from {number(low, 3)} to "
                f"{number(high, 3)} (the dotted line is its limit), "
                f"{'and' if low < root < high else 'but'} the root is at {number(root, 3)}. "
            )
        if any(r.converged and abs(r.root - root) > _NEAR for r in race):
            context += (
                "The likelihood is so flat that the slope is within the tolerance well away from "
                f"the root, {number(root)}. "
            )
        return context, wall


def _commentary(race: Sequence[Root], step: int) -> str:
    """Who has finished after this many evaluations, who has failed, and who is still going."""
    stopped = sorted((r for r in race if r.evaluations <= step), key=lambda r: r.evaluations)
    parts = []
    if finished := [r for r in stopped if r.converged]:
        counts = listing(f"{NAMES[r.method]} in {r.evaluations}" for r in finished)
        parts.append(f"Found λ = {number(finished[0].root)}: {counts} steps.")
    for failure in dict.fromkeys(_FAILURES.values()):
        if names := [NAMES[r.method] for r in stopped if _FAILURES.get(r.status) == failure]:
            words = listing(names)
            parts.append(f"{words[0].upper()}{words[1:]} {failure}.")
    if going := [NAMES[r.method] for r in race if r.evaluations > step]:
        doing = "still closing in"
        if step <= 2:
            doing = "trying the two starting points"
        elif step <= race[0].evaluations - race[0].after_bracket:
            doing = "still searching: the slope had one sign at both starting points"
        verb = "is" if len(going) == 1 else "are"
        parts.append(f"At step {step}, {listing(going)} {verb} {doing}.")
    return " ".join(parts)
