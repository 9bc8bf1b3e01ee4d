"""Columns outside the model that may mark rows which belong together, as a tank's fish do."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import fdtrc

from teachstat.core.arrays import Floats
from teachstat.core.caching import remembered
from teachstat.core.diagnosis.attempts import NotRun, attempt
from teachstat.core.diagnosis.refits import Refit
from teachstat.core.diagnosis.spare import (
    is_block_name,
    is_nested,
    is_unit_name,
    may_be_a_treatment,
    spare_columns,
)
from teachstat.core.diagnosis.verdicts import outermost
from teachstat.core.display.wording import listing, quoted
from teachstat.core.model import Model
from teachstat.core.model.columns import Factor
from teachstat.core.model.design import cells_of, is_constant
from teachstat.core.model.groups import Groups

LEVEL = 0.025  # shared among all the columns, so a table of unrelated ones raises few alarms


@dataclass(frozen=True, eq=False)
class Kinship:
    """Rows that may belong together.

    Attributes
    ----------
    names : tuple
        The column that marks them, after any whose labels it starts again in.
    units : str or list
        What to pass to `Model`, with any units that it has and any further levels that were found.
    groups : Groups
        The rows that go together.
    pvalue, correlation : float
        The test that such rows are alike, allowing for the search; and roughly how alike.
    is_nested : bool
        Whether each set of rows lies within one group of a factor.
    is_alike : bool
    is_sure : bool
        Whether the table leaves little doubt that these are units, and not a treatment, a position
        or a numbering that merely starts again.
    """

    names: tuple[Hashable, ...]
    units: Any
    groups: Groups
    pvalue: float
    correlation: float
    is_nested: bool
    is_alike: bool
    is_sure: bool

    @property
    def column(self) -> Hashable:
        return self.names[-1]

    @property
    def shared(self) -> str:
        """What the rows share, to follow "the same"."""
        return listing(map(quoted, self.names))


@dataclass(frozen=True, eq=False)
class _Trial:
    names: tuple[Hashable, ...]
    units: list[Any]
    groups: Groups
    pvalue: float
    correlation: float


@remembered
def _errors(model: Model) -> Floats:
    """Residuals that neither a wild row nor a group with a wide spread can dominate."""
    e = model.residuals
    if model.design.is_cell_means and model.groups.sizes.min() >= 4:
        e = e / model.groups.spread(np.sqrt(np.where(model.variances > 0, model.variances, np.inf)))
    limit = 2.5 * np.sqrt(e @ e / model.design.df_residual)
    return model.design.residuals(np.clip(e, -limit, limit))


def _alike(model: Model, groups: Groups) -> tuple[float, float] | None:
    """The F test of a mean for each of these sets of rows, and the correlation within a set."""
    if len(groups) == model.n or not model.has_variation:
        return None
    design = model.design
    finer = attempt("", lambda: design.projection(design.terms, within=groups))
    if isinstance(finer, NotRun):
        return None
    between, df = finer.rank - design.full.rank, model.n - finer.rank
    if between < 1 or df < 2:
        return None
    e = _errors(model)
    rest = float((finer.residuals(e) ** 2).sum())
    f = max(e @ e - rest, 0) / between / max(rest / df, 1e-100)
    return float(fdtrc(between, df, f)), float((f - 1) / (f - 1 + model.n / len(groups)))


def _trials(model: Model, spare: dict[Hashable, Factor]) -> Iterator[_Trial]:
    """Each way to add one level of units: inside those that there are, or around them."""
    design, units = model.design, list(model.units)
    known = {**design.named, **spare}
    ways: list[tuple[Hashable, ...]] = [(name,) for name in spare]
    if units:
        ways += [(name,) for name in model.by]
    else:  # labels may start again in each group or block
        outer = [(name,) for name in design.named] + [model.by] * (len(model.by) > 1)
        ways += [(*names, name) for name in spare for names in outer]
        ways += [(name, block) for block in model.blocks for name in model.by]
    seen = set()
    for names in ways:
        groups = cells_of(model.n, [*design.units[-1:], *map(known.__getitem__, names)])
        if (key := groups.spread(groups.first_rows).tobytes()) in seen:
            continue
        seen.add(key)
        if found := _alike(model, groups):
            yield _Trial(names, [*units, names if len(names) > 1 else names[0]], groups, *found)
    if not units:
        return
    largest = design.units[0].groups
    for name, labels in spare.items():
        if len(labels.levels) == len(largest) or not is_constant(labels.codes, largest):
            continue
        inner = _without(name, units)
        is_new = inner == units and not is_nested(model, labels.groups)
        if is_new and may_be_a_treatment(model, name, starts_again=False):
            continue  # such as the subjects' sex, which is no unit
        if isinstance(top := attempt("", lambda: outermost(model)), NotRun):
            return
        if found := _alike(top, Groups(labels.levels, labels.codes[largest.first_rows])):
            yield _Trial((name,), [name, *inner], labels.groups, *found)


def _without(name: Hashable, units: list[Any]) -> list[Any]:
    """The units, once `name` stands before them and need not be repeated in a combination."""
    left = [[n for n in unit if n != name] if isinstance(unit, tuple) else [unit] for unit in units]
    return [tuple(names) if len(names) > 1 else names[0] for names in left]


def _as_argument(units: list[Any]) -> Any:
    return units[0] if len(units) == 1 and not isinstance(units[0], tuple) else units


def _clearest(trials: list[_Trial]) -> _Trial | None:
    best = min(trials, key=lambda trial: trial.pvalue, default=None)
    return best if best and best.pvalue * len(trials) < LEVEL else None


def kinship(model: Model) -> Kinship | None:
    """The clearest sign of rows that belong together, or else a layout that suggests them."""
    if not model.has_variation:
        return None
    spare = spare_columns(model)
    trials = list(_trials(model, spare))
    first = _clearest(trials)
    plain = {t.names[0]: t for t in trials if len(t.names) == 1 and t.names[0] in spare}
    nested = [] if model.units else [t for t in plain.values() if is_nested(model, t.groups)]
    named = [t for t in trials if t.names[-1] in spare and is_unit_name(t.names[-1])]
    # Of units that are only possible, the largest nested ones matter most.
    again = [t for t in named if t.names[:-1] == model.by and not is_block_name(t.names[-1])]
    named = again + [t for t in named if len(t.names) == 1]
    trial = first or min(nested, key=lambda t: len(t.groups), default=next(iter(named), None))
    if trial is None:
        return None
    units = trial.units
    for _ in range(2 * bool(first)):
        refit = Refit(model).changed(units=_as_argument(units))
        if isinstance(deeper := attempt("", partial(getattr, refit, "model")), NotRun):
            break
        left = {name: labels for name, labels in spare.items() if name not in deeper.units}
        left = left if deeper.n == model.n else spare_columns(deeper)
        if not (further := _clearest(list(_trials(deeper, left)))):
            break
        units = further.units
    name = trial.names[-1]
    is_crossed = name in plain and not is_nested(model, plain[name].groups)
    is_doubtful = is_crossed and may_be_a_treatment(model, name, starts_again=name not in units)
    is_sure = trial in nested or bool(first and not is_doubtful)
    return Kinship(
        trial.names,
        _as_argument(units),
        trial.groups,
        min(1.0, trial.pvalue * len(trials)),
        trial.correlation,
        is_nested(model, trial.groups),
        bool(first),
        is_sure,
    )
