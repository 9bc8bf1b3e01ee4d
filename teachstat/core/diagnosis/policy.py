"""Which analysis to recommend. One policy, in four steps, none of which tests the effects.

1. The scale. Transform if the likelihood clearly asks for it, unless ordinary means are wanted.
2. A model of the errors, if neighbours in the model's `order` are correlated.
3. Ranks, if the errors have long tails on that scale and the groups are alike in spread.
4. Otherwise means, with one pooled variance only if the groups are of about one size.

With unequal sizes, a test of the variances that finds nothing is no leave to pool: it is weakest
just where pooling does most harm. `benchmarks/advice.py` measures the error rates that follow.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc, fdtri

from teachstat.core.arrays import quantiles
from teachstat.core.assumptions.equal_variance import bartlett_m
from teachstat.core.assumptions.normality import normality
from teachstat.core.diagnosis.attempts import NotRun, attempt
from teachstat.core.diagnosis.independence import serial_correlation
from teachstat.core.diagnosis.scales import Scale, best_scale
from teachstat.core.diagnosis.strays import strays, varying_rows
from teachstat.core.diagnosis.verdicts import shape_of, shape_words
from teachstat.core.display.wording import listing, number, quoted
from teachstat.core.inference.oneway import absolute_deviations, f_ratio
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of

LEVEL = 0.05  # fixed, so that the choice of method never moves with the user's α
LENIENT = 0.1  # for a sign that the spreads differ
EVEN_SIZES = 1.2  # the largest group over the smallest; one row more is also even
MOST_POOLED_SIZE = 0.065  # the real size of a pooled test at 5% that is still tolerated
LONG_TAILS = 1.0  # in |skewness| or excess kurtosis


@dataclass(frozen=True, eq=False)
class Plan:
    """A key of `remedies.METHODS`, the scale to run it on, and why, in sentences."""

    method: str
    scale: Scale | None
    reason: str


def is_one_way(model: Model) -> bool:
    """Whether the model is independent groups of one factor, and nothing else."""
    return len(model.by) == 1 and model.design.is_cell_means and len(model.groups) > 1


def is_complete_blocks(model: Model) -> bool:
    """Whether each block or subject has one row from every group of the only factor."""
    design = model.design
    if len(model.by) != 1 or model.covariates or len(design.blocks + design.units) != 1:
        return False
    (subjects,) = design.blocks + design.units
    cells = cells_of(model.n, [subjects, *design.factors])
    return len(cells) == model.n == len(subjects.levels) * len(model.groups)


def is_binary(model: Model) -> bool:
    """Whether the response is 0 or 1."""
    return bool(((model.y == 0) | (model.y == 1)).all())


def is_discrete(model: Model) -> bool:
    """Whether values are tied so often that a group can be constant by chance."""
    varying = model.centered[model.groups.spread(model.variances > 0)]
    fixed = model.centered[model.groups.spread(model.variances == 0)]
    return bool(
        (model.variances == 0).sum() > 1
        or np.isin(varying, fixed).mean() > 0.1
        or len(np.unique(varying)) <= len(varying) / 2
    )


def suitable_scale(model: Model) -> Scale | None:
    """The best scale, unless the case for it rests on a few stray rows or a constant group."""
    if model.has_variation and not (varying := varying_rows(model)).all():
        if (scale := suitable_scale(model.changed(varying))) is None:
            return None
        whole = attempt("", partial(model.transformed, scale.transform))
        if isinstance(whole, NotRun):  # as where that group is all zeros
            return best_scale(model)
        return replace(scale, model=whole)
    if (scale := best_scale(model)) is None:
        return None
    found = strays(model, LEVEL / 10)
    if 0 < len(found) <= min(3, 1 + model.n // 30):
        rest = attempt("", lambda: best_scale(model.changed(found.others)))
        return scale if rest else None
    return scale


def choose(model: Model, scale: Scale | None, wants_means: bool) -> Plan:
    """The analysis for this design. `scale` is the one that suits it, if any does."""
    if is_binary(model) and not model.units:
        reason = "The response is only 0 or 1, so it cannot be normal on any scale."
        return Plan("binomial", None, reason)
    reasons = []
    if wants_means:
        scale = None
        reasons.append("You asked about ordinary means, which rules out ranks and transformations.")
    elif scale:
        reasons.append(f"The model fits clearly better on this scale. {scale.grounds}")
    scaled = scale.model if scale else model
    if rho := serial_correlation(scaled, LEVEL):
        reasons.append(
            f"Neighbours in {quoted(model.order)} are correlated (r = {rho:.2f}), and no scale or "
            "ranking mends that. This analysis estimates the correlation and allows for it."
        )
        return Plan("gls", scale, " ".join(reasons))
    if not wants_means and (ranks := _ranks(scaled)):
        lead = f"Even for {scale.name}, " if scale else ""
        return Plan(ranks[0], None, _capital(lead + ranks[1]))
    method, reason = _means(scaled) if is_one_way(model) else ("anova", _design_words(model))
    return Plan(method, scale, " ".join([*reasons, reason]))


def _capital(words: str) -> str:
    return words[0].upper() + words[1:]


def has_long_tails(model: Model) -> bool:
    """Whether the errors are far enough from normal to make means a poor summary."""
    if not model.has_variation:
        return False
    skewness, kurtosis = shape_of(model)
    if max(abs(skewness), kurtosis) < LONG_TAILS:
        return False
    # Cochran's rule for a mean to be nearly normal, with a like demand on the tails.
    if model.groups.sizes.min() >= max(100, 25 * skewness**2, 20 * kurtosis):
        return False
    if not attempt("", lambda: normality(model)).pvalue < LEVEL:
        return False
    if not (model.design.is_cell_means and np.all(model.variances > 0)):
        return True
    # A mixture of spreads looks long-tailed too. Then nothing is left once each group is rescaled.
    own = model.with_response(model.residuals / model.groups.spread(np.sqrt(model.variances)))
    return bool(attempt("", lambda: normality(own)).pvalue < 2 * LENIENT)


def _ranks(model: Model) -> tuple[str, str] | None:
    """A rank test and the reason for it, if one suits."""
    if is_complete_blocks(model) and len(model.groups) > 2 and has_long_tails(model):
        return "friedman", (
            f"{shape_words(model)}, so a few values would sway the means. Friedman's test ranks "
            "the groups within each block or subject."
        )
    if not is_one_way(model):
        return None
    if (constant := constant_groups(model)) and is_discrete(model):
        return "kruskal", (
            f"there is no variation in {constant}, so no test of means can estimate the spread "
            "there. Ranks need no such estimate."
        )
    if not has_long_tails(model):
        return None
    distances = pd.Series(absolute_deviations(model.centered, model.groups)).rank().to_numpy()
    if f_ratio(distances, model.groups)[1] < LENIENT:
        return None
    return "kruskal", (
        f"{shape_words(model)}, so a few values would sway the means. The groups look alike in "
        "spread, which a test of ranks needs."
    )


def constant_groups(model: Model) -> str:
    """The names of the groups of several rows that all have one value."""
    return listing(quoted(model.groups.labels[i]) for i in np.flatnonzero(model.variances == 0))


def welch_obstacle(model: Model) -> str:
    """Why Welch's approximation would fail for these group sizes, if it would."""
    t, size = len(model.groups), quantiles(model.groups.sizes, 0.5)[0]
    if t > max(size**2 / 2, 2.5 * size) and size > 1:  # there its real size nears 2α
        return (
            f"With {t} groups of about {size:.0f}, Welch's test would reject too often: each "
            "weight rests on a poorly estimated variance."
        )
    return ""


def pooled_size(model: Model) -> float:
    """How often the pooled F test at 5% would reject equal means, if the SDs are as they look.

    Each sum of squares is replaced by the multiple of χ² that has its mean and variance.
    """
    n, v = model.groups.sizes, np.nan_to_num(model.variances / model.mse, nan=1.0)
    t, total = len(n), model.n
    between = ((1 - n / total) * v).sum()
    df_between = between**2 / (((1 - 2 * n / total) * v**2).sum() + (n @ v / total) ** 2)
    df_within = (total - t) ** 2 / ((n - 1) @ v**2)
    critical = fdtri(t - 1, total - t, 1 - LEVEL)
    return float(fdtrc(df_between, df_within, critical * (t - 1) / between))


def _means(model: Model) -> tuple[str, str]:
    """A test of the means of independent groups, and the reason for it."""
    n, variances = model.groups.sizes, model.variances
    if n.min() == 1:
        return "anova", "A group of one has no spread of its own, so the variance must be pooled."
    if obstacle := welch_obstacle(model):
        return "anova", f"{obstacle} So the variance is pooled."
    if constant := constant_groups(model):
        if is_discrete(model):
            return "anova", f"There is no variation in {constant}, so Welch's test cannot be used."
        return "welch" if len(n) == 2 else "games-howell", (
            f"There is no variation in {constant}, and pooling would hide the spread of the other "
            "groups. Here each group keeps its own spread, and that one counts as an exact value."
        )
    ratio = number(np.sqrt(variances.max() / variances.min()), 2)
    sds = f"the largest SD is {ratio} times the smallest"
    if n.max() > max(EVEN_SIZES * n.min(), n.min() + 1):
        return "welch", (
            f"The groups differ in size ({n.min()} to {n.max()}). Then even a difference in spread "
            "that is too small to detect misleads the ordinary ANOVA, but not Welch's test."
        )
    # An SD from three values is mostly noise, and Welch's test is weak on it, so ask for more.
    is_real = n.max() > 3 or chdtrc(len(n) - 1, bartlett_m(variances, n - 1)) < LENIENT
    is_plain = f_ratio(absolute_deviations(model.centered, model.groups), model.groups)[1] < LEVEL
    is_large = variances.max() > 1.5**2 * variances.min()
    if (is_real and pooled_size(model) > MOST_POOLED_SIZE) or (is_plain and is_large):
        return "welch", f"The spreads look unequal: {sds}. Welch's test does not pool them."
    size = "one size" if n.min() == n.max() else "nearly one size"
    return "anova", (
        f"The groups are of {size}, and then the F test bears spreads that differ as these do "
        f"({sds})."
    )


def _design_words(model: Model) -> str:
    """Why the model's own ANOVA suits a design that is more than independent groups."""
    parts = []
    if model.blocks:
        parts.append(f"compares the groups within each {listing(map(quoted, model.blocks))}")
    if model.units:
        names = listing((quoted(unit.name) for unit in model.design.units), "or")
        parts.append(f"allows for rows that share a {names}")
    if model.slopes == "separate":
        parts.append("gives each group a slope of its own")
    elif model.covariates:
        verb = "adjusts for" if model.by else "fits a slope on"
        parts.append(f"{verb} {listing(map(quoted, model.covariates))}")
    if len(model.by) > 1:
        parts.append("tests each term on its own")
    others = ", which Welch's test and Kruskal-Wallis cannot do" * bool(model.by)
    return f"This analysis {listing(parts)}{others}."
