"""The Python that reproduces the recommended analysis and its estimates."""

from dataclasses import dataclass
from typing import Any

from teachstat.core.decision.estimates import Comparison
from teachstat.core.decision.group_estimates import GroupEstimates, Summary
from teachstat.core.decision.methods import Analysis, Method
from teachstat.core.fixes import python_literal
from teachstat.report.names import analysis_code, call, model_code


@dataclass(frozen=True)
class Script:
    """Lines of Python for one analysis, given ``ts`` and a Model called ``model``."""

    analysis: Analysis
    alpha: float

    @property
    def _model(self) -> str:
        revision = self.analysis.revision
        return "chosen" if revision.changes_design or revision.transformation else "model"

    @property
    def _source(self) -> str:
        """The variable from which the estimates come."""
        return "fit" if self.analysis.method in (Method.GLS, Method.BINOMIAL) else self._model

    def test(self) -> list[str]:
        """Make the revised model, and run the test."""
        lines, code = [], analysis_code(self.analysis, self._model)
        if self._model != "model":
            lines.append(f"{self._model} = {model_code(self.analysis.revision)}")
        if self.analysis.is_t_test:
            is_pooled = (
                self.analysis.method is Method.ANOVA
                and self.analysis.revision.model.design.is_cell_means
            )
            code = call("t_test", self._model, **({"equal_variances": True} if is_pooled else {}))
        if self._source == "fit":
            return [*lines, f"fit = {code}", "print(fit)"]
        return [*lines, f"print({code})"]

    def _factor(self, factors: tuple[Any, ...]) -> dict[str, Any]:
        if factors == self.analysis.revision.model.by:
            return {}
        return {"factor": factors[0] if len(factors) == 1 else list(factors)}

    def _pairwise(self, method: str, **options: Any) -> str:
        if self.alpha != 0.05:
            options["alpha"] = self.alpha
        return call("pairwise", self._source, python_literal(method), **options)

    def group_estimates(self, table: GroupEstimates) -> list[str]:
        """Print each group's estimate and its confidence interval."""
        if self.analysis.method is Method.BOOTSTRAP:  # the test prints its own intervals
            return []
        if table.summary is Summary.PROBABILITY:
            return ["print(fit.means)"]
        if table.summary is Summary.MEDIAN:
            level = {} if self.alpha == 0.05 else {"level": table.level}
            return [f"print({call('medians', self._source, **level)})"]
        options = self._factor(table.factors)
        if not self.analysis.method.pools_variances:
            options["pooled"] = False
        if self.alpha != 0.05:
            options["level"] = table.level
        return [f"print({call('means', self._source, **options)})"]

    def letters(self, table: GroupEstimates) -> list[str]:
        """Print the comparisons behind a table's letters."""
        if table.pairs is None:
            return []
        return [f"print({self._pairwise(table.pairs.method, **self._factor(table.factors))})"]

    def comparison(self, comparison: Comparison) -> list[str]:
        """Print one pair's difference or ratio, with its confidence interval."""
        options = self._factor(comparison.factors)
        if comparison.at:
            options["at"] = comparison.at
        pair, pairs = comparison.pair, self._pairwise(comparison.pairs.method, **options)
        return [f"print({pairs}.pair({python_literal(pair.a)}, {python_literal(pair.b)}))"]

    def slopes(self, are_coefficients: bool = False) -> list[str]:
        """Print the slopes."""
        if self.analysis.method is Method.BINOMIAL:
            return [
                "import numpy as np",
                'print(np.exp(fit.coefficients[["estimate", "low", "high"]]))',
            ]
        level = {} if self.alpha == 0.05 else {"level": 1 - self.alpha}
        function = "coefficients" if are_coefficients else "slopes"
        return [f"print({call(function, self._source, **level)})"]
