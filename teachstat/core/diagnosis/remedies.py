"""The model's question put to several methods, to see whether the answer depends on the method."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from teachstat.core.assumptions.sequence import groups_share_times
from teachstat.core.caching import remembered
from teachstat.core.diagnosis.attempts import Excerpt, NotRun, Outcome, attempt
from teachstat.core.diagnosis.counts import looks_like_counts
from teachstat.core.diagnosis.policy import is_binary, is_complete_blocks, welch_obstacle
from teachstat.core.diagnosis.refits import Refit
from teachstat.core.diagnosis.scales import Scale
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.anova import anova
from teachstat.core.inference.friedman import friedman
from teachstat.core.inference.glm import GLM, glm
from teachstat.core.inference.gls import GLS, gls
from teachstat.core.inference.kruskal import kruskal
from teachstat.core.inference.pairwise import pairwise
from teachstat.core.inference.welch import welch
from teachstat.core.model import Model
from teachstat.core.results import HypothesisTest

LARGEST_GLM = 5_000_000  # rows × parameters: a larger fit would keep the report waiting


@dataclass(frozen=True, eq=False)
class Remedy:
    """One way to test the model's terms.

    Attributes
    ----------
    method, compares, code : str
        Its name, what it compares, and the Python that runs it on a Model called ``model``.
    test : HypothesisTest or NotRun
        Of all the terms together, blocks apart.
    pvalues : dict
        Of each term that is not a block, if the method can tell the terms apart.
    fit : GLM or None
    """

    method: str
    compares: str
    code: str
    test: Outcome
    pvalues: Mapping[str, float] = field(default_factory=dict)
    fit: GLM | None = None
    question: str | None = None

    @property
    def pvalue(self) -> float:
        """That of the only term, or of the only factor; otherwise of all the terms together."""
        return float(self.pvalues.get(self.question or "", self.test.pvalue))


def _welch(model: Model) -> HypothesisTest:
    if obstacle := welch_obstacle(model):
        raise DataError(obstacle)
    return welch(model)


def _clearest_pair(model: Model) -> HypothesisTest:
    """Games-Howell's p-values allow for all the pairs, so the smallest tests them all at once."""
    pairs = pairwise(model, "games-howell")
    row = pairs.table.loc[pairs.table["pvalue"].idxmin()]
    return Excerpt(
        title=pairs.title,
        statistic=float(row["q"]),
        df=(len(model.groups), float(row["df"])),
        pvalue=float(row["pvalue"]),
        symbol="q",
        claim="that the means differ",
        working=pairs.explain,
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SerialTest(Excerpt):
    """From `gls`: the test of its only term; or of its clearest, multiplied up for their number."""

    source: GLS

    @property
    def table(self) -> pd.DataFrame:
        return self.source.table

    @property
    def pvalues(self) -> pd.Series:
        return self.table["pvalue"]


def _gls(model: Model) -> HypothesisTest:
    fit = gls(model, "ar1", within_groups=groups_share_times(model) and not model.units)
    rows = fit.table[[not term.is_block for term in model.design.terms]]
    row = rows.iloc[int(rows["pvalue"].argmin())]
    return SerialTest(
        title=fit.title,
        statistic=float(row["F"]),
        df=(float(row["df"]), float(row["df_error"])),
        pvalue=min(1.0, float(row["pvalue"]) * len(rows)),
        symbol="F",
        claim="of an effect",
        working=fit.explain,
        source=fit,
    )


def _glm(family: str, dispersion: str | None) -> Callable[[Model], GLM]:
    def fit(model: Model) -> GLM:
        if model.n * model.design.full.rank > LARGEST_GLM:
            raise DataError("With so many rows and groups it is slow. Run it yourself with ts.glm.")
        return glm(model, family, dispersion=dispersion)

    return fit


@dataclass(frozen=True)
class Method:
    """A method's name in a table and in a sentence, what it compares, its code, and itself."""

    name: str
    phrase: str
    compares: str
    call: str
    run: Callable[[Model], HypothesisTest | GLM]


METHODS = {
    "anova": Method("ANOVA", "analysis of variance", "means", "ts.anova({})", anova),
    "welch": Method("Welch", "Welch's test", "means", "ts.welch({})", _welch),
    "games-howell": Method(
        "Games-Howell",
        "Games-Howell comparisons",
        "means",
        'ts.pairwise({}, "games-howell")',
        _clearest_pair,
    ),
    "kruskal": Method(
        "Kruskal-Wallis", "the Kruskal-Wallis test", "mean ranks", "ts.kruskal({})", kruskal
    ),
    "friedman": Method("Friedman", "Friedman's test", "mean ranks", "ts.friedman({})", friedman),
    "gls": Method(
        "GLS", "generalized least squares with AR(1) errors", "means", 'ts.gls({}, "ar1")', _gls
    ),
    "binomial": Method(
        "binomial GLM",
        "logistic regression (a binomial GLM)",
        "odds of a 1",
        'ts.glm({}, "binomial")',
        _glm("binomial", None),
    ),
    "poisson": Method(
        "over-dispersed Poisson GLM",
        "an over-dispersed Poisson GLM",
        "mean counts",
        'ts.glm({}, "poisson", dispersion="pearson")',
        _glm("poisson", "pearson"),
    ),
}


def source(refit: Refit, scale: Scale | None) -> str:
    """The Python for a model on a scale."""
    return refit.code + (f".transformed(ts.transforms.{scale.code})" if scale else "")


def call(key: str, variable: str, model: Model) -> str:
    """The Python that runs a method on `model`, which it calls `variable`."""
    code = METHODS[key].call.format(variable)
    is_grouped = key == "gls" and groups_share_times(model) and not model.units
    return f"{code[:-1]}, within_groups=True)" if is_grouped else code


def name_of(key: str, refit: Refit, scale: Scale | None) -> str:
    """A row's name in the table of methods."""
    joint = "of" if key == "anova" else "on"
    return METHODS[key].name + (f" {joint} {scale.name}" if scale else "") + refit.words


@remembered
def outcome(model: Model, key: str) -> Outcome | GLM:
    """The result of one of the `METHODS`."""
    return attempt(METHODS[key].name, lambda: METHODS[key].run(model))


def run(key: str, refit: Refit, scale: Scale | None = None, model: Model | None = None) -> Remedy:
    """Run one of the `METHODS` on the refit and scale, or on a `model` that stands in for them."""
    method, name = METHODS[key], name_of(key, refit, scale)
    chosen = model or (scale.model if scale else refit.model)
    compares = method.compares
    if scale:
        compares = "transformed means"
    code = call(key, source(refit, scale), chosen)
    result = outcome(chosen, key)
    result = replace(result, title=name) if isinstance(result, NotRun) else result
    fit = result if isinstance(result, GLM) else None
    test = attempt(name, result.test) if isinstance(result, GLM) else result
    terms, pvalues = chosen.design.treatments, {}
    if test and len(terms) == 1:
        pvalues = {terms[0].name: test.pvalue}
    elif test and key not in ("welch", "kruskal"):  # those two compare the cells as one factor
        found = fit.terms["pvalue"] if fit else test.pvalues  # type: ignore[union-attr]
        each = zip(chosen.design.terms, found, strict=False)
        pvalues = {term.name: float(p) for term, p in each if not term.is_block}
    question = str(chosen.by[0]) if len(chosen.by) == 1 and chosen.slopes == "common" else None
    return Remedy(name, compares, code, test, pvalues, fit, question)


def alternatives(model: Model) -> Iterator[str]:
    """The plain ANOVA, then each other method that this kind of design and response allows."""
    yield "anova"
    if is_complete_blocks(model):
        yield "friedman"
    if model.units:
        return
    if model.by and not (model.covariates or model.blocks) and model.groups.sizes.max() > 1:
        yield from ("welch", "kruskal")
    if is_binary(model):
        yield from ["binomial"] * model.has_variation
    elif looks_like_counts(model):
        yield "poisson"


def term_names(model: Model, tried: Sequence[Remedy]) -> list[str]:
    """The model's terms, then any that a method added."""
    own = [term.name for term in model.design.treatments]
    return list(dict.fromkeys([*own, *(name for remedy in tried for name in remedy.pvalues)]))


def remedy_table(model: Model, tried: Sequence[Remedy]) -> pd.DataFrame:
    """A row for each method: ``compares statistic pvalue``; and ``a pvalue`` for several terms."""
    rows = [(r.compares, r.test.statistic, r.test.pvalue) for r in tried]
    index = pd.Index([r.method for r in tried], name="method")
    table = pd.DataFrame(rows, index, ["compares", "statistic", "pvalue"])
    if len(terms := term_names(model, tried)) > 1:
        for term in terms:
            table[f"{term} pvalue"] = [r.pvalues.get(term, np.nan) for r in tried]
    return table


def agreement(
    model: Model, tried: Sequence[Remedy], alpha: float, doubt: str
) -> tuple[bool | None, str]:
    """Whether the methods disagree on any term, and in words. They all share any `doubt`."""
    terms = term_names(model, tried)
    pvalues = {t: {r.method: r.pvalues[t] for r in tried if t in r.pvalues} for t in terms}
    if max(map(len, pvalues.values()), default=0) < 2:
        return None, ""
    splits = []
    for term, found in pvalues.items():
        yes, no = ([m for m, p in found.items() if (p < alpha) == side] for side in (True, False))
        if yes and no:
            subject = quoted(term) if len(terms) > 1 else "the result"
            splits.append(
                f"{subject} is significant by {listing(yes)} but not by {listing(no, 'or')}"
            )
    if splits:
        return True, (
            f"The conclusion at α = {alpha:g} depends on the method: {'; '.join(splits)}. Choose "
            "by the design and by the question that you want answered, never by the p-value."
            + f" {doubt}"
            * bool(doubt)
        )
    if doubt:
        return False, f"These methods agree at α = {alpha:g}, but that is no comfort. {doubt}"
    verdict = "the methods agree on every term"
    if len(terms) == 1:
        is_found = min(pvalues[terms[0]].values()) < alpha
        claim = "that the groups differ" if model.by else "of a slope"
        verdict = f"{'every' if is_found else 'no'} method finds evidence {claim}"
    return False, f"The conclusion does not depend on the method: at α = {alpha:g}, {verdict}."
