"""Choose the transformation in a family that makes the groups' variances most nearly equal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from teachstat.core.assumptions.bartlett import bartlett_correction
from teachstat.core.counts.common_k import common_k
from teachstat.core.counts.frequency_table import is_not_count
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import evidence, number
from teachstat.core.distributions import chi2_sf
from teachstat.core.errors import DataError, finite, method_named
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import Result
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.stabilizing.minimization import Candidate, minimize_m
from teachstat.core.transforms.stabilizing.objective import FAMILIES, Axis, BartlettObjective

_SAME_DATA_NOTE = (
    "The transformation was chosen to make these variances equal, so a test of equal variances "
    "on the same data rejects too rarely."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Stabilized(Result):
    """The result of `stabilize`.

    Attributes
    ----------
    family : str
        The name of the family.
    params : dict
        The estimate of ``c``, and of ``b`` for the families that have it.
    M, df, pvalue : float
        Bartlett's test of equal variances after the transformation.
    r : float
        The correlation between the groups' means and variances after the transformation.
    max_r : float
        The limit on ``|r|``.
    feasible : bool
        Whether ``|r| < max_r``. If no transformation satisfies this, the result is the one with
        the smallest M.
    transform : Transform
        The chosen transformation.
    model, original : Model
        The model after the transformation, and before it.
    table : DataFrame
        The columns ``transformation``, ``M``, ``r`` and ``pvalue``. The rows are ``none``,
        ``log(x + 1)``, up to three standard transformations based on the common k of the negative
        binomial distribution, and ``search`` for this result.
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
    _landscape: BartlettObjective

    @property
    def df(self) -> int:
        return len(self._landscape.df) - 1

    @property
    def pvalue(self) -> float:
        return float(chi2_sf(self.M, self.df))

    @property
    def feasible(self) -> bool:
        return abs(self.r) < self.max_r or self.max_r == 1

    @property
    def transform(self) -> Transform:
        return FAMILIES[self.family].make(**self.params)

    @cached_property
    def model(self) -> Model:
        return self.original.transformed(self.transform)

    def _rules(self) -> dict[str, tuple[str, dict[str, float]]]:
        """The family and the parameters for each row of `table`."""
        rules: dict[str, tuple[str, dict[str, float]]] = {
            "none": ("power", {"c": 0, "b": 1}),
            "log(x + 1)": ("log", {"c": 1}),
        }
        if not is_not_count(self.original.y).any():
            k = common_k(self.original).k
            if math.isinf(k):  # Poisson counts: use the limits of the rules as k → ∞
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
        for rule, (family, params) in self._rules().items():
            m, r = map(float, self._landscape.evaluate(family, **params))
            name = "x" if rule == "none" else FAMILIES[family].make(**params).describe("x")
            rows[rule] = name, m, r, float(chi2_sf(m, self.df))
        columns = ["transformation", "M", "r", "pvalue"]
        return pd.DataFrame(list(rows.values()), pd.Index(rows, name="rule"), columns)

    def conclusion(self) -> str:
        """M, r and the evidence of unequal variances after the transformation, in words."""
        return (
            f"{self.transform.describe(self.original.name)} gives Bartlett's M({self.df}) = "
            f"{number(round(self.M, 6))} and a mean-variance correlation of "
            f"r = {round(self.r, 3) + 0:.3f}. After the transformation there is "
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
                "r is the correlation between the groups' means and variances. The aim is the "
                f"smallest M with |r| < {number(self.max_r)}. Evaluate M on a grid, and refine the "
                "best points by the Nelder-Mead simplex method. If |r| is then too large, search "
                "again with the limit on |r| as a constraint.",
            ],
            [
                f"The grid covers {ranges}.",
                Table(self.steps.round({"M": 6, "r": 3})),
                f"The groups' means and variances of {self.model.name}:",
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

    Use it for overdispersed (clumped) counts whose variance increases with the mean, when a
    standard transformation such as log(x + 1) leaves the variances unequal.

    Parameters
    ----------
    m : Model
        Counts, or other values that are not negative, in two or more groups. For a model with
        blocks or `units`, use `boxcox`.
    family : {"power", "log", "beall", "anscombe"}
        ``(x + c)^b``, ``log(x + c)``, ``arcsinh √(cx)`` or ``arcsinh √((x + c)/b)``.
    max_r : float
        The limit on the absolute correlation between the groups' means and variances. It must be
        above 0 and at most 1. With ``max_r=1`` there is no limit.

    Returns
    -------
    Stabilized
        With `params`, `M`, `df`, `pvalue`, `r`, `feasible`, `transform`, `model`, `original`,
        `table`, `steps` and `explain`.

    See Also
    --------
    boxcox : Choose a power for normality and equal variances together.
    common_k : Estimate the negative binomial k, on which the standard transformations are based.
    glm : Model the counts directly, with no transformation.

    Notes
    -----
    The result minimises Bartlett's M subject to ``|r| < max_r``. If no transformation satisfies
    the limit, `feasible` is False and the result has the smallest M. With two groups r is ±1, so
    only M is minimised.

    The groups are the cells of the factors, and covariates are ignored. Groups with no variation
    are left out of M and r, with a note.

    The power b is searched from −4 to 4. The constants are searched from 10⁻⁶ (lower if there are
    positive values below 1) to at least 100 times the largest value. Beall's c is searched over
    the reciprocals of that range.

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
    family = method_named("family", family, FAMILIES)
    if not 0 < finite("max_r", max_r) <= 1:
        raise DataError(f"max_r must be above 0 and at most 1, such as 0.1, not {max_r:g}.")
    model = as_model(m)
    model.require_independent_rows(
        "Variance stabilisation", "Use ts.boxcox, which allows for this design."
    )
    landscape = BartlettObjective(model)
    axes, n_groups = landscape.axes(family), len(landscape.df)
    limit = math.inf if max_r == 1 or n_groups == 2 else float(max_r)
    stages = minimize_m(landscape, family, limit)
    best = stages.get("constrained", stages["simplex"])
    params = _params(axes, best)

    notes = [*model.notes, *landscape.notes]
    if model.covariates:
        notes.append("The covariates are ignored, so their effect is part of each variance.")
    notes += _correlation_notes(stages, family, limit, n_groups)
    notes += _zero_notes(model, family, params)
    notes += _boundary_notes(axes, best)
    notes.append(_SAME_DATA_NOTE)

    steps = [_params(axes, stage) | {"M": stage.M, "r": stage.r} for stage in stages.values()]
    return Stabilized(
        title=f"Stabilising the variance of {model.name} with {FAMILIES[family].formula}",
        notes=tuple(notes),
        family=family,
        params=params,
        M=best.M,
        r=best.r,
        max_r=float(max_r),
        steps=pd.DataFrame(steps, pd.Index(stages, name="stage")),
        original=model,
        _landscape=landscape,
    )


def _params(axes: Sequence[Axis], candidate: Candidate) -> dict[str, float]:
    pairs = zip(axes, candidate.coordinates, strict=True)
    return {axis.name: float(axis.value(coordinate)) for axis, coordinate in pairs}


def _correlation_notes(
    stages: dict[str, Candidate], family: str, limit: float, n_groups: int
) -> list[str]:
    """Notes on how the limit on |r| affected the result."""
    if n_groups == 2:
        return [
            "With 2 groups, r is 1 or −1 unless the variances are equal, so the limit on r is not "
            "applied and only M is minimised. Many transformations may do equally well."
        ]
    notes = []
    unconstrained = stages["simplex"]
    if "constrained" in stages:
        notes.append(
            f"Without the limit on r, the smallest M would be {number(round(unconstrained.M, 6))}, "
            f"with r = {unconstrained.r:.3f}."
        )
    elif not abs(unconstrained.r) < limit:
        notes.append(
            f"No transformation {FAMILIES[family].formula} was found with |r| < {number(limit)}. "
            "The result is the one with the smallest M. Try another family or a larger max_r, or "
            "use ts.glm."
        )
    if n_groups < 5:
        notes.append(f"With only {n_groups} groups, the correlation r is very imprecise.")
    return notes


def _zero_notes(model: Model, family: str, params: dict[str, float]) -> list[str]:
    """A note if a logarithm or a negative power, with a tiny c, turns the zeros into outliers."""
    diverges_at_zero = family == "log" or (family == "power" and params["b"] <= 0)
    if diverges_at_zero and model.y.min() == 0 and params["c"] < model.y[model.y > 0].min() / 20:
        return [
            "The constant c is so small that the transformation puts the zeros far below all the "
            "other values. Check the normality of the residuals, and whether your conclusion "
            "depends on c."
        ]
    return []


def _boundary_notes(axes: Sequence[Axis], best: Candidate) -> list[str]:
    """A note for each parameter that is at an end of its search range."""
    notes = []
    for axis, coordinate in zip(axes, best.coordinates, strict=True):
        if abs(coordinate - axis.low) < 0.01:
            side, limit = "lower", "0"
        elif abs(coordinate - axis.high) < 0.01:
            side, limit = "upper", "infinite"
        else:
            continue
        reached = f"{axis.name} reached the {side} limit of the search"
        if axis.is_log:
            notes.append(f"{reached}, so it is effectively {limit}.")
        else:
            notes.append(
                f"{reached}. Such an extreme power probably overfits this sample. Prefer a "
                "standard transformation if it also leaves no evidence of unequal variances."
            )
    return notes
