"""The analysis of variance, with sums of squares of types I, II and III."""

import math
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from teachstat.core.arrays import EPSILON, Floats
from teachstat.core.display.wording import listing, number, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.anova.result import (
    ADJUSTED_FOR,
    TYPES,
    Anova,
    claim_of,
    residual_pair,
    row_names,
    type_number,
)
from teachstat.core.inference.anova.stratified import stratified
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.design import cells_of


def anova(m: Sample, ss_type: int = 3) -> Anova:
    """The analysis of variance: an F test for each factor, interaction and covariate.

    A term's sum of squares is the fall in the residual sum of squares when it joins the model, and
    ``F = (SS / df) / MSE``. With units, each term is tested against the error of its own stratum:
    exactly for balanced data, as R's ``aov`` does, and otherwise by REML with Satterthwaite's
    degrees of freedom, as lmerTest does.

    Parameters
    ----------
    m : Model
    ss_type : {1, 2, 3}
        What each term is adjusted for. 1: the terms before it, as R's ``anova``. 2: every term
        that does not contain it. 3: every other term, in sum-to-zero coding, as SAS. The types
        agree for one factor, and for balanced designs without covariates.

    Returns
    -------
    Anova
        With `table`. Its `statistic`, `pvalue` and `df` are those of the only term, or of all the
        terms together. `effect_sizes` has partial η² and ω². With units, `table` has
        ``df_error``, and `components` holds the variances.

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

    References
    ----------
    Kuehl (2000), *Design of Experiments*, 2nd edition, Duxbury.

    Kuznetsova, Brockhoff and Christensen (2017), lmerTest package: tests in linear mixed effects
    models, Journal of Statistical Software 82(13), 1–26.
    """
    model = as_model(m)
    ss_type = type_number(ss_type)
    design = model.design
    if not (design.terms or model.units):
        raise DataError(
            f"ANOVA needs at least 2 groups to compare, but {quoted(model.name)} is one group. "
            "Name a factor or a covariate, as in ts.Model(data, 'count', by='site')."
        )
    design.require_estimable()
    title = f"Analysis of variance of {model.name}"
    title += f" (type {TYPES[ss_type]})" * (len(design.terms) > 1)
    if model.units:
        return stratified(model, ss_type, title, _overall_claim(model), _caveats(model, ss_type))

    mse, df_error = model.mse, design.df_residual
    df = np.array([term.df for term in design.terms])
    ss = np.array([_fall(*residual_pair(model, term, ss_type)) for term in design.terms])
    f = ss / df / mse
    pvalues = fdtrc(df, df_error, f).tolist()
    table = partial(
        pd.DataFrame,
        {
            "df": [*df, df_error],
            "ss": [*ss, mse * df_error],
            "ms": [*(ss / df), mse],
            "F": [*f, np.nan],
            "pvalue": [*pvalues, np.nan],
        },
        index=row_names(design.terms),
    )
    explained = _fall(design.projection([]).residuals(model.centered), model.residuals)
    df_overall = design.full.rank - design.null.rank
    overall = _fall(design.null.residuals(model.centered), model.residuals) / df_overall / mse
    return Anova(
        title=title,
        notes=(*model.notes, *_caveats(model, ss_type)),
        statistic=float(overall),
        pvalue=float(fdtrc(df_overall, df_error, overall)),
        df=(df_overall, df_error),
        symbol="F",
        claim=_overall_claim(model),
        table=table,
        pvalues=tuple(pvalues),
        ss_type=ss_type,
        r_squared=explained / (explained + mse * df_error),
        model=model,
    )


def _fall(without: Floats, with_: Floats) -> float:
    """The fall in the residual sum of squares, which is the squared change in the residuals.

    Subtracting the two sums of squares instead would lose a small effect to rounding.
    """
    change = without - with_
    ss = float(change @ change)
    return ss if ss > (16 * EPSILON) ** 2 * (without @ without) else 0.0


def _overall_claim(model: Model) -> str:
    terms = model.design.treatments or model.design.terms
    if len(terms) != 1:
        return "that the terms together explain something" if terms else "that the units differ"
    return "that the group means differ" if model.by else claim_of(terms[0])


def _caveats(model: Model, ss_type: int) -> list[str]:
    design, notes = model.design, []
    if model.slopes == "separate" and ss_type == 3:
        means = (f"{name} = {number(values.mean())}" for name, values in design.covariates.items())
        notes.append(
            "With separate slopes, the difference between groups depends on where it is taken. "
            f"The factors are tested at the mean, {listing(means)}. R and SAS test them at 0 "
            "unless the covariate is centred."
        )
    if len(design.terms) <= 1:
        return notes
    # Blocks that each hold a fair share of every group leave the sums of squares as they are.
    layouts = [list(design.factors)] + [
        [block, *(design.named[name] for name in term.factors)]
        for block in design.blocks
        for term in design.terms
        if term.columns != (block.name,)
    ]
    is_balanced = all(
        np.ptp((cells := cells_of(model.n, factors)).sizes) == 0
        and len(cells) == math.prod(len(factor.levels) for factor in factors)
        for factors in layouts
    )
    if is_balanced and not model.covariates:
        return notes
    if ss_type == 1:
        return [
            "Each term is adjusted only for those above it, and here the order matters. "
            "Use ss_type=2 or 3 for tests that do not depend on it."
        ]
    adjusted = f"term is adjusted for {ADJUSTED_FOR[ss_type]}"
    adjusted = adjusted if design.named else "slope is adjusted for the others"
    return [*notes, f"Each {adjusted}, so the sums of squares need not add up to the total."]
