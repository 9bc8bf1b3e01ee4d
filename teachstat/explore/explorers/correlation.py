"""Drag ρ, and watch confidence intervals miss and the F test cry wolf."""

import math
from functools import lru_cache

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.correlated import (
    checked_correlation,
    correlated,
    lowest_rho,
    true_coverage,
    true_size,
    variance_of_mean,
)
from teachstat.core.assumptions.sequence import groups_share_times, lag_correlation, rows_in_order
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError, whole
from teachstat.core.model import Sample, as_model
from teachstat.core.simulate.studies.coverage import mean_interval
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.designs import residual_notes
from teachstat.plots.coverage import CoveragePanel, RatePanel

_INTERVALS, _LEVEL = 100, 0.95
_LARGEST_N, _MOST_GROUPS, _REACH = 100, 12, 0.95
_STRUCTURES = {"AR(1): fades with distance": "ar1", "equal for all pairs": "equicorrelated"}


def correlation(
    model: Sample | None = None,
    *,
    rho: float | None = None,
    structure: str = "ar1",
    n: int | None = None,
    seed: int = 0,
    density: float = 1,
) -> Explorer:
    """Explore what correlated errors do to confidence intervals and to the F test.

    Parameters
    ----------
    model : Model or numbers, optional
        Start from its typical group size, its number of groups and its residuals' lag-one
        correlation. By default there are 3 groups of 25, with ρ = 0.
    rho : float, optional
    structure : {"ar1", "equicorrelated"}
    n : int, optional
        The size of each sample, from 2 to 100.
    seed : int
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.correlation()
    >>> explorer.controls["rho"].value = 0.5
    >>> round(explorer.values["coverage"], 2)
    0.74
    """
    if n is not None and whole("n", n, least=2) > _LARGEST_N:
        raise DataError(
            f"n can be at most {_LARGEST_N} here, not {n}. ts.simulate.coverage takes any size."
        )
    size, groups, estimate, origin = 25, 3, 0.0, ""
    if model is not None:
        model = as_model(model)
        model.require_independent_rows(
            "This simulation of one series in each group",
            "ts.explore.clusters shows what units do to a test, and ts.gls(m, 'ar1') estimates "
            "the correlation within them.",
            blocks=True,
        )
        typical = round(np.median(model.groups.sizes))
        size = min(max(typical, 2), _LARGEST_N)
        groups = min(len(model.groups), _MOST_GROUPS) if len(model.groups) > 1 else groups
        of = f"groups of about {typical}" if model.by else plural(model.n, "value")
        origin = f" Your {quoted(model.name)} has {of}"
        if model.has_variation:
            rows = rows_in_order(model, groups_share_times(model))
            estimate = round(lag_correlation(model.residuals[rows]), 2) + 0
            origin += f", and its residuals have a lag-one correlation of {estimate:.2f}"
            if typical < 10:
                origin += ", which subtracting the mean of so few values pulls down"
        origin = " ".join([f"{origin}.", *residual_notes(model)])
    size = size if n is None else int(n)
    start, structure = checked_correlation(size, rho or 0, structure)
    start = estimate if rho is None else start
    return CorrelationExplorer(start, structure, size, groups, origin, whole("seed", seed), density)


class CorrelationExplorer(Explorer):
    title = "What correlation costs"
    hint = (
        "Each bar is a 95% interval from one simulated sample, and a cross marks one that misses "
        "the true mean. Drag an orange dot to raise the correlation ρ. Does a larger n help?"
    )
    size = (9.0, 3.6)
    redraws = ("structure", "n")

    def __init__(
        self,
        rho: float,
        structure: str,
        n: int,
        groups: int,
        origin: str,
        seed: int,
        density: float,
    ) -> None:
        self.groups, self.origin, self.seed, self.draws = groups, origin, seed, 0
        super().__init__(
            {
                "rho": controls.slider("ρ", float(rho), -_REACH, _REACH, 0.01),
                "n": controls.slider("n", n, min(n, 5), _LARGEST_N, live=False),
            },
            {
                "structure": controls.choice("Correlation", _STRUCTURES, structure),
                "adjust": controls.switch("Let the intervals allow for ρ"),
                "resample": controls.button("Resample", "Draw a hundred new samples"),
            },
            density=density,
        )
        self.on_click("resample", lambda: setattr(self, "draws", self.draws + 1))

    @property
    def z(self) -> Floats:
        """One set of random numbers serves every ρ, so the intervals move smoothly."""
        rng = np.random.default_rng([self.seed, self.draws])
        return rng.standard_normal((_INTERVALS, self["n"]))

    def draw(self, figure: Figure) -> Step:
        controls.set_range(self.controls["rho"], _lowest(self["n"], self["structure"]), _REACH)
        left, middle, right = figure.subplots(1, 3, width_ratios=(2.2, 1, 1))
        intervals = CoveragePanel(left, _INTERVALS, reach=2 + 6 / self["n"])
        covering = RatePanel(middle, _LEVEL, "intervals that cover")
        rejecting = RatePanel(right, 1 - _LEVEL, "F tests that reject")
        left.set_title(f"{_INTERVALS} intervals for a mean")
        middle.set_title("Coverage")
        right.set_title("False alarms")
        figure.legend(
            [intervals.truth, intervals.crosses, covering.real, covering.nominal],
            ["true mean", "a miss", "real rate", "claimed rate"],
            loc="outside lower center",
            ncols=4,
            borderpad=0,
        )
        self.moving(*intervals.artists, *covering.artists, *rejecting.artists)
        self.record(
            rho=[rho for rho in np.arange(-9, 10) / 10 if rho >= self.controls["rho"].min],
            adjust=[False, True],
            structure=list(_STRUCTURES.values()),
            n=[25, _LARGEST_N],
        )
        self.drag(covering.marker, x="rho", label="ρ on the coverage curve")
        self.drag(rejecting.marker, x="rho", label="ρ on the curve of false alarms")

        def step() -> Readout:
            n, structure = self["n"], self["structure"]
            rho = max(self["rho"], _lowest(n, structure))
            samples = correlated(self.z, rho, structure)
            centres, halves = mean_interval(samples, _LEVEL, rho * self["adjust"], structure)
            missed = np.abs(centres) > halves
            coverage = _LEVEL if self["adjust"] else true_coverage(n, rho, structure)
            size = true_size(n, self.groups, rho, structure)
            x, covers, rejects = _curves(n, self.groups, structure)
            intervals.show(centres - halves, centres + halves, missed)
            covering.show(x, np.full(len(x), _LEVEL) if self["adjust"] else covers, rho, coverage)
            rejecting.show(x, rejects, rho, size)
            return self._readout(rho, int(missed.sum()), coverage, size)

        return step

    def _readout(self, rho: float, misses: int, coverage: float, size: float) -> Readout:
        n = self["n"]
        variance = variance_of_mean(n, rho, self["structure"])
        kind = "adjusted" if self["adjust"] else "usual"
        sentence = (
            f"With ρ = {rho:.2f}, the {kind} 95% interval misses the true mean in {misses} of "
            f"these {_INTERVALS} samples of {n}, and in the long run it covers {coverage:.1%} of "
            f"the time. When {self.groups} such groups have equal means, the usual 5% F test says "
            f"that they differ {size:.1%} of the time.{self.origin}"
        )
        if rho:
            worth = number(variance.effective_n, 3)
            sentence += f" For a mean, {n} such values are worth {worth} independent ones."
        if rho > self["rho"]:
            sentence += f" A correlation shared by all pairs of {n} values cannot be any lower."
        values = {
            "rho": rho,
            "misses": misses,
            "coverage": coverage,
            "size": size,
            "variance_of_mean": float(variance),
            "effective_n": variance.effective_n,
        }
        tiles = {
            "misses here": f"{misses} of {_INTERVALS}",
            "real coverage": f"{coverage:.1%}",
            "false alarms of F": f"{size:.1%}",
            "Var(mean)": f"{number(round(variance.inflation, 2), 3)} σ²/n",
            "effective n": number(variance.effective_n, 3),
        }
        return Readout(sentence, values, tiles)


def _lowest(n: int, structure: str) -> float:
    """The lowest ρ on the slider's steps that n values can have."""
    return max(math.floor(100 * lowest_rho(n, structure) + 1 + 1e-9) / 100, -_REACH)


@lru_cache(maxsize=16)
def _curves(n: int, groups: int, structure: str) -> Floats:
    """Rows of ρ, the usual interval's coverage, and the F test's size."""
    # Equicorrelation does its harm just above 0, so the points crowd towards the low end.
    lowest, crowding = _lowest(n, structure), 2.5 if structure == "equicorrelated" else 1
    x = lowest + (_REACH - lowest) * np.linspace(0, 1, 40) ** crowding
    return np.transpose(
        [(rho, true_coverage(n, rho, structure), true_size(n, groups, rho, structure)) for rho in x]
    )
