"""Which analysis to recommend. No step looks at the test of the groups.

The design is corrected first:

1. Leave out missing-value codes.
2. Add a random effect for clusters that are clearly experimental units.
3. Let subjects differ in their slopes, or in their response to each of several factors.
4. Give each group its own slope, if the slopes differ.

Then the method is chosen:

5. Transform the response if the likelihood clearly favours that, unless means are wanted.
6. Model the correlation, if neighbours in the model's `order` are correlated.
7. Use ranks, if the errors are still far from normal and the variances are similar.
8. Otherwise compare means. Pool the variances only if the groups are of about one size, and use the
   bootstrap for skewed groups of unequal size.

With unequal sizes, a test that finds no difference in variances does not justify pooling: the test
has least power where pooling does most harm. `benchmarks/advice.py` measures the error rates.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pandas as pd

from teachstat.core.decision.layouts import (
    has_too_many_groups_for_welch,
    is_complete_blocks,
    is_complete_factorial,
    is_one_way,
)
from teachstat.core.decision.methods import Method, analyse
from teachstat.core.decision.revision import Revision
from teachstat.core.errors import DataError
from teachstat.core.evidence.assessment import Assessment
from teachstat.core.evidence.autocorrelation import serial_correlation
from teachstat.core.evidence.clustering import Clustering, find_clustering
from teachstat.core.evidence.equal_variances import bartlett_pvalue, pooled_type_i_error
from teachstat.core.evidence.missing_codes import SuspectValue, suspect_values
from teachstat.core.evidence.model_form import assess_slopes
from teachstat.core.evidence.normality import MILD_SKEWNESS, Normality, Robustness, assess_normality
from teachstat.core.evidence.random_structure import (
    RandomStructure,
    random_structure,
    subject_interactions,
)
from teachstat.core.evidence.response_type import is_binary, is_discrete
from teachstat.core.evidence.transformation import Transformation, find_transformation
from teachstat.core.fixes import Fix
from teachstat.core.inference.oneway import absolute_deviations, f_ratio
from teachstat.core.model import Model

LEVEL = 0.05  # fixed, so that the choice of method does not depend on the user's α
LENIENT_LEVEL = 0.1  # for a sign that the variances differ
BARTLETT_LEVEL = 0.2  # small groups of one size are pooled unless their variances pass this
LEAST_FOR_BOOTSTRAP = 5  # observations in each group
EQUAL_SIZES = 1.2  # the largest group over the smallest; one more row also counts as equal
MOST_TYPE_I_ERROR = 0.065  # that is tolerated in a pooled test at 5%


class Reason(Enum):
    """The rule that chose the method."""

    BINARY_RESPONSE = auto()
    AUTOCORRELATION = auto()
    NOT_NORMAL = auto()
    CONSTANT_GROUP = auto()
    GROUP_OF_ONE = auto()
    TOO_MANY_SMALL_GROUPS = auto()
    UNEQUAL_SIZES = auto()
    UNEQUAL_VARIANCES = auto()
    SKEWED_AND_UNEQUAL_SIZES = auto()
    UNEQUAL_CELLS = auto()
    ROBUST_TO_VARIANCES = auto()
    DESIGN = auto()


@dataclass(frozen=True, eq=False)
class Choice:
    """The analysis to report, and the evidence that led to it.

    Attributes
    ----------
    revision : Revision
        The model to run `method` on.
    transformation : Transformation or None
        The one that suits the corrected design, whether or not `revision` uses it.
    adds_clusters : bool
        Whether the `clustering` became a random effect.
    random_structure : RandomStructure or None
        Any further random terms that were added.
    intercepts_only : Revision
        `revision` without those further terms.
    """

    method: Method
    reason: Reason
    revision: Revision
    transformation: Transformation | None
    suspect_values: list[SuspectValue]
    clustering: Clustering | None
    adds_clusters: bool
    random_structure: RandomStructure | None
    intercepts_only: Revision
    slopes: Assessment | None


def choose(model: Model, alpha: float, wants_means: bool) -> Choice:
    """Correct the design where the table shows it to be wrong, and then choose the method."""
    suspects = suspect_values(model)
    revision = _without_codes(model, suspects)
    transformation = find_transformation(revision.model)

    clustering = None
    if not (len(model.units) == 1 and subject_interactions(revision.model)):  # those come below
        clustering = find_clustering(revision.transformed(transformation).model)
    with_clusters = None
    if clustering and clustering.is_experimental_unit:
        with_clusters = testable_with(revision, clustering.fix)
    simple = revision = with_clusters or revision

    # Several levels of units that the user gave describe the design, and are left alone.
    structure = random_structure(revision.model) if len(model.units) <= 1 else None
    if structure:
        revision = testable_with(simple, Fix("formula", structure.formula)) or simple
        structure = None if revision is simple else structure

    slopes = assess_slopes(revision.model, alpha) if model.by and model.covariates else None
    if slopes and slopes.is_problem:
        revision = revision.with_fix(Fix("slopes", "separate"))
        simple = simple.with_fix(Fix("slopes", "separate")) if structure else revision

    if simple.fixes:  # Box-Cox is far quicker without the further random terms
        transformation = find_transformation(simple.model)
    method, reason = _method(
        revision.transformed(None if wants_means else transformation).model, wants_means
    )
    # A transformation does not change the order of the values, so ranks need none.
    used = None if wants_means or method.uses_ranks else transformation
    return Choice(
        method=method,
        reason=reason,
        revision=revision.transformed(used),
        transformation=transformation,
        suspect_values=suspects,
        clustering=clustering,
        adds_clusters=with_clusters is not None,
        random_structure=structure,
        intercepts_only=simple.transformed(used),
        slopes=slopes,
    )


def testable_with(revision: Revision, fix: Fix) -> Revision | None:
    """The revision with this fix, if that model can be made and its terms can be tested."""
    try:
        fixed = revision.with_fix(fix)
    except DataError:
        return None
    return fixed if analyse(Method.ANOVA, fixed).overall else None


def _without_codes(model: Model, suspects: list[SuspectValue]) -> Revision:
    codes = tuple(suspect.value for suspect in suspects if suspect.is_code)
    if not codes:
        return Revision(model)
    try:
        revision = Revision(model).without_codes(codes)
    except DataError:
        return Revision(model)
    is_usable = not model.design.terms or analyse(Method.ANOVA, revision).overall
    return revision if is_usable else Revision(model)


def _method(model: Model, wants_means: bool) -> tuple[Method, Reason]:
    if is_binary(model) and not model.units:
        return Method.BINOMIAL, Reason.BINARY_RESPONSE
    if serial_correlation(model, LEVEL):
        return Method.GLS, Reason.AUTOCORRELATION
    if not wants_means and (ranks := _rank_method(model)):
        return ranks
    if is_one_way(model):
        return _one_way_method(model)
    if _cells_rule_out_pooling(model):
        return Method.WELCH, Reason.UNEQUAL_CELLS
    return Method.ANOVA, Reason.DESIGN


def _has_unequal_sizes(model: Model) -> bool:
    sizes = model.groups.sizes
    return bool(sizes.max() > max(EQUAL_SIZES * sizes.min(), sizes.min() + 1))


def _cells_rule_out_pooling(model: Model) -> bool:
    """Whether a factorial needs the Welch-James test, for cells of unequal size and variance."""
    if not (is_complete_factorial(model) and _has_unequal_sizes(model)):
        return False
    if model.groups.sizes.min() < 3 or np.any(model.variances == 0):
        return False
    if has_too_many_groups_for_welch(model):
        return False
    return bartlett_pvalue(model) < BARTLETT_LEVEL or pooled_type_i_error(model) > 2 * LEVEL


def _is_skewed(model: Model) -> bool:
    """Whether skewness would distort Welch's test, and the groups are large enough to resample."""
    found = assess_normality(model, LEVEL)
    if not (isinstance(found, Normality) and found.is_problem):
        return False
    if found.robustness in (Robustness.LARGE_GROUPS, Robustness.EXPLAINED_BY_VARIANCES):
        return False
    is_practical = model.groups.sizes.min() >= LEAST_FOR_BOOTSTRAP and model.n <= 2_000
    return bool(is_practical and abs(found.skewness) >= MILD_SKEWNESS)


def _is_far_from_normal(model: Model) -> bool:
    found = assess_normality(model, LEVEL)
    return isinstance(found, Normality) and found.robustness is Robustness.NOT_ROBUST


def _rank_method(model: Model) -> tuple[Method, Reason] | None:
    if is_complete_blocks(model) and len(model.groups) > 2 and _is_far_from_normal(model):
        return Method.FRIEDMAN, Reason.NOT_NORMAL
    if not is_one_way(model):
        return None
    method = Method.KRUSKAL if len(model.groups) > 2 else Method.MANN_WHITNEY
    if np.any(model.variances == 0) and is_discrete(model):
        return method, Reason.CONSTANT_GROUP
    if not _is_far_from_normal(model):
        return None
    # A rank test assumes similar variances. Ranked deviations test that without normality.
    deviations = pd.Series(absolute_deviations(model.centered, model.groups)).rank().to_numpy()
    if f_ratio(deviations, model.groups)[1] < LENIENT_LEVEL:
        return None
    return method, Reason.NOT_NORMAL


def _one_way_method(model: Model) -> tuple[Method, Reason]:
    """A test of the means of independent groups."""
    sizes = model.groups.sizes
    if sizes.min() == 1:
        return Method.ANOVA, Reason.GROUP_OF_ONE
    if has_too_many_groups_for_welch(model):
        return Method.ANOVA, Reason.TOO_MANY_SMALL_GROUPS
    if np.any(model.variances == 0):
        if is_discrete(model):
            return Method.ANOVA, Reason.CONSTANT_GROUP
        return Method.WELCH if len(sizes) == 2 else Method.GAMES_HOWELL, Reason.CONSTANT_GROUP
    if _has_unequal_sizes(model):
        if _is_skewed(model):
            return Method.BOOTSTRAP, Reason.SKEWED_AND_UNEQUAL_SIZES
        return Method.WELCH, Reason.UNEQUAL_SIZES
    if _variances_rule_out_pooling(model):
        return Method.WELCH, Reason.UNEQUAL_VARIANCES
    return Method.ANOVA, Reason.ROBUST_TO_VARIANCES


def _variances_rule_out_pooling(model: Model) -> bool:
    """For groups of about one size."""
    # The SDs of small groups differ widely by chance, and Welch's test has little power in them.
    if bartlett_pvalue(model) >= BARTLETT_LEVEL:
        return False
    if pooled_type_i_error(model) > MOST_TYPE_I_ERROR:
        return True
    brown_forsythe = f_ratio(absolute_deviations(model.centered, model.groups), model.groups)[1]
    return bool(brown_forsythe < LEVEL and model.variances.max() > 1.5**2 * model.variances.min())
