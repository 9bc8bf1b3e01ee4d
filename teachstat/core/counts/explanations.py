"""The formulas and numbers in the worked solutions of `fit_counts` and `common_k`."""

from collections.abc import Sequence

import pandas as pd

from teachstat.core.counts.distributions import (
    CountDistribution,
    NegativeBinomial,
    NeymanA,
    Poisson,
)
from teachstat.core.counts.frequency_table import FrequencyTable
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import number

_FormulaAndNumbers = tuple[Sequence[Content], Sequence[Content]]

NEWTON_METHOD = (
    "Each iteration of Newton's method subtracts S/S′, the score divided by its slope, until the "
    "estimate converges. A step that would go too far, or converge too slowly, is replaced by "
    "bisection or by widening the search."
)


def explain_fit(
    distribution: CountDistribution, tally: FrequencyTable, steps: pd.DataFrame
) -> _FormulaAndNumbers:
    """The formula, and then the formula with this sample's numbers."""
    sample = f"Here n = {tally.n}, the mean is {number(tally.mean)}"
    sample += f" and s² = {number(tally.variance)}." if tally.n > 1 else "."
    if isinstance(distribution, NegativeBinomial):
        formula, numbers = _negative_binomial(distribution, tally, steps)
    elif isinstance(distribution, NeymanA):
        formula, numbers = _neyman(distribution, tally, steps)
    else:
        formula, numbers = _poisson(tally)
    if distribution.is_poisson and not isinstance(distribution, Poisson):
        numbers = ["The likelihood is highest with no overdispersion: the Poisson distribution."]
    return formula, [sample, *numbers]


def explain_iterations(steps: pd.DataFrame, symbol: str) -> list[Content]:
    """The first Newton step in numbers, and then the table of all the steps."""
    shown: list[Content] = []
    newton_rows = steps.index[steps["step"] == "Newton"]
    if len(newton_rows):
        i = newton_rows[0]
        value, _, score, slope, _ = steps.loc[i - 1]
        next_value = steps.iloc[i, 0]
        shown.append(
            Math(
                rf"{symbol}^{{({i})}} = {tex(value)} - \frac{{{tex(score)}}}{{{tex(slope)}}} "
                f"= {tex(next_value)}"
            )
        )
    # The last scores are rounding error, which differs between computers, so show them as 0.
    is_negligible = (steps["score"] / steps["slope"]).abs() < 1e-7 * steps.iloc[:, 0]
    return [*shown, Table(steps.assign(score=steps["score"].mask(is_negligible, 0.0)), digits=5)]


def _poisson(tally: FrequencyTable) -> _FormulaAndNumbers:
    formula: list[Content] = [
        Math(r"P(x) = \frac{e^{-\mu} \mu^x}{x!}"),
        "The slope of the log-likelihood, Σx/μ − n, is 0 at the sample mean:",
        Math(r"\hat\mu = \frac{\sum x}{n}"),
    ]
    total = tex(tally.n * tally.mean, 15)
    return formula, [Math(rf"\hat\mu = \frac{{{total}}}{{{tally.n}}} = {tex(tally.mean)}")]


def _negative_binomial(
    fitted: NegativeBinomial, tally: FrequencyTable, steps: pd.DataFrame
) -> _FormulaAndNumbers:
    formula: list[Content] = [
        Math(r"P(x) = \frac{\Gamma(x + k)}{\Gamma(k) \, x!} p^k (1 - p)^x"),
        "For any k, the estimate of p makes the fitted mean equal to the sample mean. Let Aₓ be "
        "the number of counts above x. The estimate of k is where the score S, the slope of the "
        "log-likelihood, is 0:",
        Math(
            r"S(k) = \sum_x \frac{A_x}{k + x} - n \log\left(1 + \frac{\bar x}{k}\right), "
            r"\qquad p = \frac{k}{k + \bar x}"
        ),
        f"Start from the moment estimate of k, which matches the sample variance. {NEWTON_METHOD}",
        Math(r"k^{(0)} = \frac{\bar x^2}{s^2 - \bar x}"),
    ]
    if steps.empty:
        return formula, []
    mean, k, start = tex(tally.mean), tex(fitted.k), tex(steps["k"].iloc[0])
    return formula, [
        Math(rf"k^{{(0)}} = \frac{{{mean}^2}}{{{tex(tally.variance)} - {mean}}} = {start}"),
        *explain_iterations(steps, "k"),
        Math(rf"p = \frac{{{k}}}{{{k} + {mean}}} = {tex(fitted.params['p'])}"),
    ]


def _neyman(fitted: NeymanA, tally: FrequencyTable, steps: pd.DataFrame) -> _FormulaAndNumbers:
    formula: list[Content] = [
        "A quadrat holds j clusters, λ₁ on average, each with λ₂ members on average:",
        Math(
            r"P(x) = \sum_j \frac{e^{-\lambda_1} \lambda_1^j}{j!} \cdot "
            r"\frac{e^{-j \lambda_2} (j \lambda_2)^x}{x!}"
        ),
        "At the maximum, λ₁λ₂ is the sample mean. Let E(j | x) be the expected number of clusters "
        "given a count x. The estimate of λ₂ is where the score S, the slope of the "
        "log-likelihood, is 0:",
        Math(
            r"S(\lambda_2) = \left(1 + \frac{1}{\lambda_2}\right) "
            r"\sum_i \left[\lambda_1 - E(j \mid x_i)\right], "
            r"\qquad \lambda_1 = \frac{\bar x}{\lambda_2}"
        ),
        f"Start from the moment estimate of λ₂, which matches the sample variance. {NEWTON_METHOD} "
        "There may be several local maxima, so a scan of λ₂ then looks for a higher one.",
        Math(r"\lambda_2^{(0)} = \frac{s^2}{\bar x} - 1"),
    ]
    if steps.empty:
        return formula, []
    mean, start = tex(tally.mean), tex(steps["lambda2"].iloc[0])
    numbers: list[Content] = []
    if steps["step"].iloc[0] == "moments":
        variance = tex(tally.variance)
        numbers.append(Math(rf"\lambda_2^{{(0)}} = \frac{{{variance}}}{{{mean}}} - 1 = {start}"))
    return formula, [
        *numbers,
        *explain_iterations(steps, r"\lambda_2"),
        Math(rf"\lambda_1 = \frac{{{mean}}}{{{tex(fitted.lambda2)}}} = {tex(fitted.lambda1)}"),
    ]
