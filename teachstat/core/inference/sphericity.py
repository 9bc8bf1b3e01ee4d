"""Mauchly's test of sphericity, and the Greenhouse-Geisser and Huynh-Feldt corrections."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.distributions import chi2_sf, f_sf
from teachstat.core.errors import DataError, one_of
from teachstat.core.fixes import Fix
from teachstat.core.inference.repeated_measures import WideTable, find_subjects
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.design import Design, cells_of, is_constant
from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups
from teachstat.core.results import HypothesisTest

_TEST = "Mauchly's test"
_MAX_CONDITIONS = 500


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sphericity(HypothesisTest):
    """The result of `sphericity`. `statistic` is Mauchly's W, which is 1 under exact sphericity.

    Attributes
    ----------
    term : str
        The within-subjects term that `statistic`, `pvalue` and the two estimates of ε describe.
    greenhouse_geisser, huynh_feldt : float
        The two estimates of ε. Each is at most 1.
    table : DataFrame
        The F test of each within-subjects term: ``df df_error F pvalue``, and the corrected
        p-values ``gg_pvalue hf_pvalue``.
    corrected : dict
        Each term's p-value after the Greenhouse-Geisser correction.
    terms : DataFrame
        A row for each term whose factors all vary within subjects:
        ``W pvalue greenhouse_geisser huynh_feldt``.
    """

    term: str
    corrected: dict[str, float]
    greenhouse_geisser: float
    huynh_feldt: float
    table: pd.DataFrame
    terms: pd.DataFrame
    _eigenvalues: Floats
    _df_subjects: int

    def conclusion(self, alpha: float = 0.05) -> str:
        """What the p-value says at level `alpha`, in a sentence."""
        if len(self._eigenvalues) == 1:
            return "With 2 levels there is only one difference, so sphericity always holds."
        if math.isnan(self.pvalue):
            return "There are too few subjects to test sphericity. Use the corrected p-values."
        return super().conclusion(alpha)

    def _corrected_tests(self) -> list[Content]:
        return [
            f"For {quoted(self.term)}, Greenhouse-Geisser ε = {self.greenhouse_geisser:.3f} and "
            f"Huynh-Feldt ε = {self.huynh_feldt:.3f}. The corrected p-values (gg_pvalue and "
            "hf_pvalue) come from multiplying both degrees of freedom of F by the term's ε.",
            Table(self.table),
        ]

    def _body(self) -> Sequence[Content]:
        body = list(super()._body())
        if len(self.terms) > 1:
            body.append(Table(self.terms))
        return [*body, *self._corrected_tests()]

    def _hypotheses(self) -> tuple[str, str]:
        return (
            f"all within-subject differences between two levels of {quoted(self.term)} have the "
            "same variance (sphericity).",
            "some differences have a larger variance than others.",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            "Convert each subject's values to p orthonormal contrasts, and estimate their "
            "covariance matrix on ν degrees of freedom. Under sphericity, the eigenvalues λ of "
            "this matrix are all equal. W divides their product by its largest possible value:",
            Math(
                r"W = \frac{\prod \lambda_i}{\bar{\lambda}^p}, \quad "
                r"X^2 = -\left(\nu - \frac{2p^2 + p + 2}{6p}\right) \log W"
            ),
            "Under H₀, X² has approximately a χ² distribution with p(p + 1)/2 − 1 degrees of "
            "freedom. ε measures the departure from sphericity, from 1 (none) down to 1/p. The "
            "Greenhouse-Geisser estimate is too low when ε is near 1. The Huynh-Feldt estimate "
            "corrects this bias, and is capped at 1.",
            Math(
                r"\varepsilon_{GG} = \frac{(\sum \lambda_i)^2}{p \sum \lambda_i^2}, \quad "
                r"\varepsilon_{HF} = \frac{(\nu + 1) p \, \varepsilon_{GG} - 2}"
                r"{p (\nu - p \, \varepsilon_{GG})}"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        values, nu, p = self._eigenvalues, self._df_subjects, len(self._eigenvalues)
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
        return [*steps, epsilon, *self._corrected_tests()]


def sphericity(m: Sample, term: Hashable | None = None) -> Sphericity:
    """Mauchly's test of sphericity, with corrected F tests for repeated measures.

    Sphericity means that all differences between two measurements on a subject have the same
    variance. `anova` assumes it. Use this function when subjects are measured under three or more
    conditions, and especially over time, where close measurements are more highly correlated than
    distant ones. Without a correction, the Type I error rate of the F test is then above α.

    Parameters
    ----------
    m : Model
        A model with the subjects as `units` or `blocks`. Factors may vary within or between
        subjects. A covariate must be constant within each subject.
    term : str, optional
        With several within-subjects factors, the term that `statistic`, `pvalue` and ε describe.
        By default, the term with the smallest p-value in Mauchly's test.

    Returns
    -------
    Sphericity
        With Mauchly's `statistic` and `pvalue`, `greenhouse_geisser`, `huynh_feldt`, and a `table`
        of corrected type III tests, as R's ``car::Anova`` gives.

    See Also
    --------
    anova : The uncorrected F tests.
    gls : Models the serial correlation directly.
    friedman : A rank test for repeated measures.

    Notes
    -----
    A subject that lacks a level is left out, and replicates are averaged. The result has a note in
    either case. Each subject can have at most 500 measurements.

    With several within-subjects factors, each term is tested against its own interaction with
    subjects. `anova` pools those errors, so its F can differ, unless the model has random terms
    such as ``(1 | s) + (1 | s:a) + (1 | s:b)``.

    The Huynh-Feldt ε uses the between-subjects error degrees of freedom, as in R, and is capped
    at 1. If there are fewer such degrees of freedom than contrasts, Mauchly's p-value is NaN, but
    the corrected tests are still valid.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.orthodont(), "distance", by=["Sex", "age"], units="Subject")
    >>> result = ts.sphericity(model)
    >>> result.headline, round(result.greenhouse_geisser, 3)
    ('W(5) = 0.7353, p = 0.20', 0.867)
    """
    model = as_model(m)
    subjects = find_subjects(model, _TEST, "ts.equal_variance")
    within = [f for f in model.design.factors if not is_constant(f.codes, subjects.groups)]
    wide = WideTable.of(model, subjects, _conditions(model, within), _TEST)
    between = _between_subjects_design(model, subjects, within, wide)
    nu = between.df_residual

    # Each within-subjects term has its own contrasts, Mauchly's test and F tests.
    eigenvalues, mauchly = {}, {}
    f_tests: dict[str, _FTest] = {}
    for factors in _within_subjects_terms(within, model.design):
        name = ":".join(str(factor.name) for factor in factors)
        scores = (wide.values @ _orthonormal_contrasts(within, factors)).T
        residuals = between.residuals(scores)
        if not np.abs(residuals).max() > 1e-12 * np.abs(wide.values).max():
            raise DataError(
                f"Every subject shows exactly the same differences for {quoted(name)}, so "
                "there is no error variance. Check that this is the right column."
            )
        eigenvalues[name] = _covariance_eigenvalues(residuals, nu)
        mauchly[name] = _mauchly(eigenvalues[name], nu)
        for effect, (df, ss) in _sums_of_squares(model, between, factors, scores).items():
            f_tests[effect] = _f_test(ss, df, residuals, nu, mauchly[name])

    def priority(name: str) -> tuple[bool, float, float]:
        """Terms that can violate sphericity come first, by p-value and then by ε."""
        return len(eigenvalues[name]) == 1, mauchly[name].pvalue, mauchly[name].greenhouse_geisser

    name = min(mauchly, key=priority) if term is None else one_of("term", term, mauchly)
    p = len(eigenvalues[name])
    return Sphericity(
        title=f"{_TEST} of sphericity for {name} in {model.name}",
        notes=(*model.notes, *wide.notes, *_notes(p, len(mauchly), model.design.is_nested)),
        statistic=mauchly[name].W,
        pvalue=mauchly[name].pvalue,
        df=p * (p + 1) // 2 - 1,
        symbol="W",
        claim="against sphericity",
        term=name,
        corrected={effect: float(test.gg_pvalue) for effect, test in f_tests.items()},
        greenhouse_geisser=mauchly[name].greenhouse_geisser,
        huynh_feldt=mauchly[name].huynh_feldt,
        table=pd.DataFrame(list(f_tests.values()), list(f_tests)),
        terms=pd.DataFrame(list(mauchly.values()), list(mauchly)),
        _eigenvalues=eigenvalues[name],
        _df_subjects=nu,
    )


class _Mauchly(NamedTuple):
    """A row of `Sphericity.terms`."""

    W: float
    pvalue: float
    greenhouse_geisser: float
    huynh_feldt: float


class _FTest(NamedTuple):
    """A row of `Sphericity.table`."""

    df: int
    df_error: int
    F: float
    pvalue: float
    gg_pvalue: float
    hf_pvalue: float


def _notes(contrasts: int, terms: int, is_nested: bool) -> list[str]:
    notes = []
    if contrasts > 1:
        notes.append(
            f"{_TEST} has low power with few subjects, and assumes normal errors. It is safe to "
            "report the corrected p-values whatever its result."
        )
    if terms > 1 and is_nested:
        notes.append(
            "Each term is tested against its own interaction with subjects. ts.anova pools those "
            "errors, so its F can differ."
        )
    return notes


def _conditions(model: Model, within: Sequence[Factor]) -> Groups:
    """The cells of the within-subjects factors, which must all be present."""
    conditions = cells_of(model.n, within)
    possible = math.prod(len(factor.levels) for factor in within)
    if len(conditions) != possible or possible > _MAX_CONDITIONS:
        raise DataError(
            f"{_TEST} needs every combination of {listing(quoted(f.name) for f in within)} in each "
            f"subject, and at most {_MAX_CONDITIONS} combinations. Use ts.anova or ts.gls."
        )
    return conditions


def _within_subjects_terms(within: list[Factor], design: Design) -> list[tuple[Factor, ...]]:
    """The factors of each of the model's terms that involves only within-subjects factors."""
    terms = [set(term.columns) for term in (*design.terms, *design.confounded)]
    subsets = (fs for size in range(1, len(within) + 1) for fs in combinations(within, size))
    found = [factors for factors in subsets if {factor.name for factor in factors} in terms]
    if not found:
        raise DataError(
            f"{_TEST} needs a main effect of {listing(quoted(f.name) for f in within)} in the "
            "model. Add it to the formula."
        )
    return found


def _between_subjects_design(
    model: Model, subjects: Factor, within: list[Factor], wide: WideTable
) -> Design:
    """The design with one row for each subject."""
    design = model.design
    for name, values in design.covariates.items():
        if not is_constant(values, subjects.groups):
            raise DataError(
                f"{_TEST} needs each covariate to be constant within a subject, but {quoted(name)} "
                f"varies within {quoted(subjects.name)}. Leave the covariate out, or use ts.gls. "
                "To make it a factor in place of a covariate, use ",
                Fix("by", [*model.by, name]),
                ".",
            )
    between = design.for_rows(wide.rows, without=[factor.name for factor in within])
    between.require_estimable()
    if between.df_residual < 1:
        raise DataError(
            f"{_TEST} needs more than one complete subject in some group. Use ts.anova, which "
            "also accepts incomplete subjects."
        )
    return between


def _orthonormal_contrasts(within: Sequence[Factor], factors: Sequence[Factor]) -> Floats:
    """Columns for the term made of `factors`, averaged over the other within-subjects factors."""
    parts = []
    for factor in within:
        basis = np.linalg.qr(np.ones((len(factor.levels), 1)), mode="complete")[0]
        parts.append(basis[:, 1:] if factor in factors else basis[:, :1])
    return reduce(np.kron, parts)


def _covariance_eigenvalues(residuals: Floats, nu: int) -> Floats:
    """The eigenvalues of the contrasts' covariance matrix. `residuals` has a row per contrast."""
    eigenvalues = np.linalg.svd(residuals, compute_uv=False) ** 2 / nu
    return np.pad(eigenvalues, (0, len(residuals) - len(eigenvalues)))


def _sums_of_squares(
    model: Model, between: Design, factors: Sequence[Factor], scores: Floats
) -> dict[str, tuple[int, float]]:
    """The df per contrast and SS of a term, and of its interactions with between-subjects terms."""
    own = [factor.name for factor in factors]

    # The term itself is tested as the intercept of its contrasts, adjusted for the other columns.
    columns = between.columns()
    intercept = 1 - columns @ np.linalg.lstsq(columns, np.ones(between.n))[0]
    ss = float(np.sum((scores @ intercept) ** 2) / (intercept @ intercept))
    effects = {":".join(map(str, own)): (1, ss)}

    residuals = between.residuals(scores)
    in_model = {frozenset(term.columns): term.name for term in model.design.terms}
    for term in between.terms:
        name = in_model.get(frozenset([*own, *term.columns]))
        if name is not None:
            without = between.projection(between.adjusted_for(term, 3)).residuals(scores)
            effects[name] = term.df, float(np.sum((without - residuals) ** 2))
    return effects


def _f_test(
    ss: float, df_per_contrast: int, residuals: Floats, nu: int, mauchly: _Mauchly
) -> _FTest:
    """An effect's F test, uncorrected and with each estimate of ε."""
    df, df_error = df_per_contrast * len(residuals), nu * len(residuals)
    f = ss / df / (float(np.sum(residuals**2)) / df_error)
    epsilons = (1, mauchly.greenhouse_geisser, mauchly.huynh_feldt)
    return _FTest(df, df_error, f, *(f_sf(f, e * df, e * df_error) for e in epsilons))


def _chi_square(w: float, p: int, nu: int) -> float:
    return -(nu - (2 * p**2 + p + 2) / (6 * p)) * math.log(w)


def _huynh_feldt(greenhouse_geisser: float, p: int, nu: int) -> float:
    denominator = p * (nu - p * greenhouse_geisser)
    if denominator > 1e-9:
        return min(((nu + 1) * p * greenhouse_geisser - 2) / denominator, 1.0)
    # The formula is 0/0 if ν = 1, and otherwise infinite.
    return greenhouse_geisser if nu == 1 else 1.0


def _mauchly_pvalue(w: float, p: int, nu: int) -> float:
    """The χ² approximation with a second-order correction."""
    x, df = max(_chi_square(max(w, 1e-300), p, nu), 0), p * (p + 1) / 2 - 1
    rho = 1 - (2 * p**2 + p + 2) / (6 * p * nu)
    coefficient = (p + 2) * (p - 1) * (p - 2) * (2 * p**3 + 6 * p**2 + 3 * p + 2) / 288
    first_order = chi2_sf(x, df)
    correction = coefficient / (nu * p * rho) ** 2 * (chi2_sf(x, df + 4) - first_order)
    return min(float(first_order + correction), 1.0)


def _mauchly(eigenvalues: Floats, nu: int) -> _Mauchly:
    """Mauchly's test and the two estimates of ε."""
    p, relative = len(eigenvalues), eigenvalues / eigenvalues.mean()
    if p == 1:
        return _Mauchly(1.0, 1.0, 1.0, 1.0)
    gg = float(1 / np.mean(relative**2))
    hf = _huynh_feldt(gg, p, nu)
    if nu < p:  # the covariance matrix is singular
        return _Mauchly(0.0, math.nan, gg, hf)
    w = float(relative.prod())
    return _Mauchly(w, _mauchly_pvalue(w, p, nu), gg, hf)
