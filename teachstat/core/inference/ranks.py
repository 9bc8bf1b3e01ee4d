"""Ranks, ties, and the table of rank sums that the rank tests share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, read_only
from teachstat.core.display import Content, Math, tex
from teachstat.core.display.wording import plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.requirements import require_one_way_layout
from teachstat.core.model import Model


def midranks(values: np.ndarray) -> Floats:
    """Ranks 1 … n along the last axis. Tied values share the mean of their ranks.

    >>> midranks(np.array([7, 0, 0, 400])).tolist()
    [3.0, 1.5, 1.5, 4.0]
    """
    n = values.shape[-1]
    order = np.argsort(values, axis=-1)
    ordered = np.take_along_axis(values, order, axis=-1)
    is_new = np.ones(values.shape, dtype=bool)
    is_new[..., 1:] = ordered[..., 1:] != ordered[..., :-1]
    in_order: Floats = np.arange(1.0, n + 1)
    if not is_new.all():  # replace the ranks in each run of tied values by their mean
        starts = np.flatnonzero(is_new)
        lengths = np.diff(starts, append=is_new.size)
        in_order = np.repeat(starts % n + (lengths + 1) / 2, lengths).reshape(values.shape)
    ranks = np.empty(values.shape)
    np.put_along_axis(ranks, order, in_order, axis=-1)
    return ranks


@dataclass(frozen=True, kw_only=True, eq=False)
class Ranking:
    """The ranks of a model's response.

    Attributes
    ----------
    ranks : array
        The rank of each observation, in row order.
    ties : array
        The size w of each set of tied values.
    table : DataFrame
        A row for each group: ``n rank_sum expected sd mean_rank``. `expected` and `sd` are the
        mean and standard deviation of the rank sum when the groups do not differ.
    notes : tuple of str
    """

    ranks: Floats
    ties: Floats
    table: pd.DataFrame
    notes: tuple[str, ...]

    @classmethod
    def of(cls, model: Model, test: str) -> "Ranking":
        """Rank the response. Raise DataError, naming `test`, if the ranks cannot be compared."""
        notes = require_one_way_layout(model, test)
        n, sizes = model.n, model.groups.sizes
        ranks = midranks(model.response.ordinal)
        counts = np.bincount((2 * ranks).astype(int))
        if counts.max() == n:
            raise DataError(
                f"All {n} values of {quoted(model.name)} are tied at {quoted(model.y[0])}, so "
                "the groups cannot be ranked. Check that this is the right column."
            )
        if len(sizes) == n:
            raise DataError(
                f"{test} needs replicates, but each group of {quoted(model.group_name)} has one "
                "observation. Choose a factor whose groups have several observations."
            )
        sums = model.groups.sums(ranks)
        sd = np.sqrt(ranks.var(ddof=1) * sizes * (n - sizes) / n)
        table = model.per_group(
            n=sizes, rank_sum=sums, expected=sizes * (n + 1) / 2, sd=sd, mean_rank=sums / sizes
        )
        ties = counts[counts > 1].astype(float)
        return cls(ranks=read_only(ranks), ties=read_only(ties), table=table, notes=notes)

    @property
    def n(self) -> int:
        """The number of observations."""
        return len(self.ranks)

    @property
    def correction(self) -> float:
        """The factor by which ties reduce the variance of the ranks: 1 − Σ(w³ − w)/(n³ − n)."""
        if not len(self.ties):
            return 1
        return float(self.ranks.var(ddof=1)) / (self.n * (self.n + 1) / 12)

    def explain_ties(self) -> list[Content]:
        """The calculation of the correction for ties."""
        if not len(self.ties):
            return ["No values are tied, so C = 1."]
        total = tex((self.ties**3 - self.ties).sum())
        return [
            f"{self.ties.sum():.0f} values are tied, in {plural(len(self.ties), 'set')}. The "
            f"largest set has w = {self.ties.max():.0f}.",
            Math(rf"C = 1 - \frac{{{total}}}{{{self.n}^3 - {self.n}}} = {tex(self.correction, 6)}"),
        ]
