"""The effects of a two-level factorial design, and Lenth's method for judging them."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import label, listing, number, quoted
from teachstat.core.distributions import t_ppf, t_sf
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.design import Term
from teachstat.core.model.factors import Factor
from teachstat.core.results import Result

_WHAT = "The analysis of factorial effects"
_FEW_EFFECTS = 7
# Labels whose alphabetical order may put the high level first.
_HIGH_LABELS = {"+", "+1", "high", "hi", "h", "upper", "max", "large", "big", "fast", "hot", "long"}
_LOW_LABELS = {"-", "−", "–", "-1", "−1", "low", "lo", "l", "lower", "min", "none", "without"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Effects(Result):
    """The result of `effects`.

    Attributes
    ----------
    table : DataFrame
        A row for each term: ``effect ss significant``. If the model has an error variance, there
        are also ``se t pvalue``, and ``significant`` comes from that t test at α = 0.05. Otherwise
        it says whether the effect exceeds `margin`. A fractional design adds ``aliases``.
    pse : float
        Lenth's pseudo standard error of an effect. It is NaN if most effects are exactly 0.
    margin, simultaneous_margin : float
        Lenth's 95% margins of error: for one effect, and for all the effects together.
    method : str
        What ``significant`` is based on: ``"t"`` or ``"lenth"``.
    levels : DataFrame
        A row for each factor, with its ``low`` and ``high`` level.
    model : Model
    """

    table: pd.DataFrame
    pse: float
    margin: float
    simultaneous_margin: float
    method: str
    levels: pd.DataFrame
    model: Model
    _df_error: int

    def conclusion(self) -> str:
        """Which effects are significant, in a sentence."""
        names = listing(map(quoted, self.table.index[self.table["significant"]]), most=10)
        if self.method == "t":
            basis = f"By t tests with {self._df_error} error degrees of freedom"
        elif math.isnan(self.pse):
            return "The effects cannot be tested, because there is no estimate of their error."
        else:
            basis = "By Lenth's method"
        if not names:
            return f"{basis}, no effect is significant at α = 0.05."
        sentences = [f"{basis}, these effects are significant at α = 0.05: {names}."]
        sizes = self.table["effect"].abs()
        doubtful = sizes.index[sizes.between(self.margin, self.simultaneous_margin)]
        if self.method == "lenth" and len(doubtful):
            sentences.append(
                f"Of these, {listing(map(quoted, doubtful))} may be due to chance, because "
                f"{len(sizes)} effects were tested. Only an effect beyond the simultaneous margin "
                "is significant after allowing for that."
            )
        return " ".join(sentences)

    def _describe_levels(self) -> str:
        changes = [
            f"{name} from {quoted(low)} to {quoted(high)}"
            for name, low, high in self.levels.itertuples()
        ]
        return (
            "A main effect is the change in the mean from the low to the high level: "
            f"{listing(changes, most=12)}."
        )

    def _body(self) -> Sequence[Content]:
        blocks: list[Content] = [Table(self.table), self._describe_levels()]
        if self.method == "lenth" and not math.isnan(self.pse):
            blocks.append(
                f"Lenth's pseudo standard error (PSE) is {number(self.pse)}. The 95% margin of "
                f"error is {number(self.margin)} for one effect, and "
                f"{number(self.simultaneous_margin)} for all the effects together (the "
                "simultaneous margin)."
            )
        return [*blocks, self.conclusion()]

    def _explain_t(self) -> tuple[list[Content], list[Content]]:
        row = self.table.iloc[0]
        formula: list[Content] = [
            "The model has an error variance, so each effect has a t test. With the same number of "
            "observations in every cell, and N in all:",
            Math(
                r"\mathrm{SE} = \sqrt{4 \, \mathrm{MSE}/N}, \quad "
                r"t = \frac{\text{effect}}{\mathrm{SE}}"
            ),
        ]
        numbers: list[Content] = [
            f"MSE = {number(self.model.mse)} and N = {self.model.n}. For {quoted(row.name)}:",
            Math(rf"t = \frac{{{tex(row['effect'])}}}{{{tex(row['se'])}}} = {tex(row['t'])}"),
        ]
        return formula, numbers

    def _explain_lenth(self) -> tuple[list[Content], list[Content]]:
        formula: list[Content] = [
            "There is no error variance. Lenth's method assumes that most of the m effects are "
            "only noise, and estimates the standard error from the small ones.",
            Math(r"s_0 = 1.5 \times \mathrm{median} \, |\text{effect}|"),
            "The pseudo standard error (PSE) is 1.5 times the median of those absolute effects "
            "that are less than 2.5 s₀. The margin of error (ME) is",
            Math(r"\mathrm{ME} = t(0.025, m/3) \times \mathrm{PSE}"),
        ]
        if math.isnan(self.pse):
            return formula, []
        median, pse = self.table["effect"].abs().median(), tex(self.pse)
        numbers: list[Content] = [
            Math(
                rf"m = {len(self.table)}, \quad s_0 = 1.5 \times {tex(median)} = "
                rf"{tex(1.5 * median)}, \quad \mathrm{{PSE}} = 1.5 \times {tex(self.pse / 1.5)} "
                rf"= {pse}"
            ),
            Math(
                rf"\mathrm{{ME}} = {tex(self.margin / self.pse)} \times {pse} = {tex(self.margin)}"
            ),
        ]
        return formula, numbers

    def explain(self) -> Document:
        """The worked solution: how the effects are estimated, and how they are judged."""
        formula, numbers = self._explain_t() if self.method == "t" else self._explain_lenth()
        return self._worked(
            [f"Which factors and interactions change the mean of {quoted(self.model.name)}?"],
            [
                "Code each factor's low level as −1 and its high level as +1. The sign of an "
                "interaction is the product of its factors' signs. An effect is the mean of the "
                "cells with the sign + minus the mean of those with the sign −. It is twice the "
                "regression coefficient.",
                Math(r"\text{effect} = \bar{y}_+ - \bar{y}_-"),
                *formula,
            ],
            [self._describe_levels(), Table(self.table), *numbers],
            [self.conclusion()],
        )


def effects(m: Sample) -> Effects:
    """The main effects and interactions of a two-level (2ᵏ) factorial design.

    Use it above all when there is one observation in each cell, so that an ANOVA has no error
    term. Lenth's method then finds the effects that are too large to be noise. Each effect is the
    mean at the high level minus the mean at the low level.

    Parameters
    ----------
    m : Model
        A model whose factors all have two levels. It may have blocks, but no covariates or units.

    Returns
    -------
    Effects
        With `table` (``effect ss significant``), Lenth's `pse`, and the 95% `margin` and
        `simultaneous_margin`. With replicates, the table also has ``se t pvalue``.

    See Also
    --------
    teachstat.plots.half_normal_plot : Shows which effects are larger than noise.
    anova : The F tests, if the model has an error term.

    Notes
    -----
    The high level is the second: the larger number, or the later category. Labels such as
    "+" and "−", or "high" and "low", are recognised in either order. The result lists the levels.

    In a regular fractional design, each set of aliased terms has one row, named for its first
    term. A term that is confounded with blocks is left out. A design with partial aliasing, such
    as a Plackett-Burman design, needs a model without the interactions. With unequal replication
    the effects are least-squares estimates.

    Lenth's method assumes that most effects are 0, and it needs about 7 effects or more. Centre
    points are not supported.

    References
    ----------
    Lenth, R. V. (1989). Quick and easy analysis of unreplicated factorials. Technometrics 31,
    469–473.

    Examples
    --------
    >>> import teachstat as ts
    >>> data = {"A": [-1, 1, -1, 1], "B": [-1, -1, 1, 1], "y": [20, 40, 30, 52]}
    >>> ts.effects(ts.Model(data, "y", by=["A", "B"])).table["effect"].round(6).to_dict()
    {'A': 21.0, 'B': 11.0, 'A:B': 1.0}
    """
    model = as_model(m)
    _require_two_level_factorial(model)
    design = model.design
    high = {factor.name: _high_level(factor) for factor in design.factors}
    signs = {f.name: np.where(f.codes == high[f.name], 1.0, -1.0) for f in design.factors}
    columns = _estimable_columns(model, signs)

    # Least squares on the signs, within any blocks. An effect is twice its coefficient.
    x, y = np.array(columns.signs), design.null.residuals(model.centered)
    inverse = np.linalg.inv(x @ x.T)
    effect = 2 * inverse @ x @ y
    effect[abs(effect) <= 8 * model.response.rounding.max()] = 0
    variance_factors = 4 * np.diag(inverse)
    table = pd.DataFrame(
        {"effect": effect, "ss": effect**2 / variance_factors},
        pd.Index([term.name for term in columns.terms], name="term"),
    )

    pse, margin, simultaneous_margin = _lenth(effect)
    has_error = design.df_residual > 0 and model.has_variation
    if has_error:
        table["se"] = np.sqrt(model.mse * variance_factors)
        table["t"] = effect / table["se"]
        table["pvalue"] = 2 * t_sf(abs(table["t"]), design.df_residual)
        table["significant"] = table["pvalue"] < 0.05
    else:
        table["significant"] = abs(effect) > margin
    if any(columns.aliases):
        table["aliases"] = [listing(names, most=3) for names in columns.aliases]

    levels = [(f.levels[1 - high[f.name]], f.levels[high[f.name]]) for f in design.factors]
    return Effects(
        title=f"Factorial effects on {model.name}",
        notes=(*model.notes, *columns.notes(), *([] if has_error else _lenth_notes(pse, effect))),
        table=table,
        pse=pse,
        margin=margin,
        simultaneous_margin=simultaneous_margin,
        method="t" if has_error else "lenth",
        levels=pd.DataFrame(levels, list(model.by), ["low", "high"], dtype=object),
        model=model,
        _df_error=design.df_residual,
    )


def _require_two_level_factorial(model: Model) -> None:
    model.require_groups(_WHAT)
    model.require_independent_rows(
        _WHAT, "Use ts.anova, which tests each effect against its own error.", blocks=True
    )
    if model.covariates:
        raise DataError(
            f"{_WHAT} takes only factors, but {listing(map(quoted, model.covariates))} is in the "
            "model as a covariate. In a formula, write a factor with numeric levels as C(name). "
            "To keep a covariate, use ts.coefficients."
        )
    for factor in model.design.factors:
        if len(factor.levels) != 2:
            raise DataError(
                f"{_WHAT} needs 2 levels of every factor, but {quoted(factor.name)} has "
                f"{len(factor.levels)}: {listing(map(quoted, factor.levels))}. Leave out any "
                "centre points, or use ts.anova."
            )


def _high_level(factor: Factor) -> int:
    """The position of the high level."""
    first, second = (label(level).strip().casefold() for level in factor.levels)
    return 0 if first in _HIGH_LABELS or second in _LOW_LABELS else 1


@dataclass
class _Columns:
    """The terms that can be estimated, with their signs and the terms aliased with each."""

    terms: list[Term] = field(default_factory=list)
    signs: list[Floats] = field(default_factory=list)
    aliases: list[list[str]] = field(default_factory=list)
    constant: list[str] = field(default_factory=list)

    def notes(self) -> list[str]:
        notes = []
        if any(self.aliases):
            notes.append(
                "This is a fractional design. Each estimate is the sum of its term's effect and "
                "those of its aliases, which the data cannot separate."
            )
        if self.constant:
            notes.append(
                f"The sign of {listing(map(quoted, self.constant))} does not vary, or varies only "
                "between blocks, so there is no estimate for it."
            )
        return notes


def _estimable_columns(model: Model, signs: dict[Hashable, Floats]) -> _Columns:
    """Keep the first of each set of aliased terms. The signs are centred within any blocks."""
    design, columns = model.design, _Columns()
    design.require_room(model.n, design.treatments)
    directions = np.empty((len(design.treatments), model.n))  # the kept columns, of length 1
    for term in design.treatments:
        column = design.null.residuals(np.prod([signs[name] for name in term.columns], axis=0))
        length = np.linalg.norm(column)
        if length < 1e-8:
            columns.constant.append(term.name)
            continue
        correlations = directions[: len(columns.terms)] @ column / length
        same = np.flatnonzero(abs(correlations) > 1 - 1e-9)
        if len(same):
            sign = "−" if correlations[same[0]] < 0 else ""
            columns.aliases[same[0]].append(sign + term.name)
            continue
        directions[len(columns.terms)] = column / length
        columns.terms.append(term)
        columns.signs.append(column)
        columns.aliases.append([])
    if not columns.terms:
        design.require_estimable()
    if len(columns.terms) > design.fixed.rank - design.null.rank:
        raise DataError(
            f"The {len(model.groups)} combinations of levels in the data cannot separate the "
            f"model's {len(design.treatments)} effects, and they are not a regular fraction. If a "
            "run is missing, or this is a screening design, choose fewer terms with "
            "ts.Model.from_formula, or use ",
            Fix("interaction", False),
            ".",
        )
    return columns


def _lenth(effect: Floats) -> tuple[float, float, float]:
    """The pseudo standard error, and the individual and simultaneous 95% margins of error."""
    sizes, m = abs(effect), len(effect)
    small = sizes[sizes < 2.5 * 1.5 * np.median(sizes)]
    pse = 1.5 * float(np.median(small)) if len(small) else 0.0
    if pse == 0:
        return math.nan, math.nan, math.nan
    simultaneous = (1 + 0.95 ** (1 / m)) / 2
    return pse, float(t_ppf(0.975, m / 3)) * pse, float(t_ppf(simultaneous, m / 3)) * pse


def _lenth_notes(pse: float, effect: Floats) -> list[str]:
    if math.isnan(pse):
        return ["Most effects are exactly 0, so Lenth's method has no noise to measure."]
    notes = ["Lenth's method assumes that most of the true effects are 0."]
    if len(effect) < _FEW_EFFECTS:
        notes.append(
            f"With fewer than {_FEW_EFFECTS} effects, the method has very low power. Replicate the "
            "experiment if you can."
        )
    return notes
