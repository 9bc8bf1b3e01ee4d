"""The analysis of variance table, its effect sizes and its worked solution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.caching import Deferred
from teachstat.core.display import Bullets, Content, Document, Math, Table, tex
from teachstat.core.display.wording import evidence, listing, number, p_text, quoted
from teachstat.core.errors import DataError, probability
from teachstat.core.model import Model
from teachstat.core.model.design import Term
from teachstat.core.results import HypothesisTest

TYPES = {1: "I", 2: "II", 3: "III"}
ADJUSTED_FOR = {
    1: "the terms above it in the table",
    2: "every other term that does not contain it",
    3: "every other term, with each factor's effects summing to zero",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Anova(HypothesisTest):
    """An analysis of variance. `statistic`, `pvalue` and `df` test all the terms together.

    Blocks are allowed for in that test, and are not part of it.

    Attributes
    ----------
    table : DataFrame
        A row for each term and then ``Residuals``; columns ``df ss ms F pvalue``.
    pvalues : tuple of float
        Each term's, in the order of the table.
    ss_type : int
    r_squared : float
        The share of the variation around the grand mean that the model explains.
    model : Model
    """

    table: Deferred[pd.DataFrame] = Deferred()
    pvalues: tuple[float, ...]
    ss_type: int
    r_squared: float
    model: Model

    @property
    def _is_one_way(self) -> bool:
        return len(self.model.by) == len(self.model.design.terms) == 1

    def _errors(self) -> tuple[pd.Series | float, float]:
        """The mean square that each term is tested against, and the outermost error's."""
        return self.model.mse, self.model.mse

    @property
    def effect_sizes(self) -> pd.DataFrame:
        """How much each term explains: ``partial_eta2`` and ``omega2``.

        Partial η² = SS/(SS + SS_error) is the term's share of itself and its own error.
        ω² = (SS − df × MS_error)/(SS_total + MS_error) estimates its share of all the variance,
        less what chance alone would give it, and is cut off at 0. With units, the MS_error that is
        added to the total is that of the outermost units.
        """
        terms, (ms_error, outermost) = self.table.iloc[:-1], self._errors()
        df_error = terms.get("df_error", self.model.design.df_residual)
        total = np.sum(self.model.design.projection([]).residuals(self.model.centered) ** 2)
        omega2 = (terms["ss"] - terms["df"] * ms_error) / (total + outermost)
        eta2 = terms["ss"] / (terms["ss"] + df_error * ms_error)
        return pd.DataFrame({"partial_eta2": eta2, "omega2": omega2.clip(lower=0)}, dtype=float)

    def _sizes(self) -> list[Content]:
        if not self.model.design.terms:
            return []
        added = "largest units" if self.model.units else "error"
        return [
            "A p-value does not say how large an effect is. Partial η² is a term's share of its "
            "own and its error's sums of squares. ω² estimates its share of all the variance, less "
            "what chance would give it.",
            Math(
                r"\eta_p^2 = \frac{\mathrm{SS}}{\mathrm{SS} + \mathrm{SS}_{\text{error}}}, \quad "
                r"\omega^2 = \frac{\mathrm{SS} - \mathrm{df} \times \mathrm{MS}_{\text{error}}}"
                rf"{{\mathrm{{SS}}_{{\text{{total}}}} + \mathrm{{MS}}_{{\text{{{added}}}}}}}"
            ),
            Table(self.effect_sizes, digits=3),
        ]

    def _findings(self, alpha: float) -> list[str]:
        """What each term's p-value says."""
        return [
            f"There is {evidence(pvalue, claim_of(term), alpha)}."
            for term, pvalue in zip(self.model.design.terms, self.pvalues, strict=True)
        ]

    def _body(self) -> Sequence[Content]:
        if len(self.model.design.terms) == 1:
            return [Table(self.table), self.conclusion()]
        which = "All terms but the blocks" if self.model.blocks else "All terms together"
        together = f"{which}: {self.headline}; R² = {number(self.r_squared, 3)}."
        return [Table(self.table), Bullets(self._findings(0.05)), together]

    def _hypotheses(self) -> tuple[str, str]:
        name = quoted(self.model.name)
        if self._is_one_way:
            t = len(self.model.groups)
            groups = f"{'both' if t == 2 else f'all {t}'} groups of {quoted(self.model.group_name)}"
            return f"the mean of {name} is the same in {groups}.", "at least two means differ."
        return (
            f"each term, taken in turn, adds nothing to the model for the mean of {name}.",
            "the term adds something.",
        )

    def _formula(self) -> Sequence[Content]:
        if self._is_one_way:
            return [
                "F compares the variation between the t group means with the variation within "
                "the groups. If H₀ holds, both estimate the error variance, and F is near 1.",
                Math(
                    r"F = \frac{\mathrm{SS}_{\text{between}} / (t - 1)}"
                    r"{\mathrm{SS}_{\text{within}} / (n - t)}"
                ),
                Math(
                    r"\mathrm{SS}_{\text{between}} = \sum_i n_i (\bar{y}_i - \bar{y})^2, \quad "
                    r"\mathrm{SS}_{\text{within}} = \sum_i (n_i - 1) s_i^2"
                ),
            ]
        return [
            "A term's sum of squares is how much the residual sum of squares (RSS) falls when the "
            f"term joins a model that holds {ADJUSTED_FOR[self.ss_type]} "
            f"(type {TYPES[self.ss_type]}). F measures that against the error variance, MSE, "
            "of the whole model.",
            Math(
                r"\mathrm{SS} = \mathrm{RSS}_{\text{without}} - \mathrm{RSS}_{\text{with}}, \quad "
                r"F = \frac{\mathrm{SS} / \mathrm{df}}{\mathrm{MSE}}"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        model, error = self.model, self.table.iloc[-1]
        if self._is_one_way:
            term, summary = self.table.iloc[0], model.summary
            means = model.groups.means(model.centered)
            shares = {
                "n (mean − grand mean)²": summary["n"] * (means - model.centered.mean()) ** 2,
                "(n − 1) variance": (summary["n"] - 1) * np.nan_to_num(model.variances),
            }
            return [
                f"The grand mean is {number(float(model.y.mean()))}. The last two columns add up "
                "to the two sums of squares.",
                Table(summary[["n", "mean", "variance"]].assign(**shares)),
                Math(
                    rf"F = \frac{{{tex(term['ss'])} / {tex(term['df'])}}}"
                    rf"{{{tex(error['ss'])} / {tex(error['df'])}}} = "
                    rf"\frac{{{tex(term['ms'])}}}{{{tex(error['ms'])}}} = {tex(self.statistic)}"
                ),
                f"The area of the F distribution on {number(term['df'])} and "
                f"{number(error['df'])} degrees of freedom beyond {number(self.statistic)} gives "
                f"{p_text(self.pvalue)}.",
                *self._sizes(),
            ]
        steps = self.table.iloc[:-1].copy()
        fits = [residual_pair(model, term, self.ss_type) for term in model.design.terms]
        steps.insert(0, "RSS without", [without @ without for without, _ in fits])
        steps.insert(1, "RSS with", [with_ @ with_ for _, with_ in fits])
        return [
            Math(
                rf"\mathrm{{MSE}} = \frac{{{tex(error['ss'])}}}{{{tex(error['df'])}}} = "
                + tex(error["ms"])
            ),
            Table(steps[["RSS without", "RSS with", "ss", "df", "F", "pvalue"]]),
            "Each p-value is the area beyond F in the F distribution on the term's degrees of "
            f"freedom and {number(error['df'])}.",
            *self._sizes(),
        ]

    def explain(self, alpha: float = 0.05) -> Document:
        """The worked solution: hypotheses, formula, this data's numbers and the conclusions."""
        if len(self.model.design.terms) <= 1:
            return super().explain(alpha)
        null, alternative = self._hypotheses()
        findings = Bullets(self._findings(probability("alpha", alpha)))
        return self._worked(
            [Bullets([f"H₀: {null}", f"H₁: {alternative}"])],
            self._formula(),
            self._numbers(),
            [f"At α = {alpha:g}:", findings, "Finding no evidence does not prove H₀."],
            "Hypotheses",
        )


def type_number(ss_type: object) -> int:
    """1, 2 or 3, from that number or its Roman numeral."""
    for value, numeral in TYPES.items():
        if str(ss_type).upper().removesuffix(".0") in (str(value), numeral):
            return value
    raise DataError(f"ss_type must be 1, 2 or 3, not {quoted(ss_type)}.")


def residual_pair(model: Model, term: Term, ss_type: int) -> tuple[Floats, Floats]:
    """The residuals without and with `term`, beside the terms that it is adjusted for."""
    others = model.design.adjusted_for(term, ss_type)
    without = model.design.projection(others).residuals(model.centered)
    if len(others) + 1 == len(model.design.terms):
        return without, model.residuals
    return without, model.design.projection([*others, term]).residuals(model.centered)


def row_names(terms: Sequence[Term]) -> list[str]:
    """The table's index."""
    return [*(term.name + " (term)" * (term.name == "Residuals") for term in terms), "Residuals"]


def claim_of(term: Term) -> str:
    """What a small p-value for this term is evidence for."""
    names, last = listing(map(quoted, term.factors)), quoted(term.columns[-1])
    if term.is_covariate:
        return f"that the slope on {last} depends on {names}" if names else f"of a slope on {last}"
    if term.is_block:
        return f"that the blocks of {names} differ"
    return f"that {names} interact" if len(term.columns) > 1 else f"of an effect of {names}"
