"""Tests of whether the errors are normal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.assumptions import empirical_distribution as edf
from teachstat.core.assumptions.checked_residuals import CheckedResiduals, checked_residuals
from teachstat.core.assumptions.moment_tests import MOMENT_TESTS
from teachstat.core.assumptions.quantiles import standardized
from teachstat.core.assumptions.shapiro import LARGEST_CALIBRATED, shapiro_weights, shapiro_wilk
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.messages import Message
from teachstat.core.display.wording import label, number, p_text, quoted
from teachstat.core.distributions import norm_cdf
from teachstat.core.errors import DataError, method_named
from teachstat.core.fixes import Fix
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import HypothesisTest

_STANDARDISE = "Sort the n values and standardise them, z = (value − mean)/SD."
_STEPHENS = "Stephens's approximation, which allows for estimating the mean and SD, gives"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class NormalityTest(HypothesisTest):
    """A test of normality on a model's residuals, which are kept in `checked`."""

    model: Model
    checked: CheckedResiduals

    @property
    def _n(self) -> int:
        return len(self.checked.values)

    def _hypotheses(self) -> tuple[str, str]:
        noun = "errors" if self.checked.kind == "residuals" else self.checked.kind
        return (
            f"the {noun} of {quoted(self.model.name)} come from a normal distribution.",
            f"the {noun} come from some other distribution.",
        )

    @property
    def _sorted_z(self) -> Floats:
        return np.sort(standardized(self.checked.values))

    def _calculation_table(self, columns: dict[str, Floats]) -> Table:
        """The calculation for each residual. Only the smallest and largest are shown."""
        index = pd.RangeIndex(1, self._n + 1, name="i")
        return Table(
            pd.DataFrame({"residual": np.sort(self.checked.values)} | columns, index), most=10
        )


class ShapiroWilk(NormalityTest):
    """The Shapiro-Wilk test, which measures how straight the normal QQ plot is."""

    def _formula(self) -> Sequence[Content]:
        return [
            "Sort the n residuals. W is their squared correlation with weights aᵢ that are close "
            "to the normal quantiles, rescaled so that their squares add up to 1. A straight QQ "
            "plot gives W near 1, and a small W is evidence against normality.",
            Math(r"W = \frac{\left(\sum_i a_i e_{(i)}\right)^2}{\sum_i e_i^2}"),
        ]

    def _numbers(self) -> Sequence[Content]:
        e, a = np.sort(self.checked.values), shapiro_weights(self._n)
        numerator, denominator = tex(float(a @ e)), tex(float(e @ e))
        return [
            self._calculation_table({"a": a, "a × residual": a * e}),
            Math(rf"W = \frac{{({numerator})^2}}{{{denominator}}} = {tex(self.statistic)}"),
            f"For n = {self._n}, Royston's approximation to the probability of a W this small "
            f"or smaller gives {p_text(self.pvalue)}.",
        ]


class Lilliefors(NormalityTest):
    """The Lilliefors test: the Kolmogorov-Smirnov test with an estimated mean and SD."""

    def _formula(self) -> Sequence[Content]:
        return [
            f"{_STANDARDISE} The empirical distribution function rises from (i − 1)/n to i/n at "
            "the i-th value. D is its largest distance from the normal distribution function, Φ.",
            Math(
                r"D = \max_i \, \max\left(\frac{i}{n} - \Phi(z_i), \; "
                r"\Phi(z_i) - \frac{i - 1}{n}\right)"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        z, n = self._sorted_z, self._n
        row = int(edf.distances(z).argmax())
        phi = tex(norm_cdf(z[row]))
        return [
            self._calculation_table({"z": z, "Φ(z)": norm_cdf(z), "distance": edf.distances(z)}),
            f"The largest distance is at i = {row + 1}, where z = {number(z[row])}.",
            Math(
                rf"D = \max\left(\frac{{{row + 1}}}{{{n}}} - {phi}, \; {phi} - "
                rf"\frac{{{row}}}{{{n}}}\right) = {tex(self.statistic)}"
            ),
            "Unlike the Kolmogorov-Smirnov table, the Lilliefors distribution allows for "
            f"estimating the mean and SD. It gives {p_text(self.pvalue)}.",
        ]


class CramerVonMises(NormalityTest):
    """The Cramér-von Mises test, from the squared distances between the EDF and Φ."""

    def _formula(self) -> Sequence[Content]:
        return [
            f"{_STANDARDISE} If they are normal, Φ(z) of the i-th is near (2i − 1)/(2n). W² adds "
            "up the squared distances.",
            Math(r"W^2 = \frac{1}{12 n} + \sum_i \left(\Phi(z_i) - \frac{2i - 1}{2n}\right)^2"),
        ]

    def _numbers(self) -> Sequence[Content]:
        z, terms = self._sorted_z, edf.cramer_von_mises_terms(self._sorted_z)
        return [
            self._calculation_table({"z": z, "Φ(z)": norm_cdf(z), "squared distance": terms}),
            Math(
                rf"W^2 = \frac{{1}}{{{12 * self._n}}} + {tex(terms.sum())} = " + tex(self.statistic)
            ),
            f"{_STEPHENS} {p_text(self.pvalue)}.",
        ]


class AndersonDarling(NormalityTest):
    """The Anderson-Darling test, which gives distances from Φ more weight in the tails."""

    def _formula(self) -> Sequence[Content]:
        return [
            f"{_STANDARDISE} A² adds up the squared distances between the empirical distribution "
            "function and the normal distribution function, Φ, with most weight in the tails. The "
            "sum simplifies to",
            Math(
                r"A^2 = -n - \frac{1}{n} \sum_i (2i - 1) "
                r"\left[\log \Phi(z_i) + \log(1 - \Phi(z_{n+1-i}))\right]"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        z, n, terms = self._sorted_z, self._n, edf.anderson_darling_terms(self._sorted_z)
        digits = 4 + len(str(n * n))  # the sum is about n², and subtracting n cancels most of it
        return [
            self._calculation_table({"z": z, "Φ(z)": norm_cdf(z), "term of the sum": terms}),
            Math(
                rf"A^2 = -{n} + \frac{{{tex(-terms.sum(), digits)}}}{{{n}}} = "
                + tex(self.statistic)
            ),
            f"{_STEPHENS} {p_text(self.pvalue)}.",
        ]


@dataclass(frozen=True)
class _Method:
    """A test on the sorted, standardised residuals."""

    name: str
    symbol: str
    min_n: int
    compute: Callable[[Floats], tuple[float, float]]
    result_class: type[NormalityTest]

    def __call__(self, model: Model) -> HypothesisTest:
        checked = checked_residuals(model)
        n, notes = len(checked.values), (*checked.notes, *checked.exact_fit_notes)
        self._require_sample_size(checked.model.name, n)
        model.require_variation()
        statistic, pvalue = self.compute(np.sort(standardized(checked.values)))
        if self.result_class is ShapiroWilk and n > LARGEST_CALIBRATED:
            notes += (
                f"The approximation to the p-value was derived for up to {LARGEST_CALIBRATED} "
                f"values, so it is less accurate for {n}. In a sample this large, the test "
                "also detects departures from normality that are too small to matter. Judge their "
                "size from the QQ plot.",
            )
        return self.result_class(
            title=f"{self.name} test on {checked.description}",
            notes=notes,
            statistic=statistic,
            pvalue=pvalue,
            symbol=self.symbol,
            claim="against normality",
            model=model,
            checked=checked,
        )

    def _require_sample_size(self, name: str, n: int) -> None:
        if n >= self.min_n:
            return
        problem = (
            f"The {self.name} test needs at least {self.min_n} values, but {quoted(name)} "
            f"has {n}. Collect more observations"
        )
        if n < 3:
            raise DataError(f"{problem}.")
        raise DataError(f"{problem}, or use ", Fix("method", "shapiro-wilk"), ", which needs 3.")


METHODS: dict[str, Callable[[Model], HypothesisTest]] = {
    "shapiro-wilk": _Method("Shapiro-Wilk", "W", 3, shapiro_wilk, ShapiroWilk),
    "lilliefors": _Method("Lilliefors", "D", 5, edf.lilliefors, Lilliefors),
    "cramer-von-mises": _Method("Cramér-von Mises", "W²", 8, edf.cramer_von_mises, CramerVonMises),
    "anderson-darling": _Method("Anderson-Darling", "A²", 8, edf.anderson_darling, AndersonDarling),
    **MOMENT_TESTS,
}
_OTHER_NAMES = {
    "shapiro": "Did you mean 'shapiro-wilk'?",
    "anderson": "Did you mean 'anderson-darling'?",
    "kolmogorov-smirnov": "With an estimated mean and SD, that test is 'lilliefors'.",
}


def _test_named(method: str) -> Callable[[Model], HypothesisTest]:
    return METHODS[method_named("method", str(method).replace("é", "e"), METHODS, _OTHER_NAMES)]


def normality(m: Sample, method: str = "shapiro-wilk") -> HypothesisTest:
    """Test whether the errors are normally distributed, using the residuals.

    Use it, together with a QQ plot, to check the assumption of normality. It tests the residuals
    because the raw values of groups with different means need not look normal, even when every
    group is normal. The default is the Shapiro-Wilk test. Its statistic,
    ``W = (Σ aᵢ e₍ᵢ₎)² / Σ eᵢ²``, measures how straight the QQ plot is.

    Parameters
    ----------
    m : Model or array_like
        A model, whose residuals are tested, or one sample. With `units`, the residuals are those
        within units; pass ``m.unit_means()`` to test the units themselves.
    method : str
        One of these tests, with the smallest sample that it accepts:

        - ``"shapiro-wilk"`` (3).
        - From the empirical distribution function: ``"lilliefors"`` (5), which is the
          Kolmogorov-Smirnov test with an estimated mean and SD; ``"cramer-von-mises"`` (8); and
          ``"anderson-darling"`` (8).
        - From the moments: ``"jarque-bera"`` (3); ``"robust-jarque-bera"`` (3); ``"z2"`` (5), which
          detects skewness; and ``"z3"`` (5), which detects kurtosis.

    Returns
    -------
    HypothesisTest
        With `statistic` and `pvalue`. The Jarque-Bera tests also have `skewness`, `kurtosis`,
        `spread`, `robust` and `n`. Z₂ and Z₃ also have `r` (the correlation whose Fisher's z is the
        statistic), `critical` (the 2.5% and 97.5% quantiles under H₀), `draws`, `order` and `n`.

    See Also
    --------
    normality_by_group : Test each group separately.
    boxcox : Find a power transformation that makes the errors more nearly normal.
    kruskal : Compare groups without assuming normality.

    Notes
    -----
    Paired data are tested on the differences within pairs, because the two residuals of a pair are
    equal and opposite, which hides any skewness. A residual that is 0 for any data (leverage 1), as
    in a group of size 1, is left out.

    The Shapiro-Wilk p-value is calibrated for up to 5,000 values. A larger sample gets a note.

    The Lilliefors, Cramér-von Mises and Anderson-Darling p-values equal those of R's nortest. The
    last two are never reported below about 7e-10 and 4e-24.

    The Jarque-Bera p-values come from χ² on 2 degrees of freedom.

    The p-values of Z₂ and Z₃ are two-sided. Their null distribution is simulated for the model's
    own design, with a fixed seed: 19,999 samples up to n = 500, then 3,999 up to n = 20,000, and
    then 399. Above n = 5,000, a model with fewer than √n/4 parameters uses the normal approximation
    instead, with variance 3/n for Z₂ and 4/n for Z₃.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
    >>> ts.normality(model).headline
    'W = 0.6156, p < 0.001'
    >>> ts.normality(model.transformed(ts.transforms.Log(shift=1)), "lilliefors").headline
    'D = 0.08018, p = 0.020'

    References
    ----------
    Shapiro and Wilk (1965), An analysis of variance test for normality, Biometrika 52, 591–611.

    D'Agostino and Stephens (1986), *Goodness-of-Fit Techniques*, Dekker.
    """
    model = as_model(m)
    test = _test_named(method)
    if model.design.df_residual == 1 and model.n > 2:
        raise DataError(
            f"The residuals of {quoted(model.name)} have 1 degree of freedom, so their "
            "distribution has the same shape for any data. More observations are needed to test "
            "normality."
        )
    result = test(model)
    return replace(result, notes=(*result.notes, *_caveats(checked_residuals(model))))


def _caveats(checked: CheckedResiduals) -> list[str]:
    n, design = len(checked.values), checked.model.design
    if design.full.rank > 1 and design.df_residual < 0.7 * n:
        return [
            f"The {n} residuals have only {design.df_residual} degrees of freedom, so they are "
            "strongly correlated and the p-value is only approximate."
        ]
    if n < 15:
        return [
            f"With only {n} values the test has low power: it detects only large departures from "
            "normality."
        ]
    return []


def normality_by_group(m: Sample, method: str = "shapiro-wilk") -> pd.DataFrame:
    """Test each group separately for normality.

    Use it when every group is large. With small groups these tests have little power, and
    `normality`, which tests all the residuals together, is better.

    Parameters
    ----------
    m : Model
        The effects of any covariates, blocks and units are removed first.
    method : str
        The test, as for `normality`.

    Returns
    -------
    DataFrame
        A row for each group, with the columns ``n statistic pvalue note``. A group that cannot be
        tested has NaN, and the reason in `note`. The p-values are not adjusted for multiple
        testing.

    See Also
    --------
    normality : Test all the residuals together.

    Examples
    --------
    >>> import teachstat as ts
    >>> table = ts.normality_by_group(ts.Model(ts.datasets.insect_sprays(), "count", by="spray"))
    >>> table["pvalue"].round(3).to_dict()
    {'A': 0.749, 'B': 0.641, 'C': 0.048, 'D': 0.003, 'E': 0.297, 'F': 0.101}
    """
    model, test = as_model(m), _test_named(method)
    model.require_variation()
    rows = [_table_row(model, sample, test) for sample in _group_samples(model)]
    table = pd.DataFrame(rows, model.summary.index, ["n", "statistic", "pvalue", "note"])
    if table["pvalue"].isna().all():
        *_, first_reason = rows[0]
        raise DataError(
            f"No group of {quoted(model.group_name)} can be tested separately. ",
            first_reason,
            " With small groups, use ts.normality, which tests all the residuals together.",
        )
    return table


def _group_samples(model: Model) -> list[pd.Series]:
    """The residuals of each group, named for the response and the group."""
    has_other_effects = bool(model.covariates or model.blocks or model.units)
    groups, samples = model.groups, []
    varies = groups.split(np.isfinite(model.studentized))
    for group, residuals, kept, variance in zip(
        groups.labels, groups.split(model.residuals), varies, model.variances, strict=True
    ):
        # The residuals of a constant group are only rounding error, and must not be tested.
        is_constant = not (variance > 0 or has_other_effects)
        values = np.zeros_like(residuals) if is_constant else residuals
        values = values[kept] if kept.any() else values[:1]
        samples.append(pd.Series(values, name=f"{model.name} in group {label(group)}"))
    return samples


def _table_row(
    model: Model, sample: pd.Series, test: Callable[[Model], HypothesisTest]
) -> tuple[int, float, float, str]:
    """``n statistic pvalue note`` for one of the model's groups."""
    try:
        result = test(as_model(sample))
    except DataError as error:
        return len(sample), np.nan, np.nan, error.message
    residual_notes = [note for note in model.residual_notes if note not in model.notes]
    notes = Message.joined([*result.notes, *model.response.notes, *residual_notes])
    return len(sample), result.statistic, result.pvalue, notes
