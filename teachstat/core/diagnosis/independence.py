"""The verdict on independence: from the table's other columns, and from the order of the rows."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from teachstat.core.arrays import Floats, Ints
from teachstat.core.assumptions.durbin_watson import DurbinWatsonTest, durbin_watson
from teachstat.core.assumptions.runs import runs
from teachstat.core.assumptions.sequence import (
    groups_share_times,
    lag_correlation,
    order_words,
    rows_in_order,
)
from teachstat.core.diagnosis.attempts import NotRun, Outcome, attempt
from teachstat.core.diagnosis.kinship import Kinship
from teachstat.core.diagnosis.verdicts import (
    MINOR,
    NO_EVIDENCE,
    PROBLEM,
    UNCLEAR,
    Verdict,
    sentence,
)
from teachstat.core.display.wording import evidence, p_text, quoted
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of
from teachstat.core.model.groups import Groups

MILD_RHO = 0.1  # changes a standard error by about 10%
_NAMES = "Independence", "Durbin-Watson"


@dataclass(frozen=True, eq=False)
class Ordering:
    """The order in which a model's residuals are tested and plotted.

    Attributes
    ----------
    within_groups : bool
        Whether each group is a series of its own, as where every site has transects 1 to 25.
    rows : array of int
    unit : str
        If each unit is a series of its own instead, what the units are called.
    joined : array of bool or None
        For those, whether each of the `rows` is in the same unit as the next.
    """

    within_groups: bool
    rows: Ints
    unit: str = ""
    joined: np.ndarray | None = None

    @classmethod
    def of(cls, model: Model, kin: Kinship | None = None) -> "Ordering":
        """Unit after unit; group after group if they share their times; or else as one series."""
        units, name = None, ""
        if kin and kin.is_alike and kin.is_sure and kin.column != model.order:
            units, name = kin.groups, str(kin.column)
        elif model.units:
            units, name = model.design.units[-1].groups, str(model.design.units[-1].name)
        if units is None or model.order is None:
            within_groups = groups_share_times(model)
            return cls(within_groups, rows_in_order(model, within_groups))
        rows = model.sequence[np.argsort(units.codes[model.sequence], kind="stable")]
        return cls(False, rows, name, np.diff(units.codes[rows]) == 0)

    def correlation(self, residuals: Floats) -> float:
        """Of each residual with the one before it in its series."""
        e = residuals[self.rows]
        if self.joined is None:
            return lag_correlation(e)
        before, after = (part[self.joined] / np.abs(e).max() for part in (e[:-1], e[1:]))
        return float(before @ after / (np.sqrt((before @ before) * (after @ after)) or 1))

    def applied(self, model: Model) -> Model:
        """The model, with its rows taken unit after unit if that is the order."""
        if not self.unit:
            return model
        other = model.with_response(model.response)
        other.order_keys = np.argsort(self.rows).astype(float)
        return other

    def test(self, model: Model) -> DurbinWatsonTest | NotRun:
        """Durbin and Watson's test in this order."""
        ordered, within = self.applied(model), self.within_groups
        return attempt(
            "Durbin-Watson test", lambda: durbin_watson(ordered, "two-sided", within_groups=within)
        )


def _is_sorted(values: Floats, groups: Groups) -> bool:
    """Whether the values rise (or fall) in every group, and too steadily for chance."""
    inside = np.diff(groups.gather(groups.codes)) == 0
    steps = np.diff(groups.gather(values))[inside]
    if (steps > 0).any() and (steps < 0).any():
        return False
    # The number of different orders is the product of nᵢ! over that of each tie's w!.
    starts = np.flatnonzero(np.r_[True, ~inside | (np.diff(groups.gather(values)) != 0), True])
    orders = gammaln(groups.sizes + 1).sum() - gammaln(np.diff(starts) + 1).sum()
    return bool(orders > math.log(1000))


def _obstacle(model: Model) -> str:
    """Why the order of the rows can say nothing, if it cannot."""
    if model.order is not None:
        return ""
    if model.units:
        return (
            f"The model allows for rows that share a {quoted(model.design.units[-1].name)}, and "
            "takes those units to be independent. If the rows of a unit follow each other in time, "
            "name that column with order= to test for further correlation."
        )
    return (
        f"The rows are sorted by {quoted(model.name)}, and the test means something only if "
        "the order is time or position. If it is, this is a steady trend: name the column "
        "that gives it with order=."
    ) * _is_sorted(model.centered, model.groups)


def has_repeated_times(model: Model) -> bool:
    """Whether most rows share their time with others of their group, as several subjects would."""
    if model.order_keys is None or model.units:
        return False
    times = np.unique(model.order_keys, return_inverse=True)[1]
    cells = cells_of(model.n, [*model.design.factors, *model.design.blocks]).codes
    return 2 * len(np.unique(cells * model.n + times)) <= model.n


def serial_correlation(model: Model, alpha: float) -> float:
    """The correlation of neighbours in the stated order, if it matters; otherwise 0."""
    if model.order is None or model.units or has_repeated_times(model):
        return 0.0
    test = Ordering.of(model).test(model)
    if isinstance(test, NotRun) or test.pvalue >= alpha:
        return 0.0
    return test.rho * (abs(test.expected - test.statistic) / 2 >= MILD_RHO)


def too_few_runs(model: Model, ordering: Ordering) -> Outcome:
    """The one-sided runs test, in the same order as Durbin and Watson's."""
    if reason := _obstacle(model):
        return NotRun(title="Runs test", reason=reason)
    ordered, within = ordering.applied(model), ordering.within_groups
    return attempt("Runs test", lambda: runs(ordered, alternative="less", within_groups=within))


def serial(
    model: Model, ordering: Ordering, alpha: float, is_sound: bool, rescaled: Model | None
) -> Verdict:
    """The verdict on neighbours, from Durbin and Watson's test.

    Durbin-Watson leads because its p-value allows for the correlation that fitting puts into the
    residuals. It assumes that the other conditions hold. Unless `is_sound` says so, it needs a
    second opinion: the same test on the `rescaled` model, or else the runs test. That is asked only
    about positive correlation, where the effect of fitting makes it cautious.
    """
    if reason := _obstacle(model):
        return Verdict.untested(*_NAMES, NotRun(title="Durbin-Watson test", reason=reason))
    test, within = ordering.test(model), ordering.within_groups
    if isinstance(test, NotRun):
        return Verdict.untested(*_NAMES, test)

    rho, excess = ordering.correlation(model.residuals), (test.expected - test.statistic) / 2
    claim = "of correlation between neighbours"
    status, agrees = NO_EVIDENCE, True
    if test.pvalue < alpha:
        claim = f"of {'positive' if excess > 0 else 'negative'} correlation between neighbours"
        is_known = model.order is not None and (ordering.unit or not has_repeated_times(model))
        size = abs(excess) if is_known else min(abs(excess), abs(rho))
        status = MINOR if size < MILD_RHO else PROBLEM if is_known else UNCLEAR
    taken = order_words(model, within) + f" within each {quoted(ordering.unit)}" * bool(
        ordering.unit
    )
    chance = 1 - test.expected / 2
    words = [
        f"Taken {taken}, the residuals give {evidence(test.pvalue, claim, alpha)}; the lag-one "
        f"correlation is {rho:.2f}"
        + f", where fitting this model to independent errors gives about {chance:.2f}"
        * (abs(chance) >= MILD_RHO)
        + "."
    ]
    if status == MINOR:
        words.append("That is too little to matter much.")
    elif rescaled is not None and (again := ordering.test(rescaled)):
        agrees = (again.pvalue < alpha) == (test.pvalue < alpha)
        if status != NO_EVIDENCE or not agrees:
            after = ordering.correlation(rescaled.residuals)
            words.append(f"After the transformation it is {after:.2f} ({p_text(again.pvalue)}).")
    elif not is_sound and excess > 0 and (signs := too_few_runs(model, ordering)):
        # Half of α, to match one side of the two-sided test.
        agrees = (signs.pvalue < alpha / 2) == (test.pvalue < alpha)
        words.append(
            f"The runs test, which does not need normal errors, {'' if agrees else 'dis'}agrees "
            f"(one-sided {p_text(signs.pvalue)})."
        )
    if model.order is None:
        words.append("This means something only if the rows are in order of time or position.")
    fault = ""
    if status in (PROBLEM, UNCLEAR) and agrees:
        fault = "high and low residuals alternate"
        fault = "neighbouring rows are more alike than chance allows" if excess > 0 else fault
        fault += f" (r = {rho:.2f})" * (abs(rho) >= MILD_RHO)
    return Verdict(*_NAMES, test, status if agrees else UNCLEAR, " ".join(words), fault)


def with_kinship(verdict: Verdict, kin: Kinship | None) -> Verdict:
    """The verdict on neighbours, overruled by what the other columns show."""
    if kin is None:
        return verdict
    if kin.is_alike:
        status, fault = PROBLEM, f"rows with the same {kin.shared} are alike"
        words = (
            f"{sentence(fault)} Their correlation is about {kin.correlation:.2f} "
            f"({p_text(kin.pvalue)}), and the model does not allow for it."
        )
    elif verdict.status == PROBLEM:
        return verdict
    else:
        status, fault = UNCLEAR, f"rows with the same {kin.shared} may belong together"
        words = f"{sentence(fault)} They are not clearly alike, but the test of that misses much."
    words += f" {verdict.words}" * bool(verdict.test)
    return replace(verdict, status=status, words=words, fault=fault)
