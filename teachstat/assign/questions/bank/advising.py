"""Studies to advise on, each with the points that a statistician would make about it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from teachstat.assign.questions.bank import layouts, scenarios
from teachstat.assign.questions.bank.conditions import CLEARLY_FAILS, CLEARLY_PASSES, failing
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.registry import require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.equal_variance import equal_variance
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.assumptions.normality import normality
from teachstat.core.assumptions.outliers import externally_studentized
from teachstat.core.display.wording import evidence, number, p_text
from teachstat.core.inference.anova import anova
from teachstat.core.inference.kruskal import kruskal
from teachstat.core.inference.welch import welch
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest
from teachstat.core.transforms.power import Log


@dataclass(frozen=True)
class Point:
    """A sentence or two of the model answer, and the line of the rubric that goes with it."""

    says: str
    rubric: str


@dataclass(frozen=True)
class Advice:
    """A study, the four points to make about it, and the test to report."""

    study: Study
    design: Point
    finding: Point
    remedy: Point
    test: HypothesisTest
    centre: str = "mean"
    outlier: int | None = None  # the row that the test leaves out

    @property
    def result(self) -> Point:
        require_clear(self.test.pvalue)
        study, claim = self.study, f"that '{self.study.y}' depends on '{self.study.by[0]}'"
        how = {"geometric mean": lambda y: np.exp(np.log(y).mean())}.get(self.centre, self.centre)
        data = study.data if self.outlier is None else study.data.drop(self.outlier)
        opening = "There" if self.outlier is None else "Without the outlier, there"
        centres = data.groupby(study.by[0])[study.y].agg(how)
        sizes = (
            f"The {self.centre}s run from {number(centres.min(), 3)} for '{centres.idxmin()}' to "
            f"{number(centres.max(), 3)} for '{centres.idxmax()}'"
        )
        verdict = evidence(self.test.pvalue, claim).rpartition(" (")[0]
        if self.test.pvalue > 0.05:
            sizes += ", and a real difference is not ruled out"
        return Point(
            f"{opening} is {verdict}: {self.test.headline}. {sizes}.",
            f"Reports a test that suits the data, such as {self.test.headline}, and says in the "
            f"study's own terms that there is {verdict}, with the size of the differences.",
        )

    @property
    def points(self) -> list[Point]:
        return [self.design, self.finding, self.remedy, self.result]


def _separate(study: Study) -> Point:
    n, by = study.model.groups.sizes[0], study.by[0]
    return Point(
        f"Each value comes from a unit of its own, so each {by} has {n} true replicates.",
        f"Sees that the design suits a one-way analysis, with {n} separate units for each {by}.",
    )


def _passing(model: Model) -> str:
    """What the tests of shape and spread say of a model that clearly passes them."""
    shape, spread = normality(model), equal_variance(model)
    require(min(shape.pvalue, spread.pvalue) > CLEARLY_PASSES)
    return (
        f"no evidence against normality (Shapiro-Wilk {p_text(shape.pvalue)}) or equal variances "
        f"(Brown-Forsythe {p_text(spread.pvalue)})"
    )


def _sound(subject: str, model: Model, more: str = "") -> Point:
    return Point(
        f"{subject} give {_passing(model)}{more}.",
        f"Checks {subject.lower()} by a plot or a test, finds nothing wrong, and does not claim "
        "that this proves the conditions.",
    )


def _spreads(study: Study) -> str:
    sd = study.model.summary["sd"]
    return (
        f"from {number(sd.min(), 3)} for '{sd.idxmin()}' to {number(sd.max(), 3)} for "
        f"'{sd.idxmax()}'"
    )


def nothing_wrong(rng: Generator) -> Advice:
    study, tests = failing(rng, "none", effect=rng.uniform(0.1, 1))
    require(np.abs(externally_studentized(study.model)).max() < 3)
    in_time = f", or of correlation in time (Durbin-Watson {tests['independence'].headline})"
    remedy = Point(
        "I would keep the ordinary F test, and follow it with Tukey's intervals.",
        "Keeps the ordinary F test, with no needless remedy.",
    )
    finding = _sound("The residuals", study.model, in_time)
    return Advice(study, _separate(study), finding, remedy, anova(study.model))


def skewed(rng: Generator) -> Advice:
    study, tests = failing(rng, "normality", effect=rng.uniform(0.3, 1.5))
    skewness, _ = skewness_and_kurtosis(study.model.residuals)
    found = f"skewed to the right (skewness {skewness:.1f}; {tests['normality'].headline})"
    finding = Point(
        f"The residuals are {found}, with no evidence of unequal variances or of correlation.",
        f"Finds that the residuals are {found}, and that the other conditions pass.",
    )
    remedy = Point(
        "With groups of equal size the F test keeps close to its level, but it loses power, so I "
        "would compare the groups by the Kruskal-Wallis test.",
        "Says what skewness does to the F test, and uses ranks or a checked transformation, or "
        "defends a test of means by the equal sizes of the groups.",
    )
    return Advice(study, _separate(study), finding, remedy, kruskal(study.model), "median")


def unequal(rng: Generator) -> Advice:
    study, tests = failing(rng, "variance", effect=rng.uniform(0.3, 1.5))
    require(equal_variance(study.model.transformed(Log())).pvalue < CLEARLY_FAILS)
    found = f"the SDs differ, {_spreads(study)} (Brown-Forsythe {p_text(tests['variance'].pvalue)})"
    finding = Point(
        f"There is no evidence against normality or independence, but {found}.",
        f"Finds that {found}, and that the other conditions pass.",
    )
    remedy = Point(
        "One pooled variance is too large for some groups and too small for others, and logs do "
        "not cure that. I would use Welch's test, and Games-Howell for the pairs.",
        "Says why a pooled variance misleads, and uses Welch's test or another that allows for "
        "unequal variances. Ranks do not.",
    )
    return Advice(study, _separate(study), finding, remedy, welch(study.model))


def multiplicative(rng: Generator) -> Advice:
    study = scenarios.powered(rng, 0, (pick(rng, 3, 4), 14))
    spread, logs = equal_variance(study.model), study.model.transformed(Log())
    table = study.model.summary.sort_values("mean")
    require(spread.pvalue < CLEARLY_FAILS and table["sd"].is_monotonic_increasing)
    found = f"SD grows with the mean, {_spreads(study)} (Brown-Forsythe {p_text(spread.pvalue)})"
    finding = Point(f"The {found}.", f"Finds that the {found}.")
    remedy = Point(
        f"One pooled variance would mislead, so I would analyse the logs, which give "
        f"{_passing(logs)}. The test then compares geometric means.",
        "Takes logs or a nearby power and checks the conditions again, or uses Welch's test, and "
        "says which kind of mean is then compared.",
    )
    return Advice(study, _separate(study), finding, remedy, anova(logs), "geometric mean")


def drifting(rng: Generator) -> Advice:
    study, tests = failing(rng, "independence", effect=rng.uniform(0.8, 1.5))
    found = f"positively correlated (Durbin-Watson {tests['independence'].headline})"
    finding = Point(
        f"Residuals that are close in time are {found}. The other conditions pass.",
        f"Puts the residuals in the order of 'run', and finds them {found}.",
    )
    remedy = Point(
        "No transformation or rank test cures correlation. The random order protects the F test's "
        "level, so I would report it, but the drift costs precision: I would look for its cause, "
        "and allow for time by blocks or by AR(1) errors.",
        "Allows for time, or defends F by the random order, and does not offer a transformation "
        "or ranks as the cure.",
    )
    return Advice(study, _separate(study), finding, remedy, anova(study.model))


def _pooled(study: Study) -> HypothesisTest:
    return anova(replace(study, blocks=(), units=()).model)


def subsampled(rng: Generator) -> Advice:
    site, study, _ = layouts.clustered(rng, "subsamples", rng.uniform(0.3, 2))
    means = study.model.unit_means()
    require(normality(study.model).pvalue > CLEARLY_PASSES)
    require(np.abs(externally_studentized(study.model)).max() < 3)
    require(_pooled(study).statistic > 1.3 * anova(means).statistic)
    design = Point(
        f"Each {site.by} was given to whole {site.box}s, so there are {means.n} experimental "
        f"units, not {study.model.n}.",
        f"Names the {site.box} as the experimental unit: there are {means.n}, not {study.model.n}.",
    )
    shape = normality(means)
    require(shape.pvalue > CLEARLY_PASSES and equal_variance(means).pvalue > CLEARLY_PASSES)
    finding = Point(
        f"The residuals of the {site.box} means give no evidence against normality "
        f"({shape.headline}), though so few can show little.",
        f"Checks the residuals, allowing for the {site.box}s, and finds nothing wrong.",
    )
    remedy = Point(
        f"The colleague's test, {_pooled(study).headline}, counts {site.item}s as replicates, "
        f"which invites false alarms. I would analyse the {site.box} means, or give the model "
        f"units='{site.box}'.",
        f"Rejects the test on all rows as pseudo-replication, and tests {site.by} against the "
        f"variation between {site.box}s.",
    )
    return Advice(study, design, finding, remedy, anova(means))


def blocked(rng: Generator, stray: bool) -> Advice:
    site, study, _ = layouts.clustered(rng, "blocks", rng.uniform(0.2, 1.2))
    require(np.abs(externally_studentized(study.model)).max() < 3)
    finding, caveat = _sound("The residuals of the model with blocks", study.model), ""
    test, row = anova(study.model), None
    require(test.table.loc[site.box, "pvalue"] < CLEARLY_FAILS)
    if stray:
        data, row = study.data.copy(), int(rng.integers(study.model.n))
        data.loc[row, site.y] = value = round(data[site.y][row] + 0.6 * site.level, 1)
        study = replace(study, data=data)
        t = externally_studentized(study.model)[row]
        test = anova(replace(study, data=data.drop(row)).model)
        require(t > 5)
        found = f"{value:g}, in {site.box} {data[site.box][row]}, is an outlier"
        finding = Point(
            f"The value {found} (studentized residual {t:.1f}).", f"Finds that the value {found}."
        )
        caveat = " I would check that record, and also report the test with it: "
        caveat += f"{anova(study.model).headline}."
    design = Point(
        f"Every {site.box} holds each {site.by}, so the {site.box}s are blocks.",
        f"Sees that the {site.box}s are blocks.",
    )
    remedy = Point(
        f"The colleague's test, {_pooled(study).headline}, leaves the differences between "
        f"{site.box}s in the error. I would give the model blocks='{site.box}'.{caveat}",
        f"Puts the {site.box}s in the model, and says why"
        + (", and reports the test with and without the outlier." if stray else "."),
    )
    return Advice(study, design, finding, remedy, test, outlier=row)


CASES: dict[str, Callable[[Generator], Advice]] = {
    "nothing wrong": nothing_wrong,
    "skewed": skewed,
    "unequal": unequal,
    "multiplicative": multiplicative,
    "drifting": drifting,
    "subsampled": subsampled,
    "blocked": partial(blocked, stray=False),
    "blocked, with an outlier": partial(blocked, stray=True),
}
