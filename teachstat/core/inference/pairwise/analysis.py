"""The function `pairwise`: check the options, run the chosen method, and build the table."""

import math
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from teachstat.core.display import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, probability
from teachstat.core.fixes import Fix
from teachstat.core.inference.coding import find_factor
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.linear.fit import FittedResult
from teachstat.core.inference.means.link_scale import LinkScale
from teachstat.core.inference.means.marginal import (
    At,
    MarginalMeans,
    Selection,
    Source,
    marginal,
    model_of,
    select,
)
from teachstat.core.inference.pairwise import by_means, by_ranks, within_subjects
from teachstat.core.inference.pairwise.comparisons import Comparisons
from teachstat.core.inference.pairwise.names import parse_adjustment, parse_method
from teachstat.core.inference.pairwise.result import Pairwise
from teachstat.core.model import Model, Names
from teachstat.core.model.back_transformation import BackTransformation

MAX_GROUPS = 1_000


class Input(Enum):
    """What a method works on."""

    MEANS = auto()  # the estimated marginal means
    SELECTION = auto()  # the observations of the levels that `factor` and `at` choose
    MODEL = auto()  # the observations of the model's cells


class Method(NamedTuple):
    """A method of multiple comparison.

    Attributes
    ----------
    compare : function
        Takes its input, then alpha, then the options.
    input : Input
    defaults : dict
        Its options other than `factor` and `at`, with their default values.
    """

    compare: Callable[..., Comparisons]
    input: Input
    defaults: dict[str, Any]

    def accepts(self, option: str) -> bool:
        """Whether this argument of `pairwise` applies to the method."""
        if option in ("factor", "at"):
            return self.input is not Input.MODEL
        return option in self.defaults


METHODS = {
    "tukey": Method(by_means.tukey, Input.MEANS, {}),
    "lsd": Method(by_means.lsd, Input.MEANS, {"adjust": "none"}),
    "bonferroni": Method(partial(by_means.lsd, adjust="bonferroni"), Input.MEANS, {}),
    "holm": Method(partial(by_means.lsd, adjust="holm"), Input.MEANS, {}),
    "scheffe": Method(by_means.scheffe, Input.MEANS, {}),
    "snk": Method(by_means.snk, Input.MEANS, {}),
    "dunnett": Method(by_means.dunnett, Input.MEANS, {"control": None}),
    "games-howell": Method(by_means.games_howell, Input.MODEL, {}),
    "paired-t": Method(within_subjects.paired_t, Input.SELECTION, {"adjust": "holm"}),
    "hollander-wolfe": Method(by_ranks.hollander_wolfe, Input.MODEL, {"ties": False, "seed": 0}),
    "miller": Method(by_ranks.miller, Input.MODEL, {"ties": False}),
    "dunn": Method(by_ranks.dunn, Input.MODEL, {"ties": True, "adjust": "bonferroni"}),
    "dscf": Method(by_ranks.dscf, Input.MODEL, {"ties": True}),
    "nemenyi": Method(within_subjects.nemenyi, Input.MODEL, {"ties": False}),
}


def pairwise(
    m: Source,
    method: str = "tukey",
    alpha: float = 0.05,
    *,
    factor: Names = None,
    at: At = None,
    control: object = None,
    ties: bool | None = None,
    adjust: str | None = None,
    seed: int = 0,
) -> Pairwise:
    """Multiple comparisons (post hoc tests): find which pairs of groups differ.

    Use "tukey" (Tukey's HSD) after `anova`, "games-howell" after `welch`, and "dunn" or "dscf"
    after `kruskal`. Use "dunnett" if only the comparisons with a control matter. For repeated
    measures, use "paired-t" if sphericity fails, and "nemenyi" after `friedman`.

    A pair differs significantly if its difference exceeds the critical difference, which is
    ``quantile × standard error``. In the table, q is the studentized range.

    ===============  ==========  ===================================================
    method           compares    quantile, for t groups and ν degrees of freedom
    ===============  ==========  ===================================================
    tukey, or hsd    means       q(α, t, ν)/√2; Tukey-Kramer for unequal sizes
    lsd              means       Student's t, unadjusted by default (Fisher's LSD)
    bonferroni       means       Student's t at α divided by the number of pairs
    holm             means       Student's t, with Holm's step-down adjustment
    scheffe          means       √((t − 1) F(α, t − 1, ν))
    snk              means       q(α, k, ν)/√2 for a pair that spans k means
    dunnett          means       d(α, t − 1, ν), two-sided, against a control
    games-howell     means       as Tukey, with each pair's own variances and ν
    paired-t         means       Student's t, from each pair's own differences
    hollander-wolfe  mean ranks  √h, from the Kruskal-Wallis critical value h
    miller           mean ranks  q(α, t, ∞)/√2; equal sizes only
    dunn             mean ranks  normal, Bonferroni-adjusted by default
    dscf             mean ranks  q(α, t, ∞)/√2, with each pair ranked separately
    nemenyi          mean ranks  q(α, t, ∞)/√2, with ranks within blocks
    ===============  ==========  ===================================================

    Parameters
    ----------
    m : Model, or the result of `gls` or `glm`
        The groups are the cells of its factors. The methods from Tukey to Dunnett in the table
        compare the estimated marginal means that `means` gives, so they account for covariates,
        blocks, units, autocorrelation and a GLM's family. Paired t tests and Nemenyi's test need
        blocks or units. The other methods need independent groups without covariates.
    method : str
        One of the methods in the table.
    alpha : float
        The significance level.
    factor : str, optional
        For the methods that compare means, except Games-Howell: compare the levels of this factor
        in place of the cells.
    at : dict, optional
        For the same methods: levels of other factors, or values of covariates, to hold fixed. With
        ``factor="supp", at={"dose": 0.5}``, the comparisons are simple effects.
    control : level, optional
        The control group for Dunnett's method. By default, the first group.
    ties : bool, optional
        Whether a rank method corrects for ties. By default, Dunn and DSCF do. Miller,
        Hollander-Wolfe and Nemenyi do not, as they were published.
    adjust : {"bonferroni", "holm", "none"}, optional
        The adjustment of the p-values. The default is "bonferroni" for Dunn, "holm" for paired t
        tests, and "none" for LSD.
    seed : int
        For Hollander-Wolfe, the seed of the permutations that give h for small groups, as in
        `kruskal`.

    Returns
    -------
    Pairwise
        With `table`, `letters`, `groups` and ``pair(a, b)``. After a log transformation, each pair
        also has a `ratio`.

    See Also
    --------
    contrast : Tests one planned comparison.
    means : The means and their confidence intervals.
    teachstat.plots.pairwise_intervals : Plots the result.

    Notes
    -----
    Two groups share a letter exactly when they do not differ significantly. Each letter is one
    character: a to z, A to Z, and then accented letters. Dunnett's method has no letters.

    Student-Newman-Keuls (SNK) uses each pair's own standard error, and a pair's p-value is the
    largest among the ranges that contain the pair. SNK and Holm's adjustment are stepwise, so they
    have no confidence intervals, and ``low`` and ``high`` are NaN.

    Dunnett's p-values come from numerical integration if the comparisons share only the control's
    mean. With a covariate or incomplete blocks they come from a fixed quasi-random sample, and are
    accurate to about 0.0002.

    Miller, Dunn and Dwass-Steel-Critchlow-Fligner (DSCF) use large-sample p-values. The result has
    a note if a group has 5 observations or fewer.

    A paired t test uses the blocks or units that have both of its groups. Nemenyi's test uses
    those that have every group, and its p-values are large-sample approximations.

    After log(y + c), a ratio is that of the geometric means of y + c. The means of a GLM are
    compared on the link scale by Wald tests, as in R's emmeans. With a log or logit link, each pair
    has a ratio of means, rates or odds.

    The limit is 1,000 groups. Above 200, the studentized range is interpolated in a table.

    References
    ----------
    Tukey (1949), Comparing individual means in the analysis of variance, Biometrics 5, 99–114.

    Kramer (1956), Extension of multiple range tests to group means with unequal numbers of
    replications, Biometrics 12, 307–310: Tukey's method for unequal sizes.

    Dunnett (1955), A multiple comparison procedure for comparing several treatments with a
    control, JASA 50, 1096–1121.

    Dunn (1964), Multiple comparisons using rank sums, Technometrics 6, 241–252.

    Games and Howell (1976), Pairwise multiple comparison procedures with unequal N's and/or
    variances: a Monte Carlo study, Journal of Educational Statistics 1, 113–125.

    Hochberg, Y. and Tamhane, A. C. (1987). Multiple Comparison Procedures. Wiley.

    Hollander, M. and Wolfe, D. A. (1999). Nonparametric Statistical Methods, 2nd edition. Wiley.

    Examples
    --------
    >>> import teachstat as ts
    >>> result = ts.pairwise(ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> result.letters
    {1: 'ab', 2: 'a', 3: 'ab', 4: 'b', 5: 'ab', 6: 'ab'}
    >>> round(result.pair(2, 4).critical, 3)
    58.744
    """
    model, method = model_of(m), parse_method(method, METHODS)
    alpha = probability("alpha", alpha)
    procedure = METHODS[method]
    if procedure.input is Input.MODEL and _is_only_factor(model, factor):
        factor = None
    _require_applicable(method, factor=factor, at=at, control=control, ties=ties, adjust=adjust)
    options = _options(procedure, control=control, ties=ties, adjust=adjust or None, seed=seed)

    source = _input(m, method, factor, at)
    if isinstance(source, Model):
        group_name, where = model.group_name, ""
    else:
        group_name, where = source.name, source.where
    _require_few_groups(len(source.groups), group_name)
    comparisons = procedure.compare(source, alpha, **options)

    table, notes = _table(comparisons, alpha), list(comparisons.notes)
    response = source.response if isinstance(source, MarginalMeans) else model.name
    scale = source.scale if isinstance(source, MarginalMeans) else model.response.scale
    if comparisons.measure == "mean":
        notes += _add_ratios(table, scale)
    notes += _multiplicity_notes(source, options, len(table), alpha)
    has_odds = isinstance(m, Estimates) and m.link == "logit"
    return Pairwise(
        title=f"{comparisons.name} comparisons of {response} by {group_name}{where}",
        notes=tuple(notes),
        table=table,
        method=method,
        alpha=alpha,
        measure=comparisons.measure,
        response=response,
        group_name=group_name,
        _comparisons=comparisons,
        _ratio_name="odds ratio" if has_odds else "ratio",
    )


def _is_only_factor(model: Model, factor: Names) -> bool:
    """Whether `factor` is one name in a one-way model. Raise DataError if the name is unknown."""
    if factor is None or isinstance(factor, list | tuple):
        return False
    find_factor(model.design, factor)
    return len(model.by) <= 1


def _require_applicable(method: str, **given: object) -> None:
    for option, value in given.items():
        if value is not None and not METHODS[method].accepts(option):
            others = listing(quoted(name) for name in METHODS if METHODS[name].accepts(option))
            raise DataError(
                f"{option} does not apply to the method {quoted(method)}, only to {others}. "
                "Leave it out."
            )


def _options(method: Method, **given: object) -> dict[str, Any]:
    """The method's options, with a default for each that was not given."""
    options = {
        name: default if given[name] is None else given[name]
        for name, default in method.defaults.items()
    }
    if "adjust" in options:
        options["adjust"] = parse_adjustment(options["adjust"])
    return options


def _input(m: Source, method: str, factor: Names, at: At) -> Model | Selection:
    """What the method works on."""
    model, needed = model_of(m), METHODS[method].input
    if needed is not Input.MEANS and isinstance(m, FittedResult | Estimates):
        function = "glm" if isinstance(m, Estimates) else "gls"
        raise DataError(
            f"The method {quoted(method)} does not accept the result of {function}. Use ",
            Fix("method", "tukey"),
            ".",
        )
    if needed is Input.MODEL:
        return model
    model.require_groups("A pairwise comparison")
    means = marginal(m, factor, at) if needed is Input.MEANS else select(model, factor, at)
    if len(means.groups) < 2:
        raise DataError(
            f"There is only one mean{means.where}, so there is no pair to compare. Leave a factor "
            "out of at."
        )
    return means


def _require_few_groups(count: int, group_name: str) -> None:
    if count > MAX_GROUPS:
        raise DataError(
            f"{quoted(group_name)} has {count:,} groups, which make {math.comb(count, 2):,} pairs. "
            f"The limit is {MAX_GROUPS:,} groups. If the column identifies subjects or plots, use ",
            Fix("units"),
            " in place of the factor. In a one-way model, ts.anova and ts.means accept any number "
            "of groups.",
        )


def _table(comparisons: Comparisons, alpha: float) -> pd.DataFrame:
    labels = pd.Index(comparisons.groups.labels, tupleize_cols=False)
    i, j = comparisons.pairs
    difference, se = comparisons.difference, comparisons.se
    critical = np.multiply(comparisons.quantile, se)
    margin = np.nan if comparisons.is_stepwise else critical
    return pd.DataFrame(
        {
            "a": labels[i],
            "b": labels[j],
            "difference": difference,
            "critical": critical,
            "pvalue": comparisons.pvalue,
            "significant": np.less(comparisons.pvalue, alpha),
            "low": difference - margin,
            "high": difference + margin,
            "se": se,
            "statistic": difference / np.where(se > 0, se, np.inf),
            **comparisons.extra_columns,
        }
    )


def _add_ratios(table: pd.DataFrame, scale: BackTransformation | LinkScale | None) -> list[str]:
    """On a logarithmic scale, add the ratios to the table and return a note on them."""
    if scale is None:
        return []
    ratios = scale.ratios(table[["difference", "low", "high"]])
    if ratios is None:
        return []
    table["ratio"] = ratios[:, 0]
    table[["ratio_low", "ratio_high"]] = np.sort(ratios[:, 1:], axis=1)
    return [f"Each ratio compares the {scale.ratio_words()}, as group a divided by group b."]


def _multiplicity_notes(
    means: Model | Selection, options: dict[str, Any], pairs: int, alpha: float
) -> list[str]:
    """Notes on how many comparisons are made."""
    notes: list[str] = []
    if isinstance(means, Selection) and len(means.factors) > 1:
        notes.append(
            Message(
                f"All {len(means.groups)} cells are compared. For the levels of one factor, use ",
                Fix("factor", means.factors[-1].name),
                ".",
            )
        )
    if options.get("adjust") == "none" and pairs > 1:
        notes.append(
            f"Each of the {pairs} pairs is tested at α = {alpha:g} with no adjustment, so the "
            f"probability of at least one Type I error is greater than {alpha:g}."
        )
    return notes
