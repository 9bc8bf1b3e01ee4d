"""The analysis of variance of a mixed model, where each term is tested against its own error."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from teachstat.core.display.wording import listing, quoted
from teachstat.core.distributions import f_sf
from teachstat.core.errors import DataError
from teachstat.core.inference.anova.components import F_TEST, joint_test, variance_components
from teachstat.core.inference.anova.mixed_result import SEVERAL_STRATA, MixedAnova
from teachstat.core.inference.anova.result import overall_claim, row_names
from teachstat.core.inference.linear.fit import hypothesis_matrices
from teachstat.core.inference.linear.fitting import MixedFit, mixed_fit
from teachstat.core.inference.linear.strata import Strata
from teachstat.core.model import Model
from teachstat.core.model.design import Design, Term

_COLUMNS = ["df", "ss", "ms", "F", "pvalue", "df_error", "ms_error", "error"]


def mixed_anova(model: Model, ss_type: int, title: str, notes: list[str]) -> MixedAnova:
    """The analysis of variance of a model with random effects."""
    design, fit = model.design, mixed_fit(model)
    errors = _errors(fit.strata, model)

    # The F test of each term.
    rows = []
    for term in design.terms:
        others = design.adjusted_for(term, ss_type)
        is_marginal = ss_type != 1 and 1 < len(others) + 1 == len(design.terms)
        rows.append(_f_test(fit, errors, [term], others, is_marginal))
    residual = {"ms": fit.residual_variance}
    if fit.strata.is_exact:
        residual = {column: errors[column].iloc[-1] for column in errors}

    # The overall test: of the treatments, or else of the last term, or else of the random terms.
    if len(design.treatments) > 1:
        blocks = [term for term in design.terms if term.is_block]
        tested, overall = design.treatments, _f_test(fit, errors, design.treatments, blocks, True)
    elif rows:
        tested, overall = design.terms[-1:], rows[-1]
    else:
        tested, overall = (), joint_test(fit, model)
    is_f_test = bool(tested) or overall["test"] == F_TEST

    total, unexplained = (
        float(np.sum(projection.residuals(model.centered) ** 2))
        for projection in (design.projection([]), design.fixed)
    )
    return MixedAnova(
        title=title,
        notes=(*model.notes, *fit.notes, *notes, *_method_notes(fit.strata, design)),
        statistic=float(overall["F" if tested else "statistic"]),
        pvalue=overall["pvalue"],
        df=(overall["df"], overall["df_error"]) if is_f_test else overall["df"],
        symbol="F" if is_f_test else "χ²",
        claim=overall_claim(tested),
        table=pd.DataFrame([*rows, residual], row_names(design.terms), _COLUMNS),
        pvalues=tuple(row["pvalue"] for row in rows),
        ss_type=ss_type,
        r_squared=max(1 - unexplained / total, 0.0),
        model=model,
        components=variance_components(fit),
        strata=errors,
        method="strata" if fit.strata.is_balanced else "REML",
        _fit=fit,
    )


def _errors(strata: Strata, model: Model) -> pd.DataFrame:
    """The error of each stratum, or no rows if the strata overlap."""
    if not strata.is_exact:
        return pd.DataFrame(columns=["df", "ss", "ms"], dtype=float)
    ss = strata.sums_of_squares(model.centered)
    return pd.DataFrame({"df": strata.df, "ss": ss, "ms": ss / strata.df}, strata.names)


def _method_notes(strata: Strata, design: Design) -> list[str]:
    if strata.is_balanced:
        return []
    if strata.has_slopes:
        reason = "The model has random slopes"
    elif strata.is_nested:
        reason = "The data are unbalanced"
    else:
        reason = "The crossed random terms are not balanced"
    if design.terms:
        also = "the error degrees of freedom come from Satterthwaite's approximation"
    elif strata.has_slopes:
        also = "tested by likelihood ratios"
    else:
        also = "their confidence intervals are approximate"
    return [f"{reason}, so the variance components are estimated by REML, and {also}."]


def _f_test(
    fit: MixedFit,
    errors: pd.DataFrame,
    tested: Sequence[Term],
    others: Sequence[Term],
    is_marginal: bool,
) -> dict:
    """A row of the table: the test of `tested`, adjusted for `others`."""
    contrasts, orthonormal = hypothesis_matrices(fit.coding, tested, others, is_marginal)
    strata, df = fit.strata, len(contrasts)

    # The proportion of the hypothesis that lies in each stratum.
    in_basis = orthonormal @ strata.to_beta
    shares = np.array([np.vecdot(in_basis @ part, in_basis).mean() for part in strata.information])
    error_ss = errors["ss"].to_numpy()
    if strata.is_balanced and np.any((shares > 1e-9) & (error_ss <= 1e-24 * error_ss.sum())):
        raise DataError(
            f"{listing(quoted(term.name) for term in tested)} is compared between units, but the "
            "unit means do not vary within its groups, so the error variance is 0. If the values "
            "were centred or ranked within each unit, use the raw values."
        )
    # With unequal sizes, a small part of every hypothesis lies in the other strata.
    is_in_one_stratum = shares.max() > (1 - 1e-9 if strata.is_balanced else 0.8)

    f, df_error = fit.f_test(contrasts)
    ss = float(np.sum((orthonormal @ fit.beta) ** 2))
    if f > 1e-12:
        ms_error = ss / df / f
    else:  # ms/F is 0/0, so use the mean variance of the contrasts
        ms_error = np.vecdot(orthonormal @ fit.covariance, orthonormal).mean()
    return {
        "df": df,
        "ss": ss,
        "ms": ss / df,
        "F": f,
        "pvalue": float(f_sf(f, df, df_error)),
        "df_error": df_error,
        "ms_error": ms_error,
        "error": strata.names[shares.argmax()] if is_in_one_stratum else SEVERAL_STRATA,
    }
