"""Build a `Design` from a formula, and write the arguments of `Model` as a formula."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import combinations, takewhile

import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.formula import Formula, Variable, editing, formula_name, reading
from teachstat.core.formula.arithmetic import evaluate
from teachstat.core.formula.specification import FormulaTerm, unique
from teachstat.core.formula.syntax import Name, Node, Operation
from teachstat.core.model.design import Design
from teachstat.core.model.factors import Factor
from teachstat.core.model.random_terms import (
    RandomTerm,
    is_nested_chain,
    largest_first,
    random_terms,
)
from teachstat.core.model.terms import Term, cells_of, is_constant
from teachstat.core.model.units import nest_units
from teachstat.core.model.variables import ColumnRoles, Variables, find_roles


@dataclass(frozen=True)
class Structure:
    """A model's design, with the names of its units and the notes on how it was built."""

    design: Design
    units: tuple[Hashable, ...]
    notes: Sequence[str]


def structure_of_arguments(
    frame: pd.DataFrame, roles: ColumnRoles, variables: Variables, interaction: bool, slopes: str
) -> Structure:
    """The design that the arguments of `Model` describe."""
    levels, notes = nest_units(roles, variables.factors)
    is_separate = slopes == "separate"
    design = Design(
        len(variables.y),
        [variables.factors[name] for name in roles.by],
        variables.covariates,
        interaction,
        blocks=[variables.factors[name] for name in roles.blocks],
        random=list(levels.values()),
        separate_slopes=is_separate,
        formula=partial(_formula_of_arguments, frame, roles, interaction, is_separate, levels),
    )
    return Structure(design, tuple(levels), notes)


def _formula_of_arguments(
    frame: pd.DataFrame,
    roles: ColumnRoles,
    interaction: bool,
    separate_slopes: bool,
    levels: Mapping[Hashable, RandomTerm],
) -> Formula:
    main_effects = [
        *(reading.block(frame, name) for name in roles.blocks),
        *(reading.factor(frame, name) for name in roles.by),
        *(reading.covariate(frame, name) for name in roles.covariates),
    ]
    formula = Formula(roles.y, formula_name(roles.y)).with_terms((v,) for v in main_effects)
    formula = editing.with_slopes(editing.with_interactions(formula, interaction), separate_slopes)
    return formula.with_random(editing.nested_effects([t.columns for t in levels.values()]))


def roles_of_formula(frame: pd.DataFrame, formula: Formula, order: Hashable | None) -> ColumnRoles:
    """The columns that a formula uses, by their role."""
    by, blocks = formula.columns("factor"), formula.columns("block")
    units = [effect.columns for effect in formula.random]
    roles = find_roles(frame, formula.y, by, formula.columns("covariate"), order, blocks, units)
    slopes = (slope for effect in formula.random for slope in effect.slopes)
    return replace(roles, random_slopes=unique(c for slope in slopes for c in slope.columns))


def structure_of_formula(formula: Formula, roles: ColumnRoles, variables: Variables) -> Structure:
    """The design that a formula describes."""
    slopes = [slope for effect in formula.random for slope in effect.slopes]
    numbers = {
        variable.name: _values(variable, variables.covariates)
        for variable in (*formula.variables("covariate"), *slopes)
    }
    random, notes = random_terms(formula.random, variables.factors, numbers)
    if is_nested_chain(random):
        levels, random = _as_nested_units(random, roles, variables)
    else:
        levels = {_unit_name(term.columns): term for term in largest_first(random)}
    design = _design(formula, variables, random)
    if not design.is_estimable:
        design = _with_confounded_blocks(formula, variables, random) or design
    if not design.is_nested:
        _require_random_not_fixed(design)
    return Structure(design, tuple(levels), notes)


def _values(variable: Variable, columns: Mapping[Hashable, Floats]) -> Floats:
    if variable.expression is None:
        return columns[variable.name]
    values = evaluate(variable.expression, columns)
    is_wrong = ~(abs(values) < 1e140)
    if is_wrong.any():
        first = (f"{quoted(c)} is {quoted(columns[c][is_wrong][0])}" for c in variable.columns)
        raise DataError(
            f"{quoted(variable.name)} is undefined or too large for {int(is_wrong.sum())} of "
            f"{len(values)} rows, the first where {listing(first)}. Add a constant first, as in "
            "log(x + 1), or choose another function."
        )
    return values


def _unit_name(columns: tuple[Hashable, ...]) -> Hashable:
    return columns[0] if len(columns) == 1 else columns


def _as_nested_units(
    terms: Sequence[RandomTerm], roles: ColumnRoles, variables: Variables
) -> tuple[dict[Hashable, RandomTerm], list[RandomTerm]]:
    """The levels that ``units`` would give, and the same terms in the order of the formula."""
    seen: set[Hashable] = set()
    own_columns = []
    for term in largest_first(terms):
        own_columns.append(tuple(column for column in term.columns if column not in seen))
        seen.update(term.columns)
    levels, _ = nest_units(replace(roles, units=tuple(own_columns)), variables.factors)
    sizes = [len(term.factor.levels) for term in terms]
    return levels, sorted(levels.values(), key=lambda term: sizes.index(len(term.factor.levels)))


def _require_random_not_fixed(design: Design) -> None:
    for random in design.random:
        for term in design.terms:
            if term.is_covariate:
                continue
            cells = cells_of(design.n, [design.named[name] for name in term.columns])
            if is_constant(random.factor.codes, cells):
                raise DataError(
                    f"The fixed term {quoted(term.name)} already gives each level of "
                    f"{quoted(random.name)} its own mean, so {quoted(random.name)} has no variance "
                    "to estimate. Keep either the fixed term or the random term."
                )


def _design(formula: Formula, variables: Variables, random: Sequence[RandomTerm]) -> Design:
    n, combined = len(variables.y), formula.factors
    factors = []
    for name, columns in combined.items():
        cells = cells_of(n, [variables.factors[column] for column in columns])
        factors.append(Factor(name, cells.labels, cells.codes))
    factor_of = {column: name for name, columns in combined.items() for column in columns}
    derived: dict[Hashable, Node] = {}
    terms = []
    for formula_term in formula.terms:
        term, expression = _term(formula_term, factor_of)
        terms.append(term)
        if expression is not None:
            derived[term.columns[-1]] = expression
    terms = [_with_coding(term, terms) for term in terms]
    _require_margins(terms, formula)
    return Design(
        n,
        factors,
        {name: variables.covariates[name] for name in formula.columns("covariate")},
        blocks=[variables.factors[name] for name in formula.columns("block")],
        random=random,
        terms=terms,
        derived=derived,
        formula=partial(replace, formula),
    )


def _term(
    variables: FormulaTerm, factor_of: Mapping[Hashable, Hashable]
) -> tuple[Term, Node | None]:
    """A term, and the arithmetic of its covariate if that is derived. `Design` counts its df."""
    names = unique(factor_of.get(v.name, v.name) for v in variables)
    numeric = [v for v in variables if v.kind == "covariate"]
    if not numeric:
        return Term(names, 0, is_block=variables[0].kind == "block"), None
    factors = [name for name in names if name in factor_of.values()]
    name, expression = numeric[0].name, numeric[0].expression
    if len(numeric) > 1:
        name = ":".join(str(v.name) for v in numeric)
        parts = [v.expression or Name(v.name) for v in numeric]
        expression = reduce(lambda left, right: Operation("*", left, right), parts)
    return Term((*factors, name), 0, is_covariate=True, written=names), expression


def _family(term: Term, terms: Sequence[Term]) -> list[frozenset[Hashable]]:
    """The factors of each term that has the same covariate as this one, or that also has none."""
    if not term.is_covariate:
        return [frozenset(), *(frozenset(t.factors) for t in terms if not t.is_covariate)]
    return [frozenset(t.factors) for t in terms if t.columns[-1] == term.columns[-1]]


def _with_coding(term: Term, terms: Sequence[Term]) -> Term:
    """Apply R's rule: a factor has contrasts only if the term without it is in the model."""
    family, factors = _family(term, terms), frozenset(term.factors)
    nested_in = tuple(name for name in term.factors if factors - {name} not in family)
    # Centring a covariate changes the model, unless each line has an intercept of its own.
    has_intercepts = any(factors <= set(t.factors) for t in terms if not t.is_covariate)
    return replace(term, nested_in=nested_in, is_centered=has_intercepts or not factors)


def _subsets(items: Sequence) -> Iterator[tuple]:
    for size in range(len(items) + 1):
        yield from combinations(items, size)


def _require_margins(terms: Sequence[Term], formula: Formula) -> None:
    """Raise DataError unless each effect below an interaction belongs to exactly one term."""

    def effect(term: Term, factors: Sequence[Hashable]) -> tuple[frozenset, tuple]:
        return frozenset(factors), term.columns[len(term.factors) :]

    owners: Counter[tuple[frozenset, tuple]] = Counter([(frozenset(), ())])  # the intercept
    for term in terms:
        inner = [name for name in term.factors if name not in term.nested_in]
        owners.update(effect(term, [*inner, *outer]) for outer in _subsets(term.nested_in))
    for term in terms:
        if any(owners[effect(term, part)] != 1 for part in _subsets(term.factors)):
            margins = (part for whole in formula.terms for part in _subsets(whole) if part)
            raise DataError(
                f"The interaction {quoted(term.name)} is in the formula without some of the terms "
                "that it contains, so its test would be a mixture of several effects. Use ",
                Fix("formula", str(formula.with_terms(margins))),
                ". For b nested in a, write a/b.",
            )


def _with_confounded_blocks(
    formula: Formula, variables: Variables, random: Sequence[RandomTerm]
) -> Design | None:
    """Read ``day + A * B * C`` with day as a block, if day is confounded only with interactions."""
    crossed = {variable for term in formula.terms if len(term) > 1 for variable in term}
    leading = takewhile(lambda term: len(term) == 1 and term[0] not in crossed, formula.terms)
    blocks = [term[0] for term in leading if term[0].kind == "factor"]
    if not (blocks and crossed):
        return None
    blocked = formula
    for variable in blocks:
        text = f"block({formula_name(variable.name)})"
        blocked = blocked.with_variable(variable.name, replace(variable, kind="block", text=text))
    design = _design(replace(blocked, written=formula.written), variables, random)
    keeps_main_effects = all(t.df == design.width(t) for t in design.terms if len(t.columns) == 1)
    loses_main_effect = any(len(term.columns) == 1 for term in design.confounded)
    return design if design.is_estimable and keeps_main_effects and not loses_main_effect else None
