"""The analysis of variance, with sums of squares of types I, II and III."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from teachstat.core.arrays import EPSILON, Floats
from teachstat.core.display import Message
from teachstat.core.display.wording import listing, number, quoted
from teachstat.core.distributions import f_sf
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.inference.anova.mixed import mixed_anova
from teachstat.core.inference.anova.naming import anova_title
from teachstat.core.inference.anova.result import (
    ADJUSTED_FOR,
    Anova,
    overall_claim,
    parse_ss_type,
    residuals_without_and_with,
    row_names,
)
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.design import Design, cells_of

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _refusing_separate_groups(function: _Function) -> _Function:
    """Explain a call such as ``anova(a, b, c)``, which is how scipy's f_oneway takes groups."""

    @wraps(function)
    def checked(*arguments: Any, **options: Any) -> Any:
        if len(arguments) > 2 or any(map(pd.api.types.is_list_like, arguments[1:])):
            raise DataError(
                "anova takes one model, not a separate argument for each group. Build the model "
                "first, as in ts.anova(ts.Model.from_groups({'a': a, 'b': b, 'c': c}))."
            )
        return function(*arguments, **options)

    return cast(_Function, checked)


@_refusing_separate_groups
def anova(m: Sample, ss_type: int = 3) -> Anova:
    """The analysis of variance: an F test for each factor, interaction and covariate.

    Use it to test whether means differ when the errors are independent and normal with equal
    variances. The model decides which analysis this is: a one-way or factorial ANOVA, a randomised
    block design (`blocks`), an ANCOVA (`covariates`), or a mixed model (`units`), such as a nested,
    split-plot or repeated-measures design. For crossed random effects or random slopes, build the
    model with `Model.from_formula`.

    A term's sum of squares (SS) is the reduction in the residual sum of squares when the term is
    added to the model, and ``F = (SS / df) / MSE``.

    Parameters
    ----------
    m : Model
        A model with at least one factor, block, covariate or level of units.
    ss_type : {1, 2, 3}
        The type of sums of squares, which says what each term is adjusted for. Type I adjusts for
        the earlier terms, as R's ``anova`` does. Type II adjusts for every term that does not
        contain it. Type III adjusts for every other term, in sum-to-zero coding, as SAS does. The
        types agree for one factor, and for balanced designs without covariates.

    Returns
    -------
    Anova
        With `table`, `effect_sizes` (partial η² and ω²) and `r_squared`. Its `statistic`, `df` and
        `pvalue` test all the terms together, except the blocks. With random effects, it also
        has `components` (the variance components), `component_intervals`, `icc` (the intraclass
        correlations), `random_tests`, `correlations`, `is_singular`, `strata` and `method`.

    See Also
    --------
    check : Checks the assumptions, and recommends an analysis.
    means, contrast, pairwise : Estimate and compare the means.
    welch : The one-way test for unequal variances.
    kruskal : The one-way test on ranks.
    sphericity : Corrects the F tests for repeated measures.

    Notes
    -----
    **Order of terms.** The table lists blocks, factors, covariates and then interactions, and
    type I uses this order. An empty cell or confounded factors raise `DataError`. A column called
    ``Residuals`` gets the row ``Residuals (term)``.

    **Blocks** are fixed effects that interact with nothing. They may be incomplete, crossed or
    nested. A term that is confounded with blocks is left out, and a partly confounded term keeps
    its remaining degrees of freedom. Only comparisons within blocks are used. To recover the
    information between incomplete blocks, give them as `units`.

    **Separate slopes.** Type III tests a factor at the covariate's mean. R and SAS test it at 0,
    and agree once the covariate is centred. Type II does not adjust a factor for its own slopes,
    as in R's car package (lmerTest does adjust it).

    **Random effects** are nested `units`, or the random terms of a formula. Each fixed term is
    tested against the error of its own stratum. With no fixed terms, the result gives the variance
    components and intraclass correlations with 95% confidence intervals, and tests each term.

    - The data are balanced if the random terms are intercepts, the units of each have one size,
      crossed terms are crossed evenly, and least squares keeps the strata separate. Groups may have
      unequal numbers of units. The F tests are then exact, and with ``ss_type=1`` they agree with
      R's ``aov`` with ``Error()``. So ``(1 | s) + (1 | s:a) + (1 | s:b)`` tests each of two
      within-subjects factors against its own interaction with subjects.
    - Other data are fitted by REML, with Satterthwaite's degrees of freedom from the observed
      information, as in lmerTest. A term's ``ss`` is on the scale of the observations and
      ``ms_error`` is ``ms / F``, whereas lmerTest scales its SS by the residual variance.
    - Variance components are never negative. If one is estimated at 0, or random effects are
      perfectly correlated, the fit is singular and has a note. Balanced data then keep their exact
      strata, and other data are tested as if that variance were known to be 0, as in lmerTest.
    - A fit that does not converge raises `DataError`.
    - The confidence intervals are by the modified large-sample method. For unbalanced data they
      are approximate, and use the harmonic mean of the unit sizes.
    - One unit for each group raises `DataError`, because there is no replication.

    In simulations with 12 units of 6 observations, balanced or not, these tests had Type I error
    rates of 0.04 to 0.06 at α = 0.05. Ignoring the units gave 0.11 to 0.14 with an intraclass
    correlation of 0.1, and over 0.4 with a correlation of 0.5.

    **Limits.** Without units, the largest factor or block may have any number of levels. The other
    effects, or all the effects in a model with units, are limited to 2,000, and to 50 million
    entries in the model matrix. An unbalanced model with units may have 500 effects, and any model
    may have 300 separate slopes. The number of nested units has no limit. Crossed random terms may
    have 400 effects in all, and 30 million for effects × observations. That does not count the term
    with the most levels, or terms such as ``s:b`` with up to 12 effects in each larger unit ``s``.

    Examples
    --------
    >>> import teachstat as ts
    >>> result = ts.anova(ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> result.headline
    'F(5, 144) = 2.967, p = 0.014'
    >>> result.table["ss"].round(2).tolist()
    [76695.04, 744493.12]
    >>> oats = ts.datasets.oats()
    >>> split = ts.Model(oats, "yield", by=["variety", "nitrogen"], units=["block", "variety"])
    >>> ts.anova(split).table["df_error"].dropna().tolist()
    [10.0, 45.0, 45.0]
    >>> formula = "distance ~ Sex * age + (age | Subject)"
    >>> growth = ts.anova(ts.Model.from_formula(formula, ts.datasets.orthodont()))
    >>> growth.components.round(2).to_dict()
    {'Subject': 5.79, 'age | Subject': 0.03, 'Residuals': 1.72}

    References
    ----------
    Kuehl (2000), *Design of Experiments*, 2nd edition, Duxbury.

    Kuznetsova, Brockhoff and Christensen (2017), lmerTest package: tests in linear mixed effects
    models, Journal of Statistical Software 82(13), 1–26.
    """
    model = as_model(m)
    ss_type = parse_ss_type(ss_type)
    if not (model.design.terms or model.units):
        raise DataError(
            f"ANOVA needs at least 2 groups to compare, but {quoted(model.name)} is one group. "
            "Use ",
            Fix("by"),
            " to add a factor, or ",
            Fix("covariates"),
            " to add a covariate.",
        )
    model.design.require_estimable()
    analyse = mixed_anova if model.units else _fixed_effects_anova
    return analyse(model, ss_type, anova_title(model, ss_type), _notes(model, ss_type))


def _fixed_effects_anova(model: Model, ss_type: int, title: str, notes: list[str]) -> Anova:
    design = model.design
    mse, df_error = model.mse, design.df_residual

    # The F test of each term.
    df = np.array([term.df for term in design.terms])
    ss = np.array([_extra_ss(*residuals_without_and_with(model, t, ss_type)) for t in design.terms])
    f = ss / df / mse
    pvalues = f_sf(f, df, df_error).tolist()
    columns = {
        "df": [*df, df_error],
        "ss": [*ss, mse * df_error],
        "ms": [*(ss / df), mse],
        "F": [*f, np.nan],
        "pvalue": [*pvalues, np.nan],
    }

    # The overall F test starts from a model with the blocks. R² starts from the grand mean.
    df_overall = design.full.rank - design.null.rank
    f_overall = _extra_ss(design.null.residuals(model.centered), model.residuals) / df_overall / mse
    ss_model = _extra_ss(design.projection([]).residuals(model.centered), model.residuals)
    return Anova(
        title=title,
        notes=(*model.notes, *notes),
        statistic=float(f_overall),
        pvalue=float(f_sf(f_overall, df_overall, df_error)),
        df=(df_overall, df_error),
        symbol="F",
        claim=overall_claim(design.treatments or design.terms),
        table=pd.DataFrame(columns, row_names(design.terms)),
        pvalues=tuple(pvalues),
        ss_type=ss_type,
        r_squared=ss_model / (ss_model + mse * df_error),
        model=model,
    )


def _extra_ss(reduced: Floats, full: Floats) -> float:
    """The extra sum of squares, from the residuals of a reduced and a full model.

    It is computed from the change in the residuals. Subtracting the two residual sums of squares
    would lose a small effect to rounding error.
    """
    change = reduced - full
    ss = float(change @ change)
    return ss if ss > (16 * EPSILON) ** 2 * (reduced @ reduced) else 0.0


def _is_balanced(design: Design) -> bool:
    """Whether all cells have one size, and each block holds each term's levels equally often."""
    crossings = [list(design.factors)]
    for block in design.blocks:
        for term in design.terms:
            if term.columns != (block.name,):
                crossings.append([block, *(design.named[name] for name in term.factors)])
    for factors in crossings:
        cells = cells_of(design.n, factors)
        if np.ptp(cells.sizes) or len(cells) != math.prod(len(f.levels) for f in factors):
            return False
    return True


def _notes(model: Model, ss_type: int) -> list[str]:
    """Notes on how the type of sums of squares affects the tests."""
    design = model.design
    if len(design.terms) <= 1 or (not model.covariates and _is_balanced(design)):
        return []
    if ss_type == 1:
        return [
            Message(
                "Each term is adjusted only for the terms above it, so the tests depend on the "
                "order of the terms. For tests that do not, use ",
                Fix("ss_type", 2),
                " or ",
                Fix("ss_type", 3),
                ".",
            )
        ]
    notes = []
    if model.slopes == "separate" and ss_type == 3:
        means = (f"{name} = {number(values.mean())}" for name, values in design.covariates.items())
        notes.append(
            "With separate slopes, the difference between groups depends on the covariate. The "
            f"factors are tested at its mean, {listing(means)}. R and SAS test them at 0 unless "
            "the covariate is centred."
        )
    if design.named:
        adjustment = f"Each term is adjusted for {ADJUSTED_FOR[ss_type]}"
    else:
        adjustment = "Each slope is adjusted for the other slopes"
    return [*notes, f"{adjustment}, so the sums of squares need not add up to the total."]
