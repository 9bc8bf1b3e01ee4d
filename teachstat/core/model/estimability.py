"""The errors for factors whose effects cannot be separated: empty cells, and confounding."""

import math
from collections.abc import Sequence
from itertools import combinations, islice, product

import numpy as np

from teachstat.core.display.messages import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.formula import Formula, editing
from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups
from teachstat.core.model.terms import Term, cells_of, is_constant


def not_estimable_error(
    term: Term, factors: Sequence[Factor], has_interactions: bool, formula: Formula | None
) -> DataError:
    """The error for a model in which `term` is the first that cannot be estimated."""
    interacting = [factor for factor in factors if factor.name in term.factors]
    involved = interacting if len(interacting) > 1 else factors
    names = listing(quoted(factor.name) for factor in involved)
    cells = cells_of(len(factors[0].codes), involved)
    if len(cells) == math.prod(len(factor.levels) for factor in involved):
        return DataError(
            f"{quoted(term.name)} is aliased with the terms before it: in this design their "
            "effects cannot be separated. Leave it out of the formula."
        )
    if has_interactions:
        problem = (
            f"The design has an empty cell: no rows for {_empty_cells(involved, cells)}. The "
            f"interaction of {names} needs every combination of levels."
        )
    else:
        problem = (
            f"The factors {names} are confounded: the level of one is determined by the others, "
            "so their effects cannot be separated. Leave one of them out."
        )
    advice = _advice_on_nested_factors(factors)
    if formula is None or (advice and not _has_control([_fewest_levels(involved)], cells)):
        return DataError(Message.joined([problem, *advice]))
    as_cells = editing.with_cells(formula, [factor.name for factor in involved])
    advice = [
        Message(
            f"To compare the {len(cells)} combinations that occur as the groups of one factor, as "
            "for a control beside a factorial, use ",
            Fix("formula", str(as_cells)),
            ".",
        ),
        *advice,
    ]
    if has_interactions and not _has_control(involved, cells):
        advice.append(
            Message("If you can assume no interaction, use ", Fix("interaction", False), ".")
        )
    return DataError(Message.joined([problem, *advice]))


def _fewest_levels(factors: Sequence[Factor]) -> Factor:
    return min(factors, key=lambda factor: len(factor.levels))


def _has_control(factors: Sequence[Factor], cells: Groups) -> bool:
    """Whether some level occurs in just one cell, as a control does."""
    return any(np.bincount(factor.codes[cells.first_rows]).min() == 1 for factor in factors)


def _advice_on_nested_factors(factors: Sequence[Factor]) -> list[Message]:
    """A sentence for each factor that is nested in another, and so may really identify units."""
    advice = []
    for pair in combinations(factors, 2):
        outer, inner = sorted(pair, key=lambda factor: len(factor.levels))
        if len(outer.levels) < len(inner.levels) and is_constant(outer.codes, inner.groups):
            advice.append(
                Message(
                    f"If {quoted(inner.name)} names subjects or plots within the groups of "
                    f"{quoted(outer.name)}, remove it from the factors and use ",
                    Fix("units", inner.name),
                    ".",
                )
            )
    return advice


def _empty_cells(factors: Sequence[Factor], groups: Groups) -> str:
    """The first few combinations of levels that have no rows."""
    present = set(groups.labels)
    cells = product(*(factor.levels for factor in factors))
    shown = list(islice((quoted(cell) for cell in cells if cell not in present), 4))
    count = math.prod(len(factor.levels) for factor in factors) - len(present)
    if count > len(shown):
        shown.append(f"{count - len(shown)} more")
    return listing(shown)
