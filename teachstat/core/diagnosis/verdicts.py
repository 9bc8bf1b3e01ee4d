"""A verdict on the shape and spread of the errors: is there evidence, and is the fault large?

A p-value says only whether a departure can be seen. With enough rows any departure can, so each
verdict also weighs its size, by the rules of thumb below.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, stdtrit

from teachstat.core.arrays import quantiles
from teachstat.core.assumptions.curvature import Curvature, curvature
from teachstat.core.assumptions.equal_variance import VarianceTest, bartlett_m, equal_variance
from teachstat.core.assumptions.grubbs import Grubbs, grubbs
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.assumptions.normality import normality
from teachstat.core.diagnosis.attempts import NotRun, Outcome, attempt
from teachstat.core.diagnosis.strays import far_values, strays
from teachstat.core.display.wording import label, listing, number, p_text, plural, quoted
from teachstat.core.model import Model

NO_EVIDENCE, MINOR, UNCLEAR, PROBLEM = "no evidence", "minor", "unclear", "problem"
NOT_TESTED = "not tested"

MANY_ROWS = 100  # with fewer, a departure that can be seen is never called minor
MILD_SKEWNESS, MILD_KURTOSIS = 0.5, 1.0
MILD_SD_RATIO = 1.5  # for groups of about one size; 1.1 otherwise
WIDE_SD_RATIO = 3
MILD_SHARE = 0.01  # of the residual sum of squares, for a bend or for one row


@dataclass(frozen=True, eq=False)
class Verdict:
    """What one test says about one condition.

    Attributes
    ----------
    condition, method : str
        Such as ``"Normality"`` and ``"Shapiro-Wilk"``.
    test : HypothesisTest or NotRun
    status : str
        ``"no evidence"``, ``"minor"``, ``"unclear"``, ``"problem"`` or ``"not tested"``.
    words : str
        The verdict in sentences.
    fault : str
        What is wrong, as a clause to start a sentence; empty if nothing is.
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

    @classmethod
    def untested(cls, condition: str, method: str, test: NotRun) -> "Verdict":
        """The verdict where the test could not be run."""
        return cls(condition, method, test, NOT_TESTED, test.reason)


def assess(model: Model, alpha: float) -> dict[str, Verdict]:
    """The verdicts that a change of scale can alter. Cell means have no form to get wrong."""
    found = {} if model.design.is_cell_means else {"linearity": form(model, alpha)}
    found |= {"normality": _normality(model, alpha), "equal_variance": _spread(model, alpha)}
    is_sound = all(found[key].status != PROBLEM for key in ("normality", "equal_variance"))
    found["outliers"] = _outliers(model, alpha, is_sound)
    if model.units:
        found["units"] = _unit_means(model, alpha)
        if not found["linearity"].test:  # as where each unit has one treatment
            del found["linearity"]
    return found


def sentence(clause: str) -> str:
    """A clause with a capital and a full stop."""
    return f"{clause[0].upper()}{clause[1:]}."


def shape_of(model: Model) -> tuple[float, float]:
    """The residuals' skewness and excess kurtosis, both 0 for a normal distribution."""
    skewness, kurtosis = skewness_and_kurtosis(model.residuals)
    return float(skewness), float(kurtosis) - 3


def shape_words(model: Model) -> str:
    """How the residuals depart from normality, given that they do."""
    skewness, kurtosis = shape_of(model)
    noun = "the residuals" if model.design.terms else "the values"
    distinct = len(np.unique(model.centered))
    if distinct <= 7 and model.n >= 3 * distinct:
        return f"the response takes only {distinct} different values"
    # A few wild values make the skewness erratic, so the bulk must lean the same way.
    low, middle, high = quantiles(model.residuals, 0.05, 0.5, 0.95)
    leans = np.sign(skewness) * (high + low - 2 * middle) > 0.1 * (high - low)
    if abs(skewness) >= MILD_SKEWNESS and (leans or kurtosis < MILD_KURTOSIS):
        return f"{noun} are skewed to the {'right' if skewness > 0 else 'left'}"
    if kurtosis >= MILD_KURTOSIS:
        return f"{noun} have heavy tails"
    if kurtosis <= -MILD_KURTOSIS:
        return f"{noun} have short tails or fall into clumps"
    return f"{noun} are not normal"


def _normality(model: Model, alpha: float) -> Verdict:
    names = "Normality", "Shapiro-Wilk"
    test = attempt("Shapiro-Wilk test", lambda: normality(model))
    if isinstance(test, NotRun):
        return Verdict.untested(*names, test)
    if test.pvalue >= alpha:
        return Verdict(*names, test, NO_EVIDENCE, test.conclusion(alpha))
    skewness, kurtosis = shape_of(model)
    size = f"skewness {skewness:.2f}, excess kurtosis {kurtosis:.2f}"
    fault = shape_words(model)
    if model.n >= MANY_ROWS and fault.endswith("not normal"):
        words = f"{test.conclusion(alpha)} But the departure is mild ({size})."
        return Verdict(*names, test, MINOR, words, fault)
    words = f"{test.conclusion(alpha)} {sentence(f'{fault} ({size})')}"
    return Verdict(*names, test, PROBLEM, words, fault)


def variance_test(model: Model) -> VarianceTest | NotRun:
    """By cells; or by fitted values where the cells are too small, as in a block design."""
    title = "Brown-Forsythe test"
    if not model.design.terms:
        return NotRun(title=title, reason="There is one sample, so no variances to compare.")
    test = attempt(title, lambda: equal_variance(model))
    # With fewer degrees of freedom the residuals mirror each other, and the test rejects too often.
    if not test and not model.design.is_cell_means and model.design.df_residual >= model.n / 2:
        return attempt(title, lambda: equal_variance(model, split="fitted"))
    return test


def _spread_words(model: Model, test: VarianceTest) -> str:
    if test.model.by != model.by:  # the residuals were split by their fitted values
        low, high = test.model.variances
        return f"the spread {'grows' if high > low else 'shrinks'} as the fitted value rises"
    means, variances = model.response.origin + model.groups.means(model.centered), model.variances
    if (
        not model.design.is_cell_means
        or len(means) < 3
        or not np.all((means > 0) & (variances > 0))
    ):
        return "the groups differ in spread"
    x, y = np.log(means) - np.log(means).mean(), np.log(variances) / 2
    slope, r2 = x @ y / (x @ x or 1), (x @ y) ** 2 / ((x @ x) * y.var() * len(y) or 1)
    if r2 * (len(x) - 2) <= stdtrit(len(x) - 2, 0.975) ** 2 * (1 - r2):  # of log SD on log mean
        return "the groups differ in spread"
    if slope < 0:
        return "the SD falls as the mean grows"
    if slope > 3:
        return "the SD grows with the mean"
    if slope > 1.25:
        return "the SD grows faster than the mean"
    if slope > 0.75:
        return "the SD grows in proportion to the mean"
    if slope > 0.35:
        return "the SD grows like the square root of the mean"
    return "the SD grows slowly with the mean"


def _spread(model: Model, alpha: float) -> Verdict:
    names = "Equal variances", "Brown-Forsythe"
    test = variance_test(model)
    if isinstance(test, NotRun):
        return Verdict.untested(*names, test)
    ratio, groups, variances = test.sd_ratio, test.model.groups, test.model.variances
    sizes, found = groups.sizes, test.conclusion(alpha)
    # Two or three rounded values may be tied by chance, the more so among many groups.
    cells = model.groups
    is_telling = cells.sizes >= (3 if len(cells) <= 6 else 4)
    constant = np.flatnonzero((model.variances == 0) & is_telling)
    if 0 < len(constant) < len(cells):
        fault = f"there is no variation in {listing(quoted(cells.labels[i]) for i in constant)}"
        words = f"{sentence(fault)} The other groups do vary, so the variances are not equal"
        words += f", though the test misses it ({p_text(test.pvalue)})" * (test.pvalue >= alpha)
        return Verdict(*names, test, PROBLEM, f"{words}.", fault)
    size = f"The largest SD is {number(ratio, 3 if ratio < 2 else 2)} times the smallest."
    words = f"{found} {'At least one group has no spread at all.' if np.isinf(ratio) else size}"
    if test.pvalue >= alpha:
        if not WIDE_SD_RATIO < ratio < np.inf:
            return Verdict(*names, test, NO_EVIDENCE, words)
        if chdtrc(len(groups) - 1, bartlett_m(variances, sizes - 1)) >= alpha:
            words += " In groups this small that may be chance."
            return Verdict(*names, test, NO_EVIDENCE, words)
        words += " That is more than normal errors would give by chance, and the test misses much."
        return Verdict(*names, test, UNCLEAR, words, "the spreads look unequal")
    fault = _spread_words(model, test)
    is_balanced = sizes.max() <= 1.2 * sizes.min()
    if model.n >= MANY_ROWS and ratio < (MILD_SD_RATIO if is_balanced else 1.1):
        return Verdict(*names, test, MINOR, f"{words} That is too little to matter much.", fault)
    return Verdict(*names, test, PROBLEM, words, fault)


def form(model: Model, alpha: float) -> Verdict:
    names = ("Linearity", "Added squares") if model.covariates else ("Additivity", "Tukey")
    test: Curvature | NotRun = attempt(f"Test of {names[0].lower()}", lambda: curvature(model))
    if isinstance(test, NotRun):
        return Verdict.untested(*names, test)
    if test.pvalue >= alpha:
        return Verdict(*names, test, NO_EVIDENCE, test.conclusion(alpha))
    share = test.ss / test.rss
    words = (
        f"{test.conclusion(alpha)} A bend accounts for {number(100 * share, 2)}% of the residual "
        "sum of squares."
    )
    fault = "the residuals follow a curve" if model.covariates else "the effects do not add up"
    return Verdict(*names, test, MINOR if share < MILD_SHARE else PROBLEM, words, fault)


def _outliers(model: Model, alpha: float, is_sound: bool) -> Verdict:
    names = "Outliers", "Grubbs"
    test: Grubbs | NotRun = attempt("Grubbs' test", lambda: grubbs(model))
    if isinstance(test, NotRun):
        return Verdict.untested(*names, test)
    found = strays(model, alpha)
    if codes := [far for far in far_values(model) if far.is_code]:
        each = listing(f"{label(far.value)} ({plural(far.count, 'row')})" for far in codes)
        fault = f"{each} may stand for a missing value"
        words = f"Far from every other value: {each}. That is how a missing value is often written."
        if test.pvalue >= alpha:
            words += " Such values hide each other from Grubbs' test, which looks at one row."
        return Verdict(*names, test, PROBLEM, words, fault)
    if not found:
        words = f"No value is more extreme than chance allows ({p_text(test.pvalue)})."
        return Verdict(*names, test, NO_EVIDENCE, words)
    several = len(found) > 1
    fault = f"{found.words()} {'stand' if several else 'stands'} apart"
    words = (
        f"{sentence(fault)} {'They are' if several else 'It is'} too extreme for normal errors "
        f"with one variance ({p_text(found.pvalue)}"
        + " for the last, once the others are set aside" * several
        + ")."
    )
    if len(found.positions) > len(found):
        words += " Rows joined by “or” have equally large residuals: the data cannot say which."
    fault = f"{len(found)} or more rows stand apart" if len(found) > 3 else fault
    # Leaving a row out would move its fitted value by r √(h/(1 − h)) standard errors.
    r, h = model.studentized[found.positions], model.design.full.leverage[found.positions]
    if r @ r < MILD_SHARE * model.design.df_residual and np.all(r**2 * h < 1 - h):
        return Verdict(
            *names, test, MINOR, f"{words} Among so many rows that matters little.", fault
        )
    words += " Skewness or unequal variances can do that with no mistake made." * (not is_sound)
    return Verdict(*names, test, PROBLEM, words, fault)


def outermost(model: Model) -> Model:
    """The model with a row for each of its largest units."""
    return outermost(model.unit_means()) if model.units else model


def _is_all_within(model: Model) -> bool:
    """Whether there are terms, and each of their columns varies within the innermost units."""
    columns = {*model.by, *model.covariates}
    fixed = model.design.fixed_within(model.design.units[-1].groups)
    return bool(columns) and columns.isdisjoint(fixed)


def _unit_means(model: Model, alpha: float) -> Verdict:
    """Normality and equal variances again, at each level of units where a term is tested."""
    found, level = [], model
    reason = (
        "Every term is tested within the units, so the units' own means need meet no condition."
    )
    while level.units and not _is_all_within(level):
        name = quoted(level.design.units[-1].name)
        if isinstance(above := attempt("Unit means", level.unit_means), NotRun):
            break
        level = above
        if level.design.treatments or not model.design.treatments:
            tests = _normality(level, alpha), _spread(level, alpha)
            found += [(f"The {level.n} means of {name}", v) for v in tests if v.test]
            reason = "There are too few units to test their means."
    if not found:
        skipped = NotRun(title="Unit means", reason=reason)
        return Verdict.untested("Unit means", "Shapiro-Wilk", skipped)
    grades = [NO_EVIDENCE, MINOR, UNCLEAR, PROBLEM]
    subject, worst = max(found, key=lambda pair: grades.index(pair[1].status))
    words = " ".join(
        f"For t{name[1:]}, t{' '.join(v.words for other, v in found if other == name)[1:]}"
        for name in dict(found)
    )
    fault = f"among {subject.replace('The', 'the', 1)}, {worst.fault}" * bool(worst.fault)
    return Verdict("Unit means", worst.method, worst.test, worst.status, words, fault)
