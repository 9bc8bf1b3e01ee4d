"""The member of a family of transformations that evens out the groups' variances best."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from teachstat.core.assumptions.bartlett import bartlett_correction
from teachstat.core.counts.common_k import common_k
from teachstat.core.counts.tally import not_counts
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import evidence, number
from teachstat.core.errors import DataError, finite, one_of
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import Result
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.stabilizing.landscape import FAMILIES, Axis, Landscape
from teachstat.core.transforms.stabilizing.least_m import Spot, least_m

_FLATTERED = (
    "The transformation was chosen to make these variances equal, so a test of equal variances "
    "on the same data rejects too rarely."
)
_EXTREME = (
    "So strong a power is tailored to this sample. If a simpler rule leaves no evidence of unequal "
    "variances either, it is easier to defend."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Stabilized(Result):
    """The result of `stabilize`.

    Attributes
    ----------
    family : str
    params : dict
        ``c``, and ``b`` for the families that have it.
    M, df, pvalue
        Bartlett's test after the transformation.
    r : float
        The correlation of the groups' means with their variances, after it.
    max_r : float
    feasible : bool
        Whether |r| < `max_r`. If no member meets that, the result is the one with the least M.
    transform : Transform
    model, original : Model
        After the transformation, and before.
    table : DataFrame
        ``transformation M r pvalue`` for the rules ``none``, ``log(x + 1)``, the three that use
        the common k (where they apply), and this ``search``.
    steps : DataFrame
        The best parameters, with ``M`` and ``r``, after each stage of the search.
    """

    family: str
    params: dict[str, float]
    M: float
    r: float
    max_r: float
    steps: pd.DataFrame
    original: Model
    _landscape: Landscape

    @property
    def df(self) -> int:
        return len(self._landscape.df) - 1

    @property
    def pvalue(self) -> float:
        return float(chdtrc(self.df, self.M))

    @property
    def feasible(self) -> bool:
        return abs(self.r) < self.max_r or self.max_r == 1

    @property
    def transform(self) -> Transform:
        return FAMILIES[self.family].make(**self.params)

    @cached_property
    def model(self) -> Model:
        return self.original.transformed(self.transform)

    @cached_property
    def _rules(self) -> dict[str, tuple[str, dict[str, float]]]:
        rules: dict[str, tuple[str, dict[str, float]]] = {
            "none": ("power", {"c": 0, "b": 1}),
            "log(x + 1)": ("log", {"c": 1}),
        }
        if not not_counts(self.original.y).any():
            k = common_k(self.original).k
            if math.isinf(k):  # the limits of the rules below
                rules["Beall, c = 1/k"] = "power", {"c": 0, "b": 0.5}
                rules["Anscombe, b = k − 3/4"] = "power", {"c": 3 / 8, "b": 0.5}
            else:
                rules["log(x + k/2)"] = "log", {"c": k / 2}
                rules["Beall, c = 1/k"] = "beall", {"c": 1 / k}
                if k > 3 / 4:
                    rules["Anscombe, b = k − 3/4"] = "anscombe", {"c": 3 / 8, "b": k - 3 / 4}
        return rules | {"search": (self.family, self.params)}

    @cached_property
    def table(self) -> pd.DataFrame:
        rows = {}
        for rule, (family, params) in self._rules.items():
            m, r = map(float, self._landscape.measure(family, **params))
            name = "x" if rule == "none" else FAMILIES[family].make(**params).describe("x")
            rows[rule] = name, m, r, float(chdtrc(self.df, m))
        columns = ["transformation", "M", "r", "pvalue"]
        return pd.DataFrame(list(rows.values()), pd.Index(rows, name="rule"), columns)

    def conclusion(self) -> str:
        """What the transformation achieves, in a sentence or two."""
        return (
            f"{self.transform.describe(self.original.name)} gives M({self.df}) = "
            f"{number(round(self.M, 6))} and r = {round(self.r, 3) + 0:.3f}. After it there is "
            f"{evidence(self.pvalue, 'of unequal variances')}."
        )

    def _body(self) -> Sequence[Content]:
        return [self.conclusion(), Table(self.table.round({"M": 6, "r": 3}))]

    def explain(self) -> Document:
        """The worked solution: the criterion, the search, and M and r at its result."""
        groups, df = self.original.groups, self._landscape.df
        summary = self.model.summary.iloc[[groups.position(g) for g in self._landscape.labels]]
        variances = summary["variance"].to_numpy()
        with np.errstate(divide="ignore"):
            pooled, logs = variances @ df / df.sum(), df @ np.log(variances)
        ranges = " and ".join(
            f"{axis.name} from {number(float(axis.value(axis.low)))} to "
            f"{number(float(axis.value(axis.high)))}"
            for axis in self._landscape.axes(self.family)
        )
        return self._worked(
            [
                f"Which transformation {FAMILIES[self.family].formula} makes the groups' variances "
                "most nearly equal, and unrelated to their means?"
            ],
            [
                "Transform the values, and take each group's mean and variance sᵢ², on νᵢ degrees "
                "of freedom. Bartlett's M compares the t variances with their pooled value s²:",
                Math(
                    r"M = \frac{\nu \log s^2 - \sum_i \nu_i \log s_i^2}{C}, \qquad "
                    r"C = 1 + \frac{\sum_i 1/\nu_i - 1/\nu}{3(t - 1)}, \qquad \nu = \sum_i \nu_i"
                ),
                "r is the correlation of the means with the variances. Find the least M with "
                f"|r| < {number(self.max_r)}: try a grid, refine its best points with the simplex "
                "method, and if r is then too large, search again where it is small enough.",
            ],
            [
                f"The grid covers {ranges}.",
                Table(self.steps.round({"M": 6, "r": 3})),
                f"The groups under {self.model.name}:",
                Table(summary[["n", "mean", "variance"]]),
                Math(
                    rf"M = \frac{{{tex(df.sum())} \log {tex(pooled, 6)} - ({tex(logs, 6)})}}"
                    rf"{{{tex(float(bartlett_correction(df)))}}} = {tex(round(self.M, 6))}"
                ),
            ],
            self._body(),
        )


def stabilize(m: Sample, family: str = "power", max_r: float = 0.1) -> Stabilized:
    """Find the transformation in a family that makes the groups' variances most nearly equal.

    It has the least Bartlett's M among those for which the correlation r of the groups' means
    with their variances has ``|r| < max_r``. If none meets that, a note says so, `feasible` is
    False, and the result is the one with the least M.

    Parameters
    ----------
    m : Model
        Counts, or other values that are not negative, in two or more groups.
    family : {"power", "log", "beall", "anscombe"}
        ``(x + c)^b``, ``log(x + c)``, ``arcsinh √(cx)`` or ``arcsinh √((x + c)/b)``.
    max_r : float
        Above 0. With ``max_r=1`` only M counts.

    Returns
    -------
    Stabilized
        With `params`, `M`, `r`, `feasible`, `transform`, `model`, `table` and `steps`.

    References
    ----------
    Lin, "Distribution of Dead-Hearts of Sugar Cane and Transformation of Data".

    Examples
    --------
    >>> import teachstat as ts
    >>> fit = ts.stabilize(ts.Model(ts.datasets.insect_sprays(), "count", by="spray"), "beall")
    >>> round(fit.params["c"], 2), round(fit.M, 2), fit.feasible
    (0.01, 3.63, True)
    """
    family = one_of("family", family, FAMILIES)
    if not 0 < finite("max_r", max_r) <= 1:
        raise DataError(f"max_r must be above 0 and at most 1, such as 0.1, not {max_r:g}.")
    model = as_model(m)
    model.require_independent_rows(
        "Stabilising the groups' variances", "Use ts.boxcox, which takes the model as it is."
    )
    landscape = Landscape(model)
    axes, t = landscape.axes(family), len(landscape.df)
    limit = math.inf if max_r == 1 else float(max_r)
    stages = least_m(landscape, family, limit if t > 2 else math.inf)
    *_, best = stages.values()

    notes = [*model.notes, *landscape.notes]
    if model.covariates:
        notes.append("The covariates are ignored, so their effect is part of each variance.")
    if t == 2:
        notes.append(
            "With 2 groups r is 1 or −1 unless the variances are equal, so no limit on r can be "
            "applied and only M is minimised. Many transformations may do equally well."
        )
    elif not abs(best.r) < limit:
        notes.append(
            f"No transformation {FAMILIES[family].formula} was found with |r| < {number(max_r)}. "
            "This one has the least M. Try another family or a larger max_r, or use ts.glm."
        )
    elif "constrained" in stages:
        free = stages["simplex"]
        notes.append(
            f"Without the limit on r, M would be {number(round(free.M, 6))} at r = {free.r:.3f}."
        )
    if 2 < t < 5:
        notes.append(f"A correlation over only {t} groups says little.")

    def params(spot: Spot) -> dict[str, float]:
        return {a.name: float(a.value(x)) for a, x in zip(axes, spot.coordinates, strict=True)}

    found = params(best)
    is_logarithmic = family == "log" or (family == "power" and found["b"] <= 0)
    if is_logarithmic and model.y.min() == 0 and found["c"] < model.y[model.y > 0].min() / 20:
        notes.append(
            "So small a c puts the zeros far below all the other values. Check the residuals' "
            "normality, and whether your conclusion depends on c."
        )
    notes += [*_edge_notes(axes, best), _FLATTERED]
    steps = [params(spot) | {"M": spot.M, "r": spot.r} for spot in stages.values()]
    return Stabilized(
        title=f"Stabilising the variance of {model.name} with {FAMILIES[family].formula}",
        notes=tuple(notes),
        family=family,
        params=found,
        M=best.M,
        r=best.r,
        max_r=float(max_r),
        steps=pd.DataFrame(steps, pd.Index(stages, name="stage")),
        original=model,
        _landscape=landscape,
    )


def _edge_notes(axes: Sequence[Axis], best: Spot) -> list[str]:
    return [
        f"{axis.name} is at the {side} end of the range searched"
        + (f", and stands for {meaning}." if axis.is_log else f". {_EXTREME}")
        for axis, at in zip(axes, best.coordinates, strict=True)
        for side, end, meaning in (("lower", axis.low, "0"), ("upper", axis.high, "∞"))
        if abs(at - end) < 0.01
    ]
