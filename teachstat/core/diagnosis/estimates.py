"""How large an effect is, on the original scale: a sentence, and the code for its numbers."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

import numpy as np
from scipy.special import bdtr

from teachstat.core.arrays import Floats, quantiles
from teachstat.core.diagnosis.refits import literal
from teachstat.core.diagnosis.scales import gives_ratios
from teachstat.core.display.wording import listing, number, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.glm import GLM
from teachstat.core.inference.gls import GLS
from teachstat.core.inference.means.intervals import means
from teachstat.core.inference.means.marginal import marginal
from teachstat.core.inference.pairwise.by_means import one_interval
from teachstat.core.model import Model
from teachstat.core.model.columns import Factor

MOST_PAIRED = 30  # of more groups, comparing every pair would keep the report waiting


@dataclass(frozen=True)
class Estimate:
    """A sentence, the numbers in it, the code that prints them, and the method for a write-up."""

    words: str
    numbers: tuple[float, ...]
    code: tuple[str, ...]
    method: str


@dataclass(frozen=True, eq=False)
class Estimator:
    """Estimates from a `model`, which the code calls `variable`."""

    model: Model
    variable: str
    is_pooled: bool
    alpha: float
    fit: GLS | None = None  # which takes the model's place, in the code as well

    @property
    def name(self) -> str:
        """The response as it was measured."""
        return (self.model.response.scale or self.model).name

    @property
    def _is_transformed(self) -> bool:
        return self.model.response.scale is not None

    @property
    def _level(self) -> str:
        return f"{100 * (1 - self.alpha):g}%"

    def _with_interval(self, middle: float, low: float, high: float, unit: str = "") -> str:
        """Each with enough figures to tell the three apart."""
        if not (math.isfinite(low) and math.isfinite(high)):
            return f"{number(middle, 3)}{unit} (with no {self._level} interval)"
        if not (width := high - low) > 1e-12 * abs(middle):
            return f"exactly {number(middle)}{unit}"
        middle, low, high = (x * (abs(x) > 1e-12 * width) for x in (middle, low, high))
        digits = int(np.clip(math.log10(max(abs(middle) / width, 1e-9)) + 2.5, 3, 15))
        a, b, c = (number(value, digits) for value in (middle, low, high))
        return f"{a}{unit} ({self._level} interval {b} to {c})"

    def _call(self, function: str, *sources: str, **options: Any) -> str:
        given = [f"{name}={literal(value)}" for name, value in options.items()]
        return f"ts.{function}({', '.join([self.variable, *sources, *given])})"

    def _means(self, **options: Any) -> tuple[Any, str]:
        """A table of ``middle low high`` on the original scale, and the code that prints it."""
        options |= {} if self.is_pooled else {"pooled": False}
        options |= {} if self.alpha == 0.05 else {"level": 1 - self.alpha}
        table = means(self.fit or self.model, **options).table
        columns = (
            ["back", "back_low", "back_high"] if self._is_transformed else ["mean", "low", "high"]
        )
        return table[columns], f"print({self._call('means', **options)}.table)"

    @property
    def _measure(self) -> str:
        if not self._is_transformed:
            return "mean"
        return "geometric mean" if gives_ratios(self.model) else "back-transformed mean"

    def _extremes(
        self, measure: str, labels: Sequence[Any], rows: Floats, factor: Hashable | None
    ) -> tuple[str, tuple[float, ...]]:
        """The highest and the lowest of some groups, from rows of ``middle low high``."""
        ranked = np.argsort(-rows[:, 0], kind="stable")
        top, bottom = (
            f"{self._with_interval(*rows[i])} for {self._group(labels[i], factor)}"
            for i in ranked[[0, -1]]
        )
        words = f"is {top} and {bottom}" if len(rows) == 2 else f"runs from {bottom} to {top}"
        return f"The {measure} {words}.", tuple(rows[ranked[[0, -1]]].ravel().tolist())

    def _group(self, level: Any, factor: Hashable | None) -> str:
        """A level, after its factor's name if the label alone would be a bare number."""
        is_plain = isinstance(level, str) and len(self.model.by) == 1
        if isinstance(level, tuple):
            return " with ".join(
                f"{f} {quoted(x)}" for f, x in zip(self.model.by, level, strict=True)
            )
        return quoted(level) if is_plain else f"{factor or self.model.group_name} {quoted(level)}"

    def groups(self, factor: Hashable | None = None, **options: Any) -> Estimate:
        """The highest group against the lowest: the levels of a factor, or else the cells."""
        options |= {} if factor is None else {"factor": factor}
        fitted = marginal(self.fit or self.model, factor, options.get("at"))
        labels, count = fitted.groups.labels, len(fitted.groups)
        held = {name: f"the mean {name}" for name in self.model.covariates}
        held |= {name: f"{name} = {quoted(x)}" for name, x in options.get("at", {}).items()}
        places = list(held.values())
        at = f"At {listing(places)}, the" if places else "The"
        if count > MOST_PAIRED or (self._is_transformed and not gives_ratios(self.model)):
            table, code = self._means(**options)
            measure = f"{self._measure} of {self.name}"
            words, numbers = self._extremes(measure, labels, table.to_numpy(), factor)
            how = f"{self._measure.capitalize()}s are given with {self._level} intervals."
            return Estimate(words.replace("The", at, 1), numbers, (code,), how)

        self.model.require_groups("A comparison of pairs")
        top, bottom = np.argsort(-fitted.centres, kind="stable")[[0, -1]]
        a, b = labels[top], labels[bottom]
        method = "tukey" if self.is_pooled else "games-howell"
        options |= {} if self.alpha == 0.05 else {"alpha": self.alpha}
        interval = one_interval(fitted, top, bottom, self.alpha, self.is_pooled)
        middle, low, high = interval.tolist()
        lines = [f"pair = {self._call('pairwise', literal(method), **options)}"]
        lines[0] += f".pair({literal(a)}, {literal(b)})"
        first, second = self._group(a, factor), self._group(b, factor)
        scale = self.model.response.scale
        if scale and (ratios := scale.ratios(interval)) is not None:
            middle, (low, high) = float(ratios[0]), sorted(ratios[1:].tolist())
            times = self._with_interval(middle, low, high, " times")
            size = f"for {first} is {times} that for {second}"
            lines.append("print(pair.ratio, pair.ratio_low, pair.ratio_high)")
        else:
            higher = self._with_interval(middle, low, high, " higher")
            size = f"is {higher} for {first} than for {second}"
            lines.append("print(pair.difference, pair.low, pair.high)")
        words = f"{at} {self._measure} of {self.name} {size}."
        kind = "Ratios" if self._is_transformed else "Differences"
        how = f"{kind} are given with {self._level} t intervals."
        if count > 2:
            pairs = count * (count - 1) // 2
            words += f" That is the widest of the {pairs} gaps, and the interval allows for that."
            by = "Tukey's" if self.is_pooled else "the Games-Howell"
            how = f"{kind} are given with simultaneous {self._level} intervals, by {by} method."
        return Estimate(words, (middle, low, high), tuple(lines), how)

    def extreme_places(
        self, factor: Hashable, others: Sequence[Factor]
    ) -> list[dict[Hashable, Any]]:
        """The levels of the other factors at which this one's effect is largest, and smallest."""
        names = [other.name for other in others]
        cells = islice(product(*(other.levels for other in others)), MOST_PAIRED)
        places = [dict(zip(names, cell, strict=True)) for cell in cells]
        rows = np.array([marginal(self.fit or self.model, factor, at).centres for at in places])
        # Of two levels, the sign counts: an effect that turns round shows at both ends.
        effects = rows[:, 0] - rows[:, 1] if rows.shape[1] == 2 else np.ptp(rows, axis=1)
        effects *= np.sign(effects[np.abs(effects).argmax()])
        return [places[i] for i in dict.fromkeys([effects.argmax(), effects.argmin()])]

    def quartiles(self, covariate: Hashable) -> list[float]:
        """A low and a high value that the covariate takes."""
        values = self.model.design.covariates[covariate]
        low, high = np.quantile(values, [0.25, 0.75], method="nearest").tolist()
        return [low, high] if low < high else [float(values.min()), float(values.max())]

    def along(self, covariate: Hashable) -> Estimate:
        """The fitted value at the covariate's quartiles, which suits every scale and design."""
        ends = self.quartiles(covariate)
        tables, code = zip(*(self._means(at={covariate: x}) for x in ends), strict=True)
        rows = [table.to_numpy()[0].tolist() for table in tables]
        start, end = (
            f"{self._with_interval(*row)} at {covariate} = {number(x)}"
            for row, x in zip(rows, ends, strict=True)
        )
        words = f"The fitted {self._measure} of {self.name} goes from {start} to {end}"
        words += ", with the other covariates at their means" * (len(self.model.covariates) > 1)
        how = f"Fitted values are given with {self._level} intervals."
        return Estimate(f"{words}.", (*rows[0], *rows[1]), code, how)

    def medians(self) -> Estimate:
        """The extreme medians, each with the order statistics that enclose it."""
        groups, rows = self.model.groups, []
        for values in map(np.sort, groups.split(self.model.y)):
            n = len(values)
            k = int(np.count_nonzero(bdtr(np.arange(n), n, 0.5) <= self.alpha / 2))
            rows.append([*quantiles(values, 0.5), *(values[[k - 1, n - k]] if k else [np.nan] * 2)])
        measure = f"median of {self.model.name}"
        words, numbers = self._extremes(measure, groups.labels, np.array(rows), None)
        m = self.variable
        code = (
            "from scipy import stats",
            f"for group, y in zip({m}.groups.labels, {m}.groups.split({m}.y)):",
            f"    low, high = stats.quantile_test(y).confidence_interval({1 - self.alpha:g})",
            "    print(group, stats.scoreatpercentile(y, 50), low, high)",
        )
        how = f"Medians are given with distribution-free {self._level} intervals."
        return Estimate(words, numbers, code, how)

    def chances(self, fit: GLM, call: str) -> Estimate:
        """From a binomial GLM: the extreme groups' chances, or else the first odds ratio."""
        estimator = self if self.alpha == 0.05 else replace(self, alpha=0.05)  # as `glm` gives them
        how = "Estimates are given with 95% Wald intervals."
        if self.model.by:
            rows = fit.means[["mean", "low", "high"]].to_numpy()
            if np.isnan(rows[:, 0]).any():
                raise DataError("Some blocks are all 0 or all 1, so the chances have no estimate.")
            words, numbers = estimator._extremes("chance of a 1", fit.means.index, rows, None)
            return Estimate(words, numbers, (f"print({call}.means)",), how)
        name = str(self.model.covariates[0])
        with np.errstate(over="ignore"):
            numbers = tuple(
                np.exp(fit.coefficients.loc[name, ["estimate", "low", "high"]]).tolist()
            )
        ratio = estimator._with_interval(numbers[0], numbers[1], numbers[2])
        words = f"Each unit of {name} multiplies the odds by {ratio}."
        code = f'print(np.exp({call}.coefficients[["estimate", "low", "high"]]))'
        return Estimate(words, numbers, ("import numpy as np", code), how)
