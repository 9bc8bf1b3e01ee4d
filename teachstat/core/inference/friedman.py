"""Friedman's test: rank the groups within each block, and compare their rank sums."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from teachstat.core.arrays import Floats
from teachstat.core.caching import Deferred
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.ranks import midranks
from teachstat.core.inference.repeated import Repeated, subjects_of
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import HypothesisTest


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Friedman(HypothesisTest):
    """Friedman's test. `statistic` is corrected for ties.

    Attributes
    ----------
    uncorrected, correction : float
        The statistic before the correction for ties, and the divisor C.
    concordance : float
        Kendall's W: 0 if the blocks do not agree at all, and 1 if all rank the groups alike.
    ranks : DataFrame
        A row for each block, and a column for each group.
    table : DataFrame
        A row for each group: ``rank_sum expected mean_rank``.
    """

    df: int
    uncorrected: float
    correction: float
    concordance: float
    ranks: Deferred[pd.DataFrame] = Deferred()
    table: Deferred[pd.DataFrame] = Deferred()

    def _body(self) -> Sequence[Content]:
        agreement = f"The blocks' agreement, from 0 to 1, is Kendall's W = {self.concordance:.2f}."
        return [Table(self.table, digits=6), *super()._body(), agreement]

    def _hypotheses(self) -> tuple[str, str]:
        return (
            "within a block, every order of the groups is equally likely.",
            "some groups tend to rank higher than others.",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            "Rank the t values within each of the b blocks, so that differences between blocks "
            "drop out. Under H₀ each group's rank sum Rᵢ should be near b(t + 1)/2.",
            Math(r"Q_u = \frac{12}{b \, t (t + 1)} \sum_i \left(R_i - \frac{b(t + 1)}{2}\right)^2"),
            "Each set of w values that are tied within a block adds to the correction:",
            Math(r"Q = \frac{Q_u}{C}, \quad C = 1 - \frac{\sum (w^3 - w)}{b (t^3 - t)}"),
            "Unless the blocks are few, Q is close to χ² with t − 1 degrees of freedom.",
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
            f"The area of χ²({self.df}) beyond {number(self.statistic)} gives "
            f"{p_text(self.pvalue)}.",
        ]


def friedman(m: Sample) -> Friedman:
    """Friedman's rank test for one factor in blocks or units.

    ``Q = 12 Σ (Rᵢ − b(t + 1)/2)² / (b t (t + 1))`` for t groups in b blocks, corrected for ties.
    The p-value comes from χ²(t − 1), as in R.

    Parameters
    ----------
    m : Model
        With one factor, and `blocks` or `units`. A block that lacks a group is left out, and
        several rows of one group in a block are averaged. Notes say so.

    Returns
    -------
    Friedman
        Also with `table`, `ranks` and `concordance`.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.stools(), "effort", by="Type", blocks="Subject")
    >>> ts.friedman(model).headline
    'Q(3) = 22.69, p < 0.001'
    """
    model, test = as_model(m), "Friedman's test"
    model.require_groups(test)
    if len(model.by) > 1 or model.covariates:
        raise DataError(
            f"{test} takes one factor and no covariates, but the model has "
            f"{listing(map(quoted, (*model.by, *model.covariates)))}. Use ts.anova, or take one "
            "level of the others at a time."
        )
    subjects = subjects_of(model, test, "ts.kruskal")
    layout = Repeated.of(model, subjects, model.groups, test, by_order=True)
    ranks = midranks(layout.values)
    (b, t), sums = ranks.shape, ranks.sum(axis=0)
    correction = float(ranks.var(axis=1).mean()) / ((t**2 - 1) / 12)
    if correction == 0:
        raise DataError(
            f"Within each block, all the values of {quoted(model.name)} are tied, so their ranks "
            "cannot tell the groups apart. Check that this is the right column."
        )
    expected = b * (t + 1) / 2
    uncorrected = 12 * float(np.sum((sums - expected) ** 2)) / (b * t * (t + 1))
    q = uncorrected / correction
    small = f"With {b} blocks of {t}, the χ² approximation is rough, and so is the p-value."
    return Friedman(
        title=f"{test} of {model.name} by {model.group_name}, within {subjects.name}",
        notes=(*model.notes, *layout.notes, *[small] * (b * t < 30)),
        statistic=q,
        pvalue=float(chdtrc(t - 1, q)),
        df=t - 1,
        symbol="Q",
        claim="that the groups differ",
        uncorrected=uncorrected,
        correction=correction,
        concordance=q / (b * (t - 1)),
        ranks=partial(_by_block, model, ranks, layout.labels, subjects.name),
        table=partial(model.per_group, rank_sum=sums, expected=expected, mean_rank=sums / b),
    )


def _by_block(model: Model, ranks: Floats, labels: list[Any], name: Hashable) -> pd.DataFrame:
    blocks = pd.Index(labels, name=name, tupleize_cols=False)
    return pd.DataFrame(ranks, blocks, model.per_group().index)
