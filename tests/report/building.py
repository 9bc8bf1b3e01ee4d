"""Data with one known violation, and ways to read what `check` finds in them."""

import numpy as np

import teachstat as ts
from teachstat.core.assumptions.quantiles import normal_scores
from teachstat.core.decision.decide import decide

groups = ts.Model.from_groups


def perfect(n, seed=0):
    """The normal quantiles in a random order: a sample that no test of normality rejects."""
    return np.random.default_rng(seed).permutation(normal_scores(n))


def decision(model):
    return decide(model, 0.05, wants_means=False)


def fixes(report):
    """The arguments that the report's warnings suggest."""
    return {fix.name: fix.value for caution in report.cautions for fix in caution.fixes}


def statuses(report):
    return {key: verdict.status for key, verdict in report.verdicts.items()}
