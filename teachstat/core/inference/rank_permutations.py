"""The null distribution of the groups' rank sums.

Under H₀, every assignment of the observed ranks (including ties) to groups of the observed sizes
is equally likely. The assignments are counted if that is quick, and sampled at random otherwise.
"""

import math
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display import Message
from teachstat.core.display.wording import number, plural
from teachstat.core.errors import DataError, whole
from teachstat.core.fixes import Fix
from teachstat.core.model.groups import Groups

PVALUE_METHODS = ("auto", "exact", "permutation", "asymptotic")
RESAMPLES = 19_999
_MAX_OPERATIONS_AUTO = 2_000_000  # about a tenth of a second
_MAX_OPERATIONS_EXACT = 100_000_000
_MAX_ROWS_AUTO = 500  # for random permutations


@dataclass(frozen=True, eq=False)
class NullDistribution:
    """The possible rank sums under H₀, with their probabilities.

    `sums` has a row for each outcome, and a column for each entry of `sizes`. With three or more
    groups, groups of equal size are interchangeable, so a column is not a particular group.
    """

    method: str  # "exact" or "permutation"
    sizes: Ints
    sums: Floats
    probabilities: Floats

    def pvalue(self, statistics: Floats, observed: float) -> float:
        """The probability that a statistic, given for each outcome, is at least `observed`."""
        at_least = statistics >= observed - 1e-11 * abs(observed)
        return min(float(self.probabilities[at_least].sum()), 1.0)

    def describe(self) -> str:
        """A sentence that says how the p-value was found."""
        if self.method == "permutation":
            permutations = plural(len(self.sums) - 1, "random permutation")
            return f"The p-value comes from {permutations} of the ranks."
        ways = math.factorial(self.sizes.sum()) // math.prod(map(math.factorial, self.sizes))
        count = number(float(ways)) if ways < 1e300 else "the"
        return f"The p-value is exact: it uses all {count} ways to assign the ranks to the groups."

    def notes(self, pvalue: float) -> tuple[str, ...]:
        """A note on the Monte Carlo error of the p-value, unless it is exact."""
        if self.method == "exact":
            return ()
        draws = len(self.sums)
        if pvalue < 1.5 / draws:
            return (
                "No random permutation was as extreme as the data, so the exact p-value may be "
                f"much smaller than {number(pvalue, 2)}.",
            )
        error = math.sqrt(pvalue * (1 - pvalue) / draws)
        return (f"The Monte Carlo standard error of the p-value is {number(error, 2)}.",)


def null_distribution(
    ranks: Floats,
    groups: Groups,
    method: str,
    is_small: bool,
    resamples: int = RESAMPLES,
    seed: int = 0,
) -> NullDistribution | None:
    """The distribution by one of `PVALUE_METHODS`, or None if the approximation should be used.

    "auto" gives None unless the sample `is_small`, and also if the distribution would take long.
    """
    if method == "asymptotic" or (method == "auto" and not is_small):
        return None
    resamples, seed = whole("resamples", resamples, least=1), whole("seed", seed)
    if method == "permutation":
        return _random_permutations(ranks, groups, resamples, seed)

    count = _exact_for_two_groups if len(groups) == 2 else _exact_for_several_groups
    doubled = np.sort(2 * ranks).astype(np.int64)  # doubling makes midranks whole numbers
    limit = _MAX_OPERATIONS_EXACT if method == "exact" else _MAX_OPERATIONS_AUTO
    exact = count(doubled, groups.sizes, limit)
    if exact is not None:
        return exact
    if method == "exact":
        raise DataError(
            f"There are too many ways to assign {len(ranks)} ranks to {len(groups)} groups for an "
            "exact p-value. To sample them at random, use ",
            Fix("method", "permutation"),
            ".",
        )
    if len(ranks) > _MAX_ROWS_AUTO:
        return None
    return _random_permutations(ranks, groups, resamples, seed)


def small_group_note(size: int, distribution: str) -> str:
    """The warning for a large-sample p-value when the smallest group has this size."""
    return Message(
        f"The smallest group has {plural(size, 'observation')}, so the {distribution} "
        "approximation is rough. For a more accurate p-value, use ",
        Fix("method", "permutation"),
        ".",
    )


def _exact_for_two_groups(doubled: Ints, sizes: Ints, limit: int) -> NullDistribution | None:
    """Count the subsets of each size and sum, adding one rank at a time."""
    smaller = int(sizes.min())
    largest_sum = int(doubled[-smaller:].sum())
    if len(doubled) * smaller * largest_sum > 50 * limit:  # these operations are 50 times cheaper
        return None
    ways = np.zeros((smaller + 1, largest_sum + 1))
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank]
    possible = np.flatnonzero(ways[-1])
    sums = np.column_stack([possible, doubled.sum() - possible]) / 2
    in_order = sums if sizes[0] == smaller else sums[:, ::-1]
    return NullDistribution("exact", sizes, in_order, ways[-1, possible] / ways[-1].sum())


def _exact_for_several_groups(doubled: Ints, sizes: Ints, limit: int) -> NullDistribution | None:
    """Assign one rank at a time, and merge the partial assignments that reach the same state.

    A group's state is one integer with three digits in `base`: the group's size, its number of
    free places, and its doubled rank sum.
    """
    n, t = len(doubled), len(sizes)
    base = n * (n + 1) + 1
    if base**2 * int(sizes.max() + 1) >= 2**63:
        return None
    sizes = np.sort(sizes).astype(np.int64)
    states, probabilities = ((sizes * base + sizes) * base)[None, :], np.ones(1)
    operations = 0
    for assigned, rank in enumerate(doubled):
        free = states // base % base
        operations += int(np.count_nonzero(free)) * t
        if operations > limit:
            return None

        # Give the rank to each group that has a free place.
        parent, group = np.nonzero(free)
        states = states[parent]
        states[np.arange(len(states)), group] += rank - base
        probabilities = probabilities[parent] * free[parent, group] / (n - assigned)

        # Merge equal states, and add their probabilities.
        states.sort(axis=1)
        order = np.lexsort(states.T)
        states = states[order]
        first = np.flatnonzero(np.r_[True, (states[1:] != states[:-1]).any(axis=1)])
        states, probabilities = states[first], np.add.reduceat(probabilities[order], first)
    return NullDistribution("exact", sizes, states % base / 2, probabilities)


def _random_permutations(
    ranks: Floats, groups: Groups, resamples: int, seed: int
) -> NullDistribution:
    """Random permutations. The observed one is included, so the p-value is valid and above 0."""
    rng = np.random.default_rng(seed)
    consecutive, ordered = Groups.of_sizes(groups.sizes), np.sort(ranks)
    batch = max(1, 500_000 // len(ranks))
    sums = [groups.sums(ranks)[None, :]]
    for done in range(0, resamples, batch):
        copies = np.tile(ordered, (min(batch, resamples - done), 1))
        sums.append(consecutive.sums(rng.permuted(copies, axis=1, out=copies)))
    probabilities = np.full(resamples + 1, 1 / (resamples + 1))
    return NullDistribution("permutation", groups.sizes, np.vstack(sums), probabilities)
