"""The analysis of variance table, its effect sizes and its worked solution."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Bullets, Content, Document, Math, Table, tex
from teachstat.core.display.wording import evidence, listing, number, p_text, quoted
from teachstat.core.errors import DataError, probability
from teachstat.core.model import Model
from teachstat.core.model.design import Term
from teachstat.core.results import HypothesisTest

NUMERALS = {1: "I", 2: "II", 3: "III"}
ADJUSTED_FOR = {
    1: "the terms above it in the table",
    2: "every other term that does not contain it",
    3: "every other term (in sum-to-zero coding)",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Anova(HypothesisTest):
    """The result of `anova`.

    `statistic`, `df` and `pvalue` test all the terms together. With blocks, they test the other
    terms, adjusted for the blocks.

    Attributes
    ----------
    table : DataFrame
        A row for each term and then ``Residuals``, with the columns ``df ss ms F pvalue``.
    pvalues : tuple of float
        The p-value of each term, in the order of the table.
    ss_type : int
        The type of sums of squares.
    r_squared : float
        The proportion of the total sum of squares that the terms explain, including any blocks.
        The random effects of units are not included.
    model : Model
    """

    table: pd.DataFrame
    pvalues: tuple[float, ...]
    ss_type: int
    r_squared: float
    model: Model

    @property
    def _is_one_way(self) -> bool:
        return len(self.model.by) == len(self.model.design.terms) == 1

    def _error_mean_squares(self) -> tuple[pd.Series | float, float]:
        """The mean square that each term is tested against, and that of the outermost stratum."""
        return self.model.mse, self.model.mse

    @property
    def effect_sizes(self) -> pd.DataFrame:
        """The effect sizes of each term: ``partial_eta2`` and ``omega2``.

        Partial η² = SS/(SS + SS_error), where the error is the one that the term is tested against.

        ω² = (SS − df × MS_error)/(SS_total + MS_error) estimates the proportion of the total
        variance that the term explains. It is not partial, and a negative value is reported as 0.
        With units, the denominator uses the expected mean square of the outermost stratum.
        """
        terms = self.table.iloc[:-1]
        ms_error, ms_outermost = self._error_mean_squares()
        df_error = terms.get("df_error", self.model.design.df_residual)
        total = np.sum(self.model.design.projection([]).residuals(self.model.centered) ** 2)
        omega2 = (terms["ss"] - terms["df"] * ms_error) / (total + ms_outermost)
        eta2 = terms["ss"] / (terms["ss"] + df_error * ms_error)
        return pd.DataFrame({"partial_eta2": eta2, "omega2": omega2.clip(lower=0)}, dtype=float)

    def _explain_effect_sizes(self) -> list[Content]:
        if not self.model.design.terms:
            return []
        stratum = "largest units" if self.model.units else "error"
        return [
            "A p-value does not measure the size of an effect. Partial η² compares a term's sum "
            "of squares with that of its error. ω² estimates the proportion of the total variance "
            "that the term explains, and is reported as 0 if the formula is negative.",
            Math(
                r"\eta_p^2 = \frac{\mathrm{SS}}{\mathrm{SS} + \mathrm{SS}_{\text{error}}}, \quad "
                r"\omega^2 = \frac{\mathrm{SS} - \mathrm{df} \times \mathrm{MS}_{\text{error}}}"
                rf"{{\mathrm{{SS}}_{{\text{{total}}}} + \mathrm{{MS}}_{{\text{{{stratum}}}}}}}"
            ),
            Table(self.effect_sizes, digits=3),
        ]

    def _term_conclusions(self, alpha: float) -> Bullets:
        return term_conclusions(self.model.design.terms, self.pvalues, alpha)

    def _overall_summary(self) -> str:
        """The overall F test and R², each with the terms that it covers."""
        terms, treatments = self.model.design.terms, self.model.design.treatments
        r_squared = f"R² = {number(self.r_squared, 3)}"
        if len(treatments) in (0, len(terms)):
            return f"All terms together: {self.headline}; {r_squared}."
        tested = quoted(treatments[0].name) if len(treatments) == 1 else "the other terms together"
        return (
            f"After adjusting for the blocks, the test of {tested} gives {self.headline}. "
            f"The whole model, including the blocks, has {r_squared}."
        )

    def _body(self) -> Sequence[Content]:
        if len(self.model.design.terms) == 1:
            return [Table(self.table), self.conclusion()]
        return [Table(self.table), self._term_conclusions(0.05), self._overall_summary()]

    def _hypotheses(self) -> tuple[str, str]:
        name = quoted(self.model.name)
        if self._is_one_way:
            t = len(self.model.groups)
            groups = "both groups" if t == 2 else f"all {t} groups"
            return (
                f"the mean of {name} is the same in {groups} of {quoted(self.model.group_name)}.",
                "at least two means differ.",
            )
        return (
            f"the term has no effect on the mean of {name}. Each term is tested separately.",
            "the term has an effect.",
        )

    def _formula(self) -> Sequence[Content]:
        if self._is_one_way:
            return [
                "F is the mean square between the t groups divided by the mean square within "
                "the groups. Under H₀, both estimate the error variance, so F is near 1.",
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
            f"A term's type {NUMERALS[self.ss_type]} sum of squares (SS) is the reduction in the "
            "residual sum of squares (RSS) when the term is added to a model that contains "
            f"{ADJUSTED_FOR[self.ss_type]}. F compares the term's mean square with the mean "
            "square error (MSE) of the whole model.",
            Math(
                r"\mathrm{SS} = \mathrm{RSS}_{\text{without}} - \mathrm{RSS}_{\text{with}}, \quad "
                r"F = \frac{\mathrm{SS} / \mathrm{df}}{\mathrm{MSE}}"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        steps = self._one_way_numbers() if self._is_one_way else self._extra_ss_numbers()
        return [*steps, *self._explain_effect_sizes()]

    def _one_way_numbers(self) -> list[Content]:
        model, summary = self.model, self.model.summary
        term, error = self.table.iloc[0], self.table.iloc[-1]
        means = model.groups.means(model.centered)
        contributions = {
            "n (mean − grand mean)²": summary["n"] * (means - model.centered.mean()) ** 2,
            "(n − 1) variance": (summary["n"] - 1) * np.nan_to_num(model.variances),
        }
        return [
            f"The grand mean is {number(float(model.y.mean()))}. The totals of the last two "
            "columns are the sums of squares between and within groups.",
            Table(summary[["n", "mean", "variance"]].assign(**contributions)),
            Math(
                rf"F = \frac{{{tex(term['ss'])} / {tex(term['df'])}}}"
                rf"{{{tex(error['ss'])} / {tex(error['df'])}}} = "
                rf"\frac{{{tex(term['ms'])}}}{{{tex(error['ms'])}}} = {tex(self.statistic)}"
            ),
            f"The area of the F({number(term['df'])}, {number(error['df'])}) distribution to the "
            f"right of {number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]

    def _extra_ss_numbers(self) -> list[Content]:
        model, error = self.model, self.table.iloc[-1]
        steps = self.table.iloc[:-1].copy()
        fits = [residuals_without_and_with(model, t, self.ss_type) for t in model.design.terms]
        steps["RSS without"] = [reduced @ reduced for reduced, _ in fits]
        steps["RSS with"] = [full @ full for _, full in fits]
        return [
            Math(
                rf"\mathrm{{MSE}} = \frac{{{tex(error['ss'])}}}{{{tex(error['df'])}}} = "
                + tex(error["ms"])
            ),
            Table(steps[["RSS without", "RSS with", "ss", "df", "F", "pvalue"]]),
            f"Each p-value is the area to the right of F in the F(df, {number(error['df'])}) "
            "distribution, where df is the term's degrees of freedom.",
        ]

    def explain(self, alpha: float = 0.05) -> Document:
        """The worked solution: hypotheses, formula, calculation, and conclusions at `alpha`."""
        if len(self.model.design.terms) <= 1:
            return super().explain(alpha)
        alpha = probability("alpha", alpha)
        null, alternative = self._hypotheses()
        conclusions: list[Content] = [f"At α = {alpha:g}:", self._term_conclusions(alpha)]
        if max(self.pvalues) >= alpha:
            conclusions.append("A term that is not significant may still have an effect.")
        return self._worked(
            [Bullets([f"H₀: {null}", f"H₁: {alternative}"])],
            self._formula(),
            self._numbers(),
            conclusions,
            "Hypotheses",
        )


def parse_ss_type(ss_type: object) -> int:
    """1, 2 or 3, from that number or its Roman numeral."""
    for value, numeral in NUMERALS.items():
        if str(ss_type).upper().removesuffix(".0") in (str(value), numeral):
            return value
    raise DataError(f"ss_type must be 1, 2 or 3, not {quoted(ss_type)}.")


def residuals_without_and_with(model: Model, term: Term, ss_type: int) -> tuple[Floats, Floats]:
    """The residuals of the two models whose comparison gives the term's sum of squares."""
    others = model.design.adjusted_for(term, ss_type)
    without = model.design.projection(others).residuals(model.centered)
    if len(others) + 1 == len(model.design.terms):
        return without, model.residuals
    return without, model.design.projection([*others, term]).residuals(model.centered)


def row_names(terms: Sequence[Term]) -> list[str]:
    """The row labels of the table. They stay distinct even if a term is called Residuals."""
    names = ["Residuals (term)" if term.name == "Residuals" else term.name for term in terms]
    return [*names, "Residuals"]


def term_claim(term: Term) -> str:
    """What a small p-value for this term is evidence for."""
    factors = listing(map(quoted, term.factors))
    if term.is_covariate:
        slope = f"the slope on {quoted(term.columns[-1])}"
        return f"that {slope} depends on {factors}" if factors else f"that {slope} differs from 0"
    if term.is_block:
        return f"of an effect of the blocking factor {factors}"
    return f"that {factors} interact" if len(term.columns) > 1 else f"of an effect of {factors}"


def overall_claim(tested: Sequence[Term]) -> str:
    """What a small p-value in the joint test of these terms is evidence for."""
    if not tested:
        return "that the units differ"
    if len(tested) > 1:
        return f"of an effect of at least one of {listing(quoted(term.name) for term in tested)}"
    if tested[0].is_covariate or tested[0].is_block:
        return term_claim(tested[0])
    return "that the group means differ"


def term_conclusions(terms: Sequence[Term], pvalues: Iterable[float], alpha: float) -> Bullets:
    """A sentence on each term's p-value."""
    pairs = zip(terms, pvalues, strict=True)
    return Bullets([f"There is {evidence(p, term_claim(term), alpha)}." for term, p in pairs])
