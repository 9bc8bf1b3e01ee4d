"""Questions on the one-way model: its F test, which assumption is violated, and the remedy."""

from collections.abc import Callable
from dataclasses import replace

from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.sample_designs import term_f_question
from teachstat.assign.questions.bank.scenarios import pick, retry
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.durbin_watson import durbin_watson
from teachstat.core.assumptions.equal_variance import equal_variance
from teachstat.core.assumptions.normality import normality
from teachstat.core.display import Bullets, Content
from teachstat.core.display.wording import number, p_text, strength_of_evidence
from teachstat.core.errors import DataError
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
_TEST_NAMES = {
    "normality": "normal errors, by the Shapiro-Wilk test",
    "variance": "equal variances, by the Brown-Forsythe test",
    "independence": "independent errors, by the one-sided Durbin-Watson test",
}
ASSUMPTIONS = {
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
    if study.blocks or study.units:
        return term_f_question(study)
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
            f"{ASSUMPTIONS[assumption]}."
            for assumption, test in tests.items()
        ]
    )


def tests_on(study: Study, model: Model | None = None) -> Tests:
    """The tests that a study allows, on its model or on a transformation of it."""
    applies = {"normality": True, "variance": bool(study.by), "independence": bool(study.order)}
    return {name: test(model or study.model) for name, test in _TESTS.items() if applies[name]}


def is_rejected(tests: Tests, assumption: str) -> bool:
    return assumption in tests and bool(tests[assumption].pvalue < 0.05)


def _first_rejected_assumption(study: Study) -> Choice:
    """The question for real data, which may violate several assumptions."""
    tests = tests_on(study)
    for test in tests.values():
        require_clear(test.pvalue)
    answer = next((name for name in tests if is_rejected(tests, name)), "none")
    options = {}
    for name, test in tests.items():
        outcome = (
            "rejects, but an earlier one does too" if test.pvalue < 0.05 else "does not reject"
        )
        options[name] = Option(_TEST_NAMES[name], f"The test of {ASSUMPTIONS[name]} {outcome}.")
    options["none"] = Option("no assumption is rejected", "At least one of the tests rejects.")
    calls = ", ".join(f'"{name}": ts.{_TESTS[name].__name__}' for name in tests)
    return multiple_choice(
        options,
        answer,
        text=(
            f"{study.story}\n\nTest the model's assumptions at α = 0.05. Going down this list, "
            "which is the first assumption that is rejected?"
        ),
        data=study.data,
        hints=[
            "The assumptions are about the errors, so test the residuals.",
            "Make a ts.Model that includes the whole design, and pass it to each test.",
        ],
        solution=[_conclusions(tests)],
        code=(
            f"{study.code}\ntests = {{{calls}}}\n"
            'next((name for name, test in tests.items() if test(model).pvalue < 0.05), "none")'
        ),
    )


@kind("which-condition", topic="conditions")
def which_assumption(rng: Generator, study: Study | None = None) -> Choice:
    """Which assumption of the model is violated, if any."""
    if study is not None:
        return _first_rejected_assumption(study)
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
_REMEDY_QUESTION = (
    "Check the assumptions with the Shapiro-Wilk and Brown-Forsythe tests, at α = 0.05. Going down "
    "this list, which is the first analysis whose assumptions are not rejected?"
)
_REMEDY_HINTS = (
    "Test normality and equal variances. If either is rejected, try a log transformation.",
    "model.transformed(np.log) is the model of the logs. Test it in the same way.",
    "If logs do not help, choose the test that does not need the rejected assumption.",
)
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


def log_model(study: Study) -> Model | None:
    """The model of log(y), or of log(y + 1) if there are zeros. None if any y is negative."""
    smallest = study.model.y.min()
    return None if smallest < 0 else study.model.transformed(Log(shift=int(smallest == 0)))


def first_suitable_remedy(original: Tests, logs: Tests | None) -> str:
    """The first of none, log, Welch's test and ranks whose assumptions are not rejected."""
    for remedy, tests in (("none", original), ("log", logs)):
        if tests and not (is_rejected(tests, "normality") or is_rejected(tests, "variance")):
            return remedy
    return "ranks" if is_rejected(original, "normality") else "welch"


def _first_suitable_analysis(study: Study) -> Choice:
    """The question for real data, which none of the four analyses may suit."""
    study.model.require_groups("This question")
    if study.blocks or study.units:
        raise DataError(
            "Two of this question's options, Welch's test and the Kruskal-Wallis test, cannot "
            "allow for blocks or units. Use the kind 'which-condition' or 'advise'."
        )
    unordered, logs = replace(study, order=None), log_model(study)
    original, log_tests = tests_on(unordered), tests_on(unordered, logs) if logs else None
    answer = first_suitable_remedy(original, log_tests)
    descriptions = {"none": "the ordinary F test, with no remedy"}
    solution: list[Content] = ["On the original scale:", _conclusions(original)]
    if logs and log_tests:
        descriptions["log"] = f"the F test of {logs.name}"
        solution += [f"For {logs.name}:", _conclusions(log_tests)]
    descriptions |= {"welch": "Welch's test", "ranks": "the Kruskal-Wallis test, if no other suits"}
    too_early = list(descriptions)[: list(descriptions).index(answer)]
    options = {}
    for name, words in descriptions.items():
        feedback = (
            "A test rejects an assumption of"
            if name in too_early
            else "An earlier option suits, so you do not need"
        )
        options[name] = Option(words, f"{feedback} {_REMEDIES.get(name, 'the ordinary F test')}.")
    return multiple_choice(
        options,
        answer,
        text=f"{study.story}\n\n{_REMEDY_QUESTION}",
        data=study.data,
        hints=_REMEDY_HINTS,
        solution=solution,
    )


@kind("which-remedy", topic="conditions")
def which_remedy(rng: Generator, study: Study | None = None) -> Choice:
    """Which analysis suits the data: the ordinary F test, logs, Welch's test or ranks."""
    if study is not None:
        return _first_suitable_analysis(study)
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
        text=f"{study.story}\n\n{_REMEDY_QUESTION}",
        data=study.data,
        options={
            "none": "the ordinary F test, with no remedy",
            "log": "the F test after a log transformation",
            "welch": "Welch's test",
            "ranks": "the Kruskal-Wallis test",
        },
        answer=remedy,
        mistakes={words: option for option, words in feedback.items() if option != remedy},
        hints=_REMEDY_HINTS,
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
