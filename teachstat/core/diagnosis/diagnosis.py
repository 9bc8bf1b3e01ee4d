"""Everything that `check` finds, as numbers and words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from teachstat.core.assumptions.outliers import Outliers, outliers
from teachstat.core.caching import Deferred
from teachstat.core.diagnosis.attempts import NotRun, Outcome, attempt
from teachstat.core.diagnosis.cautions import Cautions
from teachstat.core.diagnosis.caveats import Caveats
from teachstat.core.diagnosis.findings import Findings, investigate
from teachstat.core.diagnosis.independence import Ordering, serial, too_few_runs, with_kinship
from teachstat.core.diagnosis.recommendation import Recommendation
from teachstat.core.diagnosis.refits import Refit
from teachstat.core.diagnosis.remedies import (
    Remedy,
    agreement,
    alternatives,
    name_of,
    remedy_table,
    run,
)
from teachstat.core.diagnosis.verdicts import PROBLEM, Verdict, assess, form
from teachstat.core.errors import one_of, probability
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import Result
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.likelihood import FITTED_NOTE


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Diagnosis(Result):
    """The findings on one model. A test that these data rule out is a `NotRun`, with its `reason`.

    Attributes
    ----------
    recommended : Recommendation or None
        The one of `analyses` to report. None for one sample, or if no test can be run.
    compare : "means" or None
    normality, equal_variance, independence : HypothesisTest or NotRun
        Shapiro-Wilk, Brown-Forsythe, and two-sided Durbin-Watson.
    runs, grubbs : HypothesisTest or NotRun
        The test for too few runs, and of the most extreme row.
    linearity : HypothesisTest, NotRun or None
        Tukey's test, for a model with covariates, blocks or units, or without an interaction.
    outliers : Outliers or NotRun
    verdicts : dict of Verdict
        Under the keys ``normality equal_variance independence outliers``; and ``linearity``,
        ``slopes`` and ``units`` where they apply. They are about the model as it was given.
    advice : tuple of str
        The `cautions`, a sentence that names the recommendation, and the `caveats`.
    cautions, caveats : tuple of str
        What to settle first, and what to keep in mind.
    transform : Transform or None
        The transformation that the advice recommends.
    remedies : DataFrame
        A row for each method tried: ``compares statistic pvalue``, and for several terms a
        p-value for each. The results themselves are in `analyses`.
    depends_on_remedy : bool or None
        Whether those methods disagree at level `alpha`; None if no two could test the same term.
    agreement : str
        The same in words.
    """

    model: Model
    alpha: float
    compare: str | None
    recommended: Recommendation | None
    normality: Outcome
    equal_variance: Outcome
    independence: Outcome
    runs: Deferred[Outcome] = Deferred()
    grubbs: Outcome
    linearity: Outcome | None
    outliers: Deferred[Outliers | NotRun] = Deferred()
    verdicts: dict[str, Verdict]
    ordering: Ordering
    advice: tuple[str, ...]
    cautions: tuple[str, ...]
    caveats: tuple[str, ...]
    transform: Transform | None
    analyses: tuple[Remedy, ...]
    remedies: Deferred[pd.DataFrame] = Deferred()
    depends_on_remedy: bool | None
    agreement: str


def _analyses(model: Model, found: Findings, alpha: float) -> list[Remedy]:
    """The usual methods on the model as it was given, and the recommended one among or after."""
    if not model.design.treatments:
        return []
    plan, refit = found.plan, found.refit
    tried = {
        remedy.method: remedy for remedy in (run(k, Refit(model)) for k in alternatives(model))
    }
    if found.scale:
        rescaled = run("anova", refit, found.scale)
        tried[rescaled.method] = rescaled
    name = name_of(plan.method, refit, plan.scale)
    chosen = tried.get(name) or run(plan.method, refit, plan.scale)
    tried[name] = Recommendation.of(chosen, plan, refit, alpha) if chosen.test else chosen
    return list(tried.values())


def _shared_doubt(found: Findings, verdicts: Mapping[str, Verdict], caveated: bool) -> str:
    """A failed condition that the methods in the table all need, in a sentence."""
    is_mended = "units" in found.refit.arguments or found.plan.method == "gls"
    if verdicts["independence"].fault:
        which = "All but the recommended one" if is_mended else "They all"
        return f"{which} take the rows to be independent, so they may all mislead here."
    if any(far.value not in found.refit.codes for far in found.far):
        return "They all take a value that may be a code to be a real measurement."
    return "They all share a fault that the advice describes." * caveated


def diagnose(m: Sample, alpha: float = 0.05, compare: str | None = None) -> Diagnosis:
    """Test each condition, choose an analysis, run the others beside it, and word the advice."""
    model, alpha = as_model(m), probability("alpha", alpha)
    compare = None if compare is None else one_of("compare", compare, ["means"])
    found = investigate(model, alpha, wants_means=compare == "means")
    scale = found.plan.scale

    shape = assess(model, alpha)
    if found.slopes and found.slopes.status == PROBLEM:  # or unequal slopes would pass for a curve
        curve = form(found.refit.model, alpha)
        shape["linearity"] = replace(curve, words=f"With a slope for each group: {curve.words}")
    is_sound = all(v.status != PROBLEM for key, v in shape.items() if key != "outliers")
    real = Refit(model, found.refit.codes).model  # codes at the foot of a table pass for a trend
    ordering = Ordering.of(real, found.kin)
    rescaled = real.transformed(found.scale.transform) if found.scale else None
    order = serial(real, ordering, alpha, is_sound, rescaled)
    verdicts = {"independence": with_kinship(order, found.kin)}
    verdicts |= ({"slopes": found.slopes} if found.slopes else {}) | shape

    tried = _analyses(model, found, alpha)
    recommended = next((r for r in tried if isinstance(r, Recommendation)), None)
    first = Cautions(model, found, verdicts, recommended, tried, alpha)
    adviser = Caveats(model, found, verdicts, recommended, tried, alpha, first)
    cautions, caveats = tuple(first), tuple(adviser)
    answered = {key: replace(verdicts[key], answer=a) for key, a in adviser.answers().items()}
    advice = list(cautions)
    if recommended:
        advice.append(f"Use {recommended.phrase}: {recommended.code}. {recommended.reason}")
        advice += [f"It compares {recommended.meaning[0].lower()}{recommended.meaning[1:]}"] * bool(
            model.by
        )
    depends, words = agreement(
        model, tried, alpha, _shared_doubt(found, verdicts, adviser.is_flawed)
    )

    notes = list(model.notes)
    for verdict in verdicts.values():
        if verdict is not verdicts["outliers"]:  # its verdict looks past the one row
            own = (note for note in verdict.test.notes if note not in model.residual_notes)
            notes += (f"{verdict.method}: {note}" for note in own)
    if scale and FITTED_NOTE not in notes:
        notes.append(
            "The transformation was chosen from these same data, so tests of the conditions "
            "after it reject too rarely: a large p-value there means little."
        )
    return Diagnosis(
        title=f"Model conditions for {model.name}" + f" by {model.group_name}" * bool(model.by),
        notes=tuple(dict.fromkeys(notes)),
        model=model,
        alpha=alpha,
        compare=compare,
        recommended=recommended,
        normality=shape["normality"].test,
        equal_variance=shape["equal_variance"].test,
        independence=order.test,
        runs=partial(too_few_runs, real, ordering),
        grubbs=shape["outliers"].test,
        linearity=shape["linearity"].test if "linearity" in shape else None,
        outliers=partial(attempt, "Outliers", partial(outliers, model)),
        verdicts=verdicts | answered,
        ordering=ordering if real is model else Ordering.of(model),
        advice=(*advice, *caveats),
        cautions=cautions,
        caveats=caveats,
        transform=scale.transform if scale else None,
        analyses=tuple(tried),
        remedies=partial(remedy_table, model, tried),
        depends_on_remedy=depends,
        agreement=words,
    )
