"""The verdict on each assumption of the model as it was given."""

from dataclasses import dataclass, replace

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.methods import Method
from teachstat.core.display import Message
from teachstat.core.display.wording import evidence, label, p_text
from teachstat.core.evidence.assessment import Assessment, Status, TermTest, Unavailable
from teachstat.core.evidence.autocorrelation import Autocorrelation
from teachstat.core.evidence.clustering import Clustering
from teachstat.core.evidence.equal_variances import EqualVariances
from teachstat.core.evidence.model_form import ParallelSlopes
from teachstat.core.evidence.outliers import Outliers
from teachstat.core.evidence.unit_means import UnitMeans
from teachstat.core.model import Model
from teachstat.report.formatting import fixed, names, sentence
from teachstat.report.outcomes import Excerpt, Outcome, not_run
from teachstat.report.violations import sd_ratio, violation

# For each key, the assumption and its test. Programs compare these, so they never change.
_NAMES = {
    "independence": ("Independence", "Durbin-Watson"),
    "slopes": ("Parallel slopes", "Separate slopes"),
    "linearity": ("Linearity", "Added squares"),
    "normality": ("Normality", "Shapiro-Wilk"),
    "equal_variance": ("Equal variances", "Brown-Forsythe"),
    "outliers": ("Outliers", "Grubbs"),
    "units": ("Unit means", "Shapiro-Wilk"),
    "sphericity": ("Sphericity", "Mauchly"),
}


@dataclass(frozen=True, eq=False)
class Verdict:
    """What a test says about one assumption.

    Attributes
    ----------
    condition, method : str
        The assumption and its test, such as ``"Normality"`` and ``"Shapiro-Wilk"``.
    test : HypothesisTest or NotRun
    status : str
        ``"no evidence"``, ``"minor"``, ``"unclear"``, ``"problem"`` or ``"not tested"``.
    words : str
        The verdict in sentences.
    fault : str
        What is wrong, as a clause; empty if nothing is.
    answer : str
        How the recommended analysis deals with that, if it does.
    """

    condition: str
    method: str
    test: Outcome
    status: str
    words: str
    fault: str = ""
    answer: str = ""


def assumption_and_test(key: str, found: Assessment, model: Model) -> tuple[str, str]:
    """The names of an assumption and of its test."""
    if key == "linearity" and not model.covariates:
        return "Additivity", "Tukey"
    if isinstance(found, UnitMeans) and isinstance(found.worst.assessment, EqualVariances):
        return "Unit means", "Brown-Forsythe"
    return _NAMES[key]


def is_assumed(decision: Decision, key: str) -> bool:
    """Whether the recommended analysis needs this assumption."""
    method, revision = decision.choice.method, decision.choice.revision
    if decision.recommended is None:
        return True
    if key == "independence":
        adds_units = decision.choice.adds_clusters and not decision.after[key].test
        return not (method is Method.GLS or adds_units)
    if key == "slopes":
        return revision.model.slopes != "separate"
    if method is Method.BINOMIAL or method is Method.FRIEDMAN:
        return False
    if method is Method.BOOTSTRAP:
        return key == "outliers"
    if method.uses_ranks:
        return key == "equal_variance"
    if key == "sphericity":
        return method is not Method.GLS
    return key != "equal_variance" or method.pools_variances


def verdicts(decision: Decision) -> dict[str, Verdict]:
    """A verdict under each key of `Decision.before`."""
    found = {key: _verdict(decision, key) for key in decision.before}
    if clustering := decision.choice.clustering:
        found["independence"] = _with_clustering(found["independence"], clustering, decision)
    return {key: replace(v, answer=_answer(decision, key, v)) for key, v in found.items()}


def _verdict(decision: Decision, key: str) -> Verdict:
    found, model = decision.before[key], decision.given
    assumption, method = assumption_and_test(key, found, model)
    fault = violation(found, model)
    if isinstance(found.test, Unavailable):
        skipped = not_run(f"{method} test", found.test)
        return Verdict(assumption, method, skipped, found.status.value, skipped.reason)
    test = _slopes_test(found) if isinstance(found, ParallelSlopes) else found.test
    assert not isinstance(test, TermTest)
    sentences = [_conclusion(found, test, decision.alpha), sentence(fault) if fault else ""]
    sentences += _details(found, model)
    if key == "linearity" and decision.choice.revision.changes("slopes"):
        sentences.append("This was tested with a separate slope for each group.")
    return Verdict(assumption, method, test, found.status.value, Message.joined(sentences), fault)


def _slopes_test(found: ParallelSlopes) -> Excerpt:
    assert isinstance(found.test, TermTest)
    return Excerpt(
        title="Test of parallel slopes",
        **vars(found.test),
        claim="that the slopes differ",
        working=found.fit.explain,
        table=found.fit.table,
    )


def _conclusion(found: Assessment, test: Outcome, alpha: float) -> str:
    if isinstance(found, Outliers) and (found.outlying or found.codes) and test.pvalue >= alpha:
        return (
            f"Grubbs' test of the one most extreme row gives {p_text(test.pvalue)}, because "
            "several extreme values mask each other."
        )
    if isinstance(found, Autocorrelation):
        return f"There is {evidence(test.pvalue, 'of autocorrelation', alpha)}, two-sided."
    if isinstance(found, UnitMeans):
        level = found.worst
        return f"The {level.model.n} means of {label(level.unit)} give {p_text(test.pvalue)}."
    return test.conclusion(alpha)  # type: ignore[union-attr]


def _details(found: Assessment, model: Model) -> list[str]:
    details = []
    if isinstance(found, EqualVariances) and found.status is Status.NO_EVIDENCE:
        details.append(sentence(sd_ratio(found.sd_ratio)))
    if isinstance(found, ParallelSlopes) and found.terms_tested > 1:
        details.append(f"The p-value is Bonferroni-adjusted for {found.terms_tested} such terms.")
    if isinstance(found, Autocorrelation):
        details += _autocorrelation_details(found, model)
    if found.status is Status.MINOR:
        details.append("The departure is too small to affect the analysis much.")
    return details


def _autocorrelation_details(found: Autocorrelation, model: Model) -> list[str]:
    details = []
    if abs(found.expected_rho) >= 0.1 or not found.is_detected:
        details.append(
            f"The lag-one autocorrelation is {fixed(found.rho)}, and independent errors would "
            f"give about {fixed(found.expected_rho)} in this model."
        )
    if found.second_test and (found.is_doubtful or not found.tests_agree):
        details.append(second_test_words(found))
    if model.order is None:
        details.append("This test matters only if the rows are in order of time or position.")
    if not found.is_doubtful:
        details.append("No test can prove independence, which depends on the design.")
    return details


def second_test_words(found: Autocorrelation) -> str:
    """What the second test of autocorrelation found."""
    assert found.second_test is not None
    pvalue = p_text(found.second_test.pvalue)
    if type(found.second_test) is type(found.test):
        return f"After a transformation, Durbin-Watson gives {pvalue} (two-sided)."
    return f"The runs test, which does not assume normality, gives {pvalue} (one-sided)."


def clustering_clause(clustering: Clustering, decision: Decision) -> str:
    """What was found about the clusters, and on which scale."""
    subject = f"observations with the same {names(clustering.names)}"
    if not clustering.is_significant:
        return f"{subject} may be correlated"
    size = f"intraclass correlation {fixed(clustering.correlation)}"
    if decision.choice.revision.transformation and clustering.response == decision.chosen.name:
        size += " after the transformation"
    elif decision.clusters_as_given:
        size = f"intraclass correlation {fixed(decision.clusters_as_given[1])}"
    return f"{subject} are correlated ({size})"


def _with_clustering(verdict: Verdict, clustering: Clustering, decision: Decision) -> Verdict:
    """Evidence of clusters overrules the test of neighbours."""
    if verdict.status == Status.PROBLEM.value and not clustering.is_significant:
        return verdict
    fault = clustering_clause(clustering, decision)
    words = f"{sentence(fault)} The F test of these clusters gives {p_text(clustering.pvalue)}"
    words += "." if clustering.response == decision.given.name else f" for {clustering.response}."
    if verdict.test:
        words += " " + verdict.words
    status = Status.PROBLEM if clustering.is_significant else Status.UNCLEAR
    return replace(verdict, status=status.value, words=words, fault=fault)


def _answer(decision: Decision, key: str, verdict: Verdict) -> str:
    is_doubtful = verdict.status in (Status.PROBLEM.value, Status.UNCLEAR.value)
    if not (is_doubtful and decision.recommended):
        return ""
    adds_units = key == "independence" and decision.choice.adds_clusters
    if adds_units or not is_assumed(decision, key):
        return "The recommended analysis does not assume this."
    if key == "independence" or key not in decision.after:
        return ""
    return {
        Status.NO_EVIDENCE: "After the recommended change, the assumption is not rejected.",
        Status.MINOR: "After the recommended change, only a slight departure remains.",
    }.get(decision.after[key].status, "")
