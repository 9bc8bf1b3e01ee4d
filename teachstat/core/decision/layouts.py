"""The layouts of data that a method needs."""

from teachstat.core.arrays import quantiles
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of


def is_one_way(model: Model) -> bool:
    """Whether the model is independent groups of one factor, and nothing else."""
    return len(model.by) == 1 and model.design.is_cell_means and len(model.groups) > 1


def is_complete_blocks(model: Model) -> bool:
    """Whether each block or subject has one row from every group of the only factor."""
    design = model.design
    if len(model.by) != 1 or model.covariates or len(design.blocks + design.units) != 1:
        return False
    (subjects,) = design.blocks + design.units
    cells = cells_of(model.n, [subjects, *design.factors])
    return len(cells) == model.n == len(subjects.levels) * len(model.groups)


def has_too_many_groups_for_welch(model: Model) -> bool:
    """With many small groups, Welch's test rejects about twice as often as α, or worse."""
    size = quantiles(model.groups.sizes, 0.5)[0]
    return bool(size > 1 and len(model.groups) > max(size**2 / 2, 2.5 * size))
