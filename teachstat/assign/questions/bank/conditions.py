"""Questions on the model as a whole: its F test, the condition that fails, and the remedy."""

from collections.abc import Callable

from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.scenarios import persist, pick
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.durbin_watson import durbin_watson
from teachstat.core.assumptions.equal_variance import equal_variance
from teachstat.core.assumptions.normality import normality
from teachstat.core.display import Bullets, Document
from teachstat.core.inference.anova import anova
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest
from teachstat.core.transforms.power import Log

CLEARLY_FAILS, CLEARLY_PASSES = 0.01, 0.1
CHECKS: dict[str, Callable[[Model], HypothesisTest]] = {
    "normality": normality,
    "variance": equal_variance,
    "independence": durbin_watson,
}


@kind("anova", topic="conditions")
def anova_f(rng: Generator, study: Study | None = None) -> Number:
    """The F statistic of the analysis of variance."""
    if study is None:
        noise = rng.normal(size=(pick(rng, 3, 4), pick(rng, 6, 7, 8)))
        study = scenarios.measured(rng, noise, effect=rng.uniform(0.3, 1.3))
    model = study.model
    model.require_groups("This question")
    test = anova(model)
    require_clear(test.pvalue)
    share = test.r_squared
    return Number(
        text=f"{study.story}\n\nWhat is F in the test that all the groups have the same mean?",
        data=study.data,
        answer=test.statistic,
        mistakes={
            "You divided the sums of squares. Divide each by its degrees of freedom first.": (
                share / (1 - share)
            ),
            "The ratio is upside down: the mean square between groups goes on top.": (
                1 / test.statistic
            ),
        },
        hints=[
            "F compares the variation between the groups' means with that within the groups.",
            "Divide each sum of squares by its degrees of freedom: t − 1 and n − t.",
            "Make a ts.Model of the data, and pass it to ts.anova.",
        ],
        solution=test.explain,
        code=f"{study.code}\nts.anova(model).statistic",
    )


def failing(
    rng: Generator, condition: str, effect: float = 3
) -> tuple[Study, dict[str, HypothesisTest]]:
    """A study in which this condition clearly fails and no other does, and its three tests."""
    size = (pick(rng, 3, 4), 14)
    noise = scenarios.errors(rng, "right-skewed" if condition == "normality" else "normal", size)
    if condition == "variance":
        noise = scenarios.unequal(rng, size, ratio=3.2)
    rho = 0.6 if condition == "independence" else 0.0
    study = scenarios.in_time(rng, noise, rho, effect)
    tests: dict[str, HypothesisTest] = {}
    for name, run in CHECKS.items():
        tests[name] = test = run(study.model)
        require(test.pvalue < CLEARLY_FAILS if name == condition else test.pvalue > CLEARLY_PASSES)
    require(tests["independence"].pvalue < 0.95)  # or a two-sided test would be in doubt
    return study, tests


def findings(*tests: HypothesisTest) -> Bullets:
    """Each test and its conclusion, on a line."""
    return Bullets([f"{test.title}: {test.headline}. {test.conclusion()}" for test in tests])


@kind("which-condition", topic="conditions")
def which_condition(rng: Generator) -> Choice:
    """Which condition of the model fails, if any."""
    condition = pick(rng, *CHECKS, "none")
    study, tests = persist(lambda: failing(rng, condition))
    slips = {
        "normality": "The residuals give no evidence against normality.",
        "variance": "The groups' SDs differ by no more than Brown-Forsythe puts down to chance.",
        "independence": "In the order of 'run', the residuals show no positive correlation.",
        "none": "One of the three tests rejects. Remember to put the residuals in time order.",
    }
    if normality(study.model.y).pvalue < 0.05:
        slips["normality"] = (
            "The response fails a test of normality, but only because the groups' means differ. "
            "Test the residuals."
        )
    return Choice(
        text=(
            f"{study.story}\n\nUse the Shapiro-Wilk, Brown-Forsythe and Durbin-Watson tests, at "
            "α = 0.05. Against which condition of the one-way model is there evidence?"
        ),
        data=study.data,
        options={
            "normality": "that the errors are normal",
            "variance": "that the errors have one variance",
            "independence": "that the errors are independent",
            "none": "there is no evidence against any of them",
        },
        answer=condition,
        mistakes={words: option for option, words in slips.items() if option != condition},
        hints=[
            "All three conditions are about the errors, so look at the residuals.",
            "Independence is judged in time order: give the model order='run'.",
            "Pass the model to ts.normality, ts.equal_variance and ts.durbin_watson.",
        ],
        solution=lambda: [
            findings(*tests.values()),
            *([tests[condition].explain()] if condition in tests else []),
        ],
        code=(
            f"{study.code}\n"
            'tests = {"normality": ts.normality, "variance": ts.equal_variance, '
            '"independence": ts.durbin_watson}\n'
            'next((name for name, test in tests.items() if test(model).pvalue < 0.05), "none")'
        ),
    )


# For each remedy, whether each test must reject: Shapiro-Wilk and Brown-Forsythe, on the data and
# then on their logs. None leaves a test free.
_SIGNS = {
    "none": (False, False, None, None),
    "log": (None, True, False, False),
    "welch": (False, True, None, True),
    "ranks": (True, False, True, False),
}
_NAMES = {"log": "a transformation", "welch": "Welch's test", "ranks": "a test on ranks"}
_REASONS = {
    "none": "Neither test gives a reason to change anything, so keep the ordinary F test.",
    "log": "The spread grows with the mean, and after taking logs neither test rejects.",
    "welch": (
        "The variances differ, and logs do not cure that. There is no evidence against normality, "
        "which is all that Welch's test needs of the shape."
    ),
    "ranks": (
        "The groups have a like spread, but their tails are too long to be normal, with or without "
        "logs. Ranks are not swayed by long tails."
    ),
}


def _in_need_of(rng: Generator, remedy: str) -> tuple[Study, list[HypothesisTest]]:
    size = (pick(rng, 3, 4), 14)
    if remedy == "log":
        study = scenarios.powered(rng, 0, size)
    elif remedy == "welch":
        study = scenarios.measured(rng, scenarios.unequal(rng, size, ratio=3.2), effect=0.8)
    else:
        shape = "heavy-tailed" if remedy == "ranks" else "normal"
        study = scenarios.measured(rng, scenarios.errors(rng, shape, size))
    tests: list[HypothesisTest] = []
    for model in (study.model, study.model.transformed(Log())):
        for run in (normality, equal_variance):
            test, rejects = run(model), _SIGNS[remedy][len(tests)]
            if rejects is not None:
                require(test.pvalue < CLEARLY_FAILS if rejects else test.pvalue > CLEARLY_PASSES)
            tests.append(test)
    return study, tests


@kind("which-remedy", topic="conditions")
def which_remedy(rng: Generator) -> Choice:
    """Which analysis suits the data: as they are, logs, Welch's or ranks."""
    remedy = pick(rng, *_SIGNS)
    study, tests = persist(lambda: _in_need_of(rng, remedy))
    slips = {
        "none": "A condition fails on the original scale. Test both shape and spread.",
        "log": "Check a transformation after making it: the logs fail a test too.",
        "welch": "Welch's test allows for unequal variances, but still assumes normal errors.",
        "ranks": "Ranks deal with the shape of the errors, but not with unequal spreads.",
    }
    if remedy == "none":
        slips = {o: f"Neither test rejects, so {w} is not needed." for o, w in _NAMES.items()}
    elif remedy == "log":
        slips["welch"] = "Try the simpler cure first: logs make these variances alike."
    return Choice(
        text=(
            f"{study.story}\n\nJudge by the Shapiro-Wilk and Brown-Forsythe tests, at α = 0.05. "
            "Which is the first analysis in this list that suits the data?"
        ),
        data=study.data,
        options={
            "none": "the ordinary F test, with no remedy",
            "log": "the F test on the logs",
            "welch": "Welch's test",
            "ranks": "the Kruskal-Wallis test",
        },
        answer=remedy,
        mistakes={words: option for option, words in slips.items() if option != remedy},
        hints=[
            "Test the residuals' shape and the groups' spreads. If either fails, try the logs.",
            "model.transformed(np.log) is the model of the logs; test it in the same way.",
            "If logs do not help, ask which condition fails, and which test does without it.",
        ],
        solution=lambda: Document(
            "",
            [
                *("On the original scale:", findings(*tests[:2])),
                *("On the log scale:", findings(*tests[2:])),
                _REASONS[remedy],
            ],
        ),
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
