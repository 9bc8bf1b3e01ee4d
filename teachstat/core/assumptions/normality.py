"""Tests of whether the errors are normal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtr

from teachstat.core.arrays import Floats
from teachstat.core.assumptions import edf
from teachstat.core.assumptions.moment_tests import MOMENT_TESTS
from teachstat.core.assumptions.quantiles import standardized
from teachstat.core.assumptions.shapiro import LARGEST_CALIBRATED, shapiro_weights, shapiro_wilk
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import number, p_text, plural, quoted
from teachstat.core.errors import DataError, one_of
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import HypothesisTest

_STANDARDISE = "Sort the n values and standardise them, z = (value − mean)/SD."
_ESTIMATED = "Allowing for the estimated mean and SD,"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class NormalityTest(HypothesisTest):
    """A test of normality on a model's residuals, which are kept in `model`."""

    model: Model

    def _hypotheses(self) -> tuple[str, str]:
        what = "errors" if self.model.design.terms or self.model.units else "values"
        return (
            f"the {what} of {quoted(self.model.name)} come from a normal distribution.",
            "they come from some other distribution.",
        )

    @property
    def _z(self) -> Floats:
        return np.sort(standardized(self.model.residuals))

    def _steps(self, columns: dict[str, Floats]) -> Table:
        """The working for the smallest and largest residuals."""
        index = pd.RangeIndex(1, self.model.n + 1, name="i")
        return Table(
            pd.DataFrame({"residual": np.sort(self.model.residuals)} | columns, index), most=10
        )


class ShapiroWilk(NormalityTest):
    """How straight the QQ plot is."""

    def _formula(self) -> Sequence[Content]:
        return [
            "Sort the n residuals. W is their squared correlation with weights aᵢ that are close "
            "to the normal quantiles, rescaled so that their squares add up to 1. A straight QQ "
            "plot gives W near 1, and small values count against normality.",
            Math(r"W = \frac{\left(\sum_i a_i e_{(i)}\right)^2}{\sum_i e_i^2}"),
        ]

    def _numbers(self) -> Sequence[Content]:
        e, a = np.sort(self.model.residuals), shapiro_weights(self.model.n)
        top, bottom = tex(float(a @ e)), tex(float(e @ e))
        return [
            self._steps({"a": a, "a × residual": a * e}),
            Math(rf"W = \frac{{({top})^2}}{{{bottom}}} = {tex(self.statistic)}"),
            f"For n = {self.model.n}, Royston's formula for the chance of a W this small gives "
            f"{p_text(self.pvalue)}.",
        ]


class Lilliefors(NormalityTest):
    """The largest gap between the sample's distribution function and the normal one."""

    def _formula(self) -> Sequence[Content]:
        return [
            f"{_STANDARDISE} The sample's distribution function steps from (i − 1)/n to i/n at "
            "the i-th value. D is its largest gap from the normal distribution function, Φ.",
            Math(
                r"D = \max_i \, \max\left(\frac{i}{n} - \Phi(z_i), \; "
                r"\Phi(z_i) - \frac{i - 1}{n}\right)"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        z, n = self._z, self.model.n
        at = int(edf.gaps(z).argmax())
        phi = tex(ndtr(z[at]))
        return [
            self._steps({"z": z, "Φ(z)": ndtr(z), "gap": edf.gaps(z)}),
            f"The largest gap is at i = {at + 1}, where z = {number(z[at])}.",
            Math(
                rf"D = \max\left(\frac{{{at + 1}}}{{{n}}} - {phi}, \; {phi} - "
                rf"\frac{{{at}}}{{{n}}}\right) = {tex(self.statistic)}"
            ),
            f"{_ESTIMATED} which Kolmogorov's own table does not, {p_text(self.pvalue)}.",
        ]


class CramerVonMises(NormalityTest):
    """The squared gaps between the two distribution functions, added up."""

    def _formula(self) -> Sequence[Content]:
        return [
            f"{_STANDARDISE} If they are normal, Φ(z) of the i-th is near (2i − 1)/(2n). W² adds "
            "up the squared gaps.",
            Math(r"W^2 = \frac{1}{12 n} + \sum_i \left(\Phi(z_i) - \frac{2i - 1}{2n}\right)^2"),
        ]

    def _numbers(self) -> Sequence[Content]:
        z, terms = self._z, edf.cramer_von_mises_terms(self._z)
        return [
            self._steps({"z": z, "Φ(z)": ndtr(z), "squared gap": terms}),
            Math(
                rf"W^2 = \frac{{1}}{{{12 * self.model.n}}} + {tex(terms.sum())} = "
                + tex(self.statistic)
            ),
            f"{_ESTIMATED} Stephens's formula gives {p_text(self.pvalue)}.",
        ]


class AndersonDarling(NormalityTest):
    """The squared gaps between the two distribution functions, weighted towards the tails."""

    def _formula(self) -> Sequence[Content]:
        return [
            f"{_STANDARDISE} A² adds up the squared gaps between the sample's distribution "
            "function and the normal one, Φ, with most weight in the tails. That works out as",
            Math(
                r"A^2 = -n - \frac{1}{n} \sum_i (2i - 1) "
                r"\left[\log \Phi(z_i) + \log(1 - \Phi(z_{n+1-i}))\right]"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        z, n, terms = self._z, self.model.n, edf.anderson_darling_terms(self._z)
        return [
            self._steps({"z": z, "Φ(z)": ndtr(z), "term of the sum": terms}),
            Math(
                rf"A^2 = -{n} + \frac{{{tex(-terms.sum(), 4 + len(str(n * n)))}}}{{{n}}} = "
                + tex(self.statistic)
            ),
            f"{_ESTIMATED} Stephens's formula gives {p_text(self.pvalue)}.",
        ]


@dataclass(frozen=True)
class _Method:
    """A test on the sorted, standardised residuals."""

    name: str
    symbol: str
    least: int
    compute: Callable[[Floats], tuple[float, float]]
    result: type[NormalityTest]

    def __call__(self, model: Model) -> HypothesisTest:
        if model.n < self.least:
            cure = "Collect more" + ", or use Shapiro-Wilk, which needs 3" * (model.n >= 3)
            raise DataError(
                f"The {self.name} test needs at least {self.least} values, but "
                f"{quoted(model.name)} has {model.n}. {cure}."
            )
        model.require_variation()
        statistic, pvalue = self.compute(np.sort(standardized(model.residuals)))
        notes = model.residual_notes
        if self.result is ShapiroWilk and model.n > LARGEST_CALIBRATED:
            notes += (
                f"The p-value's formula was fitted for up to {LARGEST_CALIBRATED} values, so with "
                f"{model.n} it is approximate. A sample this large also shows up departures too "
                "small to matter: judge their size from the QQ plot.",
            )
        what = "the residuals of " if model.design.terms or model.units else ""
        return self.result(
            title=f"{self.name} test on {what}{model.name}",
            notes=notes,
            statistic=statistic,
            pvalue=pvalue,
            symbol=self.symbol,
            claim="against normality",
            model=model,
        )


METHODS: dict[str, Callable[[Model], HypothesisTest]] = {
    "shapiro-wilk": _Method("Shapiro-Wilk", "W", 3, shapiro_wilk, ShapiroWilk),
    "lilliefors": _Method("Lilliefors", "D", 5, edf.lilliefors, Lilliefors),
    "cramer-von-mises": _Method("Cramér-von Mises", "W²", 8, edf.cramer_von_mises, CramerVonMises),
    "anderson-darling": _Method("Anderson-Darling", "A²", 8, edf.anderson_darling, AndersonDarling),
    **MOMENT_TESTS,
}


def _test_named(method: str) -> Callable[[Model], HypothesisTest]:
    return METHODS[one_of("method", str(method).replace("é", "e"), METHODS)]


def normality(m: Sample, method: str = "shapiro-wilk") -> HypothesisTest:
    """Test whether the errors are normal, from the residuals.

    The raw values of several groups would be a mixture, which need not look normal even when each
    group is. Shapiro and Wilk's ``W = (Σ aᵢ e₍ᵢ₎)² / Σ eᵢ²`` measures how straight the QQ plot is.

    Parameters
    ----------
    m : Model or numbers
    method : str
        ``"shapiro-wilk"``; from the distribution function, ``"lilliefors"`` (Kolmogorov-Smirnov),
        ``"cramer-von-mises"`` or ``"anderson-darling"``; from the moments, ``"jarque-bera"``,
        ``"robust-jarque-bera"``, ``"z2"`` or ``"z3"``.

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
    result = _test_named(method)(model)
    if model.design.df_residual == 1:
        raise DataError(
            f"The residuals of {quoted(model.name)} have 1 degree of freedom, so the design fixes "
            "their shape whatever the data. Normality cannot be tested without more rows."
        )
    return replace(result, notes=(*result.notes, *_caveats(model)))


def _caveats(model: Model) -> list[str]:
    notes = []
    if exact := int(np.isnan(model.studentized).sum()):
        notes.append(
            f"The model fits {plural(exact, 'row')} exactly, as it does a group of one. Such a "
            "residual is always 0, which can make the tails look heavy."
        )
    if model.design.full.rank > 1 and model.design.df_residual < 0.7 * model.n:
        notes.append(
            f"The {model.n} residuals share only {model.design.df_residual} degrees of freedom, "
            "so they are strongly correlated and the p-value is rough."
        )
    elif model.n < 15:
        notes.append(f"With {model.n} values the test detects only gross departures.")
    return notes


def normality_by_group(m: Sample, method: str = "shapiro-wilk") -> pd.DataFrame:
    """Test each group for normality on its own. This needs large groups to be of use.

    Parameters
    ----------
    m : Model
        The effects of any covariates, blocks and units are taken out first.
    method : str
        As for `normality`.

    Returns
    -------
    DataFrame
        A row for each group: ``n statistic pvalue note``. A group that cannot be tested has NaN,
        and the reason in `note`. The p-values are not adjusted for the number of groups.

    Examples
    --------
    >>> import teachstat as ts
    >>> table = ts.normality_by_group(ts.Model(ts.datasets.insect_sprays(), "count", by="spray"))
    >>> table["pvalue"].round(3).to_dict()
    {'A': 0.749, 'B': 0.641, 'C': 0.048, 'D': 0.003, 'E': 0.297, 'F': 0.101}
    """
    model, test = as_model(m), _test_named(method)
    model.require_variation()
    rows, within = [], model.residual_notes[len(model.notes) :]
    for part, variance in zip(model.groups.split(model.residuals), model.variances, strict=True):
        try:
            # Residuals that are only rounding noise must not pass for a sample.
            values = part * (variance > 0 or bool(model.covariates or model.blocks or model.units))
            result = test(as_model(pd.Series(values, name="this group")))
            notes = " ".join((*result.notes, *model.response.notes, *within))
            rows.append((len(part), result.statistic, result.pvalue, notes))
        except DataError as error:
            rows.append(
                (len(part), np.nan, np.nan, str(error).replace("'this group'", "this group"))
            )
    table = pd.DataFrame(rows, model.summary.index, ["n", "statistic", "pvalue", "note"])
    if table["pvalue"].isna().all():
        raise DataError(
            f"No group of {quoted(model.group_name)} can be tested on its own. For "
            f"{quoted(model.groups.labels[0])}: {rows[0][3]} With small groups, ts.normality "
            "tests all the residuals together."
        )
    return table
