"""The result of `pairwise`: the table of pairs, the letters, and the worked solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import evidence, label, listing, number, plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.inference.pairwise.comparisons import Comparisons
from teachstat.core.inference.pairwise.letters import compact_letters
from teachstat.core.results import Result

COLUMNS = ["a", "b", "difference", "critical", "pvalue", "significant"]
# The columns that depend on which group of a pair comes first.
_DIRECTED_COLUMNS = ["difference", "statistic", "low", "high", "ratio", "ratio_low", "ratio_high"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Pair(Result):
    """One row of a `Pairwise` table. `difference` is `a` minus `b`.

    After a log transformation, `ratio` is `a` divided by `b`, with the confidence limits
    `ratio_low` and `ratio_high`. Otherwise these three are None.

    Attributes
    ----------
    difference, se : float
        The difference and its standard error.
    critical : float
        The critical difference.
    statistic, pvalue : float
        The test statistic, and the method's p-value.
    significant : bool
        Whether the groups differ significantly.
    low, high : float
        The confidence limits of the difference. They are NaN for a stepwise method.
    """

    a: Any
    b: Any
    difference: float
    critical: float
    pvalue: float
    significant: bool
    low: float
    high: float
    se: float
    statistic: float
    ratio: float | None = None
    ratio_low: float | None = None
    ratio_high: float | None = None
    _alpha: float
    _comparisons: Comparisons
    _row: int
    _ratio_name: str

    def _conclusion(self) -> str:
        a, b = quoted(self.a), quoted(self.b)
        sentences = [f"There is {evidence(self.pvalue, f'that {a} and {b} differ', self._alpha)}."]
        exceeds_critical = abs(self.difference) > self.critical
        if self._comparisons.is_stepwise and exceeds_critical and not self.significant:
            sentences.append(
                "The difference exceeds its critical value, but it is not significant because "
                "this stepwise method stopped at an earlier step."
            )
        if self.ratio is not None:
            sentences.append(
                f"The {self._ratio_name} of {a} to {b} is {number(self.ratio)}{self._ratio_ci()}."
            )
        return " ".join(sentences)

    def _ratio_ci(self) -> str:
        low, high = self.ratio_low, self.ratio_high
        if low is None or high is None or math.isnan(low):
            return ""
        return f" ({100 * (1 - self._alpha):g}% CI {number(low)} to {number(high)})"

    def _body(self) -> Sequence[Content]:
        interval = ""
        if not np.isnan(self.low):
            level = 100 * (1 - self._alpha)
            interval = f" ({level:g}% CI {number(self.low)} to {number(self.high)})"
        return [
            f"The difference in {self._comparisons.measure} is {number(self.difference)}"
            f"{interval}. The "
            f"critical difference is {number(self.critical, 5)}.",
            self._conclusion(),
        ]

    def _formula(self) -> list[Content]:
        method = self._comparisons
        return [
            method.description,
            f"The critical difference between the {method.measure}s of groups a and b is",
            Math(rf"\text{{critical}} = {method.quantile_latex} \times {method.se_latex}"),
        ]

    def _numbers(self) -> list[Content]:
        method, row = self._comparisons, self._row
        heading = f"For {quoted(self.a)} against {quoted(self.b)}"
        for column, symbol in (("span", "k"), ("df", "ν")):
            if column in method.extra_columns:
                value = np.asarray(method.extra_columns[column])[row]
                heading += f", with {symbol} = {number(value)}"
        quantile = float(np.broadcast_to(method.quantile, method.se.shape)[row])
        se = method.se_template % tuple(tex(values[row]) for values in method.se_values)
        relation = r"\ge" if abs(self.difference) >= self.critical else "<"
        return [
            *method.setup,
            f"{heading}:",
            Math(rf"\text{{critical}} = {tex(quantile, 5)} \times {se} = {tex(self.critical, 5)}"),
            Math(
                rf"|\text{{difference}}| = {tex(abs(self.difference), 5)} {relation} "
                rf"{tex(self.critical, 5)}"
            ),
        ]

    def explain(self) -> Document:
        """The worked solution for this pair."""
        question = f"Do {quoted(self.a)} and {quoted(self.b)} differ? H₀ is that they do not."
        return self._worked([question], self._formula(), self._numbers(), [self._conclusion()])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Pairwise(Result):
    """The result of `pairwise`.

    Attributes
    ----------
    table : DataFrame
        A row for each pair: ``a b difference critical pvalue significant low high se statistic``.
        The difference is a minus b, and the statistic is difference/se. ``low`` and ``high`` are
        the confidence limits, difference ∓ critical, and are NaN for a stepwise method. Methods
        based on the studentized range add ``q``, and Student-Newman-Keuls adds ``span``.
        Games-Howell, paired t tests, models with units and GLMs add ``df``. After a log
        transformation, or a log or logit link, ``ratio ratio_low ratio_high`` give a divided by b.
    method : str
        The argument `method`, such as ``"tukey"``.
    alpha : float
        The significance level.
    measure : str
        What is compared: ``"mean"`` or ``"mean rank"``.
    response, group_name : str
        The names of the response and of the factors that are compared.
    """

    table: pd.DataFrame
    method: str
    alpha: float
    measure: str
    response: str
    group_name: str
    _comparisons: Comparisons
    _ratio_name: str = "ratio"

    @property
    def _has_control(self) -> bool:
        return self._comparisons.control is not None

    @cached_property
    def letters(self) -> dict[Any, str]:
        """Each group's letters. Groups share a letter unless they differ significantly."""
        if self._has_control:
            raise DataError(
                "Letters need every pair, but Dunnett's method compares only with the control. "
                "Read its table, or use ",
                Fix("method", "tukey"),
                ".",
            )
        groups = self._comparisons.groups
        differs = np.zeros((len(groups), len(groups)), dtype=bool)
        differs[self._comparisons.pairs] = self.table["significant"]
        letters = compact_letters(differs | differs.T, self._comparisons.centres)
        return dict(zip(groups.labels, letters, strict=True))

    @property
    def groups(self) -> pd.DataFrame:
        """A row for each group, highest first: ``n``, ``mean`` or ``mean_rank``, ``letters``."""
        comparisons = self._comparisons
        columns: dict[str, Any] = {
            "n": comparisons.groups.sizes if comparisons.sizes is None else comparisons.sizes,
            self.measure.replace(" ", "_"): comparisons.origin + comparisons.centres,
        }
        if not self._has_control:
            columns["letters"] = list(self.letters.values())
        index = pd.Index(comparisons.groups.labels, name=self.group_name, tupleize_cols=False)
        return pd.DataFrame(columns, index).iloc[np.argsort(-comparisons.centres, kind="stable")]

    def pair(self, a: object, b: object) -> Pair:
        """The comparison of two groups, with its own ``explain()``.

        Parameters
        ----------
        a, b : level or tuple of levels
            The groups, in either order. The result's `difference` is `a` minus `b`.
        """
        groups = self._comparisons.groups
        i, j = groups.position(a), groups.position(b)
        position, is_reversed = self._find_row(i, j)
        row = self.table.iloc[position]
        estimates = {name: float(row[name]) for name in _DIRECTED_COLUMNS if name in row}
        if is_reversed:
            estimates = _reversed(estimates)
        return Pair(
            title=f"{self.title}: {quoted(groups.labels[i])} against {quoted(groups.labels[j])}",
            notes=self.notes,
            a=groups.labels[i],
            b=groups.labels[j],
            critical=float(row["critical"]),
            pvalue=float(row["pvalue"]),
            significant=bool(row["significant"]),
            se=float(row["se"]),
            **estimates,
            _alpha=self.alpha,
            _comparisons=self._comparisons,
            _row=position,
            _ratio_name=self._ratio_name,
        )

    def _find_row(self, i: int, j: int) -> tuple[int, bool]:
        """The row that compares groups i and j, and whether it lists j first."""
        labels = self._comparisons.groups.labels
        if i == j:
            raise DataError(f"A pair needs two different groups, but both are {quoted(labels[i])}.")
        firsts, seconds = self._comparisons.pairs
        rows = np.flatnonzero((firsts == i) & (seconds == j) | (firsts == j) & (seconds == i))
        if not len(rows):
            raise DataError(
                f"Dunnett's method compares each group only with the control, "
                f"{quoted(labels[seconds[0]])}. For {quoted(labels[i])} against "
                f"{quoted(labels[j])}, use ",
                Fix("method", "tukey"),
                ".",
            )
        return int(rows[0]), bool(firsts[rows[0]] == j)

    def conclusion(self) -> str:
        """Which pairs differ significantly, in a sentence."""
        significant, level = self.table[self.table["significant"]], f"At α = {self.alpha:g}"
        if significant.empty and self._has_control:
            return f"{level}, no group differs significantly from the control."
        if significant.empty:
            return f"{level}, no pair differs significantly."
        pairs = zip(significant["a"], significant["b"], strict=True)
        names = [f"{quoted(a)} vs {quoted(b)}" for a, b in pairs]
        return (
            f"{level}, the difference is significant in {len(significant)} of "
            f"{plural(len(self.table), 'pair')}: {listing(names, most=5)}."
        )

    def _pairs_table(self) -> Table:
        columns = [*COLUMNS, "ratio"] if "ratio" in self.table else COLUMNS
        labels = {side: self.table[side].map(label) for side in ("a", "b")}
        return Table(self.table[columns].assign(**labels), index=False)

    def _groups_table(self) -> list[Content]:
        if self._has_control:
            return [Table(self.groups)]
        return [
            Table(self.groups),
            "Groups that share a letter do not differ significantly. This does not prove that "
            "they are equal.",
        ]

    def _body(self) -> Sequence[Content]:
        return [self._pairs_table(), self.conclusion(), *self._groups_table()]

    def explain(self) -> Document:
        """The worked solution for the pair with the largest statistic, and then the full table."""
        largest = self.table.iloc[int(self.table["statistic"].abs().round(10).argmax())]
        pair = self.pair(largest["a"], largest["b"])
        differ = "differ from the control" if self._has_control else "differ"
        question = (
            f"Which of the t = {len(self._comparisons.groups)} groups of {quoted(self.group_name)} "
            f"{differ} in {self.measure}? For each pair, H₀ is that the two groups do not differ."
        )
        numbers = [*pair._numbers(), "All the comparisons:", self._pairs_table()]
        return self._worked(
            [question], pair._formula(), numbers, [self.conclusion(), *self._groups_table()]
        )


def _reversed(estimates: dict[str, float]) -> dict[str, float]:
    """The estimates for b against a, from those for a against b."""
    result = {
        "difference": -estimates["difference"],
        "statistic": -estimates["statistic"],
        "low": -estimates["high"],
        "high": -estimates["low"],
    }
    if "ratio" in estimates:
        with np.errstate(divide="ignore"):
            result["ratio"] = float(np.reciprocal(estimates["ratio"]))
            result["ratio_low"] = float(np.reciprocal(estimates["ratio_high"]))
            result["ratio_high"] = float(np.reciprocal(estimates["ratio_low"]))
    return result
