"""The methods that the report can run, with their results in one form."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any

import pandas as pd

from teachstat.core.assumptions.residual_order import groups_share_times
from teachstat.core.decision.layouts import (
    has_too_many_groups_for_welch,
    is_complete_blocks,
    is_complete_factorial,
    is_two_groups,
)
from teachstat.core.decision.revision import Revision
from teachstat.core.errors import DataError
from teachstat.core.evidence.assessment import Obstacle, TermTest, Unavailable
from teachstat.core.evidence.response_type import is_binary, looks_like_counts
from teachstat.core.inference.anova import anova
from teachstat.core.inference.friedman import friedman
from teachstat.core.inference.glm import GLM, glm
from teachstat.core.inference.gls import gls
from teachstat.core.inference.kruskal import kruskal
from teachstat.core.inference.pairwise import pairwise
from teachstat.core.inference.rank_sum import rank_sum
from teachstat.core.inference.resampling.bootstrap import bootstrap_test
from teachstat.core.inference.welch import welch
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest

LARGEST_GLM = 5_000_000  # rows × parameters: a larger fit would delay the report


class Method(Enum):
    """A way to test a model's terms."""

    ANOVA = "anova"
    WELCH = "welch"
    GAMES_HOWELL = "games-howell"
    BOOTSTRAP = "bootstrap"
    KRUSKAL = "kruskal"
    MANN_WHITNEY = "mann-whitney"
    FRIEDMAN = "friedman"
    GLS = "gls"
    BINOMIAL = "binomial"
    POISSON = "poisson"

    @property
    def uses_ranks(self) -> bool:
        return self in (Method.KRUSKAL, Method.MANN_WHITNEY, Method.FRIEDMAN)

    @property
    def pools_variances(self) -> bool:
        return self in (Method.ANOVA, Method.GLS)


@dataclass(frozen=True, eq=False)
class Analysis:
    """One method, run on one revision of the model.

    Attributes
    ----------
    result : Result or Unavailable
        What the method's public function returned.
    overall : TermTest or Unavailable
        The test of all the terms together, apart from blocks.
    terms : dict of TermTest
        The test of each term that is not a block, if the method can separate the terms.
    """

    method: Method
    revision: Revision
    result: Any
    overall: TermTest | Unavailable
    terms: Mapping[str, TermTest] = field(default_factory=dict)

    @property
    def pvalues(self) -> dict[str, float]:
        return {name: test.pvalue for name, test in self.terms.items()}

    @cached_property
    def test(self) -> HypothesisTest | None:
        """The overall test with its working, if the method has one."""
        if isinstance(self.result, GLM):
            return self.result.test()
        return self.result if isinstance(self.result, HypothesisTest) else None

    @property
    def is_t_test(self) -> bool:
        """Whether the F test is the square of a t test, which is its usual name."""
        return self.method in (Method.ANOVA, Method.WELCH) and is_two_groups(self.revision.model)

    @property
    def series_are_groups(self) -> bool:
        """Whether this is GLS with each group as a series of its own."""
        return self.method is Method.GLS and _series_are_groups(self.revision.model)


# A method's result, its overall test, and the test of each of the design's terms if it has them.
_Fit = tuple[Any, TermTest | Unavailable, list[TermTest]]


def _overall_only(test: HypothesisTest) -> _Fit:
    return test, TermTest.of(test), []


def _unavailable(cause: Obstacle | DataError) -> _Fit:
    return Unavailable(cause), Unavailable(cause), []


def _f_tests(table: pd.DataFrame, model: Model) -> list[TermTest]:
    tests = []
    for row in table.head(len(model.design.terms)).to_dict("records"):
        df = row["df"], row.get("df_error", model.design.df_residual)
        tests.append(TermTest("F", row["F"], df, row["pvalue"]))
    return tests


def _anova(model: Model) -> _Fit:
    result = anova(model)
    return result, TermTest.of(result), _f_tests(result.table, model)


def _welch(model: Model) -> _Fit:
    if has_too_many_groups_for_welch(model):
        return _unavailable(Obstacle.TOO_MANY_SMALL_GROUPS)
    result = welch(model)
    tests = _f_tests(result.terms, model) if is_complete_factorial(model) else []
    return result, TermTest.of(result), tests


def _games_howell(model: Model) -> _Fit:
    """The p-values are adjusted for all the pairs, so the smallest is a test of all of them."""
    pairs = pairwise(model, "games-howell")
    row = pairs.table.loc[pairs.table["pvalue"].idxmin()]
    df = len(model.groups), float(row["df"])
    return pairs, TermTest("q", float(row["q"]), df, float(row["pvalue"])), []


def _series_are_groups(model: Model) -> bool:
    return groups_share_times(model) and not model.units


def _gls(model: Model) -> _Fit:
    """The overall test is that of the most significant term, with Bonferroni's adjustment."""
    fit = gls(model, "ar1", within_groups=_series_are_groups(model), df="satterthwaite")
    tests = _f_tests(fit.table, model)
    paired = zip(model.design.terms, tests, strict=True)
    treatments = [test for term, test in paired if not term.is_block]
    best = min(treatments, key=lambda test: test.pvalue)
    return fit, replace(best, pvalue=min(1.0, best.pvalue * len(treatments))), tests


def _glm(model: Model, family: str, dispersion: str | None = None) -> _Fit:
    if model.n * model.design.full.rank > LARGEST_GLM:
        return _unavailable(Obstacle.TOO_LARGE_FOR_GLM)
    fit: GLM = glm(model, family, dispersion=dispersion)
    overall = TermTest.of(fit.test())
    if len(model.design.treatments) == 1:
        return fit, overall, []
    return fit, overall, [TermTest.of(fit.test(term.name)) for term in model.design.terms]


_FITTERS: dict[Method, Callable[[Model], _Fit]] = {
    Method.ANOVA: _anova,
    Method.WELCH: _welch,
    Method.GAMES_HOWELL: _games_howell,
    Method.KRUSKAL: lambda model: _overall_only(kruskal(model)),
    Method.BOOTSTRAP: lambda model: _overall_only(bootstrap_test(model)),
    Method.MANN_WHITNEY: lambda model: _overall_only(rank_sum(model)),
    Method.FRIEDMAN: lambda model: _overall_only(friedman(model)),
    Method.GLS: _gls,
    Method.BINOMIAL: lambda model: _glm(model, "binomial"),
    Method.POISSON: lambda model: _glm(model, "poisson", "pearson"),
}


def _random_tests(table: pd.DataFrame) -> dict[str, TermTest]:
    """The test of each random term: F in a balanced design, and otherwise a likelihood ratio."""
    tests = {}
    for name, row in table.iterrows():
        if row["test"] == "F":
            df = row["df"], row["df_error"]
            tests[str(name)] = TermTest("F", row["statistic"], df, row["pvalue"])
        else:
            tests[str(name)] = TermTest("χ²", row["statistic"], row["df"], row["pvalue"])
    return tests


def analyse(method: Method, revision: Revision) -> Analysis:
    """Run a method. If the data rule it out, the analysis holds the cause."""
    design = revision.model.design
    try:
        result, overall, tests = _FITTERS[method](revision.model)
    except DataError as error:
        result, overall, tests = _unavailable(error.with_traceback(None))
    if isinstance(overall, TermTest) and len(design.treatments) == 1:
        terms = {design.treatments[0].name: overall}
    elif isinstance(overall, TermTest) and not design.treatments:
        terms = _random_tests(result.random_tests)
    else:
        paired = zip(design.terms, tests, strict=False)
        terms = {term.name: test for term, test in paired if not term.is_block}
    return Analysis(method, revision, result, overall, terms)


def usual_methods(model: Model) -> list[Method]:
    """The ordinary ANOVA, then each other method that this design and response allow."""
    methods = [Method.ANOVA]
    if is_complete_blocks(model):
        methods.append(Method.FRIEDMAN)
    if model.units:
        return methods
    if model.by and not (model.covariates or model.blocks) and model.groups.sizes.max() > 1:
        methods += [Method.WELCH, Method.KRUSKAL]
    if is_binary(model):
        if model.has_variation:
            methods.append(Method.BINOMIAL)
    elif looks_like_counts(model):
        methods.append(Method.POISSON)
    return methods
