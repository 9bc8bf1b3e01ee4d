"""Data with one known fault, and ways to read what `check` makes of them."""

import numpy as np

import teachstat as ts
from teachstat.core.assumptions.quantiles import normal_scores

groups = ts.Model.from_groups


def perfect(n, seed=0):
    """The normal quantiles in a random order: a sample that no test can fault."""
    return np.random.default_rng(seed).permutation(normal_scores(n))


def advice(m, **options):
    return " ".join(ts.check(m, **options).advice)


def statuses(found):
    return {key: verdict.status for key, verdict in found.verdicts.items()}
