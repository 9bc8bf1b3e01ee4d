"""What a formula says about the columns of one table, and how to write that as text."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from teachstat.core.formula.expansion import MOST_TERMS, expand
from teachstat.core.formula.syntax import Call, Name, Node, Operation, formula_name, names_in, write
from teachstat.core.formula.syntax import parse as parse_side


@dataclass(frozen=True)
class Variable:
    """A factor, a block or a covariate in a formula.

    Attributes
    ----------
    name : str
        A column, or the text of a derived covariate, such as ``I(x^2)``.
    kind : {"factor", "block", "covariate"}
    text : str
        As a formula writes it, such as ``C(dose)``.
    expression : Node or None
        The arithmetic of a derived covariate.
    """

    name: Hashable
    kind: Literal["factor", "block", "covariate"]
    text: str = field(compare=False)
    expression: Node | None = None

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The columns of the table that it uses."""
        return (self.name,) if self.expression is None else unique(names_in(self.expression))


FormulaTerm = tuple[Variable, ...]


@dataclass(frozen=True)
class RandomEffect:
    """A random intercept, and any random slopes, for each combination of some columns' labels."""

    columns: tuple[Hashable, ...]
    slopes: tuple[Variable, ...] = ()


@dataclass(frozen=True)
class Formula:
    """A model formula whose names have been matched to the columns of a table.

    Attributes
    ----------
    y : str
        The response column.
    response : str
        The text to the left of the ``~``.
    terms : tuple of tuple of Variable
        The fixed terms, from the lowest order up.
    random : tuple of RandomEffect
    written : str
        The text to the right of the ``~``, if the user wrote it.
    """

    y: Hashable
    response: str
    terms: tuple[FormulaTerm, ...] = ()
    random: tuple[RandomEffect, ...] = ()
    written: str = ""

    def __str__(self) -> str:
        parts = [*_write_terms(self.terms), *_write_random(self.random)] if not self.written else []
        return f"{self.response} ~ {self.written or ' + '.join(parts) or 1}"

    def variables(self, *kinds: str) -> tuple[Variable, ...]:
        """The variables of these kinds in the fixed terms."""
        return unique(v for term in self.terms for v in term if v.kind in kinds)

    def columns(self, *kinds: str) -> tuple[Hashable, ...]:
        """The columns behind the variables of these kinds."""
        return unique(column for v in self.variables(*kinds) for column in v.columns)

    @property
    def factors(self) -> dict[Hashable, tuple[Hashable, ...]]:
        """Each factor's name and columns. Columns that occur only together are one factor."""
        together: dict[tuple[bool, ...], list[Hashable]] = {}
        for variable in self.variables("factor"):
            occurrences = tuple(variable in term for term in self.terms)
            together.setdefault(occurrences, []).append(variable.name)
        return {
            names[0] if len(names) == 1 else ":".join(map(str, names)): tuple(names)
            for names in together.values()
        }

    def with_terms(self, terms: Iterable[FormulaTerm]) -> "Formula":
        """The formula with other fixed terms. Repeats are dropped."""
        distinct: dict[frozenset[Variable], FormulaTerm] = {}
        for term in terms:
            distinct.setdefault(frozenset(term), term)
        return replace(self, terms=tuple(sorted(distinct.values(), key=len)), written="")

    def with_random(self, effects: Iterable[RandomEffect]) -> "Formula":
        """The formula with other random effects. Those of one grouping are merged."""
        merged: dict[frozenset[Hashable], RandomEffect] = {}
        for effect in effects:
            first = merged.get(frozenset(effect.columns), effect)
            slopes = unique([*first.slopes, *effect.slopes])
            merged[frozenset(effect.columns)] = replace(first, slopes=slopes)
        return replace(self, random=tuple(merged.values()), written="")

    def with_variable(self, old: Hashable, new: Variable) -> "Formula":
        """The formula with `new` wherever the fixed terms have the variable named `old`."""
        terms = (unique(new if v.name == old else v for v in term) for term in self.terms)
        return self.with_terms(terms)


def unique(items: Iterable) -> tuple:
    """The items in their order, without repeats."""
    return tuple(dict.fromkeys(items))


def derived_covariate(expression: Node) -> Variable:
    """The covariate that some arithmetic gives."""
    if isinstance(expression, Name | Operation):
        expression = Call("I", (expression,))
    return Variable(write(expression), "covariate", write(expression), expression)


def _write_terms(terms: Sequence[FormulaTerm]) -> list[str]:
    """The parts of the shortest usual way to write these terms that keeps their order."""
    wanted = [tuple(variable.text for variable in term) for term in terms]
    in_full = [":".join(term) for term in wanted]
    for parts in _abbreviations(terms):
        if expand(parse_side(" + ".join(parts)), write) == wanted:
            return parts
    return in_full


def _abbreviations(terms: Sequence[FormulaTerm]) -> Iterator[list[str]]:
    """Ways to write the terms with ``*`` or ``^``, which may or may not give the same terms."""
    main = [term[0] for term in terms if len(term) == 1]
    crossed = [v for v in main if any(v in term for term in terms if len(term) > 1)]
    if len(crossed) < 2 or 2 ** len(crossed) > MOST_TERMS or len(main) > 100:
        return
    before = [v.text for v in main[: main.index(crossed[0])]]
    after = [v.text for v in main[main.index(crossed[0]) :] if v not in crossed]
    texts = [v.text for v in crossed]
    factors = [v.text for v in crossed if v.kind != "covariate"]
    covariates = [v.text for v in crossed if v.kind == "covariate"]
    cores = [" * ".join(texts), f"{_sum(texts)}^{len(terms[-1])}"]
    if factors and covariates:
        cores.append(" * ".join([*factors, _sum(covariates)]))
        cores.append(f"{_sum(factors)} * {_sum(covariates)}")
    for core in cores:
        yield [*before, core, *after]


def _sum(texts: Sequence[str]) -> str:
    return texts[0] if len(texts) == 1 else f"({' + '.join(texts)})"


def _write_random(effects: Sequence[RandomEffect]) -> list[str]:
    """A bracket for each effect. One that subdivides the effect before it is written with /."""
    parts: list[str] = []
    previous = None
    for effect in effects:
        names = [formula_name(column) for column in effect.columns]
        shared = len(previous.columns) if previous else 0
        if previous == replace(effect, columns=effect.columns[:shared]) and _is_chain(effects):
            parts[-1] = f"{parts[-1][:-1]}/{':'.join(names[shared:])})"
        else:
            slopes = " + ".join(slope.text for slope in effect.slopes)
            parts.append(f"({slopes or 1} | {':'.join(names)})")
        previous = effect
    return parts


def _is_chain(effects: Sequence[RandomEffect]) -> bool:
    return all(set(effect.columns) <= set(effects[-1].columns) for effect in effects)
