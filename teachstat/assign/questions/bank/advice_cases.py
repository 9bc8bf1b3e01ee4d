"""The cases of the kind ``advise``: a study, its model answer and its rubric."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import design_layouts, scenarios
from teachstat.assign.questions.bank.assumptions import (
    CLEARLY_NOT_REJECTED,
    CLEARLY_REJECTED,
    cite_test,
    study_that_violates,
)
from teachstat.assign.questions.bank.design_layouts import NestedScenario
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.registry import require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.equal_variance import equal_variance
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.assumptions.normality import normality
from teachstat.core.assumptions.outliers import externally_studentized
from teachstat.core.display.wording import number, p_text, strength_of_evidence
from teachstat.core.inference.anova import anova
from teachstat.core.inference.kruskal import kruskal
from teachstat.core.inference.welch import welch
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest
from teachstat.core.transforms.power import Log

_AVERAGES: dict[str, Callable[[pd.Series], float]] = {
    "mean": pd.Series.mean,
    "median": pd.Series.median,
    "geometric mean": lambda y: np.exp(np.log(y).mean()),
}


@dataclass(frozen=True)
class Point:
    """A sentence or two of the model answer, and the line of the rubric that goes with it."""

    answer: str
    rubric: str


@dataclass(frozen=True)
class Advice:
    """A study, the four points to make about it, and the test to report."""

    study: Study
    design: Point
    finding: Point
    remedy: Point
    test: HypothesisTest
    average: str = "mean"  # the one of `_AVERAGES` that goes with the test
    outlier: int | None = None  # the row that the test leaves out

    @property
    def result(self) -> Point:
        require_clear(self.test.pvalue)
        y, by = self.study.y, self.study.by[0]
        data, opening = self.study.data, "There"
        if self.outlier is not None:
            data, opening = data.drop(self.outlier), "Without the outlier, there"
        averages = data.groupby(by)[y].agg(_AVERAGES[self.average])
        sizes = f"The {self.average}s range {_from_lowest_to_highest(averages)}"
        if self.test.pvalue > 0.05:
            sizes += ", and the test does not rule out a real difference"
        conclusion = f"{strength_of_evidence(self.test.pvalue)} that '{y}' depends on '{by}'"
        return Point(
            f"{opening} is {conclusion}: {self.test.headline}. {sizes}.",
            f"Reports a suitable test, such as {self.test.headline}. Concludes, in the context of "
            f"the study, that there is {conclusion}, and gives the size of the differences.",
        )

    @property
    def points(self) -> list[Point]:
        return [self.design, self.finding, self.remedy, self.result]


def _from_lowest_to_highest(by_group: pd.Series) -> str:
    return (
        f"from {number(by_group.min(), 3)} for '{by_group.idxmin()}' to "
        f"{number(by_group.max(), 3)} for '{by_group.idxmax()}'"
    )


def _one_way_design(study: Study) -> Point:
    n, by = study.model.groups.sizes[0], study.by[0]
    return Point(
        f"Each observation comes from a separate experimental unit, so each {by} has {n} true "
        "replicates.",
        f"Recognises that the design suits a one-way analysis, with {n} experimental units for "
        f"each {by}.",
    )


def _no_violation_found(model: Model) -> str:
    """Cite the tests of normality and equal variances. Redraws unless both clearly pass."""
    p_normal, p_equal = normality(model).pvalue, equal_variance(model).pvalue
    require(min(p_normal, p_equal) > CLEARLY_NOT_REJECTED)
    return (
        f"no evidence against normality (Shapiro-Wilk {p_text(p_normal)}) or equal variances "
        f"(Brown-Forsythe {p_text(p_equal)})"
    )


def _rubric_for_no_violation(residuals: str) -> str:
    return (
        f"Checks {residuals} with a plot or a test, finds no violation, and does not claim that "
        "this proves the assumptions."
    )


def _require_no_outlier(study: Study) -> None:
    require(np.abs(externally_studentized(study.model)).max() < 3)


def _sd_range(study: Study, test: HypothesisTest) -> str:
    sds = _from_lowest_to_highest(study.model.summary["sd"])
    return f"{sds} (Brown-Forsythe {p_text(test.pvalue)})"


def no_violation(rng: Generator) -> Advice:
    study, tests = study_that_violates(rng, "none", effect=rng.uniform(0.1, 1))
    _require_no_outlier(study)
    finding = Point(
        f"The residuals give {_no_violation_found(study.model)}. They also give no evidence of "
        f"autocorrelation ({cite_test('independence', tests['independence'])}).",
        _rubric_for_no_violation("the residuals"),
    )
    remedy = Point(
        "I would keep the ordinary F test, and follow it with Tukey's confidence intervals.",
        "Keeps the ordinary F test, and applies no unnecessary remedy.",
    )
    return Advice(study, _one_way_design(study), finding, remedy, anova(study.model))


def skewed_errors(rng: Generator) -> Advice:
    study, tests = study_that_violates(rng, "normality", effect=rng.uniform(0.3, 1.5))
    skewness, _ = skewness_and_kurtosis(study.model.residuals)
    found = f"right-skewed (skewness {skewness:.1f}; {cite_test('normality', tests['normality'])})"
    finding = Point(
        f"The residuals are {found}, with no evidence of unequal variances or autocorrelation.",
        f"Finds that the residuals are {found}, and that the other assumptions are not rejected.",
    )
    remedy = Point(
        "With equal group sizes, the F test keeps its Type I error rate close to α, but skewness "
        "reduces its power. So I would compare the groups with the Kruskal-Wallis test.",
        "Says how skewness affects the F test. Uses a rank test, or uses a transformation and "
        "checks it, or justifies a test of means by the equal group sizes.",
    )
    return Advice(study, _one_way_design(study), finding, remedy, kruskal(study.model), "median")


def unequal_variances(rng: Generator) -> Advice:
    study, tests = study_that_violates(rng, "variance", effect=rng.uniform(0.3, 1.5))
    require(equal_variance(study.model.transformed(Log())).pvalue < CLEARLY_REJECTED)
    found = f"the SDs differ, {_sd_range(study, tests['variance'])}"
    finding = Point(
        f"There is no evidence against normality or independence, but {found}.",
        f"Finds that {found}, and that the other assumptions are not rejected.",
    )
    remedy = Point(
        "A pooled variance is too large for some groups and too small for others, and a log "
        "transformation does not correct that. I would use Welch's test, and the Games-Howell "
        "method for pairwise comparisons.",
        "Says why a pooled variance is misleading, and uses Welch's test or another test that "
        "allows unequal variances. A rank test does not allow them.",
    )
    return Advice(study, _one_way_design(study), finding, remedy, welch(study.model))


def sd_grows_with_mean(rng: Generator) -> Advice:
    study = scenarios.box_cox_study(rng, 0, (pick(rng, 3, 4), 14))
    variance_test, logs = equal_variance(study.model), study.model.transformed(Log())
    table = study.model.summary.sort_values("mean")
    require(variance_test.pvalue < CLEARLY_REJECTED and table["sd"].is_monotonic_increasing)
    found = f"SD grows with the mean, {_sd_range(study, variance_test)}"
    finding = Point(f"The {found}.", f"Finds that the {found}.")
    remedy = Point(
        "A pooled variance would be misleading, so I would analyse the logs, which give "
        f"{_no_violation_found(logs)}. The test then compares geometric means.",
        "Takes logs or a nearby power and checks the assumptions again, or uses Welch's test. Says "
        "which kind of mean the test then compares.",
    )
    return Advice(study, _one_way_design(study), finding, remedy, anova(logs), "geometric mean")


def autocorrelated_errors(rng: Generator) -> Advice:
    study, tests = study_that_violates(rng, "independence", effect=rng.uniform(0.8, 1.5))
    found = f"positively autocorrelated ({cite_test('independence', tests['independence'])})"
    finding = Point(
        f"In time order, the residuals are {found}. The other assumptions are not rejected.",
        f"Puts the residuals in the order of 'run', and finds that they are {found}.",
    )
    remedy = Point(
        "No transformation or rank test corrects autocorrelation. The random order of the runs "
        "keeps the F test's Type I error rate close to α, so I would report the F test. But the "
        "autocorrelation reduces precision, so I would look for its cause, and allow for time with "
        "blocks or with AR(1) errors.",
        "Allows for time in the model, or justifies the F test by the random order. Does not "
        "propose a transformation or a rank test as the remedy.",
    )
    return Advice(study, _one_way_design(study), finding, remedy, anova(study.model))


def _anova_ignoring_design(study: Study) -> HypothesisTest:
    return anova(replace(study, blocks=(), units=()).model)


def subsamples(rng: Generator) -> Advice:
    scenario, study, _ = design_layouts.clustered_study(rng, "subsamples", rng.uniform(0.3, 2))
    cluster, unit_means = scenario.cluster, study.model.unit_means()
    require(normality(study.model).pvalue > CLEARLY_NOT_REJECTED)
    _require_no_outlier(study)
    test, naive_test = anova(unit_means), _anova_ignoring_design(study)
    require(naive_test.statistic > 1.3 * test.statistic)
    normality_test = normality(unit_means)
    require(min(normality_test.pvalue, equal_variance(unit_means).pvalue) > CLEARLY_NOT_REJECTED)
    design = Point(
        f"Each {scenario.by} was assigned to whole {cluster}s, so there are {unit_means.n} "
        f"experimental units, not {study.model.n}.",
        f"Names the {cluster} as the experimental unit: there are {unit_means.n}, not "
        f"{study.model.n}.",
    )
    finding = Point(
        f"The residuals of the {cluster} means give no evidence against normality "
        f"({cite_test('normality', normality_test)}), though with so few {cluster}s the test has "
        "little power.",
        f"Checks the residuals of a model that allows for the {cluster}s, and finds no violation.",
    )
    remedy = Point(
        f"The colleague's test, {naive_test.headline}, counts {scenario.item}s as replicates. This "
        f"pseudo-replication inflates the Type I error rate. I would analyse the {cluster} means, "
        f"or give the model units='{cluster}'.",
        f"Identifies the test on all the rows as pseudo-replication, and tests {scenario.by} "
        f"against the variation between {cluster}s.",
    )
    return Advice(study, design, finding, remedy, test)


def _blocked_study(rng: Generator) -> tuple[NestedScenario, Study, str]:
    """A study whose blocks clearly matter, and what the tests of its assumptions find."""
    scenario, study, _ = design_layouts.clustered_study(rng, "blocks", rng.uniform(0.2, 1.2))
    _require_no_outlier(study)
    found = _no_violation_found(study.model)
    require(anova(study.model).table.loc[scenario.cluster, "pvalue"] < CLEARLY_REJECTED)
    return scenario, study, found


def _points_on_blocks(scenario: NestedScenario, study: Study) -> tuple[Point, Point]:
    """The points on the design and on the remedy."""
    block = scenario.cluster
    design = Point(
        f"Every {block} contains each {scenario.by}, so the {block}s are blocks.",
        f"Recognises that the {block}s are blocks.",
    )
    remedy = Point(
        f"The colleague's test, {_anova_ignoring_design(study).headline}, leaves the differences "
        f"between {block}s in the error term. I would give the model blocks='{block}'.",
        f"Puts the {block}s in the model, and says why.",
    )
    return design, remedy


def blocks(rng: Generator) -> Advice:
    scenario, study, found = _blocked_study(rng)
    design, remedy = _points_on_blocks(scenario, study)
    finding = Point(
        f"The residuals of the model with blocks give {found}.",
        _rubric_for_no_violation("the residuals of the model with blocks"),
    )
    return Advice(study, design, finding, remedy, anova(study.model))


def blocks_with_outlier(rng: Generator) -> Advice:
    scenario, study, _ = _blocked_study(rng)

    # Turn one observation into an outlier.
    data, row = study.data.copy(), int(rng.integers(study.model.n))
    value = round(data[study.y][row] + 0.6 * scenario.typical_value, 1)
    data.loc[row, study.y] = value
    study = replace(study, data=data)
    studentized = externally_studentized(study.model)[row]
    require(studentized > 5)

    found = f"{value:g}, in {scenario.cluster} {data[scenario.cluster][row]}, is an outlier"
    finding = Point(
        f"The value {found} (studentized residual {studentized:.1f}).",
        f"Finds that the value {found}.",
    )
    design, on_blocks = _points_on_blocks(scenario, study)
    remedy = Point(
        f"{on_blocks.answer} I would check the outlier against the original records, and also "
        f"report the test that includes it: {anova(study.model).headline}.",
        f"{on_blocks.rubric} Reports the test with and without the outlier.",
    )
    test = anova(replace(study, data=data.drop(row)).model)
    return Advice(study, design, finding, remedy, test, outlier=row)


CASES: tuple[Callable[[Generator], Advice], ...] = (
    no_violation,
    skewed_errors,
    unequal_variances,
    sd_grows_with_mean,
    autocorrelated_errors,
    subsamples,
    blocks,
    blocks_with_outlier,
)
