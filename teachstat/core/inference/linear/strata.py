"""The strata of a design with units: between the outermost units, and so on down to the rows.

Each stratum has an error of its own: what is left there after the terms. In a balanced design
every comparison lies in known strata, and its variance comes from their mean squares alone.
"""

from itertools import pairwise

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.caching import remembered
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.coding import Coding
from teachstat.core.model.design import Design
from teachstat.core.model.groups import Groups

_NONE = 1e-11  # a smaller share of a unit vector's squared length is rounding


class Strata:
    """What can be worked out before the response is known. Get one from `Strata.of`.

    Attributes
    ----------
    names : list of str
        The levels of units, outermost first, and then ``"Residuals"``.
    units : list of Groups
    basis, to_beta : array
        Orthonormal columns that span the terms, and the map from their coefficients to `coding`'s.
    shares : list of arrays
        For each stratum, the part of the basis's cross-products that lies in it.
    sizes, df : array
        Each stratum's dimensions, and those that the terms leave for its error.
    is_balanced : bool
        Whether each level's units are of one size, and least squares keeps the strata apart.
    """

    def __init__(self, design: Design) -> None:
        self.coding = Coding(design, by_row=True)
        self.names = [str(level.name) for level in design.units] + ["Residuals"]
        self.units = [level.groups for level in design.units]
        # An empty cell leaves some columns redundant. The likelihood still needs the others' span.
        left, lengths, right = np.linalg.svd(self.coding.matrix, full_matrices=False)
        rank = design.fixed.rank
        basis, to_beta = left[:, :rank], right[:rank].T / lengths[:rank]
        # Turn the basis so that each column varies within units, or does not at all.
        inside = self.units[-1].deviations(basis.T)
        self.within, turn = np.linalg.eigh(inside @ inside.T)
        self.within[self.within < _NONE] = 0
        self.basis, self.to_beta = basis @ turn, to_beta @ turn

        deviations = (units.deviations(self.basis.T) for units in self.units)
        below = [np.eye(rank), *(inside @ inside.T for inside in deviations)]
        self.shares = [*(outer - inner for outer, inner in pairwise(below)), below[-1]]
        self._inverses, ranks = [], []
        for products in below:
            lengths, directions = np.linalg.eigh(products)
            directions = directions[:, lengths > _NONE] / np.sqrt(lengths[lengths > _NONE])
            self._inverses.append(directions @ directions.T)
            ranks.append(directions.shape[1])
        self.sizes = np.diff([0, *map(len, self.units), design.n])
        self.df = self.sizes + np.diff([*ranks, 0])
        self.is_balanced = all(np.ptp(units.sizes) == 0 for units in self.units) and all(
            abs(share @ share - share).max() < 1e-9 for share in self.shares
        )
        for name, units, df in zip(self.names, self.units, self.df, strict=False):
            if df <= 0:
                raise DataError(_unreplicated(design, name, units))

    @staticmethod
    @remembered
    def of(design: Design) -> "Strata":
        """The design's strata."""
        return Strata(design)

    def sums_of_squares(self, values: Floats) -> Floats:
        """Each stratum's error: how far the residuals fall when its units get a mean each.

        A stack of responses gives a row for each.
        """
        values = values - values.mean(axis=-1, keepdims=True)
        left = [values - values @ self.basis @ self.basis.T]
        for units, inverse in zip(self.units, self._inverses[1:], strict=True):
            inside = units.deviations(values)
            left.append(inside - units.deviations(inside @ self.basis @ inverse @ self.basis.T))
        falls = np.array([a - b for a, b in pairwise([*left, 0.0])])
        return np.vecdot(falls, falls).T

    def components(self, mean_squares: Floats) -> Floats:
        """The variances of a balanced design: each stratum's excess over the next, per row."""
        rows = [units.sizes[0] for units in self.units] + [1]
        return -np.diff([*mean_squares, 0]) / rows


def pooled(ss: Floats, df: Floats) -> Floats:
    """Mean squares that never rise from one stratum to the next, so no variance is negative.

    Pooling a stratum with the next until that holds maximises the likelihood.
    """
    if ((mean_squares := ss / df)[1:] <= mean_squares[:-1]).all():
        return mean_squares
    from scipy.optimize import isotonic_regression

    return isotonic_regression(mean_squares, weights=df, increasing=False).x


def _unreplicated(design: Design, name: str, units: Groups) -> str:
    fixed = map(quoted, design.fixed_within(units))
    return (
        f"There is only one unit of {quoted(name)} for each group of "
        f"{listing(fixed) or 'the terms'}, so a difference between groups cannot be told from a "
        "difference between units. More rows from the same unit are subsamples, not replicates. "
        "A test needs at least 2 units in "
        "some group: check that units names the right column, or describe the data without a test."
    )
