"""Find covariates that were made by hand from others, such as a column that holds x²."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.formula.arithmetic import evaluate
from teachstat.core.formula.specification import unique
from teachstat.core.formula.syntax import Name, Node, Number, Operation, names_in

_MOST_COVARIATES = 20  # among which to search
_MOST_ROWS = 200  # that are compared
_TOLERANCE = 0.02  # for rounding, as a share of what straight lines leave unexplained
_FEWEST_SPARE_POINTS = 4  # with fewer, a close fit could be chance, so the match must be exact


@dataclass(frozen=True, eq=False)
class Dependence:
    """A covariate that is a power or a product of others, perhaps after centring or rescaling.

    Attributes
    ----------
    expression : Node
        The power or the product.
    weights : array
        The covariate's coefficients on 1, each of the `sources`, and the expression.
    """

    expression: Node
    weights: Floats

    @property
    def sources(self) -> tuple[Hashable, ...]:
        """The covariates that it was made from."""
        return unique(names_in(self.expression))

    def at(self, columns: Mapping[Hashable, Floats | float]) -> Floats:
        """The covariate's value at these values of its sources."""
        parts = [1.0, *(columns[name] for name in self.sources), evaluate(self.expression, columns)]
        return np.asarray(sum(w * part for w, part in zip(self.weights, parts, strict=True)))


def dependent_covariates(covariates: Mapping[Hashable, Floats]) -> dict[Hashable, Dependence]:
    """Each covariate that is a square, cube or fourth power of another, or a product of two."""
    if not 2 <= len(covariates) <= _MOST_COVARIATES:
        return {}
    n = len(next(iter(covariates.values())))
    rows = np.random.default_rng(0).choice(n, _MOST_ROWS) if n > _MOST_ROWS else slice(None)
    sample = {name: values[rows] for name, values in covariates.items()}
    matches = [match for tree in _candidates(list(sample)) for match in _matches(tree, sample)]

    # Over a narrow range x is also nearly a quadratic in x², so take the closest matches first.
    found: dict[Hashable, Dependence] = {}
    sources: set[Hashable] = set()
    for _, name, dependence in sorted(matches, key=lambda match: match[0]):
        if name not in (*found, *sources) and found.keys().isdisjoint(dependence.sources):
            found[name] = dependence
            sources.update(dependence.sources)
    return found


def _candidates(names: list[Hashable]) -> Iterator[Node]:
    for power in (2, 3, 4):
        for name in names:
            yield Operation("^", Name(name), Number(power))
    for first, second in combinations(names, 2):
        yield Operation("*", Name(first), Name(second))


def _matches(
    expression: Node, sample: Mapping[Hashable, Floats]
) -> Iterator[tuple[float, Hashable, Dependence]]:
    """The covariates that this expression fits, each with the size of the misfit."""
    sources = unique(names_in(expression))
    others = [name for name in sample if name not in sources]
    x = np.column_stack([*(sample[name] for name in sources), evaluate(expression, sample)])
    if not others or not np.all(abs(x) < 1e140) or not np.ptp(x, axis=0).all():
        return
    targets = np.column_stack([sample[name] for name in others])
    scales = np.ptp(x, axis=0)
    scaled, centered = (x - x.mean(axis=0)) / scales, targets - targets.mean(axis=0)
    slopes = np.linalg.lstsq(scaled, centered)[0]
    misfit = np.linalg.norm(centered - scaled @ slopes, axis=0)
    lines = scaled[:, :-1]
    curved = np.linalg.norm(centered - lines @ np.linalg.lstsq(lines, centered)[0], axis=0)

    for i in np.flatnonzero(misfit < _TOLERANCE * curved):
        has_few_points = len(np.unique(x, axis=0)) - x.shape[1] - 1 < _FEWEST_SPARE_POINTS
        if has_few_points and not _is_exact(targets[:, i], expression, sample):
            continue
        weights = slopes[:, i] / scales
        intercept = targets[:, i].mean() - x.mean(axis=0) @ weights
        closeness = max(misfit[i] / curved[i], 1e-7)  # all exact matches tie
        yield closeness, others[i], Dependence(expression, np.append(intercept, weights))


def _is_exact(values: Floats, expression: Node, sample: Mapping[Hashable, Floats]) -> bool:
    """Whether the values are the expression itself, of the columns or of the centred columns."""
    centered = {name: column - column.mean() for name, column in sample.items()}
    return any(
        np.allclose(values, evaluate(expression, columns), rtol=0, atol=2e-3 * np.ptp(values))
        for columns in (sample, centered)
    )
