"""The table of a model's coefficients, with their standard errors and t tests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.distributions import t_ppf, t_sf
from teachstat.core.errors import DataError
from teachstat.core.inference.coding import Coding
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.linear.fit import FittedResult
from teachstat.core.inference.linear.fitting import MixedFit, linear_fit
from teachstat.core.inference.means.analysis import confidence_level
from teachstat.core.inference.means.marginal import Source, model_of
from teachstat.core.model import Model
from teachstat.core.results import Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Coefficients(Result):
    """The result of `coefficients`.

    Attributes
    ----------
    table : DataFrame
        A row for each coefficient: ``estimate se df t pvalue low high``, where ``low`` and
        ``high`` are the confidence limits.
    level : float
        The confidence level.
    model : Model
    """

    table: pd.DataFrame
    level: float
    model: Model
    _interpretation: str
    _method: str

    def _conclusion(self) -> list[Content]:
        return [
            self._interpretation,
            f"Each p-value tests that its coefficient is 0. The columns low and high give a "
            f"{100 * self.level:g}% confidence interval.",
        ]

    def _body(self) -> Sequence[Content]:
        return [Table(self.table), *self._conclusion()]

    def explain(self) -> Document:
        """The worked solution for the last coefficient, followed by the table of all of them."""
        position = -1 - int(self.table["se"].notna().to_numpy()[::-1].argmax())
        row = self.table.iloc[position]
        quantile = t_ppf((1 + self.level) / 2, row["df"])
        estimate, se = tex(row["estimate"]), tex(row["se"])
        return self._worked(
            [f"How does each term change the mean of {quoted(self.model.name)}?"],
            [
                self._method,
                Math(
                    r"t = \frac{b}{\mathrm{SE}(b)}, \quad "
                    r"\mathrm{CI} = b \pm t_{\text{critical}} \times \mathrm{SE}(b)"
                ),
            ],
            [
                f"For {quoted(row.name)}, with {number(row['df'])} degrees of freedom:",
                Math(rf"t = \frac{{{estimate}}}{{{se}}} = {tex(row['t'])}"),
                Math(
                    rf"{estimate} \pm {tex(quantile)} \times {se} = "
                    rf"({tex(row['low'])}, \; {tex(row['high'])})"
                ),
                f"The t distribution gives the two-sided {p_text(row['pvalue'])}.",
                Table(self.table),
            ],
            self._conclusion(),
        )


def coefficients(m: Source, level: float = 0.95) -> Coefficients:
    """The model's coefficients, each with its standard error, t test and confidence interval.

    Use it to report a regression or an ANCOVA as an equation. It is the table of R's
    ``summary(lm(...))`` and ``confint``, or of lmerTest for a model with random effects.

    Parameters
    ----------
    m : Model, or the result of `gls` or `glm`
    level : float
        The confidence level of each interval.

    Returns
    -------
    Coefficients
        With `table`: ``estimate se df t pvalue low high``. The rows are ``Intercept``, the name of
        each covariate, and for each factor such names as ``site[2]`` and ``site[2]:depth``.

    See Also
    --------
    anova : Tests each term as a whole.
    slopes : Each group's own slope.
    means : The means that the coefficients imply.

    Notes
    -----
    Each level of a factor is compared with its first level (treatment coding, as in R). If a term
    is part of an interaction, its coefficient is the effect at the other factor's first level, or
    where the other covariate is 0.

    With random effects, the degrees of freedom are Satterthwaite's. The coefficients of a GLM are
    on its link scale and have Wald tests. Infinite ``df`` then means that t is the normal z.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.gas(), "Gas", by="Insul", covariates="Temp")
    >>> ts.coefficients(model).table["estimate"].round(3).to_dict()
    {'Intercept': 4.986, 'Insul[Before]': 1.565, 'Temp': -0.337}
    """
    model, level = model_of(m), confidence_level(level)
    title, notes = f"Coefficients of the model of {model.name}", model.notes
    if isinstance(m, Estimates):
        coding, (estimate, se, df) = m._coding, _glm_estimates(m)
        title, notes = f"{title}, on the {m.link} scale", m.notes
        method = "The coefficients b are estimated by maximum likelihood, and have Wald tests."
    else:
        fit = m._fit if isinstance(m, FittedResult) else linear_fit(model)
        coding, rows = fit.coding, fit.coding.to_original_units
        estimate, df = rows @ fit.beta, fit.df(rows)
        estimate[0] += model.response.origin
        se = np.sqrt(np.vecdot(rows @ fit.covariance, rows))
        if isinstance(m, FittedResult):
            notes = m.notes
        elif isinstance(fit, MixedFit):
            notes += fit.notes
        method = "The coefficients b are estimated by least squares."
        if model.units or isinstance(m, FittedResult):
            method = (
                "The coefficients b are estimated by generalized least squares, which accounts for "
                "the correlation between observations."
            )

    t, margin = estimate / se, t_ppf((1 + level) / 2, df) * se
    table = {"estimate": estimate, "se": se, "df": df, "t": t, "pvalue": 2 * t_sf(abs(t), df)}
    table |= {"low": estimate - margin, "high": estimate + margin}
    return Coefficients(
        title=title,
        notes=notes,
        table=pd.DataFrame(table, coding.names),
        level=level,
        model=model,
        _interpretation=_interpretation(model, coding),
        _method=method,
    )


def _glm_estimates(fit: Estimates) -> tuple[Floats, Floats, Floats]:
    """Each coefficient's estimate, standard error and degrees of freedom."""
    if not fit.converged:
        raise DataError(
            "The fit did not converge, so it has no coefficients. Try another link or family."
        )
    wald = fit.wald
    df = np.full(len(wald), fit.df_residual if fit.use_t else np.inf)
    return wald["estimate"].to_numpy(), wald["se"].to_numpy(), df


def _interpretation(model: Model, coding: Coding) -> str:
    """What the intercept and the other coefficients mean."""
    design = model.design
    baseline = [
        f"{name} = {quoted(factor.levels[coding.references[name]])}"
        for name, factor in design.named.items()
    ]
    if design.covariates:
        baseline.append("every covariate equal to 0")
    if not baseline:
        return "The intercept is the mean."
    sentences = [f"The intercept is the mean with {listing(baseline)}."]
    if design.named:
        sentences.append("A level's coefficient is its difference from that reference level.")
    if design.covariates:
        sentences.append(
            "A covariate's coefficient is the change in the mean for each unit of the covariate, "
            "with the other terms held constant."
        )
    if any(len(term.columns) > 1 for term in design.terms):
        sentences.append(
            "Because the model has an interaction, a main effect's coefficient applies only at the "
            "reference levels, and where the other covariates are 0."
        )
    return " ".join(sentences)
