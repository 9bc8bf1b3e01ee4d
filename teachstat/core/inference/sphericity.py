"""Mauchly's test of sphericity, and the F tests corrected for its failure."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from teachstat.core.arrays import Floats
from teachstat.core.caching import Deferred
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.errors import DataError, one_of
from teachstat.core.inference.repeated import Repeated, subjects_of
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.columns import Factor
from teachstat.core.model.design import Design, cells_of, is_constant
from teachstat.core.results import HypothesisTest

_TEST = "Mauchly's test"
_MOST_CONDITIONS = 500


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sphericity(HypothesisTest):
    """Mauchly's test. `statistic` is W, which is 1 under perfect sphericity.

    Attributes
    ----------
    term : str
        The term within subjects that the single numbers describe.
    greenhouse_geisser, huynh_feldt : float
        The two estimates of ε, at most 1.
    table : DataFrame
        The F test of each term within subjects: ``df df_error F pvalue``, and the corrected
        ``gg_pvalue hf_pvalue``.
    corrected : dict
        Each term's p-value after Greenhouse and Geisser's correction.
    terms : DataFrame
        For each term made of factors within subjects: ``W pvalue greenhouse_geisser huynh_feldt``.
    """

    term: str
    corrected: dict[str, float]
    greenhouse_geisser: float
    huynh_feldt: float
    table: Deferred[pd.DataFrame] = Deferred()
    terms: Deferred[pd.DataFrame] = Deferred()
    _variances: Floats
    _df_subjects: int

    def conclusion(self, alpha: float = 0.05) -> str:
        """What the p-value says at level `alpha`, in a sentence."""
        if len(self._variances) == 1:
            return "With 2 levels there is only one difference, so sphericity cannot fail."
        if math.isnan(self.pvalue):
            return "Sphericity cannot be tested on these subjects. Use the corrected p-values."
        return super().conclusion(alpha)

    def _corrected(self) -> list[Content]:
        return [
            f"Greenhouse-Geisser ε = {self.greenhouse_geisser:.3f}; Huynh-Feldt ε = "
            f"{self.huynh_feldt:.3f}. The corrected tests, gg and hf, multiply both degrees of "
            "freedom by ε.",
            Table(self.table),
        ]

    def _body(self) -> Sequence[Content]:
        several = [Table(self.terms)] * (len(self.terms) > 1)
        return [*super()._body(), *several, *self._corrected()]

    def _hypotheses(self) -> tuple[str, str]:
        return (
            f"every difference between two levels of {quoted(self.term)}, within a subject, has "
            "the same variance.",
            "some differences vary more than others.",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            "Turn each subject's values into p orthonormal contrasts, and find their covariance "
            "matrix, on ν degrees of freedom. Under sphericity its eigenvalues λ are all equal. W "
            "compares their product with the largest that it could be:",
            Math(
                r"W = \frac{\prod \lambda_i}{\bar{\lambda}^p}, \quad "
                r"X^2 = -\left(\nu - \frac{2p^2 + p + 2}{6p}\right) \log W"
            ),
            "X² is close to χ² on p(p + 1)/2 − 1 degrees of freedom. ε measures the failure, from "
            "1 (none) down to 1/p. Greenhouse and Geisser's estimate is too low when ε is near 1, "
            "and Huynh and Feldt's corrects for that.",
            Math(
                r"\varepsilon_{GG} = \frac{(\sum \lambda_i)^2}{p \sum \lambda_i^2}, \quad "
                r"\varepsilon_{HF} = \frac{(\nu + 1) p \, \varepsilon_{GG} - 2}"
                r"{p (\nu - p \, \varepsilon_{GG})}"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        values, nu, p = self._variances, self._df_subjects, len(self._variances)
        steps: list[Content] = [
            f"Here p = {p}, ν = {nu}, and the eigenvalues are {listing(map(number, values))}."
        ]
        if self.df and self.statistic > 0:
            steps += [
                Math(
                    rf"W = \frac{{{tex(float(values.prod()))}}}{{{tex(values.mean())}^{{{p}}}}} = "
                    rf"{tex(self.statistic)}, \quad X^2 = {tex(_chi_square(self.statistic, p, nu))}"
                ),
                f"With a small correction to the χ² approximation, {p_text(self.pvalue)}.",
            ]
        epsilon = Math(
            rf"\varepsilon_{{GG}} = \frac{{{tex(values.sum())}^2}}{{{p} \times "
            rf"{tex(float(values @ values))}}} = {tex(self.greenhouse_geisser)}"
        )
        return [*steps, epsilon, *self._corrected()]


def sphericity(m: Sample, term: Hashable | None = None) -> Sphericity:
    """Test that all differences between repeated measures have one variance; correct F if not.

    `anova` with units assumes that they do. It often fails over time, where close measurements are
    more alike than distant ones, and F then rejects too often.

    Parameters
    ----------
    m : Model
        With the subjects as `units` or `blocks`. Factors may vary within or between subjects.
        A subject that lacks a level is left out, and replicates are averaged. Notes say so.
    term : str, optional
        With several factors within subjects, which term the single numbers describe. By default,
        the one that is furthest from sphericity.

    Returns
    -------
    Sphericity
        With Mauchly's `statistic` and `pvalue`, `greenhouse_geisser`, `huynh_feldt`, and a `table`
        of corrected type III tests, as R's ``car::Anova`` gives.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.orthodont(), "distance", by=["Sex", "age"], units="Subject")
    >>> result = ts.sphericity(model)
    >>> result.headline, round(result.greenhouse_geisser, 3)
    ('W(5) = 0.7353, p = 0.20', 0.867)
    """
    model = as_model(m)
    subjects = subjects_of(model, _TEST, "ts.equal_variance")
    inside = [f for f in model.design.factors if not is_constant(f.codes, subjects.groups)]
    conditions = cells_of(model.n, inside)
    if not len(conditions) == math.prod(len(f.levels) for f in inside) <= _MOST_CONDITIONS:
        raise DataError(
            f"{_TEST} needs every combination of {listing(quoted(f.name) for f in inside)} in each "
            f"subject, and at most {_MOST_CONDITIONS} of them. Use ts.anova or ts.gls."
        )
    layout = Repeated.of(model, subjects, conditions, _TEST)
    between = _between(model, subjects, inside, layout)
    nu, found, spectra = between.df_residual, {}, {}
    tests: dict[str, tuple[Any, ...]] = {}
    for size in range(1, len(inside) + 1 if model.interaction else 2):
        for chosen in combinations(inside, size):
            name = ":".join(str(factor.name) for factor in chosen)
            scores = (layout.values @ _contrasts(inside, chosen)).T
            e = between.residuals(scores)
            if not np.abs(e).max() > 1e-12 * np.abs(layout.values).max():
                raise DataError(
                    f"Every subject shows exactly the same differences for {quoted(name)}, so "
                    "there is no error variance. Check that this is the right column."
                )
            spectra[name] = np.linalg.svd(e, compute_uv=False) ** 2 / nu
            spectra[name] = np.pad(spectra[name], (0, len(e) - len(spectra[name])))
            found[name] = _mauchly(spectra[name], nu)
            for effect, (df, ss) in _effects(model, between, chosen, scores).items():
                df, df_error = df * len(e), nu * len(e)
                f = ss / df / (np.sum(e**2) / df_error)
                pvalues = [fdtrc(k * df, k * df_error, f) for k in (1, *found[name][2:])]
                tests[effect] = (df, df_error, f, *pvalues)

    terms = partial(
        pd.DataFrame,
        list(found.values()),
        list(found),
        ["W", "pvalue", "greenhouse_geisser", "huynh_feldt"],
    )
    worst = min(found, key=lambda name: (len(spectra[name]) == 1, found[name][1], found[name][2]))
    name = worst if term is None else one_of("term", term, found)
    (w, pvalue, gg, hf), p = found[name], len(spectra[name])
    notes = [*model.notes, *layout.notes]
    if p > 1:
        notes.append(
            f"{_TEST} misses much with few subjects, and needs normal errors. The corrected "
            "p-values are a safe choice whatever it says."
        )
    if len(found) > 1:
        notes.append(
            "Here each term has an error of its own, its interaction with the subjects. ts.anova "
            "pools those errors, so its F can differ."
        )
    columns = ["df", "df_error", "F", "pvalue", "gg_pvalue", "hf_pvalue"]
    return Sphericity(
        title=f"{_TEST} of sphericity for {name} in {model.name}",
        notes=tuple(notes),
        statistic=w,
        pvalue=pvalue,
        df=p * (p + 1) // 2 - 1,
        symbol="W",
        claim="against sphericity",
        term=name,
        corrected={effect: float(row[4]) for effect, row in tests.items()},
        greenhouse_geisser=gg,
        huynh_feldt=hf,
        table=partial(pd.DataFrame, list(tests.values()), list(tests), columns),
        terms=terms,
        _variances=spectra[name],
        _df_subjects=nu,
    )


def _between(model: Model, subjects: Factor, inside: list[Factor], layout: Repeated) -> Design:
    """The design of the subjects themselves."""
    design = model.design
    for name, values in design.covariates.items():
        if not is_constant(values, subjects.groups):
            raise DataError(
                f"{_TEST} takes covariates that describe a whole subject, but {quoted(name)} "
                f"varies within {quoted(subjects.name)}. Put it in by, leave it out, or use ts.gls."
            )
    between = Design(
        len(layout.rows),
        [factor.subset(layout.rows) for factor in design.factors if factor not in inside],
        {name: values[layout.rows] for name, values in design.covariates.items()},
        design.interaction,
    )
    between.require_estimable()
    if between.df_residual < 1:
        raise DataError(
            f"{_TEST} needs more than one complete subject in some group. Use ts.anova, which "
            "takes incomplete subjects too."
        )
    return between


def _contrasts(inside: Sequence[Factor], chosen: Sequence[Factor]) -> Floats:
    """Orthonormal columns for the interaction of `chosen`, averaged over the other factors."""
    parts = []
    for factor in inside:
        basis = np.linalg.qr(np.ones((len(factor.levels), 1)), mode="complete")[0]
        parts.append(basis[:, 1:] if factor in chosen else basis[:, :1])
    return reduce(np.kron, parts)


def _effects(
    model: Model, between: Design, chosen: Sequence[Factor], scores: Floats
) -> dict[str, tuple[int, float]]:
    """The term and its interactions with the subjects' terms: df per contrast, and SS."""
    own, e = [factor.name for factor in chosen], between.residuals(scores)
    # The term itself is the intercept of its contrasts: the part of 1 that no other column has.
    columns = between.columns()
    alone = 1 - columns @ np.linalg.lstsq(columns, np.ones(between.n))[0]
    effects = {":".join(map(str, own)): (1, float(np.sum((scores @ alone) ** 2) / (alone @ alone)))}
    for term in between.terms if model.interaction else ():
        without = between.projection(between.adjusted_for(term, 3)).residuals(scores)
        names = [name for name in (*model.by, *model.covariates) if name in (*own, *term.columns)]
        effects[":".join(map(str, names))] = term.df, float(np.sum((without - e) ** 2))
    return effects


def _chi_square(w: float, p: int, nu: int) -> float:
    return -(nu - (2 * p**2 + p + 2) / (6 * p)) * math.log(w)


def _mauchly(variances: Floats, nu: int) -> tuple[float, float, float, float]:
    """W, its p-value, and the two ε, from the eigenvalues of the contrasts' covariance."""
    p, relative = len(variances), variances / variances.mean()
    if p == 1:
        return 1.0, 1.0, 1.0, 1.0
    gg, w = float(1 / np.mean(relative**2)), float(relative.prod())
    room = p * (nu - p * gg)
    hf = min(((nu + 1) * p * gg - 2) / room, 1.0) if room > 1e-9 else gg if nu == 1 else 1.0
    if nu < p:
        return 0.0, math.nan, gg, hf
    x, df = _chi_square(max(w, 1e-300), p, nu), p * (p + 1) / 2 - 1
    rho = 1 - (2 * p**2 + p + 2) / (6 * p * nu)
    second = (p + 2) * (p - 1) * (p - 2) * (2 * p**3 + 6 * p**2 + 3 * p + 2) / 288
    first, further = chdtrc(df, max(x, 0)), chdtrc(df + 4, max(x, 0))
    return w, min(float(first + second / (nu * p * rho) ** 2 * (further - first)), 1.0), gg, hf
