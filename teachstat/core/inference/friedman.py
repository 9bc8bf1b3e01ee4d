"""Friedman's test: rank the groups within each block, and compare their rank sums."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.distributions import chi2_sf
from teachstat.core.errors import DataError
from teachstat.core.inference.ranks import midranks
from teachstat.core.inference.repeated_measures import WideTable, find_subjects
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.factors import Factor
from teachstat.core.results import HypothesisTest


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Friedman(HypothesisTest):
    """The result of `friedman`. `statistic` is Q, corrected for ties.

    Attributes
    ----------
    uncorrected, correction : float
        The statistic before the correction for ties, and the correction factor C.
    concordance : float
        Kendall's W. It is 0 if the blocks do not agree at all, and 1 if every block ranks the
        groups in the same order.
    ranks : DataFrame
        A row for each block, and a column for each group.
    table : DataFrame
        A row for each group: ``rank_sum expected mean_rank``.
    """

    df: int
    uncorrected: float
    correction: float
    concordance: float
    ranks: pd.DataFrame
    table: pd.DataFrame

    def _body(self) -> Sequence[Content]:
        agreement = (
            f"Kendall's W = {self.concordance:.2f}. It measures how well the blocks agree on the "
            "ranking, from 0 (no agreement) to 1 (complete agreement)."
        )
        return [Table(self.table, digits=6), *super()._body(), agreement]

    def _hypotheses(self) -> tuple[str, str]:
        return (
            "within a block, every order of the groups is equally likely.",
            "some groups tend to rank higher than others.",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            "Rank the t values within each of the b blocks, which removes the differences between "
            "blocks. Under H₀, each group's rank sum Rᵢ has the expected value b(t + 1)/2.",
            Math(r"Q_u = \frac{12}{b \, t (t + 1)} \sum_i \left(R_i - \frac{b(t + 1)}{2}\right)^2"),
            "The factor C corrects for ties, where w is the size of each set of tied values "
            "within a block:",
            Math(r"Q = \frac{Q_u}{C}, \quad C = 1 - \frac{\sum (w^3 - w)}{b (t^3 - t)}"),
            "With enough blocks, Q has approximately a χ² distribution with t − 1 degrees of "
            "freedom under H₀.",
        ]

    def _numbers(self) -> Sequence[Content]:
        (b, t), raw, c = self.ranks.shape, tex(self.uncorrected, 6), tex(self.correction, 6)
        squares = ((self.table["rank_sum"] - self.table["expected"]) ** 2).sum()
        ties = round((1 - self.correction) * b * (t**3 - t))
        return [
            "The ranks within each block, and their sums:",
            Table(self.ranks, most=12),
            Table(self.table, digits=6),
            Math(
                rf"Q_u = \frac{{12}}{{{b} \times {t} \times {t + 1}}} "
                rf"\times {tex(squares, 8)} = {raw}"
            ),
            Math(
                rf"C = 1 - \frac{{{ties}}}{{{b} \times {t**3 - t}}} = {c}, \quad "
                rf"Q = \frac{{{raw}}}{{{c}}} = {tex(self.statistic, 6)}"
            ),
            f"The area of the χ²({self.df}) distribution to the right of "
            f"{number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


class BlockRanks(NamedTuple):
    """The ranks within each block. Ties reduce their variance by the factor `correction`."""

    subjects: Factor
    wide: WideTable
    ranks: Floats
    correction: float


def rank_within_blocks(model: Model, test: str, other_test: str) -> BlockRanks:
    """Rank the groups. An error names `test`, and suggests `other_test` for independent groups."""
    model.require_groups(test)
    if len(model.by) > 1 or model.covariates:
        raise DataError(
            f"{test} takes one factor and no covariates, but the model has "
            f"{listing(map(quoted, (*model.by, *model.covariates)))}. Use ts.anova, or test one "
            "factor separately at each level of the others."
        )
    subjects = find_subjects(model, test, other_test)
    wide = WideTable.of(model, subjects, model.groups, test, for_ranking=True)
    ranks, t = midranks(wide.values), len(model.groups)
    correction = float(ranks.var(axis=1).mean()) / ((t**2 - 1) / 12)
    if correction == 0:
        raise DataError(
            f"Within each block, all the values of {quoted(model.name)} are tied, so the groups "
            "cannot be ranked. Check that this is the right column."
        )
    return BlockRanks(subjects, wide, ranks, correction)


def friedman(m: Sample) -> Friedman:
    """Friedman's rank test for one factor in a block design or with repeated measures.

    Use it in place of `anova` when every block or subject receives every treatment and the
    errors are far from normal. For t groups in b blocks, with rank sums Rᵢ, the statistic is
    ``Q = 12 Σ (Rᵢ − b(t + 1)/2)² / (b t (t + 1))``, corrected for ties.

    Parameters
    ----------
    m : Model
        A model with one factor, no covariates, and `blocks` or `units`.

    Returns
    -------
    Friedman
        With `statistic`, `df`, `pvalue`, `table`, `ranks` and `concordance` (Kendall's W).

    See Also
    --------
    pairwise : With ``method="nemenyi"``, finds which groups differ.
    anova : The F test for the same design.
    kruskal : The rank test for independent groups.

    Notes
    -----
    The p-value comes from the χ² distribution with t − 1 degrees of freedom, as in R.

    A block that lacks a group is left out. Several observations of one group in a block are
    averaged. The result has a note in either case.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.stools(), "effort", by="Type", blocks="Subject")
    >>> ts.friedman(model).headline
    'Q(3) = 22.69, p < 0.001'
    """
    model, test = as_model(m), "Friedman's test"
    subjects, wide, ranks, correction = rank_within_blocks(model, test, "ts.kruskal")
    b, t = ranks.shape

    # Compare the rank sums with their expected value.
    sums, expected = ranks.sum(axis=0), b * (t + 1) / 2
    uncorrected = 12 * float(np.sum((sums - expected) ** 2)) / (b * t * (t + 1))
    q = uncorrected / correction

    notes = [*model.notes, *wide.notes]
    if b * t < 30:
        notes.append(f"With {b} blocks and {t} groups, the χ² p-value is a rough approximation.")
    table = model.per_group(rank_sum=sums, expected=expected, mean_rank=sums / b)
    blocks = pd.Index(wide.labels, name=subjects.name, tupleize_cols=False)
    return Friedman(
        title=f"{test} of {model.name} by {model.group_name}, within {subjects.name}",
        notes=tuple(notes),
        statistic=q,
        pvalue=float(chi2_sf(q, t - 1)),
        df=t - 1,
        symbol="Q",
        claim="that the groups differ",
        uncorrected=uncorrected,
        correction=correction,
        concordance=q / (b * (t - 1)),
        ranks=pd.DataFrame(ranks, blocks, table.index),
        table=table,
    )
