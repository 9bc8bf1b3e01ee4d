"""The formula of a model after `Model.changed` has been given other arguments."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from teachstat.core.errors import one_of
from teachstat.core.formula import Formula, editing, reading
from teachstat.core.model.design import Design
from teachstat.core.model.variables import as_list, find_columns, find_unit_columns

ARGUMENTS = ("by", "covariates", "interaction", "order", "blocks", "units", "slopes")


def changed_formula(
    formula: Formula,
    frame: pd.DataFrame,
    design: Design,
    units: tuple[Hashable, ...],
    arguments: Mapping[str, Any],
) -> Formula:
    """Apply each argument in turn to the formula of a model with this design and these units."""
    if "by" in arguments:
        formula = _with_factors(formula, frame, as_list(arguments["by"]), design)
    for name, kind, read in [
        ("blocks", "block", reading.block),
        ("covariates", "covariate", reading.covariate),
    ]:
        if name in arguments:
            wanted = [read(frame, column) for column in find_columns(frame, arguments[name])]
            formula = editing.with_variables(formula, kind, wanted)
    if "interaction" in arguments:
        formula = editing.with_interactions(formula, bool(arguments["interaction"]))
    if "slopes" in arguments:
        slopes = one_of("slopes", arguments["slopes"], ("common", "separate"))
        formula = editing.with_slopes(formula, slopes == "separate")
    elif design.is_factorial and design.has_separate_slopes and {"by", "covariates"} & {*arguments}:
        formula = editing.with_slopes(formula, True)
    if "units" in arguments:
        levels = find_unit_columns(frame, arguments["units"])
        present = find_unit_columns(frame, units)
        if design.is_nested or levels[: len(present)] != present:
            return formula.with_random(editing.nested_effects(levels))
        added = editing.nested_effects(levels[len(present) - 1 :])
        formula = formula.with_random([*formula.random, *added])
    return formula


def _with_factors(
    formula: Formula, frame: pd.DataFrame, names: list[Any], design: Design
) -> Formula:
    """Drop the terms of the factors that are not named, and add the new factors."""
    present = formula.factors
    kept = [column for name in names for column in present.get(name, ())]
    formula = editing.with_variables(formula, "factor", [reading.factor(frame, c) for c in kept])
    for column in find_columns(frame, [name for name in names if name not in present]):
        new = reading.factor(frame, column)
        categorical = [term for term in formula.terms if all(v.kind == "factor" for v in term)]
        partners = categorical if design.is_factorial and design.interaction else []
        formula = formula.with_terms([*formula.terms, (new,), *((*t, new) for t in partners)])
    return formula
