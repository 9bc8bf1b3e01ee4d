"""The columns outside a model, and what their names and labels suggest that they mark."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from teachstat.core.arrays import quantiles
from teachstat.core.caching import remembered
from teachstat.core.diagnosis.attempts import NotRun, attempt
from teachstat.core.display.wording import label
from teachstat.core.model import Model
from teachstat.core.model.columns import Factor
from teachstat.core.model.design import is_constant
from teachstat.core.model.groups import Groups, renumbered

MOST_COLUMNS = 30
MOST_TREATMENTS = 6  # a column of more names than this is taken for subjects
_UNIT_WORDS = re.compile(
    "(id|unit|subj|subject|participant|patient|person|child|student|worker|rater|judge|donor|pair|"
    "twin|family|animal|mouse|rat|fish|bird|cow|pig|chick|dam|litter|cage|pen|tank|plant|tree|pot|"
    "plot|field|farm|block|batch|lot|plate|dish|flask|wafer|school|class|clinic|cluster)s?"
)
_NUMBERED = re.compile(r"(.*?)(\d{1,9}|.)", re.DOTALL)
_ACROSS_GROUPS = re.compile("(block|pair|twin|rater|judge)s?")


def _has_word(name: Hashable, known: re.Pattern[str]) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", str(name))
    return any(known.fullmatch(word.lower()) for word in words)


def is_unit_name(name: Hashable) -> bool:
    """Whether a column is called something like "subject" or "tank"."""
    return _has_word(name, _UNIT_WORDS)


def is_block_name(name: Hashable) -> bool:
    """Whether it names something that is meant to hold several of the groups."""
    return _has_word(name, _ACROSS_GROUPS)


def _labels(model: Model, name: Hashable) -> Factor | None:
    """The column as labels that repeat; None for a measurement, a row number or a grading of y."""
    found = attempt("", lambda: model.rows.factor(name))
    if isinstance(found, NotRun) or (blank := found.codes < 0).mean() > 0.1:
        return None
    used, codes = renumbered(np.where(blank, len(found.levels) + blank.cumsum(), found.codes))
    labels = Factor(name, tuple(range(len(used))), codes)
    groups = labels.groups
    if len(groups) < 2 or (groups.sizes == 1).sum() > model.n / 2:
        return None
    if is_constant(model.centered, groups):  # the response itself, on some scale
        return None
    if is_unit_name(name):
        return labels
    if _is_numeric(model, name):
        # Measurements are tied by chance, so some values come once and others often.
        low, middle, high = quantiles(np.bincount(codes[~blank]), 0.1, 0.5, 0.9)
        if not (middle > 1 and (high <= 2 * low or is_nested(model, groups))):
            return None
    ranked = codes[np.argsort(model.centered, kind="stable")]
    is_grading = np.count_nonzero(np.diff(ranked)) < len(groups) <= 6
    return None if is_grading and not is_nested(model, groups) else labels


def is_nested(model: Model, groups: Groups) -> bool:
    """Whether each of these sets of rows lies within one level of some factor."""
    return any(is_constant(factor.codes, groups) for factor in model.design.factors)


@remembered
def spare_columns(model: Model) -> dict[Hashable, Factor]:
    """The columns outside the model whose labels repeat."""
    used = {*model.by, *model.blocks, *model.covariates, *model.units}
    measured = (model.response.scale or model).name
    times = Counter(model.rows.source.columns.tolist())
    spare = [n for n in times if times[n] == 1 and n not in used and str(n) != measured]
    spare.sort(key=lambda name: not is_unit_name(name))
    found = ((name, _labels(model, name)) for name in spare[:MOST_COLUMNS])
    return {name: labels for name, labels in found if labels}


def may_be_a_treatment(model: Model, name: Hashable, starts_again: bool) -> bool:
    """Whether a column that runs across the groups could be a factor that was left out.

    `starts_again` says whether its rows are alike only within a group. Labels such as 1, 2, 3
    then number that group's own units, but names such as "male" cannot.
    """
    levels = model.rows.factor(name).levels
    if is_unit_name(name) or (starts_again and _is_numbering(levels)):
        return False
    return _is_numeric(model, name) or len(levels) <= MOST_TREATMENTS


def _is_numbering(levels: Sequence[Any]) -> bool:
    """Whether the labels count, as 1, 2, 3 or "tank a", "tank b" do. 0 and 1 are no and yes."""
    found = [match for level in levels if (match := _NUMBERED.fullmatch(label(level)))]
    if len(found) < len(levels) or len({match[1] for match in found}) > 1:
        return False
    places = [int(match[2]) if match[2].isdecimal() else ord(match[2]) for match in found]
    return places != [0, 1] and max(places) - min(places) < len(places)


def _is_numeric(model: Model, name: Hashable) -> bool:
    return model.rows.source[name].dtype.kind in "iuf"


def lone_units(model: Model) -> str:
    """The name of a column of units that has one label for each group, if there is one."""
    if not model.by or model.units:
        return ""
    for name, labels in spare_columns(model).items():
        groups = labels.groups
        is_same = len(groups) == len(model.groups) and is_constant(model.groups.codes, groups)
        if is_same and is_unit_name(name):
            return label(name)
    return ""
