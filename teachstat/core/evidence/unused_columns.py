"""The columns outside a model, and what their names and labels suggest that they record."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from teachstat.core.arrays import Ints, quantiles
from teachstat.core.errors import DataError
from teachstat.core.model import Model
from teachstat.core.model.design import is_constant
from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups, renumbered

MOST_COLUMNS = 30
MOST_TREATMENTS = 6  # a column with more names than this is taken to name subjects
_UNIT_WORDS = re.compile(
    "(id|unit|subj|subject|participant|patient|person|child|student|worker|rater|judge|donor|pair|"
    "twin|family|animal|mouse|rat|fish|bird|cow|pig|chick|dam|litter|cage|pen|tank|plant|tree|pot|"
    "plot|field|farm|block|batch|lot|plate|dish|flask|wafer|school|class|clinic|cluster)s?"
)
_BLOCK_WORDS = re.compile("(block|pair|twin|rater|judge)s?")
_PREFIX_AND_NUMBER = re.compile(r"(.*?)(\d{1,9}|.)", re.DOTALL)


def _has_word(name: Hashable, known: re.Pattern[str]) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", str(name))
    return any(known.fullmatch(word.lower()) for word in words)


def is_unit_name(name: Hashable) -> bool:
    """Whether a column is called something like "subject" or "tank"."""
    return _has_word(name, _UNIT_WORDS)


def is_block_name(name: Hashable) -> bool:
    """Whether a column is called something that is meant to receive several treatments."""
    return _has_word(name, _BLOCK_WORDS)


def is_numeric(model: Model, name: Hashable) -> bool:
    """Whether a column of the model's table holds numbers."""
    return model.data[name].dtype.kind in "iuf"


def is_nested(model: Model, groups: Groups) -> bool:
    """Whether each of these sets of rows lies within one level of some factor."""
    return any(is_constant(factor.codes, groups) for factor in model.design.factors)


def label_columns(model: Model) -> dict[Hashable, Factor]:
    """The unused columns whose labels repeat."""
    in_combinations = {name for unit in model.units if isinstance(unit, tuple) for name in unit}
    # The order, and a column that only helps to name units, may still identify clusters.
    used = {*model.columns} - {model.order} - in_combinations
    used |= {*model.by, *model.blocks, *model.covariates, *model.units}
    response = (model.response.scale or model).name
    counts = Counter(model.data.columns.tolist())
    names = [n for n in counts if counts[n] == 1 and n not in used and str(n) != response]
    names.sort(key=lambda name: not is_unit_name(name))
    columns = {name: _as_labels(model, name) for name in names[:MOST_COLUMNS]}
    return {name: labels for name, labels in columns.items() if labels}


def _as_labels(model: Model, name: Hashable) -> Factor | None:
    """The column as a factor; None for a measurement, a row number or a grading of the response."""
    try:
        codes = model.rows.factor(name).codes
    except DataError:
        return None
    is_blank = codes < 0
    if is_blank.mean() > 0.1:
        return None
    # Each blank cell gets a label of its own.
    used, codes = renumbered(np.where(is_blank, codes.max() + is_blank.cumsum(), codes))
    labels = Factor(name, tuple(range(len(used))), codes)
    groups = labels.groups
    if len(groups) < 2 or (groups.sizes == 1).sum() > model.n / 2:
        return None
    if is_constant(model.centered, groups):  # the response itself, perhaps transformed
        return None
    if is_unit_name(name):
        return labels
    if is_numeric(model, name) and _is_measurement(model, groups, codes[~is_blank]):
        return None
    return None if _grades_the_response(model, groups) else labels


def _is_measurement(model: Model, groups: Groups, codes: Ints) -> bool:
    """Measurements are tied only by chance, so some values occur once and others often."""
    low, median, high = quantiles(np.bincount(codes), 0.1, 0.5, 0.9)
    return not (median > 1 and (high <= 2 * low or is_nested(model, groups)))


def _grades_the_response(model: Model, groups: Groups) -> bool:
    """Whether the labels are ranges of the response, such as pass and fail."""
    in_order_of_response = groups.codes[np.argsort(model.centered, kind="stable")]
    changes = np.count_nonzero(np.diff(in_order_of_response))
    return bool(changes < len(groups) <= 6) and not is_nested(model, groups)


def could_be_treatment(model: Model, name: Hashable, restarts_in_groups: bool) -> bool:
    """Whether a column that is crossed with the groups could be a factor that was left out.

    `restarts_in_groups` says whether its rows are correlated only within a group. Labels such as
    1, 2, 3 then number that group's own units, but names such as "male" cannot.
    """
    levels = model.rows.factor(name).levels
    if is_unit_name(name) or (restarts_in_groups and _is_numbering(levels)):
        return False
    return is_numeric(model, name) or len(levels) <= MOST_TREATMENTS


def _is_numbering(levels: Sequence[Any]) -> bool:
    """Whether the labels count, as 1, 2, 3 or "tank a", "tank b" do. 0 and 1 mean no and yes."""
    prefixes, numbers = set(), []
    for level in levels:
        text = f"{level:.12g}" if isinstance(level, float) else str(level)
        match = _PREFIX_AND_NUMBER.fullmatch(text.removesuffix(" 00:00:00"))
        if match is None:
            return False
        prefixes.add(match[1])
        numbers.append(int(match[2]) if match[2].isdecimal() else ord(match[2]))
    is_consecutive = max(numbers) - min(numbers) < len(numbers)
    return len(prefixes) == 1 and is_consecutive and numbers != [0, 1]


def unreplicated_unit(model: Model) -> Hashable | None:
    """A column of units that has only one unit in each group, if there is such a column."""
    if not model.by or model.units:
        return None
    for name, labels in label_columns(model).items():
        units = labels.groups
        one_per_group = len(units) == len(model.groups) and is_constant(model.groups.codes, units)
        if one_per_group and is_unit_name(name):
            return name
    return None
