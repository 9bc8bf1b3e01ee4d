"""Notes that a model may not match the design of the study, each with the change to make."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import cast

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.messages import DesignWarning, Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.distributions import f_sf
from teachstat.core.fixes import Fix
from teachstat.core.formula import Formula, RandomEffect, Variable, formula_name
from teachstat.core.formula.specification import derived_covariate, unique
from teachstat.core.formula.syntax import write
from teachstat.core.model.design import Design
from teachstat.core.model.factors import Factor
from teachstat.core.model.terms import cells_of, is_constant
from teachstat.core.model.variables import ColumnRoles, Variables

_SUBJECT_WORDS = re.compile(
    "(id|subj|subject|participant|patient|person|volunteer|child|student|worker|athlete|rater|"
    "judge|taster|donor|pair|twin|block)s?"
)
_AMOUNT_WORDS = re.compile("(x|t|time|hour|day|week|month|year|age|dose|size|count|number)s?")
_CROSSED_WORDS = re.compile(
    "(machine|operator|worker|rater|judge|observer|analyst|technician|instrument|lab|item|part|day|"
    "year|subject|participant)s?"
)
_MOST_LEVELS = 6  # of a numeric column that looks like a factor
_MOST_CODES = 30  # the same, if its values are 1, 2, 3, …
_CROSSED_LEVEL = 0.01  # at which labels that recur are taken to have an effect of their own


def _has_word(name: Hashable, known: re.Pattern[str]) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", str(name))
    return any(known.fullmatch(word.lower()) for word in words)


def _formula(design: Design) -> Formula:
    return cast(Formula, design.formula)


def repeated_unit_label_notes(design: Design, units: Sequence[Hashable]) -> Iterator[str]:
    """A note if the same unit labels occur in several groups.

    The data cannot show whether these are repeated measures, or labels that restart in each group.
    Subjects with one row in every group are taken to be repeated measures, with no note.
    """
    if not (units and design.factors and design.is_nested) or isinstance(units[0], tuple):
        return
    innermost = design.units[-1].groups
    if any(is_constant(factor.codes, innermost) for factor in design.factors):
        return
    name = units[0]
    combinations = len(cells_of(design.n, [*design.units, *design.factors]))
    is_complete = combinations == design.n == len(innermost) * len(design.groups)
    if is_complete and _has_word(name, _SUBJECT_WORDS):
        return
    first_factor = design.columns_of(design.factors[0])
    note = Message(
        f"Each label of {quoted(name)} is taken to be the same unit in every group (repeated "
        "measures). If the labels start again in each group, use ",
        Fix("units", [(*first_factor, name)]),
        ".",
    )
    if len(units) == 1 and design.n >= 2 * combinations:
        note += Message(
            " If each unit received a treatment once and was then measured several times, use ",
            Fix("units", [name, first_factor[0] if len(first_factor) == 1 else first_factor]),
            ".",
        )
    yield note


def crossed_unit_notes(design: Design, roles: ColumnRoles, variables: Variables) -> Iterator[str]:
    """A note if the labels of one level of `units` recur in the units of the level before it.

    Labels that restart in each outer unit look the same as crossed labels. So the note is a
    warning only if the inner labels have an effect that is the same in all the outer units.
    Without such an effect, subsamples that are simply numbered 1, 2, 3, … get no note.
    """
    if not design.random:
        return
    for position, (outer_names, inner_names) in enumerate(pairwise(roles.units)):
        if not set(roles.unit_only).issuperset([*outer_names, *inner_names]):
            continue
        earlier = unique(name for level in roles.units[: position + 1] for name in level)
        outer, inner = (_grouping(names, variables) for names in (earlier, inner_names))
        cells = cells_of(design.n, [outer, inner])
        if 2 * len(cells) <= len(outer.levels) * len(inner.levels):
            continue
        if len(cells) in (len(outer.levels), len(inner.levels)):
            continue
        formula = _formula(design)
        effects = list(formula.random)
        effects.insert(position + 1, RandomEffect(inner_names))
        parts = (
            f"{quoted(outer_names)} and {quoted(inner_names)} look crossed, because the same "
            f"labels of {quoted(inner_names)} occur in each {quoted(outer_names)}. This model "
            f"nests them. If {quoted(inner_names)} {quoted(inner.levels[0])} is the same one "
            "throughout, use ",
            Fix("formula", str(formula.with_random(effects))),
            ".",
        )
        if _label_effect_pvalue(variables.y, outer, inner) < _CROSSED_LEVEL:
            yield DesignWarning(*parts)
            return
        if not _is_numbering(inner) or _has_word(inner.name, _CROSSED_WORDS):
            yield Message(*parts)
            return


def _is_numbering(factor: Factor) -> bool:
    """Whether the labels are 1, 2, 3, …, as those of subsamples usually are."""
    return factor.levels == tuple(range(1, len(factor.levels) + 1))


def _grouping(names: Sequence[Hashable], variables: Variables) -> Factor:
    groups = cells_of(len(variables.y), [variables.factors[name] for name in names])
    return Factor(tuple(names), groups.labels, groups.codes)


def _label_effect_pvalue(y: Floats, outer: Factor, inner: Factor) -> float:
    """The F test of the inner labels against their interaction with the outer units.

    It is computed on the cell means, and is approximate if some cells are empty.
    """
    cells = cells_of(len(y), [outer, inner])
    outers, inners = (factor.subset(cells.first_rows).groups for factor in (outer, inner))
    deviations = outers.deviations(cells.means(y - y[0]))
    left = inners.deviations(deviations)
    df, df_error = len(inners) - 1, len(cells) - len(outers) - len(inners) + 1
    ss_error = float(left @ left)
    if df_error < 1 or ss_error == 0:
        return 1.0
    ss = max(float(deviations @ deviations) - ss_error, 0.0)
    return float(f_sf(ss / df / (ss_error / df_error), df, df_error))


def dependent_covariate_notes(design: Design) -> Iterator[str]:
    """A warning if some covariates are powers or products of others."""
    if not design.dependent:
        return
    formula, statements = _formula(design), []
    for name, dependence in design.dependent.items():
        formula = formula.with_variable(name, derived_covariate(dependence.expression))
        sources = listing(map(quoted, dependence.sources))
        statements.append(
            f"{quoted(name)} appears to be computed from {sources}, as "
            f"{write(dependence.expression)}"
        )
    yield DesignWarning(
        f"{'; '.join(statements)}. One of these covariates cannot change while the others stay "
        "fixed, so their slopes cannot be read separately, and the adjusted means may be far from "
        "the fitted curve. To fit them as one curve, use ",
        Fix("formula", str(formula)),
        ".",
    )


def coded_factor_notes(design: Design) -> Iterator[str]:
    """A note on the numeric columns of a formula that have only a few values, each repeated."""
    formula = _formula(design)
    slopes = (slope for effect in formula.random for slope in effect.slopes)
    derived = (v for v in formula.variables("covariate") if v.text != formula_name(v.name))
    used_as_numbers = {column for variable in (*slopes, *derived) for column in variable.columns}
    for name, dependence in design.dependent.items():
        used_as_numbers.update([name, *dependence.sources])

    found, has_codes = [], False
    for name, values in design.covariates.items():
        levels, counts = np.unique(values, return_counts=True)
        is_coded = np.array_equal(levels, np.arange(1, len(levels) + 1))
        most = _MOST_CODES if is_coded else _MOST_LEVELS
        if name in used_as_numbers or counts.min() < 2 or len(levels) > most:
            continue
        found.append(f"{quoted(name)} ({len(levels)} different values)")
        has_codes |= is_coded and len(levels) > 2 and not _has_word(name, _AMOUNT_WORDS)
        formula = formula.with_variable(name, Variable(name, "factor", f"C({formula_name(name)})"))
    if found:
        parts = (
            f"A numeric column is fitted as a covariate, with a straight line: {listing(found)}. "
            "If these numbers label groups, use ",
            Fix("formula", str(formula)),
            ".",
        )
        yield DesignWarning(*parts) if has_codes else Message(*parts)
