"""The function `pairwise`: check the options, run the chosen method, and build the table."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from teachstat.core.display import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, one_of, probability
from teachstat.core.fixes import Fix
from teachstat.core.inference.coding import find_factor
from teachstat.core.inference.linear.fit import FittedResult
from teachstat.core.inference.means.marginal import At, MarginalMeans, Source, marginal, model_of
from teachstat.core.inference.pairwise import by_means, by_ranks
from teachstat.core.inference.pairwise.comparisons import ADJUSTMENTS, Comparisons
from teachstat.core.inference.pairwise.result import Pairwise
from teachstat.core.model import Model, Names, Sample

MAX_GROUPS = 1_000


class Method(NamedTuple):
    """A method of multiple comparison.

    Attributes
    ----------
    compare : function
        Takes the marginal means or the model, then alpha, then the options.
    uses_marginal_means : bool
        Whether it compares estimated marginal means, and so accepts `factor` and `at`.
    defaults : dict
        Its other options, with their default values.
    """

    compare: Callable[..., Comparisons]
    uses_marginal_means: bool
    defaults: dict[str, Any]

    def accepts(self, option: str) -> bool:
        """Whether this argument of `pairwise` applies to the method."""
        return self.uses_marginal_means if option in ("factor", "at") else option in self.defaults


METHODS = {
    "tukey": Method(by_means.tukey, True, {}),
    "lsd": Method(by_means.lsd, True, {"adjust": "none"}),
    "snk": Method(by_means.snk, True, {}),
    "dunnett": Method(by_means.dunnett, True, {"control": None}),
    "games-howell": Method(by_means.games_howell, False, {}),
    "hollander-wolfe": Method(by_ranks.hollander_wolfe, False, {"ties": False, "seed": 0}),
    "miller": Method(by_ranks.miller, False, {"ties": False}),
    "dunn": Method(by_ranks.dunn, False, {"ties": True, "adjust": "bonferroni"}),
    "dscf": Method(by_ranks.dscf, False, {"ties": True}),
}


def pairwise(
    m: Sample,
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
    after `kruskal`. Use "dunnett" if only the comparisons with a control matter.

    A pair differs significantly if its difference exceeds the critical difference, which is
    ``quantile × standard error``. In the table, q is the studentized range.

    ===============  ==========  ===================================================
    method           compares    quantile, for t groups and ν degrees of freedom
    ===============  ==========  ===================================================
    tukey            means       q(α, t, ν)/√2; Tukey-Kramer for unequal sizes
    lsd              means       Student's t, unadjusted by default (Fisher's LSD)
    snk              means       q(α, k, ν)/√2 for a pair that spans k means
    dunnett          means       d(α, t − 1, ν), two-sided, against a control
    games-howell     means       as Tukey, with each pair's own variances and ν
    hollander-wolfe  mean ranks  √h, from the Kruskal-Wallis critical value h
    miller           mean ranks  q(α, t, ∞)/√2; equal sizes only
    dunn             mean ranks  normal, Bonferroni-adjusted by default
    dscf             mean ranks  q(α, t, ∞)/√2, with each pair ranked separately
    ===============  ==========  ===================================================

    Parameters
    ----------
    m : Model, or the result of `gls`
        The groups are the cells of its factors. Tukey, LSD, SNK and Dunnett compare the estimated
        marginal means that `means` gives, so they account for covariates, blocks, units and
        autocorrelation. The other methods need independent groups without covariates.
    method : str
        One of the methods in the table.
    alpha : float
        The significance level.
    factor : str, optional
        For Tukey, LSD, SNK and Dunnett: compare the levels of this factor in place of the cells.
    at : dict, optional
        For the same methods: levels of other factors, or values of covariates, to hold fixed. With
        ``factor="supp", at={"dose": 0.5}``, the comparisons are simple effects.
    control : level, optional
        The control group for Dunnett's method. By default, the first group.
    ties : bool, optional
        Whether a rank method corrects for ties. By default, Dunn and DSCF do. Miller and
        Hollander-Wolfe do not, as they were published.
    adjust : {"bonferroni", "holm", "none"}, optional
        The adjustment of the p-values. The default is "bonferroni" for Dunn, and "none" for LSD.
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

    After log(y + c), a ratio is that of the geometric means of y + c.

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
    model, method = model_of(m), one_of("method", method, METHODS)
    alpha = probability("alpha", alpha)
    procedure = METHODS[method]
    if not procedure.uses_marginal_means and _is_only_factor(model, factor):
        factor = None
    _require_applicable(method, factor=factor, at=at, control=control, ties=ties, adjust=adjust)
    options = _options(procedure, control=control, ties=ties, adjust=adjust or None, seed=seed)

    means = _marginal_means(m, method, factor, at)
    if means is None:
        group_name, where = model.group_name, ""
    else:
        group_name, where = means.name, means.where
    source = means or model
    _require_few_groups(len(source.groups), group_name)
    comparisons = procedure.compare(source, alpha, **options)

    table, notes = _table(comparisons, alpha), list(comparisons.notes)
    if comparisons.measure == "mean":
        notes += _add_ratios(table, model)
    notes += _multiplicity_notes(means, options, len(table), alpha)
    return Pairwise(
        title=f"{comparisons.name} comparisons of {model.name} by {group_name}{where}",
        notes=tuple(notes),
        table=table,
        method=method,
        alpha=alpha,
        measure=comparisons.measure,
        response=model.name,
        group_name=group_name,
        _comparisons=comparisons,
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
        options["adjust"] = one_of("adjust", options["adjust"], ADJUSTMENTS)
    return options


def _marginal_means(m: Source, method: str, factor: Names, at: At) -> MarginalMeans | None:
    """The means to compare, or None if the method works on the observations."""
    if not METHODS[method].uses_marginal_means:
        if isinstance(m, FittedResult):
            raise DataError(
                f"The method {quoted(method)} does not accept the result of gls. Use ",
                Fix("method", "tukey"),
                ".",
            )
        return None
    model_of(m).require_groups("A pairwise comparison")
    means = marginal(m, factor, at)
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


def _add_ratios(table: pd.DataFrame, model: Model) -> list[str]:
    """After a log transformation, add the ratios to the table and return a note on them."""
    scale = model.response.scale
    if scale is None:
        return []
    ratios = scale.ratios(table[["difference", "low", "high"]])
    if ratios is None:
        return []
    table["ratio"] = ratios[:, 0]
    table[["ratio_low", "ratio_high"]] = np.sort(ratios[:, 1:], axis=1)
    return [f"Each ratio compares the {scale.ratio_words()}, as group a divided by group b."]


def _multiplicity_notes(
    means: MarginalMeans | None, options: dict[str, Any], pairs: int, alpha: float
) -> list[str]:
    """Notes on how many comparisons are made."""
    notes: list[str] = []
    if means is not None and len(means.factors) > 1:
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
