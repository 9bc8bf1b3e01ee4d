"""From the model as it was given to the one that should be analysed, and how.

The order is that of a careful analyst: missing-value codes, then rows that belong together, then
slopes, and only then the scale and the test.
"""

from dataclasses import dataclass

from teachstat.core.diagnosis.attempts import attempt
from teachstat.core.diagnosis.kinship import Kinship, kinship
from teachstat.core.diagnosis.policy import Plan, choose, suitable_scale
from teachstat.core.diagnosis.refits import Refit
from teachstat.core.diagnosis.remedies import outcome
from teachstat.core.diagnosis.scales import Scale
from teachstat.core.diagnosis.slopes import parallel_slopes
from teachstat.core.diagnosis.strays import FarValue, far_values
from teachstat.core.diagnosis.verdicts import PROBLEM, Verdict
from teachstat.core.model import Model


@dataclass(frozen=True, eq=False)
class Findings:
    """What was found on the way to a plan.

    Attributes
    ----------
    far : list of FarValue
    kin : Kinship or None
    slopes : Verdict or None
    refit : Refit
        The model to analyse, before any transformation.
    scale : Scale or None
        The one that suits `refit`, whether or not the plan uses it.
    plan : Plan
    """

    far: list[FarValue]
    kin: Kinship | None
    slopes: Verdict | None
    refit: Refit
    scale: Scale | None
    plan: Plan


def is_testable(refit: Refit) -> bool:
    """Whether the model can be made, and its terms tested."""
    return bool(attempt("", lambda: refit.model) and outcome(refit.model, "anova"))


def investigate(model: Model, alpha: float, wants_means: bool) -> Findings:
    """Mend the design where the table shows it to be wrong, then apply the policy."""
    refit, far = Refit(model), far_values(model)
    if codes := tuple(value.value for value in far if value.is_code):
        cleaned = Refit(model, codes)
        refit = cleaned if is_testable(cleaned) or not model.design.terms else refit
    scaled_for, scale = refit, suitable_scale(refit.model)

    kin = kinship(scale.model if scale else refit.model)
    if kin and kin.is_sure and is_testable(with_units := refit.changed(units=kin.units)):
        refit = with_units
    slopes = parallel_slopes(refit.model, alpha) if model.by and model.covariates else None
    if slopes and slopes.status == PROBLEM:
        refit = refit.changed(slopes="separate")
    if refit is not scaled_for:
        scale = suitable_scale(refit.model)
    return Findings(far, kin, slopes, refit, scale, choose(refit.model, scale, wants_means))
