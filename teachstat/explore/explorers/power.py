"""The power explorer: how the effect, the sample size and α set both kinds of error."""

from functools import lru_cache
from types import MappingProxyType

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.distributions import f_ppf
from teachstat.core.errors import DataError, finite, probability, whole
from teachstat.core.inference.power import f_test_power, smallest_group_size
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import folded_notes
from teachstat.plots.power_panels import (
    ErrorsPanel,
    NormalPopulationsPanel,
    PowerCurvePanel,
    percent,
)
from teachstat.plots.verdict import Verdict

_TARGET = 0.8
_MAX_EFFECT, _MAX_N, _MAX_GROUPS = 4.0, 1000, 8
_NOTES = (
    "F is the mean square (MS) between the groups divided by the MS within them, so a large F is "
    "evidence that the means differ. Its axis has a square-root scale, and the curves are rescaled "
    "so that areas are still probabilities.",
    "A Type I error rejects a true H₀, and has probability α. A Type II error fails to reject a "
    "false H₀, and has probability β. The power is 1 − β. Each shaded area is one of these.",
    "The effect is the largest mean minus the smallest, in SDs, with the other means evenly spaced "
    "between them. For two groups it is Cohen's d, and the test is the two-sided t test.",
    "For other means, use ts.power and ts.sample_size.",
)


def power(
    *, effect: float = 0.8, n: int = 15, groups: int = 3, alpha: float = 0.05, density: float = 1
) -> Explorer:
    """Explore the power of a one-way ANOVA, and its Type I and Type II errors.

    Use it to see how large an experiment must be. Drag the effect and the sample size. The
    distribution of F moves away from its null distribution, and the shaded errors change.

    Parameters
    ----------
    effect : float
        The largest population mean minus the smallest, in SDs, from 0 to 4. The other means are
        evenly spaced between them.
    n : int
        The size of each group, from 2 to 1,000.
    groups : int
        The number of groups, from 2 to 8.
    alpha : float
        The significance level.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are ``effect``, ``n``, ``groups`` and ``alpha``, as above.

        Its ``values`` are ``power``, ``beta``, ``alpha``, ``critical``, ``df``, ``noncentrality``,
        ``effect_size`` (Cohen's f) and ``n_needed`` (for a power of 80%; None with no effect).

    See Also
    --------
    teachstat.power, teachstat.sample_size : The same calculations, for any means and sizes.
    robustness : The power and Type I error rate when the assumptions are violated.

    Notes
    -----
    The probabilities are exact for independent normal groups with equal variances. The explorer
    takes no data, because power computed from the observed means only restates the p-value.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.power(effect=0.5, groups=2)
    >>> explorer.values["n_needed"]
    64
    """
    effect, n, groups = finite("effect", effect), whole("n", n, 2), whole("groups", groups, 2)
    for name, value, low, high in (
        ("effect", effect, 0, _MAX_EFFECT),
        ("n", n, 2, _MAX_N),
        ("groups", groups, 2, _MAX_GROUPS),
    ):
        if not low <= value <= high:
            raise DataError(
                f"{name} must be from {low} to {high:g} here, not {value:g}. For other values, "
                "use ts.power."
            )
    return PowerExplorer(float(effect), n, groups, probability("alpha", alpha), density)


class PowerExplorer(Explorer):
    title = "Power and sample size"
    hint = "Drag the orange dots to change the effect and the sample size. Which error shrinks?"
    hint_actions = (("drag", "effect"), ("drag", "n"))
    size = (9.6, 3.9)
    redraws = ("groups",)
    page_frames, page_variants = 700, 5
    page_values = MappingProxyType({"groups": (2, 4, 6)})

    def __init__(self, effect: float, n: int, groups: int, alpha: float, density: float) -> None:
        alphas = {f"{100 * level:g}%": level for level in sorted({0.01, 0.05, 0.1, alpha})}
        super().__init__(
            {
                "effect": controls.slider("effect, in SDs", effect, 0.0, max(2.0, effect), 0.05),
                "n": controls.slider("n per group", n, 2, max(100, n)),
                "alpha": controls.choice("α", alphas, alpha),
            },
            {
                "groups": controls.slider("groups", groups, 2, _MAX_GROUPS),
            },
            density=density,
        )

    def draw(self, figure: Figure) -> Step:
        groups, largest_n = self["groups"], self.controls["n"].max
        left, middle, right = figure.subplots(1, 3, width_ratios=(1.25, 2.2, 1.1))
        populations = NormalPopulationsPanel(left, groups, self.controls["effect"].max)
        errors, curve = ErrorsPanel(middle), PowerCurvePanel(right, largest_n, _TARGET)
        effect_verdict, n_verdict = Verdict(left, "The populations"), Verdict(right, "Power curve")
        Verdict(middle, "The distribution of F").show("each shaded area is a probability")
        self.moving(*populations.artists, *errors.artists, *curve.artists)
        self.moving(effect_verdict, n_verdict)
        self.main_panel(middle)
        self.drag(populations.handle, x="effect")
        self.drag(curve.handle, x="n")
        self.record("effect", "n")
        grid = np.unique(np.geomspace(2, largest_n, 20).round())

        @lru_cache(maxsize=2)  # the curve stays the same while its handle is dragged
        def powers(effect: float, alpha: float) -> list[float]:
            return [f_test_power(*_test(effect, n, groups), alpha) for n in grid]

        def step() -> Readout:
            effect, n, alpha = self["effect"], self["n"], self["alpha"]
            readout = _readout(effect, n, groups, alpha)
            values = readout.values
            populations.show(np.linspace(0, effect, groups))
            errors.show(values["df"], values["noncentrality"], values["critical"])
            errors.label(alpha, values["power"], is_null_true=effect == 0)
            curve.show(grid, powers(effect, alpha), n, values["power"])
            effect_verdict.show(f"effect: {effect:.2f} SD" if effect else "equal means")
            needed = values["n_needed"]
            n_verdict.show(f"80% at n = {needed:,}" if needed else "no effect to find")
            return readout

        return step


def _test(effect: float, n: int, groups: int) -> tuple[float, int, int]:
    """The noncentrality and both degrees of freedom, for evenly spaced means."""
    variance_of_means = effect**2 * (groups + 1) / (12 * (groups - 1))
    return n * groups * variance_of_means, groups - 1, groups * (n - 1)


@lru_cache(maxsize=64)
def _n_needed(effect: float, groups: int, alpha: float) -> int | None:
    if effect == 0:
        return None
    return smallest_group_size(np.linspace(0, effect, groups), 1, _TARGET, alpha)


def _readout(effect: float, n: int, groups: int, alpha: float) -> Readout:
    noncentrality, *df = _test(effect, n, groups)
    chance = f_test_power(noncentrality, df[0], df[1], alpha)
    effect_size = (noncentrality / (n * groups)) ** 0.5
    values = {
        "power": chance,
        "beta": 1 - chance,
        "alpha": alpha,
        "critical": float(f_ppf(1 - alpha, *df)),
        "df": tuple(df),
        "noncentrality": noncentrality,
        "effect_size": effect_size,
        "n_needed": _n_needed(effect, groups, alpha),
    }
    if effect == 0:
        sentence = (
            "The means are equal, so H₀ is true and the two distributions are the same. The test "
            f"rejects in {100 * alpha:g}% of experiments, and each rejection is a Type I error."
        )
    else:
        sentence = (
            f"With {groups} groups of {n}, the F test detects this effect in {percent(chance)} of "
            f"experiments (the power). It misses the effect in {percent(1 - chance)} (a Type II "
            "error). The Type I error rate stays at α, whatever the sample size."
        )
    tiles = {
        "power, 1 − β": percent(chance) if effect else "no effect",
        "Type II error rate, β": percent(1 - chance) if effect else "no effect",
        "Type I error rate, α": f"{100 * alpha:g}%",
        "observations in all": f"{n * groups:,}",
    }
    return Readout(sentence, values, tiles, folded=folded_notes(*_NOTES))
