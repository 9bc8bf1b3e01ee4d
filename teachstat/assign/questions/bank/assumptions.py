"""Questions on the one-way model: its F test, which assumption is violated, and the remedy."""

from collections.abc import Callable

from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.scenarios import pick, retry
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.durbin_watson import durbin_watson
from teachstat.core.assumptions.equal_variance import equal_variance
from teachstat.core.assumptions.normality import normality
from teachstat.core.display import Bullets, Content
from teachstat.core.display.wording import number, p_text, strength_of_evidence
from teachstat.core.inference.anova import anova
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest
from teachstat.core.transforms.power import Log

# A test clearly rejects below the first p-value, and clearly does not reject above the second.
CLEARLY_REJECTED, CLEARLY_NOT_REJECTED = 0.01, 0.1

Tests = dict[str, HypothesisTest]  # by assumption
_TESTS: dict[str, Callable[[Model], HypothesisTest]] = {
    "normality": normality,
    "variance": equal_variance,
    "independence": durbin_watson,
}
_ASSUMPTIONS = {
    "normality": "normality",
    "variance": "equal variances",
    "independence": "independence",
}


@kind("anova", topic="conditions")
def anova_f(rng: Generator, study: Study | None = None) -> Number:
    """The F statistic of the analysis of variance."""
    if study is None:
        errors = rng.normal(size=(pick(rng, 3, 4), pick(rng, 6, 7, 8)))
        study = scenarios.measurement_study(rng, errors, effect=rng.uniform(0.3, 1.3))
    model = study.model
    model.require_groups("This question")
    test = anova(model)
    require_clear(test.pvalue)
    return Number(
        text=(
            f"{study.story}\n\nUse an analysis of variance to test whether all the groups have the "
            "same population mean. What is the F statistic?"
        ),
        data=study.data,
        answer=test.statistic,
        mistakes={
            "You divided the sums of squares. Divide each by its degrees of freedom first.": (
                test.r_squared / (1 - test.r_squared)
            ),
            "The ratio is upside down: the mean square between groups goes on top.": (
                1 / test.statistic
            ),
        },
        hints=[
            "F is the mean square between groups divided by the mean square within groups.",
            "A mean square is a sum of squares divided by its degrees of freedom. With t groups "
            "and n observations, these are t − 1 between groups and n − t within groups.",
            "Make a ts.Model of the data, and pass it to ts.anova.",
        ],
        solution=test.explain,
        code=f"{study.code}\nts.anova(model).statistic",
    )


def _require_outcome(test: HypothesisTest, rejects: bool) -> None:
    if rejects:
        require(test.pvalue < CLEARLY_REJECTED)
    else:
        require(test.pvalue > CLEARLY_NOT_REJECTED)


def study_that_violates(rng: Generator, violated: str, effect: float = 3) -> tuple[Study, Tests]:
    """A study that clearly violates this assumption, or ``"none"``, and no other; and its tests."""
    size = (pick(rng, 3, 4), 14)
    shape = "right-skewed" if violated == "normality" else "normal"
    errors = scenarios.errors_with_shape(rng, shape, size)
    if violated == "variance":
        errors = scenarios.errors_with_unequal_sds(rng, size, ratio=3.2)
    rho = 0.6 if violated == "independence" else 0.0
    study = scenarios.time_ordered_study(rng, errors, rho, effect)
    tests: Tests = {}
    for assumption, run_test in _TESTS.items():
        tests[assumption] = run_test(study.model)
        _require_outcome(tests[assumption], rejects=assumption == violated)
    # The Durbin-Watson p-value is one-sided. Near 1, a two-sided test would be borderline.
    require(tests["independence"].pvalue < 0.95)
    return study, tests


def cite_test(assumption: str, test: HypothesisTest) -> str:
    """The test of an assumption by name, with its statistic and p-value."""
    statistic, p = number(test.statistic, 3), p_text(test.pvalue)
    if assumption == "normality":
        return f"Shapiro-Wilk W = {statistic}, {p}"
    if assumption == "variance":
        return f"Brown-Forsythe F = {statistic}, {p}"
    return f"Durbin-Watson d = {statistic}, one-sided {p}"


def _conclusions(tests: Tests) -> Bullets:
    """Each test and its conclusion, on a line."""
    return Bullets(
        [
            f"{cite_test(assumption, test)}: there is {strength_of_evidence(test.pvalue)} against "
            f"{_ASSUMPTIONS[assumption]}."
            for assumption, test in tests.items()
        ]
    )


@kind("which-condition", topic="conditions")
def which_assumption(rng: Generator) -> Choice:
    """Which assumption of the model is violated, if any."""
    violated = pick(rng, *_TESTS, "none")
    study, tests = retry(lambda: study_that_violates(rng, violated))
    feedback = {
        "normality": "The residuals give no evidence against normality.",
        "variance": "The Brown-Forsythe test gives no evidence that the groups' variances differ.",
        "independence": "In the order of 'run', the residuals show no positive correlation.",
        "none": "One of the three tests rejects. Remember to put the residuals in time order.",
    }
    if normality(study.model.y).pvalue < 0.05:
        feedback["normality"] = (
            "The response fails a test of normality, but only because the groups' means differ. "
            "Test the residuals."
        )

    def solution() -> list[Content]:
        if violated == "none":
            return [_conclusions(tests)]
        return [_conclusions(tests), tests[violated].explain()]

    return Choice(
        text=(
            f"{study.story}\n\nUse the Shapiro-Wilk, Brown-Forsythe and Durbin-Watson tests, at "
            "α = 0.05. Which assumption of the one-way ANOVA do the tests reject?"
        ),
        data=study.data,
        options={
            "normality": "the errors are normally distributed",
            "variance": "the errors have the same variance in every group",
            "independence": "the errors are independent",
            "none": "no assumption is rejected",
        },
        answer=violated,
        mistakes={words: option for option, words in feedback.items() if option != violated},
        hints=[
            "All three assumptions are about the errors, so test the residuals.",
            "The Durbin-Watson test needs the residuals in time order: give the model order='run'.",
            "Pass the model to ts.normality, ts.equal_variance and ts.durbin_watson.",
        ],
        solution=solution,
        code=(
            f"{study.code}\n"
            'tests = {"normality": ts.normality, "variance": ts.equal_variance, '
            '"independence": ts.durbin_watson}\n'
            'next((name for name, test in tests.items() if test(model).pvalue < 0.05), "none")'
        ),
    )


# For each remedy, whether a test must reject on the original scale, and then on the log scale.
# A test that is not listed may have either outcome.
_MUST_REJECT: dict[str, tuple[dict[str, bool], dict[str, bool]]] = {
    "none": ({"normality": False, "variance": False}, {}),
    "log": ({"variance": True}, {"normality": False, "variance": False}),
    "welch": ({"normality": False, "variance": True}, {"variance": True}),
    "ranks": ({"normality": True, "variance": False}, {"normality": True, "variance": False}),
}
_REMEDIES = {"log": "a transformation", "welch": "Welch's test", "ranks": "a test on ranks"}
_REASONS = {
    "none": "Neither test rejects on the original scale, so keep the ordinary F test.",
    "log": "The variance grows with the mean, and after a log transformation neither test rejects.",
    "welch": (
        "The variances differ, and a log transformation does not correct that. Welch's test allows "
        "unequal variances. It assumes normality, which is not rejected."
    ),
    "ranks": (
        "The variances are similar, but the errors are heavy-tailed, with or without a log "
        "transformation. The Kruskal-Wallis test uses ranks, so it does not assume normality."
    ),
}


def _study_that_needs(rng: Generator, remedy: str) -> tuple[Study, Tests, Tests]:
    """A study for which this remedy is right, and its tests on the original and log scales."""
    size = (pick(rng, 3, 4), 14)
    if remedy == "log":
        study = scenarios.box_cox_study(rng, 0, size)
    elif remedy == "welch":
        errors = scenarios.errors_with_unequal_sds(rng, size, ratio=3.2)
        study = scenarios.measurement_study(rng, errors, effect=0.8)
    else:
        shape = "heavy-tailed" if remedy == "ranks" else "normal"
        study = scenarios.measurement_study(rng, scenarios.errors_with_shape(rng, shape, size))

    def tests_of(model: Model, must_reject: dict[str, bool]) -> Tests:
        tests: Tests = {}
        for assumption in ("normality", "variance"):
            tests[assumption] = _TESTS[assumption](model)
            if assumption in must_reject:
                _require_outcome(tests[assumption], must_reject[assumption])
        return tests

    original, logs = _MUST_REJECT[remedy]
    return study, tests_of(study.model, original), tests_of(study.model.transformed(Log()), logs)


@kind("which-remedy", topic="conditions")
def which_remedy(rng: Generator) -> Choice:
    """Which analysis suits the data: the ordinary F test, logs, Welch's test or ranks."""
    remedy = pick(rng, *_MUST_REJECT)
    study, original_tests, log_tests = retry(lambda: _study_that_needs(rng, remedy))
    feedback = {
        "none": (
            "An assumption is rejected on the original scale. Test both normality and equal "
            "variances."
        ),
        "log": "Check the assumptions again after a transformation: the logs fail a test too.",
        "welch": "Welch's test allows for unequal variances, but still assumes normal errors.",
        "ranks": "Ranks deal with non-normal errors, but not with unequal variances.",
    }
    if remedy == "none":
        feedback = {
            option: f"Neither test rejects, so {name} is not needed."
            for option, name in _REMEDIES.items()
        }
    elif remedy == "log":
        feedback["welch"] = "Try the simpler remedy first: logs make these variances similar."
    return Choice(
        text=(
            f"{study.story}\n\nCheck the assumptions with the Shapiro-Wilk and Brown-Forsythe "
            "tests, at α = 0.05. Going down this list, which is the first analysis whose "
            "assumptions are not rejected?"
        ),
        data=study.data,
        options={
            "none": "the ordinary F test, with no remedy",
            "log": "the F test after a log transformation",
            "welch": "Welch's test",
            "ranks": "the Kruskal-Wallis test",
        },
        answer=remedy,
        mistakes={words: option for option, words in feedback.items() if option != remedy},
        hints=[
            "Test normality and equal variances. If either is rejected, try a log transformation.",
            "model.transformed(np.log) is the model of the logs. Test it in the same way.",
            "If logs do not help, choose the test that does not need the rejected assumption.",
        ],
        solution=[
            "On the original scale:",
            _conclusions(original_tests),
            "On the log scale:",
            _conclusions(log_tests),
            _REASONS[remedy],
        ],
        code=(
            f"{study.code}\n"
            "normal, equal, log_normal, log_equal = (\n"
            "    test(m).pvalue > 0.05\n"
            "    for m in (model, model.transformed(np.log))\n"
            "    for test in (ts.normality, ts.equal_variance)\n"
            ")\n"
            'suits = {"none": normal and equal, "log": log_normal and log_equal, "welch": normal}\n'
            'next((name for name in suits if suits[name]), "ranks")'
        ),
    )
