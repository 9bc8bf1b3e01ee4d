"""Columns outside the model that may mark rows which belong together, as a tank's fish do."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from teachstat.core.arrays import Floats, quantiles
from teachstat.core.diagnosis.attempts import NotRun, attempt
from teachstat.core.diagnosis.refits import Refit
from teachstat.core.diagnosis.verdicts import outermost
from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.model import Model
from teachstat.core.model.columns import Factor
from teachstat.core.model.design import cells_of, is_constant
from teachstat.core.model.groups import Groups
from teachstat.core.once import remembered

LEVEL = 0.025  # shared among all the columns, so a table of unrelated ones raises few alarms
MOST_COLUMNS = 30
MOST_TREATMENTS = 6  # a column of more names than this is taken for subjects
_UNIT_WORDS = re.compile(
    "(id|unit|subj|subject|participant|patient|person|child|student|worker|rater|judge|donor|pair|"
    "twin|family|animal|mouse|rat|fish|bird|cow|pig|chick|dam|litter|cage|pen|tank|plant|tree|pot|"
    "plot|field|farm|block|batch|lot|plate|dish|flask|wafer|school|class|clinic|cluster)s?"
)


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


def _is_unit_name(name: Hashable) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", str(name))
    return any(_UNIT_WORDS.fullmatch(word.lower()) for word in words)


def _labels(model: Model, name: Hashable) -> Factor | None:
    """The column as labels that repeat; None for a measurement, a row number or a grading of y."""
    found = attempt("", lambda: model.rows.factor(name))
    if isinstance(found, NotRun) or (blank := found.codes < 0).mean() > 0.1:
        return None
    codes = np.where(blank, len(found.levels) + blank.cumsum(), found.codes)
    labels = Factor(name, tuple(range(codes.max() + 1)), codes).subset(slice(None))
    groups, codes = labels.groups, labels.codes
    if len(groups) < 2 or (groups.sizes == 1).sum() > model.n / 2:
        return None
    if is_constant(model.centered, groups):  # the response itself, on some scale
        return None
    if _is_unit_name(name):
        return labels
    kind = model.rows.source[name].dtype
    if pd.api.types.is_numeric_dtype(kind) and not pd.api.types.is_bool_dtype(kind):
        # Measurements are tied by chance, so some values come once and others often.
        low, middle, high = quantiles(np.bincount(codes[~blank]), 0.1, 0.5, 0.9)
        if not (middle > 1 and (high <= 2 * low or _is_nested(model, groups))):
            return None
    ranked = codes[np.argsort(model.centered, kind="stable")]
    is_grading = np.count_nonzero(np.diff(ranked)) < len(groups) <= 6
    return None if is_grading and not _is_nested(model, groups) else labels


def _is_nested(model: Model, groups: Groups) -> bool:
    return any(is_constant(factor.codes, groups) for factor in model.design.factors)


@remembered
def _spare_columns(model: Model) -> dict[Hashable, Factor]:
    used = {*model.by, *model.blocks, *model.covariates, *model.units}
    measured = (model.response.scale or model).name
    times = Counter(model.rows.source.columns.tolist())
    spare = [n for n in times if times[n] == 1 and n not in used and str(n) != measured]
    spare.sort(key=lambda name: not _is_unit_name(name))
    found = ((name, _labels(model, name)) for name in spare[:MOST_COLUMNS])
    return {name: labels for name, labels in found if labels}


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
    design, within = model.design, Factor("", groups.labels, groups.codes)
    if not model.has_variation or len(groups) == model.n:
        return None
    finer = attempt("", lambda: design.projection(design.terms, within=within))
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
        if len(labels.levels) < len(largest) and is_constant(labels.codes, largest):
            if isinstance(top := attempt("", lambda: outermost(model)), NotRun):
                return
            around = Groups(labels.levels, labels.codes[largest.first_rows])
            if found := _alike(top, around):
                yield _Trial((name,), [name, *_without(name, units)], labels.groups, *found)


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
    spare = _spare_columns(model)
    trials = list(_trials(model, spare))
    first = _clearest(trials)
    plain = {t.names[0]: t for t in trials if len(t.names) == 1 and t.names[0] in spare}
    nested = [] if model.units else [t for t in plain.values() if _is_nested(model, t.groups)]
    named = [t for t in trials if t.names[-1] in spare and _is_unit_name(t.names[-1])]
    # Of units that are only possible, the largest nested ones matter most.
    named = [t for t in named if t.names[:-1] == model.by] + [t for t in named if len(t.names) == 1]
    trial = first or min(nested, key=lambda t: len(t.groups), default=next(iter(named), None))
    if trial is None:
        return None
    units = trial.units
    for _ in range(2 * bool(first)):
        deeper = attempt("", lambda: Refit(model).changed(units=_as_argument(units)).model)  # noqa: B023 - called at once
        if isinstance(deeper, NotRun):
            break
        if not (further := _clearest(list(_trials(deeper, _spare_columns(deeper))))):
            break
        units = further.units
    name = trial.names[-1]
    is_crossed = name in plain and not _is_nested(model, plain[name].groups)
    could_be_a_factor = is_crossed and name in units and not _is_unit_name(name)
    is_sure = trial in nested or bool(first and not could_be_a_factor)
    if first and could_be_a_factor and not pd.api.types.is_numeric_dtype(model.data[name]):
        is_sure = len(plain[name].groups) > MOST_TREATMENTS
    return Kinship(
        trial.names,
        _as_argument(units),
        trial.groups,
        min(1.0, trial.pvalue * len(trials)),
        trial.correlation,
        _is_nested(model, trial.groups),
        bool(first),
        is_sure,
    )


def lone_units(model: Model) -> str:
    """The name of a column of units that has one label for each group, if there is one."""
    if not model.by or model.units:
        return ""
    for name, labels in _spare_columns(model).items():
        groups = labels.groups
        is_same = len(groups) == len(model.groups) and is_constant(model.groups.codes, groups)
        if is_same and _is_unit_name(name):
            return label(name)
    return ""
