"""The analysis of variance with units, where each term is tested against its own error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from teachstat.core.caching import Deferred
from teachstat.core.display import Bullets, Content, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.anova.result import Anova, row_names
from teachstat.core.inference.linear.fit import hypothesis
from teachstat.core.inference.linear.fitting import MixedFit, mixed_fit
from teachstat.core.model import Model
from teachstat.core.model.design import Term

_SEVERAL = "several strata"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StratifiedAnova(Anova):
    """An analysis of variance with units.

    Attributes
    ----------
    table : DataFrame
        As for `Anova`, with ``df_error ms_error error``: each term's denominator, and its stratum.
    components : Series
        The variance of each level of units, outermost first, and the residual variance last.
    strata : DataFrame
        Each stratum's error: ``df ss ms``.
    method : str
        ``"strata"`` for balanced data, and ``"REML"`` otherwise.
    """

    components: Deferred[pd.Series] = Deferred()
    strata: Deferred[pd.DataFrame] = Deferred()
    method: str

    def _errors(self) -> tuple[pd.Series, float]:
        # The outermost stratum's expected mean square.
        rows = [self.model.n / len(level.levels) for level in self.model.design.units]
        return self.table["ms_error"].iloc[:-1], float(self.components.to_numpy() @ [*rows, 1])

    def _tests(self) -> Table:
        columns = ["error", "df", "df_error", "ms", "ms_error", "F", "pvalue"]
        return Table(self.table.iloc[:-1][columns])

    def _variances(self) -> Table:
        variances = self.components.to_numpy()
        shown = self.strata[["df", "ms"]] if self.method == "strata" else self.strata[["df"]]
        return Table(shown.assign(variance=variances, percent=100 * variances / variances.sum()))

    def _body(self) -> Sequence[Content]:
        variances: list[Content] = [
            "The errors, from the largest units to the single rows:",
            self._variances(),
        ]
        if not self.model.design.terms:
            return [*variances, self.headline, self.conclusion()]
        return [self._tests(), Bullets(self._findings(0.05)), *variances]

    def _hypotheses(self) -> tuple[str, str]:
        if self.model.design.terms:
            return super()._hypotheses()
        return "the units do not differ: their variance is 0.", "they differ."

    def _formula(self) -> Sequence[Content]:
        idea = (
            "Rows from the same unit share that unit's random effect, so the variation falls into "
            "strata: between units, and between rows within a unit. A comparison of whole units "
            "carries their effects with it. In a comparison within units those effects cancel. So "
            "each term is tested against the error of the stratum in which it varies. With m rows "
            "in a unit, the two errors estimate"
        )
        expected = Math(
            r"\mathrm{MS}_{\text{units}} \approx \sigma^2 + m \, \sigma_u^2, \quad "
            r"\mathrm{MS}_{\text{within}} \approx \sigma^2"
        )
        ratio = Math(r"F = \frac{\mathrm{MS}_{\text{term}}}{\mathrm{MS}_{\text{its error}}}")
        further = ["Each larger level of units adds its own variance in the same way."]
        unbalanced: list[Content] = [
            "These data are not balanced, so no single mean square is exactly the right error. "
            "The variances are estimated by restricted maximum likelihood (REML), and each mean is "
            "weighted by its precision. A term's error is then a blend of the variances, and "
            "Satterthwaite's rule gives the blend B its degrees of freedom.",
            Math(r"\nu = \frac{2 B^2}{\mathrm{Var}(B)}"),
        ]
        return [
            *(idea, expected),
            *further * (len(self.components) > 2),
            ratio,
            *unbalanced * (self.method == "REML"),
        ]

    def _why(self, name: str, error: str) -> str:
        levels = self.model.design.units
        if error == _SEVERAL:
            return f"{quoted(name)} varies both between and within units, so its error is a blend."
        place = list(self.strata.index).index(error)
        if place == len(levels):
            return (
                f"{quoted(name)} is compared within units of {quoted(levels[-1].name)}, so their "
                "effects cancel. Its error is the residual variation."
            )
        return (
            f"{quoted(name)} is compared between whole units of {quoted(error)}, so its replicates "
            f"are those {plural(len(levels[place].levels), 'unit')}, and not the {self.model.n} "
            "rows. Its error is the variation between them."
        )

    def _numbers(self) -> Sequence[Content]:
        steps: list[Content] = ["The error of each stratum:", self._variances()]
        if self.method == "strata":
            (outer, inner), level = self.strata["ms"].iloc[-2:], self.model.design.units[-1]
            rows = self.model.n // len(level.levels)
            if np.isclose((outer - inner) / rows, self.components.iloc[-2], rtol=1e-9, atol=0):
                steps += [
                    f"For the variance of {quoted(level.name)}, with m = {rows}:",
                    Math(
                        rf"\sigma_u^2 = \frac{{{tex(outer)} - {tex(inner)}}}{{{rows}}} = "
                        + tex(self.components.iloc[-2])
                    ),
                ]
        for name, row in self.table.iloc[:-1].iterrows():
            steps += [
                self._why(str(name), row["error"]),
                Math(rf"F = \frac{{{tex(row['ms'])}}}{{{tex(row['ms_error'])}}} = {tex(row['F'])}"),
                f"On {row['df']} and {number(row['df_error'])} degrees of freedom, "
                f"{p_text(row['pvalue'])}.",
            ]
        if not self.model.design.terms:
            steps.append(f"All the variation between units, over that within: {self.headline}.")
        return [*steps, *self._sizes()]


def _row(fit: MixedFit, tested: Sequence[Term], others: Sequence[Term], marginal: bool) -> dict:
    """One line of the table."""
    rows, scaled = hypothesis(fit.coding, tested, others, marginal)
    strata, df = fit.strata, len(rows)
    turned = scaled @ strata.to_beta
    shares = np.array([np.vecdot(turned @ share, turned).mean() for share in strata.shares])
    if np.any((shares > 1e-9) & (fit.ss <= 1e-24 * fit.ss.sum())) and strata.is_balanced:
        raise DataError(
            f"{listing(quoted(term.name) for term in tested)} is compared between units, but the "
            "units' means have no variation within its groups, so there is no error to test it "
            "with. Were the values centred or ranked within each unit? Use the raw values."
        )
    f, df_error = fit.test(rows)
    ss = float(np.sum((scaled @ fit.beta) ** 2))
    usual = np.vecdot(scaled @ fit.covariance, scaled).mean()
    # Unequal sizes leak a little of every comparison into the other strata.
    is_clear = shares.max() > (1 - 1e-9 if strata.is_balanced else 0.8)
    return {
        "df": df,
        "ss": ss,
        "ms": ss / df,
        "F": f,
        "pvalue": float(fdtrc(df, df_error, f)),
        "df_error": df_error,
        "ms_error": ss / df / f if f > 1e-12 else usual,
        "error": strata.names[shares.argmax()] if is_clear else _SEVERAL,
    }


def stratified(model: Model, ss_type: int, title: str, claim: str, notes: list[str]) -> Anova:
    """The analysis of a model with units."""
    design, fit = model.design, mixed_fit(model)
    strata, blocks = fit.strata, [term for term in design.terms if term.is_block]
    errors = {"df": strata.df, "ss": fit.ss, "ms": fit.ss / strata.df}
    rows = []
    for term in design.terms:
        others = design.adjusted_for(term, ss_type)
        is_last = ss_type != 1 and 1 < len(others) + 1 == len(design.terms)
        rows.append(_row(fit, [term], others, is_last))
    residual = {"df": strata.df[-1], "ss": fit.ss[-1], "ms": errors["ms"][-1]}
    columns = ["df", "ss", "ms", "F", "pvalue", "df_error", "ms_error", "error"]
    table = partial(pd.DataFrame, [*rows, residual], row_names(design.terms), columns)

    if len(design.treatments) > 1:
        overall = _row(fit, design.treatments, blocks, marginal=True)
    elif rows:
        overall = rows[-1]
    else:
        df = int(strata.df[:-1].sum())
        f = fit.ss[:-1].sum() / df / residual["ms"]
        overall = {"F": f, "df": df, "df_error": int(residual["df"])}
    if not strata.is_balanced:
        notes.append(
            "The data are not balanced, so the variances are estimated by REML, and the error "
            "degrees of freedom are Satterthwaite's approximation."
        )
    total = float(np.sum(design.projection([]).residuals(model.centered) ** 2))
    return StratifiedAnova(
        title=title,
        notes=(*model.notes, *fit.notes, *notes),
        statistic=float(overall["F"]),
        pvalue=float(fdtrc(overall["df"], overall["df_error"], overall["F"])),
        df=(overall["df"], overall["df_error"]),
        symbol="F",
        claim=claim,
        table=table,
        pvalues=tuple(row["pvalue"] for row in rows),
        ss_type=ss_type,
        r_squared=max(1 - float(fit.ss.sum()) / total, 0.0),
        model=model,
        components=partial(pd.Series, fit.components, strata.names, name="variance"),
        strata=partial(pd.DataFrame, errors, strata.names),
        method="strata" if strata.is_balanced else "REML",
    )
