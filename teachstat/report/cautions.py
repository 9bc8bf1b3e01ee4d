"""Warnings: questions about the data or the design to settle before the result is used."""

from collections.abc import Iterator
from dataclasses import dataclass

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.methods import Method
from teachstat.core.decision.sensitivity import Reading, Role
from teachstat.core.display import InlineCode, Message
from teachstat.core.display.messages import DesignWarning
from teachstat.core.display.wording import label, p_text, plural
from teachstat.core.evidence.assessment import Unavailable
from teachstat.core.evidence.autocorrelation import Autocorrelation
from teachstat.core.evidence.clustering import Clustering
from teachstat.core.evidence.missing_codes import SuspectValue
from teachstat.core.fixes import Fix, python_literal
from teachstat.report.changes import other_pvalues
from teachstat.report.formatting import names, sentence
from teachstat.report.names import analysis_code
from teachstat.report.outcomes import reason
from teachstat.report.verdicts import clustering_clause
from teachstat.report.violations import violation

_NOT_INDEPENDENT = "the observations may not be independent"


@dataclass(frozen=True)
class Caution:
    """A warning: what it is about, what was found, and what to do in each case."""

    heading: str
    words: str
    options: tuple[str, ...] = ()

    @property
    def message(self) -> Message:
        return Message.joined([self.words, *self.options])


def cautions(decision: Decision) -> Iterator[Caution]:
    """Every warning, the most basic first."""
    for note in decision.given.notes:
        if isinstance(note, DesignWarning):
            yield Caution("the model may not match the design", note)
    for suspect in decision.choice.suspect_values:
        yield _suspect_value(decision, suspect)
    if decision.factorial_effects:
        yield Caution(
            "there is no replication",
            Message(
                "With one observation in each cell, the ANOVA has no error term. The result below "
                "is from ",
                InlineCode("ts.effects(model)"),
                ", which judges each effect against the small ones.",
            ),
        )
    elif failure := _failure(decision):
        yield Caution("this model cannot be tested", failure)
    if not decision.given.has_variation:
        return
    if caution := _independence(decision):
        yield caution
    if decision.is_binary and decision.chosen.units:
        yield _binary_within_units(decision)
    if decision.exposure is not None:
        code = 'ts.glm(model, "poisson", dispersion="pearson", exposure={})'
        yield Caution(
            "these counts may need to be analysed as rates",
            Message(
                f"The counts rise in proportion to {label(decision.exposure)}. If that is the time "
                "or area over which they were counted, compare rates with ",
                InlineCode(code.format(python_literal(decision.exposure))),
                ".",
            ),
        )


def _binary_within_units(decision: Decision) -> Caution:
    words = Message(
        "An ANOVA of 0s and 1s is only a rough approximation. The usual analysis is a mixed "
        "logistic regression, which teachstat does not fit; glmer in R's package lme4 does."
    )
    friedman = decision.analysis(Method.FRIEDMAN)
    if friedman and friedman.overall:
        words += Message(
            " Cochran's Q test, from ",
            InlineCode("ts.friedman(model)"),
            f", gives {p_text(friedman.overall.pvalue)}.",
        )
    return Caution("the response is 0 or 1, and has a random effect", words)


def _failure(decision: Decision) -> str:
    results = [decision.no_variation, *(analysis.overall for analysis in decision.analyses[:1])]
    return next((reason(result) for result in results if isinstance(result, Unavailable)), "")


def _suspect_value(decision: Decision, suspect: SuspectValue) -> Caution:
    value, fix = label(suspect.value), Fix("missing", suspect.value)
    words = f"The value {value}, in {plural(suspect.count, 'row')}, is far from all the others."
    if suspect.value in decision.choice.revision.missing_codes:
        words += " The result below leaves it out. To confirm that it means missing, "
    else:
        words += " The result below includes it. If it means missing, "
    heading = f"{value} may be a missing-value code"
    return Caution(heading, Message(words, "read the file with ", fix, "."))


def _independence(decision: Decision) -> Caution | None:
    if clustering := decision.choice.clustering:
        if decision.choice.adds_clusters:
            return _units_added(decision, clustering)
        found = sentence(clustering_clause(clustering, decision))
        options = (_reading(decision, clustering, r) for r in decision.sensitivity.readings)
        return Caution(_NOT_INDEPENDENT, found, tuple(options))
    if decision.unreplicated_unit is not None:
        unit = label(decision.unreplicated_unit)
        return Caution(
            "the treatments may not be replicated",
            f"Each group comes from a single {unit}. If a treatment was applied to the whole "
            f"{unit}, its effect is confounded with that {unit} (pseudoreplication), and no test "
            "can separate the two.",
        )
    if decision.has_repeated_times:
        return Caution(
            _NOT_INDEPENDENT,
            Message(
                f"Several observations in a group have the same {label(decision.given.order)}. If "
                "the same subjects were measured repeatedly, the p-values may be far too small. "
                "Add a column that names the subjects, and use ",
                Fix("units"),
                " with that column.",
            ),
        )
    if has_serious_autocorrelation(decision):
        return Caution(_NOT_INDEPENDENT, autocorrelation_advice(decision))
    return None


def _units_added(decision: Decision, clustering: Clustering) -> Caution:
    shared = names(clustering.names)
    found = sentence(clustering_clause(clustering, decision))
    if not clustering.is_significant:
        found = f"Each {shared} has several observations and belongs to only one group."
    random = names(level.name for level in decision.choice.intercepts_only.model.design.units)
    words = Message(
        f"{found} The result below allows for this, with a random effect for each {random}. "
        "If that matches your design, use ",
        clustering.fix,
        ".",
    )
    ignoring = decision.sensitivity.ignoring_clusters
    if decision.recommended and ignoring and ignoring.overall:
        pvalues = other_pvalues(decision.recommended, ignoring, decision.alpha)
        words += f" If the observations were independent, the test would give {pvalues}."
    options = (_reading(decision, clustering, reading) for reading in decision.sensitivity.readings)
    return Caution("the observations are clustered", words, tuple(options))


def _reading(decision: Decision, clustering: Clustering, reading: Reading) -> Message:
    column, analysis = label(clustering.column), reading.analysis
    units = reading.fix.value if isinstance(reading.fix.value, list) else [reading.fix.value]
    unit = label(units[0][-1] if isinstance(units[0], tuple) else units[0])
    condition = {
        Role.SAME_UNITS: f"If each label of {unit} means the same subject, plot or block wherever "
        "it appears",
        Role.NESTED_UNITS: f"If the labels of {unit} start again in each group, and mean "
        "different subjects or plots",
        Role.TREATMENT: f"If {column} is a treatment",
        Role.POSITION: f"If {column} records time or position",
    }[reading.role]
    if analysis and isinstance(analysis.overall, Unavailable):
        return Message(f"{condition}, the groups cannot be compared. ", reason(analysis.overall))
    words = Message(f"{condition}, use ", reading.fix, ".")
    if not (analysis and decision.recommended):
        return words
    pvalues = other_pvalues(decision.recommended, analysis, decision.alpha)
    return words + f" The test then gives {pvalues}." if pvalues else words


def curvature_explains_order(decision: Decision) -> bool:
    """Rows that are sorted by a covariate have correlated residuals if the true line is curved."""
    linearity = decision.after.get("linearity")
    is_curved = bool(linearity and linearity.is_problem and decision.given.covariates)
    return is_curved and decision.given.order is None


def unmodelled_autocorrelation(decision: Decision) -> Autocorrelation | None:
    """Correlation between neighbours that the recommendation and its warnings do not cover."""
    found = decision.before["independence"]
    if decision.choice.clustering or decision.choice.method is Method.GLS:
        return None
    if not decision.after["independence"].is_doubtful or curvature_explains_order(decision):
        return None
    return found if isinstance(found, Autocorrelation) and found.is_detected else None


def has_serious_autocorrelation(decision: Decision) -> bool:
    """Whether the order is known to be meaningful, or the correlation is strongly positive."""
    found = unmodelled_autocorrelation(decision)
    if found is None:
        return False
    return found.is_problem or (found.excess > 0 and found.test.pvalue < 0.01)


def autocorrelation_advice(decision: Decision) -> str:
    """What correlated neighbours do to the result, and how to allow for them."""
    found = decision.before["independence"]
    assert isinstance(found, Autocorrelation)
    fault = sentence(violation(found, decision.given))
    harm = "too small" if found.excess > 0 else "too large"
    if decision.given.order is not None:
        return f"{fault} The p-values may be {harm}. " + gls_alternative(decision)
    return Message(
        f"{fault} If the rows are in order of time or position, or adjacent rows come from the "
        f"same subject or plot, the p-values may be {harm}. Use ",
        Fix("order"),
        " or ",
        Fix("units"),
        " to name the column that records this. If the order of the rows means nothing, ignore it.",
    )


def gls_alternative(decision: Decision) -> str:
    """The result of allowing for autocorrelation within units, if that analysis was run."""
    from_gls = decision.sensitivity.with_autocorrelation
    if not (decision.recommended and from_gls and from_gls.overall):
        return ""
    pvalues = other_pvalues(decision.recommended, from_gls, decision.alpha)
    code = InlineCode(analysis_code(from_gls))
    return Message("Allowing for the autocorrelation with ", code, f" gives {pvalues}.")
