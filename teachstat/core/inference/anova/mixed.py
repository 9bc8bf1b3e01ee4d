"""The analysis of variance of a mixed model, where each term is tested against its own error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, plural, quoted
from teachstat.core.distributions import f_sf
from teachstat.core.errors import DataError
from teachstat.core.inference.anova.result import Anova, overall_claim, row_names
from teachstat.core.inference.linear.fit import hypothesis_matrices
from teachstat.core.inference.linear.fitting import MixedFit, mixed_fit
from teachstat.core.model import Model
from teachstat.core.model.design import Term

_SEVERAL_STRATA = "several strata"  # a value of the table's column "error"
_COLUMNS = ["df", "ss", "ms", "F", "pvalue", "df_error", "ms_error", "error"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MixedAnova(Anova):
    """The result of `anova` for a model with units.

    Attributes
    ----------
    table : DataFrame
        As for `Anova`, and also ``df_error ms_error error``: the denominator of each term's F
        test, and the name of its stratum.
    components : Series
        The variance components, from the outermost units to the residual variance.
    strata : DataFrame
        The error of each stratum: ``df ss ms``.
    method : str
        ``"strata"`` for balanced data, and ``"REML"`` otherwise.
    """

    components: pd.Series
    strata: pd.DataFrame
    method: str

    def _error_mean_squares(self) -> tuple[pd.Series, float]:
        rows_per_unit = [self.model.n / len(level.levels) for level in self.model.design.units]
        expected_outermost = float(self.components.to_numpy() @ [*rows_per_unit, 1])
        return self.table["ms_error"].iloc[:-1], expected_outermost

    def _variance_components(self) -> list[Content]:
        variances = self.components.to_numpy()
        shown = self.strata[["df", "ms"]] if self.method == "strata" else self.strata[["df"]]
        return [
            "Variance components, from the largest units to single observations:",
            Table(shown.assign(variance=variances, percent=100 * variances / variances.sum())),
        ]

    def _body(self) -> Sequence[Content]:
        if not self.model.design.terms:
            return [*self._variance_components(), self.headline, self.conclusion()]
        columns = ["error", "df", "df_error", "ms", "ms_error", "F", "pvalue"]
        tests = Table(self.table.iloc[:-1][columns])
        return [tests, self._term_conclusions(0.05), *self._variance_components()]

    def _hypotheses(self) -> tuple[str, str]:
        if self.model.design.terms:
            return super()._hypotheses()
        return "the variance between units is 0.", "the variance between units is greater than 0."

    def _formula(self) -> Sequence[Content]:
        steps: list[Content] = [
            "Observations on the same experimental unit share that unit's random effect. The "
            "variation therefore splits into strata: between units, and within units. The random "
            "effects add to the error of a comparison between units, but they cancel in a "
            "comparison within units. So each term is tested against the error of the stratum in "
            "which it varies. With m observations per unit, the expected mean squares are",
            Math(
                r"E(\mathrm{MS}_{\text{units}}) = \sigma^2 + m \, \sigma_u^2, \quad "
                r"E(\mathrm{MS}_{\text{within}}) = \sigma^2"
            ),
        ]
        if len(self.components) > 2:
            steps.append("Each larger level of units adds its variance component in the same way.")
        steps.append(Math(r"F = \frac{\mathrm{MS}_{\text{term}}}{\mathrm{MS}_{\text{its error}}}"))
        if self.method == "REML":
            steps += [
                "These data are unbalanced, so no single mean square is exactly the right error. "
                "The variance components are estimated by restricted maximum likelihood (REML), "
                "and each mean is weighted by the inverse of its variance. A term's error is then "
                "a combination B of the components, with Satterthwaite's degrees of freedom:",
                Math(r"\nu = \frac{2 B^2}{\mathrm{Var}(B)}"),
            ]
        return steps

    def _explain_error(self, term: str, stratum: str) -> str:
        """Why a term is tested against the error of this stratum."""
        levels = self.model.design.units
        if stratum == _SEVERAL_STRATA:
            return (
                f"{quoted(term)} varies in several strata, so its error combines their variances."
            )
        position = list(self.strata.index).index(stratum)
        if position == len(levels):
            return (
                f"{quoted(term)} is compared within units of {quoted(levels[-1].name)}, so their "
                "random effects cancel. It is tested against the residual error."
            )
        return (
            f"{quoted(term)} is compared between units of {quoted(stratum)}, so the replicates are "
            f"those {plural(len(levels[position].levels), 'unit')}, not the {self.model.n} "
            "observations. It is tested against the error between those units."
        )

    def _explain_innermost_component(self) -> list[Content]:
        """The variance of the innermost units, if it follows directly from two mean squares."""
        if self.method != "strata":
            return []
        between, within = self.strata["ms"].iloc[-2:]
        level, component = self.model.design.units[-1], self.components.iloc[-2]
        m = self.model.n // len(level.levels)
        if not np.isclose((between - within) / m, component, rtol=1e-9, atol=0):
            return []
        return [
            f"For the variance component of {quoted(level.name)}, with m = {m}:",
            Math(
                rf"\sigma_u^2 = \frac{{{tex(between)} - {tex(within)}}}{{{m}}} = {tex(component)}"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        steps = [*self._variance_components(), *self._explain_innermost_component()]
        for name, row in self.table.iloc[:-1].iterrows():
            steps += [
                self._explain_error(str(name), row["error"]),
                Math(rf"F = \frac{{{tex(row['ms'])}}}{{{tex(row['ms_error'])}}} = {tex(row['F'])}"),
                f"With {row['df']} and {number(row['df_error'])} degrees of freedom, "
                f"{p_text(row['pvalue'])}.",
            ]
        if not self.model.design.terms:
            steps.append(
                "The mean square between units, divided by the mean square within units, gives "
                f"{self.headline}."
            )
        return [*steps, *self._explain_effect_sizes()]


def mixed_anova(model: Model, ss_type: int, title: str, notes: list[str]) -> Anova:
    """The analysis of variance of a model with units."""
    design, fit = model.design, mixed_fit(model)
    strata = fit.strata
    errors = pd.DataFrame({"df": strata.df, "ss": fit.ss, "ms": fit.ss / strata.df}, strata.names)

    # The F test of each term.
    rows = []
    for term in design.terms:
        others = design.adjusted_for(term, ss_type)
        is_marginal = ss_type != 1 and 1 < len(others) + 1 == len(design.terms)
        rows.append(_f_test(fit, [term], others, is_marginal))
    residual = {"df": strata.df[-1], "ss": fit.ss[-1], "ms": fit.ss[-1] / strata.df[-1]}

    # The overall F test: of the treatments, or else of the last term, or else of the units.
    if len(design.treatments) > 1:
        blocks = [term for term in design.terms if term.is_block]
        tested, overall = design.treatments, _f_test(fit, design.treatments, blocks, True)
    elif rows:
        tested, overall = design.terms[-1:], rows[-1]
    else:
        df = int(strata.df[:-1].sum())
        f = fit.ss[:-1].sum() / df / residual["ms"]
        tested, overall = (), {"F": f, "df": df, "df_error": int(residual["df"])}

    notes = [*model.notes, *fit.notes, *notes]
    if not strata.is_balanced:
        notes.append(
            "The data are unbalanced, so the variance components are estimated by REML, and the "
            "error degrees of freedom come from Satterthwaite's approximation."
        )
    total = float(np.sum(design.projection([]).residuals(model.centered) ** 2))
    return MixedAnova(
        title=title,
        notes=tuple(notes),
        statistic=float(overall["F"]),
        pvalue=float(f_sf(overall["F"], overall["df"], overall["df_error"])),
        df=(overall["df"], overall["df_error"]),
        symbol="F",
        claim=overall_claim(tested),
        table=pd.DataFrame([*rows, residual], row_names(design.terms), _COLUMNS),
        pvalues=tuple(row["pvalue"] for row in rows),
        ss_type=ss_type,
        r_squared=max(1 - float(fit.ss.sum()) / total, 0.0),
        model=model,
        components=pd.Series(fit.components, strata.names, name="variance", copy=True),
        strata=errors,
        method="strata" if strata.is_balanced else "REML",
    )


def _f_test(
    fit: MixedFit, tested: Sequence[Term], others: Sequence[Term], is_marginal: bool
) -> dict:
    """A row of the table: the test of `tested`, adjusted for `others`."""
    contrasts, orthonormal = hypothesis_matrices(fit.coding, tested, others, is_marginal)
    strata, df = fit.strata, len(contrasts)

    # The proportion of the hypothesis that lies in each stratum.
    in_basis = orthonormal @ strata.to_beta
    shares = np.array([np.vecdot(in_basis @ part, in_basis).mean() for part in strata.information])
    has_no_error = fit.ss <= 1e-24 * fit.ss.sum()
    if strata.is_balanced and np.any((shares > 1e-9) & has_no_error):
        raise DataError(
            f"{listing(quoted(term.name) for term in tested)} is compared between units, but the "
            "unit means do not vary within its groups, so the error variance is 0. If the values "
            "were centred or ranked within each unit, use the raw values."
        )
    # With unequal sizes, a small part of every hypothesis lies in the other strata.
    is_in_one_stratum = shares.max() > (1 - 1e-9 if strata.is_balanced else 0.8)

    f, df_error = fit.f_test(contrasts)
    ss = float(np.sum((orthonormal @ fit.beta) ** 2))
    if f > 1e-12:
        ms_error = ss / df / f
    else:  # ms/F is 0/0, so use the mean variance of the contrasts
        ms_error = np.vecdot(orthonormal @ fit.covariance, orthonormal).mean()
    return {
        "df": df,
        "ss": ss,
        "ms": ss / df,
        "F": f,
        "pvalue": float(f_sf(f, df, df_error)),
        "df_error": df_error,
        "ms_error": ms_error,
        "error": strata.names[shares.argmax()] if is_in_one_stratum else _SEVERAL_STRATA,
    }
