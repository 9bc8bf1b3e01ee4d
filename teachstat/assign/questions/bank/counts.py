"""Questions on models for counts, and on overdispersion."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, require
from teachstat.assign.questions.studies import Study
from teachstat.core.counts.common_k import common_k
from teachstat.core.display import Math, tex
from teachstat.core.errors import DataError
from teachstat.core.inference.glm import glm


@kind("dispersion", topic="counts")
def dispersion(rng: Generator, study: Study | None = None) -> Number:
    """The dispersion of a Poisson model, by Pearson's X²."""
    is_simulated = study is None
    study = study or scenarios.count_study(
        rng, (pick(rng, 3, 4), 10), k=pick(rng, 2.0, 4.0, np.inf)
    )
    fit = glm(study.model, "poisson", dispersion="pearson")
    phi = fit.pearson / fit.df_residual
    if is_simulated:
        require(not 1.25 < phi < 1.8, "the overdispersion was borderline")
    deviance = "You used the deviance. The question asks for Pearson's X²."
    scale = "That is the scale, √φ. Square it."
    return Number(
        text=(
            f"{study.story}\n\nFit a Poisson model with a mean for each group. What is the "
            "dispersion parameter φ, estimated from Pearson's X²?"
        ),
        data=study.data,
        answer=phi,
        mistakes={
            deviance: fit.deviance / fit.df_residual,
            scale: fit.scale,
            "You divided by the number of counts. Divide by the residual degrees of freedom.": (
                fit.pearson / study.model.n
            ),
            "That is X² itself. Divide it by the residual degrees of freedom.": fit.pearson,
        },
        credit={deviance: 0.5, scale: 0.5},
        hints=[
            "φ is the ratio of the variance to the mean. For Poisson counts, φ is 1.",
            "Add up (count − fitted)²/fitted, and divide by the residual degrees of freedom.",
            "ts.glm(model, 'poisson') has the attributes pearson and df_residual.",
        ],
        solution=lambda: [
            "Divide Pearson's X² by the residual degrees of freedom. Poisson counts give about 1.",
            Math(
                rf"\phi = \frac{{X^2}}{{n - t}} = \frac{{{tex(fit.pearson)}}}{{{fit.df_residual}}} "
                rf"= {tex(phi)}"
            ),
            fit.explain(),
        ],
        code=f'{study.code}\nfit = ts.glm(model, "poisson")\nfit.pearson / fit.df_residual',
    )


@kind("common-k", topic="counts")
def negative_binomial_k(rng: Generator, study: Study | None = None) -> Number:
    """The negative binomial k that the groups share."""
    study = study or scenarios.count_study(rng, (pick(rng, 3, 4), 15), k=rng.uniform(1, 4))
    fit = common_k(study.model)
    require(fit.k > 1.5 * fit.se, "the counts were hardly overdispersed")
    reciprocal = "That is 1/k, which SAS calls the dispersion. Take its reciprocal."
    mistakes = {reciprocal: 1 / fit.k}
    if study.by:
        mistakes[
            "You pooled the groups, so the differences between their means were taken for "
            "clumping (overdispersion). Give each group its own mean."
        ] = common_k(study.model.y).k
    return Number(
        text=(
            f"{study.story}\n\nSuppose that the counts in each group are negative binomial, with "
            "the group's own mean μ and the variance μ + μ²/k. What is the maximum likelihood "
            "estimate of the parameter k that all the groups share?"
        ),
        data=study.data,
        answer=fit.k,
        mistakes=mistakes,
        credit={reciprocal: 0.5},
        hints=[
            "The smaller k is, the more overdispersed (clumped) the counts are.",
            "Each μ is estimated by its group's mean. Only k needs a numerical search.",
            "Make a ts.Model of the data, with its groups, and pass it to ts.common_k.",
        ],
        solution=fit.explain,
        code=f"{study.code}\nts.common_k(model).k",
    )


@kind("rate-ratio", topic="counts")
def rate_ratio(rng: Generator, study: Study | None = None) -> Number:
    """The ratio of two means, from a coefficient of a Poisson model."""
    study = study or scenarios.count_study(rng, (3, pick(rng, 8, 10)))
    if len(study.by) != 1 or study.blocks:
        raise DataError("A rate ratio is read from a model with one factor, and no blocks.")
    fit = glm(study.model, "poisson")
    require(study.model.summary["mean"].min() > 0, "all the counts of a group were 0")
    place = pick(rng, *range(1, len(study.model.groups.labels)))
    first, other = study.model.groups.labels[0], study.model.groups.labels[place]
    beta = fit.coefficients["estimate"].iloc[place]
    coefficient = "That is the coefficient, which is on the log scale. Take its exponential."
    inverted = "The ratio is upside down. Check which group is the reference."
    return Number(
        text=(
            f"{study.story}\n\nFit a Poisson model with the log link. What is the rate ratio: the "
            f"mean of '{other}' divided by the mean of '{first}'?"
        ),
        data=study.data,
        answer=np.exp(beta),
        tolerance=0.005,
        mistakes={coefficient: beta, inverted: np.exp(-beta)},
        credit={coefficient: 0.5, inverted: 0.5},
        hints=[
            "With the log link, a coefficient is a difference between the logs of two means.",
            "The first group is the reference level, so the ratio is the exponential of the other "
            "group's coefficient.",
            "ts.glm(model, 'poisson') has a table called coefficients.",
        ],
        solution=lambda: [
            f"The coefficient of '{other}' is the log of the ratio of its mean to that of the "
            f"reference, '{first}'. So the rate ratio is:",
            Math(rf"\exp({tex(beta)}) = {tex(np.exp(beta))}"),
            fit.explain(),
        ],
        code=(
            f'{study.code}\nfit = ts.glm(model, "poisson")\n'
            f'np.exp(fit.coefficients["estimate"].iloc[{place}])'
        ),
    )


_DISPERSION_OPTIONS = {
    "poisson": Option(
        "Poisson, as when the individuals are scattered at random",
        "For Poisson counts, the points scatter on both sides of the dashed line.",
    ),
    "clumped": Option(
        "overdispersed, as when the individuals occur in clumps",
        "Clumps give many low counts and a few high ones, so the points lie well above the line.",
    ),
    "regular": Option(
        "underdispersed, as when the individuals are evenly spaced",
        "Evenly spaced individuals give similar counts, so the points lie below the line.",
    ),
}
_MODEL_ADVICE = {
    "poisson": "A Poisson model is suitable.",
    "clumped": (
        "A Poisson model would inflate the Type I error rate. Estimate φ (a quasi-Poisson model), "
        "or use a negative binomial model."
    ),
    "regular": (
        "A Poisson model would overestimate the standard errors. Estimate φ (a quasi-Poisson "
        "model)."
    ),
}


@kind("dispersion-plot", topic="counts", plot=True)
def dispersion_plot(rng: Generator) -> Choice:
    """Whether counts are overdispersed, from a plot of variance against mean."""
    answer, n = pick(rng, *_DISPERSION_OPTIONS), 30
    mu = np.linspace(2, rng.uniform(10, 18), 8)[:, None] * np.ones(n)

    def simulate() -> tuple[np.ndarray, np.ndarray]:
        if answer == "regular":
            counts = rng.binomial((mu / 0.7).round().astype(int), 0.7)
        elif answer == "clumped":
            counts = rng.poisson(mu * rng.gamma(4, 1 / 4, mu.shape))
        else:
            counts = rng.poisson(mu)
        means, variances = counts.mean(1), counts.var(1, ddof=1)
        if answer == "poisson":
            require(abs(np.mean(variances / means) - 1) < 0.08 and 3 <= sum(variances > means) <= 5)
        return means.round(2), variances.round(2)

    means, variances = scenarios.retry(simulate)
    return multiple_choice(
        _DISPERSION_OPTIONS,
        answer,
        text=(
            f"An ecologist counted {pick(rng, 'limpets', 'thistles', 'nests', 'beetles')} in {n} "
            f"quadrats at each of 8 sites. Each point is a site. {scenarios.SIMULATED}\n\nWhich "
            "description fits the counts within a site?"
        ),
        data=pd.DataFrame({"mean": means, "variance": variances}),
        picture=Plot(
            "variances",
            "The sites' variances against their means, with a line where the two are equal.",
            means=means,
            variances=variances,
            poisson=True,
        ),
        hints=[
            "A Poisson count has a variance equal to its mean.",
            "The variance of Poisson counts also grows with the mean, so compare the points with "
            "the dashed line.",
        ],
        solution=(
            f"On average the variance is {np.mean(variances / means):.2f} times the mean, which "
            f"estimates the dispersion φ. The counts are "
            f"{_DISPERSION_OPTIONS[answer].description}. {_MODEL_ADVICE[answer]}"
        ),
    )
