"""Questions on autocorrelation: the correlation between errors that are close in time."""

import numpy as np
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.problems import Number
from teachstat.assign.questions.registry import kind, require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.correlated_errors import variance_of_mean
from teachstat.core.assumptions.durbin_watson import durbin_watson
from teachstat.core.assumptions.runs import runs

_USED_RESPONSE = (
    "You used the response instead of the residuals, so the groups' means got mixed in."
)
_IGNORED_ORDER = "You took the rows as they are listed. Put them in the order of '{}' first."


def _simulated_study(rng: Generator) -> Study:
    errors = rng.normal(size=(3, pick(rng, 10, 11, 12)))
    return scenarios.time_ordered_study(rng, errors, rho=pick(rng, 0.0, 0.65, 0.75))


def _order_text(study: Study) -> str:
    return "in time order" if study.order else "in the order of the rows"


@kind("runs", topic="independence")
def count_runs(rng: Generator, study: Study | None = None) -> Number:
    """The number of runs in the signs of the residuals."""
    study = study or _simulated_study(rng)
    model, test = study.model, runs(study.model)
    require(not test.ties, "a residual was 0")
    require_clear(test.pvalue)
    sign_changes = "You counted the changes of sign. There is one run more than that."
    mistakes = {sign_changes: test.runs - 1}
    if study.by:
        mistakes[_USED_RESPONSE] = runs(model.y[model.sequence]).runs
    if study.order:
        mistakes[_IGNORED_ORDER.format(study.order)] = runs(model.residuals).runs
    return Number(
        text=(
            f"{study.story}\n\nTake the model's residuals {_order_text(study)}. How many runs of "
            "positive and of negative residuals are there in all?"
        ),
        data=study.data,
        answer=test.runs,
        tolerance=0,
        mistakes=mistakes,
        credit={sign_changes: 0.5},
        hints=[
            "Write + or − for each residual, in order.",
            "A run is an unbroken sequence of one sign. For example, + + − + has three runs.",
            "Make a ts.Model, with order= if a column gives the order, and pass it to ts.runs.",
        ],
        solution=test.explain,
        code=f"{study.code}\nts.runs(model).runs",
    )


@kind("durbin-watson", topic="independence")
def durbin_watson_d(rng: Generator, study: Study | None = None) -> Number:
    """The Durbin-Watson statistic."""
    study = study or _simulated_study(rng)
    model, test = study.model, durbin_watson(study.model)
    require_clear(test.pvalue)
    mistakes = {
        "That is the lag-one correlation ρ. The statistic d is near 2 (1 − ρ).": test.rho,
    }
    if study.by:
        mistakes[_USED_RESPONSE] = durbin_watson(model.y[model.sequence]).statistic
    if study.order:
        mistakes[_IGNORED_ORDER.format(study.order)] = durbin_watson(model.residuals).statistic
    return Number(
        text=(
            f"{study.story}\n\nTake the model's residuals {_order_text(study)}. What is the "
            "Durbin-Watson statistic d?"
        ),
        data=study.data,
        answer=test.statistic,
        tolerance=0.005,
        mistakes=mistakes,
        hints=[
            "d compares the differences between successive residuals with the residuals "
            "themselves.",
            "Divide the sum of the squared successive differences by the sum of the squared "
            "residuals.",
            "Make a ts.Model, with order= if a column gives the order, and pass it to "
            "ts.durbin_watson.",
        ],
        solution=test.explain,
        code=f"{study.code}\nts.durbin_watson(model).statistic",
    )


@kind("standard-error", topic="independence")
def standard_error(rng: Generator) -> Number:
    """The true standard error of a mean of autocorrelated readings."""
    n, sigma = int(rng.integers(8, 41)), round(rng.uniform(2, 9), 1)
    rho = round(rng.uniform(0.15, 0.7), 2)
    what = pick(rng, "a river's temperature", "a kiln's pressure", "a patient's pulse")
    variance = variance_of_mean(n, rho, "ar1")
    answer = sigma * np.sqrt(variance)
    no_square_root = "That is the variance of the mean. Take its square root."
    return Number(
        text=(
            f"A logger takes {n} readings of {what}, at equal intervals. Each reading has standard "
            f"deviation {sigma:g}, and the readings follow an AR(1) process with lag-one "
            f"autocorrelation {rho:g}.\n\nWhat is the true standard error of their mean?"
        ),
        answer=answer,
        mistakes={
            "That is σ/√n, which holds only for independent readings.": sigma / np.sqrt(n),
            "You gave every pair the same correlation. In an AR(1) process it fades with the "
            "lag.": sigma * np.sqrt(variance_of_mean(n, rho, "equicorrelated")),
            no_square_root: answer**2,
        },
        credit={no_square_root: 0.5},
        hints=[
            "The variance of a sum includes the covariance of every pair.",
            "Readings h steps apart have correlation ρ to the power h.",
            "ts.variance_of_mean gives the variance of the mean for σ = 1.",
        ],
        solution=lambda: [
            variance.explain(),
            f"This variance is for σ = 1. So the standard error is {sigma:g} × √{variance:.5f} = "
            f"{answer:.3f}.",
        ],
        code=f'{sigma!r} * np.sqrt(ts.variance_of_mean({n}, {rho!r}, "ar1"))',
    )
