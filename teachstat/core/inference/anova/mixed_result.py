"""The result of `anova` for a mixed model, and its worked solution."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from teachstat.core.display import Bullets, Content, Math, Table, tex
from teachstat.core.display.wording import evidence, number, p_text, plural, quoted
from teachstat.core.inference.anova.components import (
    F_TEST,
    ComponentIntervals,
    effect_correlations,
    random_term_tests,
)
from teachstat.core.inference.anova.result import Anova
from teachstat.core.inference.linear.fitting import MixedFit

SEVERAL_STRATA = "several strata"  # a value of the table's column "error"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MixedAnova(Anova):
    """The result of `anova` for a model with random effects.

    With no fixed terms, `statistic`, `df` and `pvalue` test all the random terms together: by F
    if the design is nested or balanced, and otherwise by a likelihood-ratio χ².

    Attributes
    ----------
    table : DataFrame
        As for `Anova`, and also ``df_error ms_error error``: the denominator of each term's F
        test, and the name of its stratum. If `strata` has no rows, the row ``Residuals`` has only
        ``ms``, the residual variance.
    components : Series
        The variance components in the order of the formula, or from the outermost `units` inwards,
        and then the residual variance. A random slope has a name such as ``time | subject``. Its
        term's intercept is the value where the covariate is 0.
    strata : DataFrame
        The error of each stratum: ``df ss ms``. It has no rows if the model has random slopes, or
        crossed terms that are not balanced.
    method : str
        ``"strata"`` for balanced data with only random intercepts, and ``"REML"`` otherwise.
    """

    components: pd.Series
    strata: pd.DataFrame
    method: str
    _fit: MixedFit

    @property
    def is_singular(self) -> bool:
        """Whether a variance is estimated at 0, or random effects are perfectly correlated."""
        return bool(self._fit.notes)

    @property
    def correlations(self) -> pd.DataFrame:
        """The correlations of random intercepts and slopes: ``term first second correlation``."""
        return effect_correlations(self._fit)

    @cached_property
    def component_intervals(self) -> pd.DataFrame:
        """Each variance component with its 95% confidence interval: ``variance low high``.

        The intervals are by the modified large-sample method, and are approximate for unbalanced
        data. With random slopes, the limits are NaN.
        """
        if self._fit.strata.has_slopes:
            low = high = np.full(len(self.components), np.nan)
        else:
            low, high = ComponentIntervals(self._fit, self.model).variances().T
        return self.components.to_frame().assign(low=low, high=high)

    @cached_property
    def icc(self) -> pd.DataFrame:
        """Each random term's intraclass correlation and 95% confidence interval: ``icc low high``.

        It is the term's proportion of the total variance, after the fixed terms. The interval is
        exact for one balanced random factor. With random slopes the table has no rows, because the
        correlation then depends on the covariate.
        """
        if self._fit.strata.has_slopes:
            return pd.DataFrame(columns=["icc", "low", "high"], dtype=float)
        low, high = ComponentIntervals(self._fit, self.model).proportions().T
        proportions = self.components.iloc[:-1] / self.components.sum()
        return proportions.to_frame("icc").assign(low=low, high=high)

    @cached_property
    def random_tests(self) -> pd.DataFrame:
        """A test that each random term has no variance: ``test statistic df df_error pvalue``.

        `test` is ``"F"`` for balanced data, and for the innermost of nested units. Where no one
        mean square is the right error, F is Cochran's quasi-F ratio. Otherwise `test` is
        ``"likelihood ratio"``, as in lmerTest's ``ranova``. That p-value is conservative, by up to
        a factor of 2, because a variance cannot be negative.

        A term with slopes has a row for each slope, which tests whether the units' slopes differ.
        """
        return random_term_tests(self._fit, self.model)

    def _error_mean_squares(self) -> tuple[pd.Series, float]:
        sizes = np.diag(self._fit.strata.expected)
        return self.table["ms_error"].iloc[:-1], float(self._fit.variances @ sizes)

    # The display.

    def _body(self) -> Sequence[Content]:
        if not self.model.design.terms:
            return [*self._variance_components(), *self._icc(), *self._random_tests()]
        columns = ["error", "df", "df_error", "ms", "ms_error", "F", "pvalue"]
        tests = Table(self.table.iloc[:-1][columns])
        return [tests, self._term_conclusions(0.05), *self._variance_components()]

    def _variance_components(self) -> list[Content]:
        variances = self.components.to_numpy()
        if self._fit.strata.has_slopes:
            table = Table(self.components.to_frame().assign(sd=np.sqrt(variances)))
            return ["Variance components:", table, *self._describe_slopes()]
        shown = self.components.to_frame()
        if not self.strata.empty:
            columns = ["df", "ms"] if self.method == "strata" else ["df"]
            shown = self.strata[columns].assign(variance=variances)
        if self.model.design.terms:
            percent = 100 * variances / variances.sum()
            return ["Variance components:", Table(shown.assign(percent=percent))]
        limits = {side: self.component_intervals[side].to_numpy() for side in ("low", "high")}
        return [
            "Variance components, with 95% confidence intervals (low to high):",
            Table(shown.assign(**limits)),
        ]

    def _describe_slopes(self) -> list[str]:
        sentences = []
        for effect in self._fit.strata.effects:
            if effect.slopes:
                sentences.append(
                    f"The row {quoted(effect.name)} is the variance of the units' intercepts, and "
                    f"{quoted(effect.component_names[1])} is the variance of their slopes."
                )
        for term, first, second, r in self.correlations.dropna().itertuples(index=False):
            one = "intercept" if first == "intercept" else f"slope on {quoted(first)}"
            sentences.append(
                f"For {quoted(term)}, the correlation between the {one} and the slope on "
                f"{quoted(second)} is {r:.2f}."
            )
        return [" ".join(sentences)]

    def _icc(self) -> list[Content]:
        if self.icc.empty:
            return []
        if len(self.icc) > 1:
            return [
                "Intraclass correlations (each term's proportion of the total variance):",
                Table(self.icc, digits=3),
            ]
        icc, low, high = self.icc.iloc[0]
        return [
            f"The intraclass correlation is {icc:.2f} (95% CI {low:.2f} to {high:.2f}). It is the "
            f"proportion of the total variance that lies between units of "
            f"{quoted(self.icc.index[0])}."
        ]

    def _random_tests(self) -> list[Content]:
        tests = self.random_tests
        if len(self.components) == 2:
            return [self.headline, self.conclusion()]
        conclusions = [
            f"There is {evidence(p, f'that the variance of {quoted(name)} is greater than 0')}."
            for name, p in tests["pvalue"].items()
        ]
        table = Table(tests.dropna(axis="columns", how="all"))
        return ["Tests of the random terms:", table, Bullets(conclusions)]

    # The worked solution.

    def _hypotheses(self) -> tuple[str, str]:
        if self.model.design.terms:
            return super()._hypotheses()
        if len(self.components) > 2:
            return "every random term has a variance of 0.", "at least one has a larger variance."
        return "the variance between units is 0.", "the variance between units is greater than 0."

    def _formula(self) -> Sequence[Content]:
        strata = self._fit.strata
        steps = _random_slopes_model() if strata.has_slopes else _random_intercepts_model()
        if not (strata.is_nested or strata.has_slopes):
            steps.append(
                "These random terms are crossed. A stratum's expected mean square includes the "
                "variance of its own term, and of each term whose units lie inside its own."
            )
        elif strata.is_nested and len(self.components) > 2:
            steps.append("Each larger level of units adds its variance component in the same way.")
        steps.append(Math(r"F = \frac{\mathrm{MS}_{\text{term}}}{\mathrm{MS}_{\text{its error}}}"))
        if self.method == "REML":
            steps += [
                "For these data, no single mean square is exactly the right error. The variance "
                "components are estimated by restricted maximum likelihood (REML), and each "
                "estimate is weighted by the inverse of its variance. A term's error is then a "
                "combination B of the components, with Satterthwaite's degrees of freedom:",
                Math(r"\nu = \frac{2 B^2}{\mathrm{Var}(B)}"),
            ]
        return steps

    def _explain_error(self, term: str, stratum: str) -> str:
        """Why a term is tested against the error of this stratum."""
        strata = self._fit.strata
        if stratum == SEVERAL_STRATA:
            return (
                f"{quoted(term)} varies in several strata, so its error combines their variances."
            )
        position = strata.names.index(stratum)
        if position == len(strata.effects):
            return (
                f"{quoted(term)} is compared within units, so their random effects cancel. It is "
                "tested against the residual error."
            )
        effect = strata.effects[position]
        compared = "the intercepts or slopes of the" if effect.slopes else "the"
        return (
            f"The test of {quoted(term)} rests on {compared} {plural(len(effect.groups), 'unit')} "
            f"of {quoted(stratum)}, so they are the replicates, not the {self.model.n} "
            "observations. It is tested against the error between those units."
        )

    def _explain_components(self) -> list[Content]:
        """Each variance component that follows directly from the mean squares."""
        if self.method != "strata":
            return []
        strata, mean_squares = self._fit.strata, self.strata["ms"].to_numpy()
        steps: list[Content] = []
        for i in strata.outermost_first[-2::-1]:
            m, component = round(strata.expected[i, i]), self.components.iloc[i]
            weights = (m * strata.to_components[i]).round()
            if np.isclose(weights @ mean_squares / m, component, rtol=1e-9, atol=0):
                total = _signed_sum(weights, mean_squares)
                steps += [
                    f"For the variance component of {quoted(strata.names[i])}, with m = {m}:",
                    Math(rf"\sigma_u^2 = \frac{{{total}}}{{{m}}} = {tex(component)}"),
                ]
        return steps

    def _explain_random_terms(self) -> list[Content]:
        """The steps for a model with no fixed terms."""
        steps: list[Content] = []
        if not self.icc.empty:
            fraction = rf"\frac{{{tex(self.components.iloc[0])}}}{{{tex(self.components.sum())}}}"
            steps += [
                f"The intraclass correlation (ICC) of {quoted(self.icc.index[0])} is its variance "
                "component divided by the total of all the components:",
                Math(rf"\mathrm{{ICC}} = {fraction} = {tex(self.icc['icc'].iloc[0], 3)}"),
                *self._icc(),
            ]
        if len(self.components) > 2:
            steps += self._random_tests()
        if (self.random_tests["test"] != F_TEST).any():
            steps.append(
                "A likelihood-ratio statistic is twice the fall in the REML log-likelihood when "
                "the random effect is left out. It is compared with a χ² distribution."
            )
        if self.symbol != "F":
            return [*steps, f"Leaving out all the random terms gives {self.headline}."]
        return [
            *steps,
            "The mean square between units, divided by the mean square within units, gives "
            f"{self.headline}.",
        ]

    def _numbers(self) -> Sequence[Content]:
        steps = [*self._variance_components(), *self._explain_components()]
        if not self.model.design.terms:
            return [*steps, *self._explain_random_terms()]
        for name, row in self.table.iloc[:-1].iterrows():
            steps += [
                self._explain_error(str(name), row["error"]),
                Math(rf"F = \frac{{{tex(row['ms'])}}}{{{tex(row['ms_error'])}}} = {tex(row['F'])}"),
                f"With {number(row['df'])} and {number(row['df_error'])} degrees of freedom, "
                f"{p_text(row['pvalue'])}.",
            ]
        return [*steps, *self._explain_effect_sizes()]


def _signed_sum(weights: np.ndarray, values: np.ndarray) -> str:
    """A sum such as ``12.5 + 1.2 - 3.1 - 4``, with the added values first."""
    added, subtracted = (
        [tex(abs(w) * value) for w, value in zip(weights, values, strict=True) if sign * w > 0]
        for sign in (1, -1)
    )
    return " - ".join([" + ".join(added), *subtracted])


def _random_intercepts_model() -> list[Content]:
    return [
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


def _random_slopes_model() -> list[Content]:
    return [
        "Each unit i has its own line. Its intercept and slope differ from those of the fixed "
        "terms by the random effects u and v, which may be correlated:",
        Math(r"y_{ij} = (\beta_0 + u_i) + (\beta_1 + v_i) \, x_{ij} + e_{ij}"),
        "The variance of v adds to the error of any test of slopes. So the replicates for such a "
        "test are the units, not the single observations.",
    ]
