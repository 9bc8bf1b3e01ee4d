"""The permutation (randomization) test of F."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats, Ints, read_only
from teachstat.core.display import Content
from teachstat.core.display.wording import listing, number, quoted
from teachstat.core.distributions import f_sf
from teachstat.core.errors import DataError, whole
from teachstat.core.inference.rank_permutations import RESAMPLES
from teachstat.core.inference.repeated_measures import find_subjects
from teachstat.core.inference.resampling.result import (
    ResamplingTest,
    batches,
    checked_resamples,
    monte_carlo_pvalue,
)
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.design import cells_of, is_constant
from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups

_TEST = "The permutation test"
_MAX_EXACT_VALUES = 5_000_000  # permutations × rows, which take about a tenth of a second


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PermutationTest(ResamplingTest):
    """The result of `permutation_test`. `statistic` is the ANOVA's F for all the treatments."""

    _null_hypothesis: str
    _shuffled: str

    def _hypotheses(self) -> tuple[str, str]:
        return self._null_hypothesis, f"{self.claim.removeprefix('that ')}."

    def _formula(self) -> Sequence[Content]:
        return [
            f"Under H₀, every order of the values {self._shuffled} is equally likely. Permute "
            "(shuffle) the values, and compute the ANOVA's F again for each permutation. These "
            "values of F are its null distribution, which does not assume normality.",
            *self._pvalue_formula(),
        ]


def permutation_test(m: Sample, *, resamples: int = RESAMPLES, seed: int = 0) -> PermutationTest:
    """The permutation (randomization) test of the ANOVA's F.

    Use it in place of the F test when the errors are not normal, and you still want to compare
    means. It shuffles the response among the rows, within any blocks or units, and finds how often
    F is at least as large as in the data. For two groups it is the two-sided test of the
    difference in means.

    Parameters
    ----------
    m : Model
        A model with factors, or a regression with covariates alone. It may have blocks, or units
        within which every factor varies.
    resamples : int
        The number of random permutations, at most 10 million.
    seed : int
        The seed of the random permutations. The same seed gives the same result.

    Returns
    -------
    PermutationTest
        With `statistic`, `pvalue`, `method`, `resamples` and `null_distribution`.

    See Also
    --------
    bootstrap_test : Allows the groups to have different variances.
    kruskal, friedman : Tests of the ranks.
    teachstat.plots.null_distribution_plot : Plots the result.

    Notes
    -----
    The null hypothesis is that the groups have the same distribution. So the test is not a remedy
    for unequal variances. With several terms, it tests them all together.

    The test is exact, and uses every permutation, if permutations × rows is at most 5 million.
    That covers two groups of 10, or 17 pairs. Otherwise the p-value is (k + 1)/(B + 1), where k of
    B random permutations have an F at least as large as the observed F.

    Crossed blocks, such as those of a Latin square, are not supported. If each unit received one
    treatment, test ``m.unit_means()``.

    Time grows with rows × resamples, and memory with rows + resamples.

    Examples
    --------
    >>> import teachstat as ts
    >>> result = ts.permutation_test(ts.Model.from_groups({"a": [1, 2, 3], "b": [5, 6, 90]}))
    >>> result.method, result.resamples, result.pvalue
    ('exact', 20, 0.1)
    """
    model, resamples, seed = as_model(m), checked_resamples(resamples), whole("seed", seed)
    subjects = _blocks_to_shuffle_within(model)
    blocks = subjects.groups if subjects else cells_of(model.n, [])
    values = blocks.deviations(model.centered)
    statistic = _FStatistic(model, blocks, values)

    # Rows with the same label are interchangeable, so their order does not matter.
    labels = np.arange(model.n) if model.covariates else model.groups.codes
    block_rows = blocks.split(np.arange(model.n))
    is_exact = _can_enumerate(labels, block_rows)
    if is_exact:
        samples = _all_permutations(values, labels, block_rows)
    else:
        samples = _random_permutations(values, blocks, resamples, np.random.default_rng(seed))
    explained = np.concatenate([statistic.explained(batch) for batch in samples])

    # F rises with the explained sum of squares, in which ties are easier to recognise.
    observed = statistic.explained(values)
    as_extreme = int(np.count_nonzero(explained >= observed - 1e-11 * statistic.total))
    if is_exact:
        pvalue, notes = as_extreme / len(explained), _exact_notes(explained, statistic.total)
    else:
        pvalue, precision = monte_carlo_pvalue(as_extreme, resamples)
        notes = [precision]
    terms = listing(quoted(term.name) for term in model.design.treatments)
    if len(model.design.treatments) > 1:
        notes.append(f"This is one test of {terms} together. For each term, use ts.anova.")

    f = float(statistic.f(observed))
    predictors = model.group_name if model.by else listing(map(str, model.covariates))
    within = f", within {subjects.name}" if subjects else ""
    null_hypothesis, claim = "all groups have the same distribution.", "that the groups differ"
    if model.covariates:
        null_hypothesis = f"{quoted(model.name)} is independent of {terms}."
        claim = "that a slope differs from 0"
    return PermutationTest(
        title=f"Permutation test of {model.name} by {predictors}{within}",
        notes=(*model.notes, *notes),
        statistic=f,
        pvalue=pvalue,
        symbol="F",
        claim=claim,
        null_distribution=read_only(statistic.f(explained)),
        as_extreme=as_extreme,
        method="exact" if is_exact else "permutation",
        theoretical_df=statistic.df,
        theoretical_pvalue=float(f_sf(f, *statistic.df)),
        _null_hypothesis=null_hypothesis,
        _shuffled=f"within each level of {quoted(subjects.name)}" if subjects else "among the rows",
    )


def _blocks_to_shuffle_within(model: Model) -> Factor | None:
    """The blocks or units, if any. Raise DataError if shuffling would not test the treatments."""
    if model.covariates and (model.by or model.blocks or model.units):
        raise DataError(
            f"{_TEST} cannot adjust for a covariate, but the model has "
            f"{listing(map(quoted, model.covariates))}. Build the model without covariates, or "
            "keep them and use ts.anova."
        )
    if not model.covariates:
        model.require_groups(_TEST)
    subjects = None
    if model.blocks or model.units:
        model.require_nested_units(_TEST)
        subjects = find_subjects(model, _TEST, "ts.permutation_test")
        for factor in model.design.factors:
            if is_constant(factor.codes, subjects.groups):
                raise DataError(
                    f"{_TEST} shuffles the values within each level of {quoted(subjects.name)}, "
                    f"so it cannot test {quoted(factor.name)}, which does not vary there. Use "
                    "ts.anova."
                )
        if model.units and len(model.design.units[-1].levels) > len(subjects.levels):
            raise DataError(
                f"{_TEST} shuffles single observations, but the treatments were applied to whole "
                f"units of {quoted(model.design.units[-1].name)}. Use ts.permutation_test on "
                "m.unit_means()."
            )
    model.design.require_estimable()
    model.require_variation()
    return subjects


class _FStatistic:
    """F for permutations of values that have a mean of 0 in each block."""

    def __init__(self, model: Model, blocks: Groups, values: Floats) -> None:
        design = model.design
        self.total = float(values @ values)
        self._groups = model.groups if design.is_cell_means else None
        self._fit = design.projection(design.terms, blocks) if len(blocks) > 1 else design.fixed
        self.df = (self._fit.rank - len(blocks), model.n - self._fit.rank)

    def explained(self, values: Floats) -> Floats:
        """The sum of squares for the treatments, along the last axis."""
        if self._groups is not None:
            return self._groups.sums(values) ** 2 @ (1 / self._groups.sizes)
        fitted = values - self._fit.residuals(values)
        return np.vecdot(fitted, fitted)

    def f(self, explained: Floats) -> Floats:
        """F for these explained sums of squares. It is infinite for a perfect fit."""
        with np.errstate(divide="ignore"):
            return explained / self.df[0] / (np.maximum(self.total - explained, 0) / self.df[1])


def _random_permutations(
    values: Floats, blocks: Groups, resamples: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Batches of the values, shuffled within blocks."""
    # Blocks of the same size are shuffled in one call. Each matrix has a row for each block.
    in_order = blocks.gather(np.arange(len(values)))
    matrices = [
        in_order[blocks.starts[blocks.sizes == size, None] + np.arange(size)]
        for size in np.unique(blocks.sizes)
    ]
    for batch in batches(resamples, len(values)):
        samples = np.tile(values, (len(batch), 1))
        if len(blocks) == 1:
            rng.permuted(samples, axis=1, out=samples)
        else:
            for rows in matrices:
                samples[:, rows] = rng.permuted(samples[:, rows], axis=2)
        yield samples


def _can_enumerate(labels: Ints, block_rows: Sequence[Ints]) -> bool:
    """Whether there are few enough distinct permutations to use them all."""
    log_values = math.log(len(labels))
    for rows in block_rows:
        counts = np.unique(labels[rows], return_counts=True)[1]
        log_values += math.lgamma(len(rows) + 1) - sum(math.lgamma(c + 1) for c in counts)
        if log_values > math.log(_MAX_EXACT_VALUES):
            return False
    return True


def _all_permutations(values: Floats, labels: Ints, block_rows: Sequence[Ints]) -> Iterator[Floats]:
    """Batches of every distinct way to give the labels to the values, within blocks."""
    # Only a block with several labels has more than one arrangement.
    varying = [rows for rows in block_rows if np.ptp(labels[rows])]
    arrangements = [_arrangements(labels[rows]) for rows in varying]
    counts = [len(ways) for ways in arrangements]
    for batch in batches(math.prod(counts), len(values)):
        samples = np.tile(values, (len(batch), 1))
        choices = np.unravel_index(np.arange(batch.start, batch.stop), counts)
        for rows, ways, chosen in zip(varying, arrangements, choices, strict=True):
            # The values that were given the first label move to the rows that have it, and so on.
            sources = np.argsort(ways[chosen], axis=1, kind="stable")
            samples[:, rows[np.argsort(labels[rows])]] = values[rows][sources]
        yield samples


def _arrangements(labels: Ints) -> Ints:
    """Every distinct order of the labels, which are renumbered from 0, with a row for each."""
    # Extend each partial order by every label that it has not used up.
    remaining = np.unique(labels, return_counts=True)[1][None].astype(np.int16)
    steps: list[tuple[Ints, Ints]] = []
    for _ in labels:
        parents, chosen = np.nonzero(remaining)
        remaining = remaining[parents]
        remaining[np.arange(len(parents)), chosen] -= 1
        steps.append((parents.astype(np.int32), chosen.astype(np.int8)))

    # Follow each complete order back to its start.
    orders = np.empty((len(remaining), len(labels)), dtype=np.int8)
    positions: Ints = np.arange(len(remaining))
    for column in reversed(range(len(steps))):
        earlier, added = steps[column]
        orders[:, column], positions = added[positions], earlier[positions]
    return orders


def _exact_notes(explained: Floats, total: float) -> list[str]:
    """A warning if no data of this size could be significant."""
    smallest = float(np.mean(explained >= explained.max() - 1e-11 * total))
    if smallest < 0.05:
        return []
    return [f"With so few values, the smallest possible p-value is {number(smallest, 2)}."]
