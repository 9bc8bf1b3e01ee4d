"""The text of a fitted GLM: its summary and the parts of its worked solution."""

import math

import numpy as np
import pandas as pd

from teachstat.core.display import Bullets, Content, Math, Table, tex
from teachstat.core.display.wording import number, quoted
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.glm.likelihood_ratio import LikelihoodRatio


def conclusions(fit: Estimates, tests: list[LikelihoodRatio]) -> list[Content]:
    """The likelihood-ratio test of each term, or nothing if there are no terms."""
    lines = []
    for term, test in zip(fit.model.design.terms, tests, strict=True):
        df = ", ".join(map(str, test.df)) if isinstance(test.df, tuple) else test.df
        statistic = f"{test.symbol}({df}) = {number(test.statistic)}"
        lines.append(f"{term.name}: {statistic}. {test.conclusion()}")
    return ["Likelihood-ratio tests:", Bullets(lines)] if lines else []


def summary(fit: Estimates, tests: list[LikelihoodRatio]) -> list[Content]:
    """The coefficients, the measures of fit and the tests, as the result prints them."""
    sentences = [
        f"Deviance {number(fit.deviance, 5)} and Pearson X² {number(fit.pearson, 5)} on "
        f"{fit.df_residual} degrees of freedom."
    ]
    if fit.dispersion:
        sentences.append(f"Dispersion φ = {number(fit.phi)}; scale √φ = {number(fit.scale)}.")
    if fit.k is not None and fit.k_se is not None:
        se = f" (standard error {number(fit.k_se, 3)})" if math.isfinite(fit.k_se) else ""
        sentences.append(f"k = {number(fit.k)}{se}.")
    if math.isfinite(fit.loglik):
        sentences.append(f"Log-likelihood {fit.loglik:.2f}; AIC {fit.aic:.2f}.")
    return [Table(fit.coefficients), " ".join(sentences), *conclusions(fit, tests)]


def model(fit: Estimates) -> list[Content]:
    """The model and its assumptions."""
    family, link = fit._solution.family, fit._solution.link
    variance = rf"\phi {family.variance_latex}" if fit.dispersion else family.variance_latex
    response = quoted(fit.model.name)
    if fit.family == "binomial":
        response = f"the proportion of successes, {response} out of m trials"
    steps: list[Content] = [
        f"The response y is {response}. The model assumes that the observations are independent, "
        f"that their variance is that of the {fit.family_title} family, and that the effects are "
        f"additive on the {link.name} scale.",
        Math(
            rf"{link.latex} = \beta_0 + \beta_1 x_1 + \cdots, \quad "
            rf"\mathrm{{Var}}(y) = {variance}"
        ),
    ]
    if fit.model.by:
        steps.append(
            "Each level of a factor, except the reference level, has a dummy variable x that is 1 "
            "at that level and 0 elsewhere."
        )
    if fit._solution.observed.has_offset:
        steps.append(
            "Each mean is a rate times the observation's exposure. So the log of the exposure is "
            "added to the right-hand side as an offset, and the coefficients β describe rates."
        )
    return steps


def formulas(fit: Estimates) -> list[Content]:
    """The formulas of the deviance and of Pearson's X²."""
    family = fit._solution.family
    if fit.family == "normal":
        pearson = "X^2 = D"
    else:
        pearson = rf"X^2 = \sum \frac{{(y - \mu)^2}}{{{family.variance_latex.strip('()')}}}"
    return [
        "The maximum likelihood estimates of β minimise the deviance D, which corresponds to the "
        "residual sum of squares in ANOVA. Pearson's X² is another measure of lack of fit.",
        Math(rf"D = \sum {family.deviance_latex}"),
        Math(pearson),
        "With n observations and p coefficients, D and X² are both near φ(n − p) if the model is "
        "correct. A 95% Wald confidence interval is the estimate ± about 2 standard errors. The "
        "standard errors are proportional to √φ.",
    ]


def calculation(fit: Estimates) -> list[Content]:
    """The deviance, the dispersion and the coefficients, with this fit's numbers."""
    return [
        *_deviance_steps(fit),
        *_dispersion_steps(fit),
        "The coefficients, with 95% Wald confidence limits:",
        Table(fit.coefficients),
        *_interpret_last_coefficient(fit),
    ]


def _deviance_steps(fit: Estimates) -> list[Content]:
    observed, df = fit._solution.observed, fit.df_residual
    rows = pd.DataFrame(
        {
            "y": observed.origin + observed.unit * observed.y,
            "fitted μ": fit.fitted,
            "part of D": fit.deviance_residuals**2,
            "part of X²": fit.pearson_residuals**2,
        },
        fit.model.data.index.to_flat_index().rename("row"),
    )
    largest = rows.iloc[np.argsort(-rows["part of D"].round(12).to_numpy(), kind="stable")[:5]]
    return [
        f"The {len(largest)} observations, out of {fit.model.n}, that add most to the deviance:",
        Table(largest),
        Math(
            rf"D = {tex(fit.deviance, 6)}, \quad X^2 = {tex(fit.pearson, 6)}, \quad "
            rf"n - p = {fit.model.n} - {fit.model.n - df} = {df}"
        ),
    ]


def _dispersion_steps(fit: Estimates) -> list[Content]:
    df = fit.df_residual
    steps: list[Content] = []
    if fit.dispersion:
        symbol, total = ("X^2", fit.pearson) if fit.dispersion == "pearson" else ("D", fit.deviance)
        steps.append(
            Math(
                rf"\hat{{\phi}} = \frac{{{symbol}}}{{n - p}} = \frac{{{tex(total, 6)}}}{{{df}}} = "
                rf"{tex(fit.phi)}, \quad \sqrt{{\hat{{\phi}}}} = {tex(fit.scale)}"
            )
        )
    elif df:
        steps.append(f"This family assumes φ = 1. Here X²/(n − p) = {number(fit.pearson / df)}.")
    if fit.k is not None and fit.converged:
        steps.append(f"The maximum likelihood estimate of k is {number(fit.k)}.")
    return steps


def _interpret_last_coefficient(fit: Estimates) -> list[Content]:
    """With one term and a log or logit link, what a coefficient means as a ratio."""
    name, beta = fit.coefficients.index[-1], fit.coefficients["estimate"].iloc[-1]
    is_ratio = fit.link in ("log", "logit") and abs(beta) < 700  # exp overflows beyond this
    if not is_ratio or len(fit.model.design.terms) != 1:
        return []
    if fit.model.covariates:
        change = f"An increase of 1 in {quoted(name)}"
    else:
        change = f"Changing from the reference level to {name}"
    return [
        f"{change} multiplies the {fit._ratio_quantity} by exp({number(beta)}) = "
        f"{number(math.exp(beta))}."
    ]
