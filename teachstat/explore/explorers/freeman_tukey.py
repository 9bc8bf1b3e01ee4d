"""The Freeman-Tukey explorer: arcsine and square-root transformations of counts."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from teachstat.core.arrays import Floats
from teachstat.core.counts.deviates import (
    APPROXIMATIONS,
    approximations,
    counts_within_deviate,
    normal_approximation,
)
from teachstat.core.counts.exact_variance import exact_variance
from teachstat.core.counts.frequency_table import require_counts
from teachstat.core.display.wording import label, number
from teachstat.core.errors import DataError, finite, whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.transforms import angular
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import edge_note, folded_notes, require_simple_groups
from teachstat.plots import style
from teachstat.plots.freeman_tukey import BAND_WIDTH, ErrorPanel, VariancePanel
from teachstat.plots.verdict import Verdict

_MAX_DEVIATE = 2.6  # this corresponds to a tail probability of about 0.005
_SQUARE_ROOTS = {
    "plain": angular.SquareRoot(),
    "Anscombe": angular.AnscombeRoot(),
    "Freeman-Tukey": angular.FreemanTukeyRoot(),
}
_ARCSINES: dict[str, Callable[[int], angular.BinomialTransform]] = {
    "plain": angular.Angular,
    "Anscombe": angular.AnscombeAngular,
    "Freeman-Tukey": angular.FreemanTukeyAngular,
}
_EXPLANATION = (
    "A deviate is the normal z-score with the same tail area as the count. K is the exact "
    "deviate, and the others approximate it. The target is the constant variance that a "
    "transformation gives for large counts. The grey band is within 6% of the target."
)


def freeman_tukey(
    model: Sample | None = None, *, n: int = 20, p: float = 0.2, density: float = 1
) -> Explorer:
    """Explore Freeman and Tukey's binomial deviates and variance-stabilising transformations.

    Use it to see when the arcsine (angular) and square-root transformations work. It shows the
    error of each normal approximation to the binomial distribution, and the exact variances after
    three arcsine and three square-root transformations.

    Parameters
    ----------
    model : Model or numbers, optional
        Counts. Each group's variance after ``√y + √(y + 1)`` is marked beside the Poisson curves.
    n : int
        The initial number of trials, up to 10,000.
    p : float
        The initial probability of success, from 0.01 to 0.99.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``p``: the probability of success
        - ``n``: the number of trials. The picture is updated when this slider is released

        Its ``values`` are ``n``; ``p``; ``worst_error``, for the usual ``z`` and for ``N``, ``N+``,
        ``N*`` and ``N**``; and ``angular_variance`` and ``root_variance``, as multiples of their
        targets, for the ``plain``, ``Anscombe`` and ``Freeman-Tukey`` forms. With a model there is
        also ``group_variances``.

    See Also
    --------
    teachstat.binomial_deviate : The deviates, for any n and p.
    teachstat.exact_variance : The variance of a transformed count.
    stabilize : Choose a transformation from the data.

    Notes
    -----
    The errors are shown where the exact deviate K is between −2.6 and 2.6. A response that is not a
    count, or a model with blocks, units or separate slopes, gives an error in the readout. A
    covariate with a common slope is ignored, and the readout says so.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.freeman_tukey(n=100, p=0.3)
    >>> round(explorer.values["worst_error"]["N**"], 3)
    0.039
    """
    n, p = whole("n", n, least=1), finite("p", p)
    if n > 10_000 or not 0.01 <= p <= 0.99:
        raise DataError(
            f"The explorer shows n up to 10000 and p from 0.01 to 0.99, not n = {n} and p = {p:g}. "
            "For others, use ts.binomial_deviate and ts.exact_variance."
        )
    return FreemanTukeyExplorer(None if model is None else as_model(model), n, p, density)


class FreemanTukeyExplorer(Explorer):
    title = "Arcsine (angular) and square-root transformations"
    hint = (
        "Drag an orange dot to the left, until np is below 1. Which curve stays in the grey band "
        "the longest?"
    )
    hint_actions = (("drag", "p"),)
    size = (9.6, 4.0)
    redraws = ("n",)

    def __init__(self, model: Model | None, n: int, p: float, density: float) -> None:
        self.model = model
        super().__init__(
            {
                "p": controls.slider("probability p", p, 0.01, 0.99, 0.01),
                "n": controls.slider("trials n", n, 1, max(n, 200), live=False),
            },
            density=density,
        )

    def draw(self, figure: Figure) -> Step:
        left, middle, right = figure.subplots(1, 3, width_ratios=(1.1, 1, 1))
        errors = ErrorPanel(left, _MAX_DEVIATE)
        binomial = VariancePanel(middle, *_binomial_curves(self["n"]))
        poisson = VariancePanel(right, *_poisson_curves())
        _label_axes(middle, right, self["n"])
        legend = dict(zip(["usual z", *APPROXIMATIONS], errors.lines.values(), strict=True))
        legend |= poisson.curves
        group_notes: list[str] = []
        group_values, columns = {}, 8
        if self.model is not None:
            dots, variances, group_notes = self._plot_groups(right, self.model)
            legend["your groups"] = dots
            group_values, columns = {"group_variances": variances}, 5
            middle.set_ylim(right.get_ylim())
        spacing = {"columnspacing": 0.7, "handletextpad": 0.4, "handlelength": 1.7}
        figure.legend(legend.values(), legend, loc="outside lower center", ncols=columns, **spacing)
        self.moving(*errors.artists, *binomial.curves.values(), *binomial.artists, *poisson.artists)
        titles = ("Error of each deviate", "Arcsine: binomial", "Square root: Poisson")
        verdicts = list(map(Verdict, (left, middle, right), titles))
        self.moving(*verdicts)
        self.main_panel(middle)
        self.record(p=[i / 100 for i in range(1, 100)], n=[5, 20, 50, 200])
        self.drag(binomial.handle, x="p")
        self.drag(poisson.handle, x=("p", lambda mean: mean / self["n"]), label="The mean count")

        def step() -> Readout:
            n, p = self["n"], self["p"]
            k, exact = counts_within_deviate(n, p, _MAX_DEVIATE)
            deviates = {"z": normal_approximation(k, n, p, 1 - p), **approximations(k, n, p, 1 - p)}
            differences = {name: values - exact for name, values in deviates.items()}
            worst = {name: float(abs(values).max()) for name, values in differences.items()}
            arcsine, root = _variances(_arcsines(n), n * p), _variances(_SQUARE_ROOTS, n * p)
            errors.show(exact, differences)
            binomial.set_curves(*_binomial_curves(n))
            binomial.show(p, arcsine)
            poisson.show(n * p, root)
            verdicts[0].show(f"smallest error: {min(worst, key=worst.__getitem__)}")
            verdicts[1].show(_which_in_band(arcsine))
            verdicts[2].show(_which_in_band(root))
            sentence = (
                f"With n = {n} and p = {number(p)}, the deviate with the smallest maximum error is "
                f"{min(worst, key=worst.__getitem__)}. At np = {number(n * p)}, the variance is "
                f"{arcsine['Freeman-Tukey']:.2f} times its target after the Freeman-Tukey arcsine "
                f"transformation, and {arcsine['plain']:.2f} times after the plain arcsine."
            )
            values = {
                "n": n,
                "p": p,
                "worst_error": worst,
                "angular_variance": arcsine,
                "root_variance": root,
                **group_values,
            }
            tiles = {f"maximum error, {name}": f"{error:.3f}" for name, error in worst.items()}
            return Readout(
                " ".join([sentence, *group_notes]), values, tiles, folded=folded_notes(_EXPLANATION)
            )

        return step

    def _plot_groups(self, ax: Axes, model: Model) -> tuple[Line2D, Floats, list[str]]:
        """Plot each group's transformed variance against its mean count.

        Returns the points, the variances, and sentences for the readout.
        """
        require_counts(model, "The comparison with Poisson counts")
        notes = require_simple_groups(model, "To allow for the design, use ts.glm or ts.boxcox.")
        variances = model.transformed(_SQUARE_ROOTS["Freeman-Tukey"]).variances
        if np.isnan(variances).all():
            raise DataError("No variance can be computed, because no group has 2 or more counts.")
        means = model.groups.means(model.y)

        # Extend the axis to fit variances below 3, and mark larger ones on its edge.
        top = max(ax.get_ylim()[1], 1.1 * float(variances[variances < 3].max(initial=0)))
        ax.set_ylim(0, top)
        x, above = np.clip(means, *ax.get_xlim()), variances > top
        if above.any():
            ax.plot(x[above], np.full(above.sum(), top), "^", color=style.DATA, clip_on=False)
            notes.insert(0, edge_note(above.sum(), "group"))
        (dots,) = ax.plot(x, variances, "D", color=style.DATA)
        self.describe(
            [
                f"{model.group_name}: {label(name)}\nmean count {number(mean, 3)}\n"
                f"variance after the transformation {number(variance, 3)}"
                for name, mean, variance in zip(model.groups.labels, means, variances, strict=True)
            ]
        )
        self.hover(dots, label="Group")

        low, high = number(float(np.nanmin(variances)), 3), number(float(np.nanmax(variances)), 3)
        observed = low if low == high else f"{low} to {high}"
        comparison = (
            "After the Freeman-Tukey square root, Poisson counts have a variance near 1. The "
            f"variance of your counts is {observed}."
        )
        return dots, variances, [comparison, *notes]


def _label_axes(middle: Axes, right: Axes, n: int) -> None:
    _, curves = _binomial_curves(n)
    top = max(1.9, 1.05 * curves["plain"].max())
    middle.set(xlabel="p", ylabel="variance / target", ylim=(0, top))
    middle.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    right.set(xlabel="mean count, np", xscale="log")
    right.set(ylabel="variance / target", ylim=(0, top))
    right.set_xticks([0.1, 1, 10, 100], ["0.1", "1", "10", "100"])
    right.xaxis.set_minor_locator(NullLocator())


def _arcsines(n: int) -> dict[str, angular.BinomialTransform]:
    return {name: family(n) for name, family in _ARCSINES.items()}


def _variances(transforms: Mapping[str, Any], mean: Any) -> dict[str, Any]:
    return {name: exact_variance(t, mean, relative=True) for name, t in transforms.items()}


def _which_in_band(variances: Mapping[str, float]) -> str:
    inside = [name for name, variance in variances.items() if abs(variance - 1) <= BAND_WIDTH]
    outside = [name for name in variances if name not in inside]
    if not inside:
        return "none is in the band"
    if not outside:
        return "all are in the band"
    return f"only {inside[0]}" if len(inside) == 1 else f"{outside[0]} is outside"


def _poisson_curves() -> tuple[Floats, dict[str, Floats]]:
    means = np.geomspace(0.05, 200, 70)
    return means, _variances(_SQUARE_ROOTS, means)


@lru_cache(maxsize=8)  # every step of the p slider needs these 153 exact variances
def _binomial_curves(n: int) -> tuple[Floats, dict[str, Floats]]:
    # The curves are symmetric about p = 0.5, so compute one half and mirror it.
    half = np.r_[0, np.geomspace(0.02 / n, 0.5, 50)]  # more points where the curves bend
    curves = {name: np.r_[v, v[-2::-1]] for name, v in _variances(_arcsines(n), n * half).items()}
    return np.r_[half, 1 - half[-2::-1]], curves
