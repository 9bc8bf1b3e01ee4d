"""The layouts of data that a method needs."""

import math
import re
from collections.abc import Hashable
from numbers import Real

import numpy as np

from teachstat.core.arrays import quantiles
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of

_AMOUNT_WORDS = re.compile(
    r"dose|rate|level|amount|conc|temp|percent|time|hour|day|week|month|year|\bage\b"
)


def is_one_way(model: Model) -> bool:
    """Whether the model is independent groups of one factor, and nothing else."""
    return len(model.by) == 1 and model.design.is_cell_means and len(model.groups) > 1


def is_complete_blocks(model: Model) -> bool:
    """Whether each block or subject has one row from every group of the only factor."""
    design = model.design
    if len(model.by) != 1 or model.covariates or len(design.blocks + design.units) != 1:
        return False
    if not design.is_nested:
        return False
    (subjects,) = design.blocks + design.units
    cells = cells_of(model.n, [subjects, *design.factors])
    return len(cells) == model.n == len(subjects.levels) * len(model.groups)


def is_complete_factorial(model: Model) -> bool:
    """Whether the model is independent cells of several factors, with all their interactions."""
    cells = math.prod(len(factor.levels) for factor in model.design.factors)
    is_full = model.design.is_cell_means and model.design.is_factorial and model.interaction
    return len(model.by) > 1 and is_full and len(model.groups) == cells


def is_two_groups(model: Model) -> bool:
    """Whether the model compares two groups, independent or paired, as a t test does."""
    return len(model.groups) == 2 and (is_one_way(model) or is_complete_blocks(model))


def has_too_many_groups_for_welch(model: Model) -> bool:
    """With many small groups, Welch's test rejects about twice as often as α, or worse."""
    size = quantiles(model.groups.sizes, 0.5)[0]
    return bool(size > 1 and len(model.groups) > max(size**2 / 2, 2.5 * size))


def quantitative_factors(model: Model) -> list[Hashable]:
    """The factors with three or more numeric levels, unless those merely number the groups."""
    found = []
    for factor in model.design.factors:
        levels = factor.levels
        if len(levels) < 3 or not all(isinstance(level, Real) for level in levels):
            continue
        is_numbering = levels[0] in (0, 1) and np.all(np.diff(levels) == 1)
        if not is_numbering or _AMOUNT_WORDS.search(str(factor.name).lower()):
            found.append(factor.name)
    return found
