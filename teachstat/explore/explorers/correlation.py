"""The correlation explorer: how correlated errors affect confidence intervals and the F test."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.correlated_errors import (
    checked_correlation,
    correlated,
    lowest_rho,
    true_coverage,
    true_type_1_error_rate,
    variance_of_mean,
)
from teachstat.core.assumptions.residual_order import (
    groups_share_times,
    lag_correlation,
    rows_in_order,
)
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError, whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.simulate.studies.coverage import mean_interval
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import folded_notes, residual_notes
from teachstat.plots.coverage import CoveragePanel, RatePanel
from teachstat.plots.verdict import Verdict

_INTERVALS, _LEVEL = 100, 0.95
_MAX_N, _MAX_GROUPS, _MAX_RHO = 100, 12, 0.95
_STRUCTURES = {"AR(1): decreases with distance": "ar1", "equal for all pairs": "equicorrelated"}


def correlation(
    model: Sample | None = None,
    *,
    rho: float | None = None,
    structure: str = "ar1",
    n: int | None = None,
    seed: int = 0,
    density: float = 1,
) -> Explorer:
    """Explore how correlated errors affect confidence intervals and the F test.

    Use it to see why independence is the most important assumption. It shows 100 simulated 95%
    confidence intervals, beside their exact coverage and the exact Type I error rate of the F test,
    both as functions of ρ.

    Parameters
    ----------
    model : Model or numbers, optional
        Sets the initial sample size (its median group size, up to 100), the number of groups (up to
        12) and ρ (the lag-1 autocorrelation of its residuals). By default there are 3 groups of 25,
        with ρ = 0.
    rho : float, optional
        The initial correlation.
    structure : {"ar1", "equicorrelated"}
        Whether the correlation decreases with distance, or is the same for all pairs.
    n : int, optional
        The size of each sample, from 2 to 100.
    seed : int
        The seed of the random numbers.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``rho``, ``n``, ``structure``: as above. The range of ρ depends on the other two
        - ``adjust``: whether the intervals allow for the true ρ
        - ``resample``: a button that simulates 100 new samples

        Its ``values`` are ``rho``, ``misses``, ``coverage``, ``size`` (the Type I error rate),
        ``variance_of_mean`` and ``effective_n``.

    See Also
    --------
    runs : Tests for autocorrelation in your data.
    clusters : The effect of correlation within experimental units.
    teachstat.gls : Fit a model with correlated errors.

    Notes
    -----
    The same random numbers are used for every ρ. For a model with blocks or separate slopes, ρ
    comes from that model's residuals. A model with units raises DataError.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.correlation()
    >>> explorer.controls["rho"].value = 0.5
    >>> round(explorer.values["coverage"], 2)
    0.74
    """
    if n is not None and whole("n", n, least=2) > _MAX_N:
        raise DataError(
            f"n can be at most {_MAX_N} here, not {n}. ts.simulate.coverage takes any size."
        )
    start = _Start() if model is None else _Start.from_model(as_model(model))
    size = start.n if n is None else int(n)
    checked_rho, structure = checked_correlation(size, rho or 0, structure)
    start = replace(start, n=size, rho=start.rho if rho is None else checked_rho)
    return CorrelationExplorer(start, structure, whole("seed", seed), density)


@dataclass(frozen=True)
class _Start:
    """The initial settings, and a note on where they come from."""

    rho: float = 0.0
    n: int = 25
    groups: int = 3
    note: str = ""

    @classmethod
    def from_model(cls, model: Model) -> "_Start":
        model.require_independent_rows(
            "This simulation of one series in each group",
            "ts.explore.clusters shows how experimental units affect a test, and "
            "ts.gls(m, 'ar1') estimates the correlation within them.",
            blocks=True,
        )
        typical_n = round(np.median(model.groups.sizes))
        sizes = f"groups of about {typical_n} values" if model.by else plural(model.n, "value")
        sentences = [f"Your variable {quoted(model.name)} has {sizes}."]
        rho = 0.0
        if model.has_variation:
            rows = rows_in_order(model, groups_share_times(model))
            rho = round(lag_correlation(model.residuals[rows]), 2) + 0.0  # adding 0.0 avoids -0.0
            sentences.append(f"The lag-1 autocorrelation of its residuals is {rho:.2f}.")
            if typical_n < 10:
                sentences.append("With so few values, this estimate is biased downwards.")
        groups = min(len(model.groups), _MAX_GROUPS) if len(model.groups) > 1 else cls.groups
        note = " ".join([*sentences, *residual_notes(model)])
        return cls(rho, min(max(typical_n, 2), _MAX_N), groups, note)


class CorrelationExplorer(Explorer):
    title = "The effect of correlated errors"
    hint = (
        "Drag an orange dot to increase the correlation ρ. How many CIs miss the true mean? Does a "
        "larger n help?"
    )
    hint_actions = (("drag", "ρ on the coverage curve"), ("set", "n"))
    size = (9.4, 3.9)
    page_frames, page_variants = 320, 3
    redraws = ("structure", "n")

    def __init__(self, start: _Start, structure: str, seed: int, density: float) -> None:
        self.groups, self.origin, self.seed, self.draws = start.groups, start.note, seed, 0
        rho, n = start.rho, start.n
        super().__init__(
            {
                "rho": controls.slider("ρ", float(rho), -_MAX_RHO, _MAX_RHO, 0.01),
                "n": controls.slider("n", n, min(n, 5), _MAX_N, live=False),
                "resample": controls.button("Resample", "Simulate 100 new samples"),
            },
            {
                "structure": controls.choice("Correlation", _STRUCTURES, structure),
                "adjust": controls.switch("Let the intervals allow for ρ"),
            },
            density=density,
        )
        self.on_click("resample", self._resample)

    def _resample(self) -> None:
        self.draws += 1

    @property
    def z(self) -> Floats:
        """Standard normal values. Every ρ uses the same ones, so the intervals move smoothly."""
        rng = np.random.default_rng([self.seed, self.draws])
        return rng.standard_normal((_INTERVALS, self["n"]))

    def draw(self, figure: Figure) -> Step:
        controls.set_range(self.controls["rho"], _min_rho(self["n"], self["structure"]), _MAX_RHO)
        left, middle, right = figure.subplots(1, 3, width_ratios=(1.9, 1, 1))
        intervals = CoveragePanel(left, _INTERVALS, reach=2 + 6 / self["n"])
        coverage_panel = RatePanel(middle, _LEVEL, "CIs that contain the mean")
        error_panel = RatePanel(right, 1 - _LEVEL, "F tests that reject")
        misses = Verdict(left, "95% confidence intervals (CIs)")
        covered, rejected = Verdict(middle, "Coverage"), Verdict(right, "Type I error rate")
        self.moving(misses, covered, rejected)
        figure.legend(
            [intervals.truth, intervals.crosses, coverage_panel.real, coverage_panel.nominal],
            ["true mean", "CI misses it", "actual rate", "nominal rate"],
            loc="outside lower center",
            ncols=4,
            borderpad=0,
        )
        self.moving(*intervals.artists, *coverage_panel.artists, *error_panel.artists)
        self.record(
            rho=[rho for rho in np.arange(-9, 10) / 10 if rho >= self.controls["rho"].min],
            adjust=[False, True],
            structure=list(_STRUCTURES.values()),
            n=[25, _MAX_N],
        )
        self.drag(coverage_panel.marker, x="rho", label="ρ on the coverage curve")
        self.drag(error_panel.marker, x="rho", label="ρ on the curve of the Type I error rate")

        def step() -> Readout:
            n, structure = self["n"], self["structure"]
            rho = max(self["rho"], _min_rho(n, structure))
            samples = correlated(self.z, rho, structure)
            assumed_rho = rho if self["adjust"] else 0.0
            centres, margins = mean_interval(samples, _LEVEL, assumed_rho, structure)
            missed = np.abs(centres) > margins
            coverage = _LEVEL if self["adjust"] else true_coverage(n, rho, structure)
            size = true_type_1_error_rate(n, self.groups, rho, structure)
            x, coverages, error_rates = _curves(n, self.groups, structure)
            intervals.show(centres - margins, centres + margins, missed)
            coverage_panel.show(
                x, np.full(len(x), _LEVEL) if self["adjust"] else coverages, rho, coverage
            )
            error_panel.show(x, error_rates, rho, size)
            misses.show(f"{missed.sum()} of {_INTERVALS} miss the true mean")
            _judge(covered, coverage, 1 - coverage, "too low", "too high")
            _judge(rejected, size, size, "too high", "too low")
            return self._readout(rho, int(missed.sum()), coverage, size)

        return step

    def _readout(self, rho: float, misses: int, coverage: float, size: float) -> Readout:
        n = self["n"]
        variance = variance_of_mean(n, rho, self["structure"])
        kind = "adjusted" if self["adjust"] else "usual"
        sentences = [
            f"With ρ = {rho:.2f}, the {kind} 95% CI misses the true mean in {misses} of these "
            f"{_INTERVALS} samples of size {n}. Its long-run coverage is {coverage:.1%}.",
            f"With {self.groups} such groups, the usual F test at α = 5% has a Type I error rate "
            f"of {size:.1%}.",
        ]
        if rho > self["rho"]:
            sentences.append(f"This is the lowest ρ that all pairs of {n} values can share.")
        notes = folded_notes(
            "Each bar is the CI from one simulated sample. The effective n is the number of "
            "independent values whose mean would be as precise.",
            self.origin,
        )
        values = {
            "rho": rho,
            "misses": misses,
            "coverage": coverage,
            "size": size,
            "variance_of_mean": float(variance),
            "effective_n": variance.effective_n,
        }
        tiles = {
            "CIs that miss": f"{misses} of {_INTERVALS}",
            "actual coverage": f"{coverage:.1%}",
            "Type I error rate of F": f"{size:.1%}",
            "Var(mean)": f"{number(round(variance.inflation, 2), 3)} σ²/n",
            "effective n": number(variance.effective_n, 3),
        }
        return Readout(" ".join(sentences), values, tiles, folded=notes)


def _judge(verdict: Verdict, rate: float, error_rate: float, if_many: str, if_few: str) -> None:
    """Show a rate, and say if its errors are outside half to 1.5 times the nominal 5%."""
    if error_rate > 1.5 * (1 - _LEVEL):
        verdict.show(f"{rate:.0%}: {if_many}", is_problem=True)
    elif error_rate < 0.5 * (1 - _LEVEL):
        verdict.show(f"{rate:.0%}: {if_few}", is_problem=True)
    else:
        verdict.show(f"{rate:.0%}: as claimed")


def _min_rho(n: int, structure: str) -> float:
    """The lowest slider value at which ρ is a valid correlation for n values."""
    return max(math.floor(100 * lowest_rho(n, structure) + 1 + 1e-9) / 100, -_MAX_RHO)


@lru_cache(maxsize=16)  # 40 exact calculations, which no step of the ρ slider changes
def _curves(n: int, groups: int, structure: str) -> Floats:
    """Three rows: ρ, the coverage of the usual CI, and the Type I error rate of the F test."""
    # With equicorrelation the curves are steepest near 0, so use more points at the low end.
    lowest = _min_rho(n, structure)
    exponent = 2.5 if structure == "equicorrelated" else 1
    x = lowest + (_MAX_RHO - lowest) * np.linspace(0, 1, 40) ** exponent
    return np.transpose(
        [
            (
                rho,
                true_coverage(n, rho, structure),
                true_type_1_error_rate(n, groups, rho, structure),
            )
            for rho in x
        ]
    )
