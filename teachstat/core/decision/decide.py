"""Everything that a report is written from: the evidence, the chosen analysis and its estimates."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from teachstat.core.assumptions.outliers import Outliers, outliers
from teachstat.core.decision.estimates import Estimates, estimate
from teachstat.core.decision.layouts import is_one_way, quantitative_factors
from teachstat.core.decision.methods import Analysis, Method, analyse, usual_methods
from teachstat.core.decision.policy import Choice, choose
from teachstat.core.decision.revision import Revision
from teachstat.core.decision.sensitivity import Sensitivity, sensitivity_analyses
from teachstat.core.evidence.assessment import Assessment, Status, Unavailable, try_to_run
from teachstat.core.evidence.assumptions import assess_residuals
from teachstat.core.evidence.autocorrelation import (
    Autocorrelation,
    assess_autocorrelation,
    has_repeated_times,
    too_few_runs,
    with_second_test,
)
from teachstat.core.evidence.clustering import cluster_test
from teachstat.core.evidence.model_form import (
    assess_linearity,
    assess_slopes,
    formula_with_curvature,
)
from teachstat.core.evidence.ordering import Ordering
from teachstat.core.evidence.response_type import is_binary, likely_exposure, looks_like_counts
from teachstat.core.evidence.sphericity import assess_sphericity
from teachstat.core.evidence.unused_columns import unreplicated_unit
from teachstat.core.inference.effects import effects
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest, Result


@dataclass(frozen=True, eq=False)
class Decision:
    """The result of the first two stages of `check`.

    The properties are computed when they are first read. A simulation that reads only the
    recommended p-value therefore does not pay for the rest.

    Attributes
    ----------
    given : Model
    choice : Choice
    analyses : tuple of Analysis
        The usual methods on the given model, and the recommended one among or after them.
    recommended : Analysis or None
        None if the model has no terms, or the chosen method cannot be run.
    """

    given: Model
    alpha: float
    wants_means: bool
    choice: Choice
    analyses: tuple[Analysis, ...]
    recommended: Analysis | None

    @property
    def chosen(self) -> Model:
        """The model after every recommended change."""
        return self.choice.revision.model

    @cached_property
    def before(self) -> dict[str, Assessment]:
        """The evidence on each assumption of the given model."""
        revision = self.choice.revision
        found = assess_residuals(self.given, self.alpha)
        if revision.changes("slopes"):  # or unequal slopes would be mistaken for curvature
            found["linearity"] = assess_linearity(revision.untransformed, self.alpha)
        design = {"independence": self._autocorrelation(found)}
        if self.choice.slopes:
            design["slopes"] = self.choice.slopes
        return design | found

    @cached_property
    def after(self) -> dict[str, Assessment]:
        """The same for the chosen model."""
        if self.chosen is self.given:
            return self.before
        model = self.chosen
        found = {"independence": assess_autocorrelation(model, self.chosen_ordering, self.alpha)}
        if self.choice.slopes:
            found["slopes"] = assess_slopes(model, self.alpha)
        found |= assess_residuals(model, self.alpha)
        structure = self.choice.random_structure
        if structure and structure.factors:  # Mauchly's test takes the subjects alone as units
            repeated = self.choice.intercepts_only.model
            repeated = repeated.changed(units=list(repeated.units[:1]))
            if sphericity := assess_sphericity(repeated, self.alpha):
                found["sphericity"] = sphericity
        return found

    @cached_property
    def _without_codes(self) -> Model:
        """Missing-value codes at the foot of a table would be mistaken for a trend."""
        codes = self.choice.revision.missing_codes
        return Revision(self.given).without_codes(codes).model if codes else self.given

    @cached_property
    def _tested_ordering(self) -> Ordering:
        return Ordering.of(self._without_codes, self.choice.clustering)

    @property
    def given_ordering(self) -> Ordering:
        """The order of the given model's residuals."""
        if self._without_codes is self.given:
            return self._tested_ordering
        return Ordering.of(self.given)

    @cached_property
    def chosen_ordering(self) -> Ordering:
        """The order of the chosen model's residuals."""
        if self.choice.adds_clusters:
            return Ordering.of(self.chosen)
        return self._tested_ordering

    def _autocorrelation(self, others: dict[str, Assessment]) -> Assessment:
        """Durbin-Watson, checked by a second test where the `others` put it in doubt."""
        model, ordering, alpha = self._without_codes, self._tested_ordering, self.alpha
        first = assess_autocorrelation(model, ordering, alpha)
        if not isinstance(first, Autocorrelation) or first.status is Status.MINOR:
            return first
        if transformation := self.choice.transformation:
            second = ordering.test(model.transformed(transformation.transform))
            if not isinstance(second, Unavailable):
                return with_second_test(first, second, alpha, alpha)
        keys = others.keys() - {"outliers", "sphericity"}
        # Fitting makes the runs test conservative only for positive correlation.
        needs_runs = any(others[key].is_problem for key in keys) and first.excess > 0
        if needs_runs and not isinstance(self.runs, Unavailable):
            return with_second_test(first, self.runs, alpha, alpha / 2)  # it is one-sided
        return first

    @cached_property
    def runs(self) -> HypothesisTest | Unavailable:
        """The test for too few runs."""
        return too_few_runs(self._without_codes, self._tested_ordering)

    @cached_property
    def flagged_rows(self) -> Outliers | Unavailable:
        """The result of `outliers` for the given model."""
        return try_to_run(outliers, self.given)

    @cached_property
    def clusters_as_given(self) -> tuple[float, float] | None:
        """The clusters' adjusted p-value and intraclass correlation, with no transformation."""
        clustering = self.choice.clustering
        if clustering is None:
            return None
        if clustering.response == self.given.name:
            return clustering.pvalue, clustering.correlation
        result = cluster_test(self._without_codes, clustering.groups)
        return result and (min(1.0, result[0] * clustering.candidates), result[1])

    @cached_property
    def estimates(self) -> Estimates | None:
        """Those of the recommended analysis."""
        if self.recommended is None:
            return None
        sphericity = self.after.get("sphericity")
        return estimate(self.recommended, self.alpha, bool(sphericity and sphericity.is_doubtful))

    @cached_property
    def sensitivity(self) -> Sensitivity:
        """The results under other readings of the data."""
        return sensitivity_analyses(
            self.given, self.choice, self.after, self.alpha, self.wants_means
        )

    @property
    def no_variation(self) -> Unavailable | None:
        """Why the given model has no error variance, if it has none."""
        return try_to_run(self.given.require_variation)

    @property
    def is_binary(self) -> bool:
        """Whether the response is 0 or 1."""
        return is_binary(self.given)

    @property
    def is_one_way(self) -> bool:
        """Whether the chosen model is independent groups of one factor."""
        return is_one_way(self.chosen)

    @property
    def looks_like_counts(self) -> bool:
        """Whether the response seems to be counts."""
        return looks_like_counts(self.given)

    @property
    def quantitative_factors(self) -> list[Hashable]:
        """The factors whose levels may be amounts, such as doses."""
        return quantitative_factors(self.chosen)

    @cached_property
    def factorial_effects(self) -> Result | None:
        """For an unreplicated two-level factorial, which has no ANOVA, the result of `effects`."""
        if self.given.design.df_residual or len(self.given.by) < 2:
            return None
        result = try_to_run(effects, self.given)
        return None if isinstance(result, Unavailable) else result

    @cached_property
    def formula_with_curvature(self) -> str | None:
        """The chosen formula with the squares or interactions that it lacks."""
        return formula_with_curvature(self.choice.revision.untransformed, self.chosen)

    @property
    def has_repeated_times(self) -> bool:
        """Whether rows share their times, as those of unnamed subjects would."""
        return has_repeated_times(self.given)

    @cached_property
    def unreplicated_unit(self) -> Hashable | None:
        """A column with only one experimental unit in each group."""
        return unreplicated_unit(self.given)

    @cached_property
    def exposure(self) -> Hashable | None:
        """For counts, a column that may be the time or area over which they were counted."""
        return likely_exposure(self.given) if self.analysis(Method.POISSON) else None

    def analysis(self, method: Method) -> Analysis | None:
        """The analysis of the given model by this method, if that is one of the usual methods."""
        wanted = Revision(self.given)
        return next((a for a in self.analyses if (a.method, a.revision) == (method, wanted)), None)


def decide(model: Model, alpha: float, wants_means: bool) -> Decision:
    """Choose an analysis, and run it beside the usual methods."""
    choice = choose(model, alpha, wants_means)
    if not (model.design.treatments or choice.revision.model.units):
        return Decision(model, alpha, wants_means, choice, (), None)
    wanted = []
    if model.design.treatments or model.units:
        wanted = [(method, Revision(model)) for method in usual_methods(model)]
    if choice.transformation:
        wanted.append((Method.ANOVA, choice.revision.transformed(choice.transformation)))
    wanted.append((choice.method, choice.revision))
    analyses = {pair: analyse(*pair) for pair in dict.fromkeys(wanted)}
    chosen = analyses[choice.method, choice.revision]
    recommended = chosen if chosen.overall else None
    return Decision(model, alpha, wants_means, choice, tuple(analyses.values()), recommended)
