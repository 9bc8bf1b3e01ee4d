"""The model answer and rubric of ``advise``, for an instructor's own data.

The remedy follows the rule of ``which-remedy``, so a change to `teachstat.check` cannot alter it.
"""

from teachstat.assign.questions.bank.advice_cases import Point
from teachstat.assign.questions.bank.assumptions import (
    ASSUMPTIONS,
    Tests,
    cite_test,
    first_suitable_remedy,
    is_rejected,
    log_model,
    tests_on,
)
from teachstat.assign.questions.bank.sample_designs import (
    DESIGN_OPTIONS,
    design_of,
    treatment_terms,
)
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.outliers import outliers
from teachstat.core.display.wording import label, listing, number, p_text, strength_of_evidence
from teachstat.core.inference.anova import anova
from teachstat.core.inference.kruskal import kruskal
from teachstat.core.inference.welch import welch
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest

_REMEDIES = {
    "none": "The F test needs no transformation.",
    "log": "After a log transformation, neither normality nor equal variances is rejected, so I "
    "would analyse the logs. The test then compares geometric means.",
    "welch": "A log transformation does not correct the unequal variances, so I would use Welch's "
    "test, which does not pool them.",
    "ranks": "A log transformation does not correct this, so I would use the Kruskal-Wallis test. "
    "It does not assume normality, but it compares whole distributions and not means.",
    "caution": "A log transformation does not correct this, and Welch's and the Kruskal-Wallis "
    "tests cannot allow for the design. I would report the F test, with a caution.",
}


def advice_on(study: Study) -> tuple[list[Point], HypothesisTest]:
    """The points on the design, the finding, the remedy and the result; and the test to report."""
    model = study.model
    model.require_groups("This question")
    tests, logs = tests_on(study), log_model(study)
    remedy = first_suitable_remedy(tests, tests_on(study, logs) if logs else None)
    if remedy in ("welch", "ranks") and (study.blocks or study.units):
        remedy = "caution"

    test: HypothesisTest
    if remedy in ("welch", "ranks"):
        test = welch(model) if remedy == "welch" else kruskal(model)
        results = [_conclusion("that the groups differ", test.pvalue, test.headline)]
    else:
        test = anova(logs if logs and remedy == "log" else model)
        rows = test.table.loc[treatment_terms(study)]
        results = [
            _conclusion(f"of an effect of {term}", p, f"F = {number(f, 3)}, {p_text(p)}")
            for term, f, p in rows[["F", "pvalue"]].itertuples()
        ]
    result = Point(
        " ".join([*results, _range_of_means(model)]),
        f"Reports a suitable test, and concludes in context, with the size of the differences. "
        f"For example: {results[0]}",
    )
    return [_design(study), _finding(model, tests), _remedy(remedy, tests), result], test


def _design(study: Study) -> Point:
    description = DESIGN_OPTIONS[design_of(study)].description
    return Point(f"I would analyse this as {description}.", f"Analyses the data as {description}.")


def _finding(model: Model, tests: Tests) -> Point:
    findings = [
        f"{strength_of_evidence(test.pvalue)} against {ASSUMPTIONS[name]} ({cite_test(name, test)})"
        for name, test in tests.items()
    ]
    answer = f"The residuals give {listing(findings)}."
    if len(outliers(model)) > 0:
        answer += " There is an outlier, which I would check against the original records."
    rejected = [ASSUMPTIONS[name] for name in tests if is_rejected(tests, name)]
    found = f"evidence against {listing(rejected)}" if rejected else "no assumption rejected"
    return Point(answer, f"Checks the residuals with plots or tests, and finds {found}.")


def _remedy(remedy: str, tests: Tests) -> Point:
    answer = _REMEDIES[remedy]
    if is_rejected(tests, "independence"):
        answer += (
            " No transformation or rank test corrects the autocorrelation, so the p-value may be "
            "too small. I would also fit a model with AR(1) errors."
        )
    return Point(answer, "Chooses this analysis, or another that suits the findings, and says why.")


def _conclusion(claim: str, pvalue: float, statistics: str) -> str:
    return f"There is {strength_of_evidence(pvalue)} {claim} ({statistics})."


def _range_of_means(model: Model) -> str:
    means = model.summary["mean"]
    return (
        f"The arithmetic means range from {number(means.min(), 3)} for {label(means.idxmin())} to "
        f"{number(means.max(), 3)} for {label(means.idxmax())}."
    )
