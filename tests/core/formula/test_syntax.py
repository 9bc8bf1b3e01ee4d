"""The parser, and the expansion of operators into terms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import teachstat as ts
from teachstat.core.formula import formula_name
from teachstat.core.formula.arithmetic import evaluate
from teachstat.core.formula.expansion import expand
from teachstat.core.formula.syntax import Name, parse, write

# attr(terms(y ~ ...), "term.labels") in R 4.
R_TERMS = [
    ("a * b * c", "a, b, c, a:b, a:c, b:c, a:b:c"),
    (
        "a * b * c * d",
        "a, b, c, d, a:b, a:c, b:c, a:d, b:d, c:d, a:b:c, a:b:d, a:c:d, b:c:d, a:b:c:d",
    ),
    ("(a + b + c)^2", "a, b, c, a:b, a:c, b:c"),
    ("(a + b + c + d)^3 - a:b", "a, b, c, d, a:c, a:d, b:c, b:d, c:d, a:b:c, a:b:d, a:c:d, b:c:d"),
    ("a/b/c", "a, a:b, a:b:c"),
    ("a/(b + c)", "a, a:b, a:c"),
    ("(a + b)/c", "a, b, a:b:c"),
    ("a * b - a", "b, a:b"),
    ("b:a + a + b", "a, b, b:a"),
    ("a + b %in% a", "a, a:b"),
    ("(a + b):(c + d)", "a:c, a:d, b:c, b:d"),
    ("a:b * c", "c, a:b, a:b:c"),
    ("a/b * c", "a, c, a:b, a:c, a:b:c"),
    ("a - a + a", "a"),
    ("1 + a:a", "a"),
    ("a * (x + I(x^2))", "a, x, I(x^2), a:x, a:I(x^2)"),
    ("`dry weight` * log(x + 1)", "`dry weight`, log(x + 1), `dry weight`:log(x + 1)"),
    ("(a * b + c)^2", "a, b, c, a:b, a:c, b:c, a:b:c"),
]
seeded = settings(derandomize=True, deadline=None, max_examples=100, database=None)


def terms(text):
    return [":".join(term) for term in expand(parse(text), write)]


@pytest.mark.parametrize(("text", "expected"), R_TERMS)
def test_terms_are_those_of_r(text, expected):
    assert terms(text) == expected.split(", ")


def combined(left, operator, right):
    """The text of two parts joined by an operator, and its terms by the operator's definition."""
    (left_text, a), (right_text, b) = left, right
    products = {s | t for s in a for t in b}
    nested = {frozenset().union(*a, t) for t in b}
    expected = {"+": a | b, ":": products, "*": a | b | products, "/": a | nested}
    return f"({left_text}){operator}( {right_text} )", expected[operator]


formulas = st.recursive(
    st.sampled_from("abcde").map(lambda name: (name, {frozenset(name)})),
    lambda parts: st.builds(combined, parts, st.sampled_from("+:*/"), parts),
    max_leaves=8,
)


@seeded
@given(formulas, formulas)
def test_expansion_follows_the_definitions_of_the_operators(kept, removed):
    tree = parse(f"{kept[0]} - ({removed[0]})")
    found = expand(tree, write)
    assert len(found) == len(kept[1] - removed[1])
    assert set(map(frozenset, found)) == kept[1] - removed[1]
    assert [len(term) for term in found] == sorted(map(len, found))
    assert parse(write(tree)) == tree


@seeded
@given(st.text(st.characters() | st.sampled_from("`\\~ .1a"), max_size=8))
def test_any_name_can_be_written_and_read_back(name):
    assert parse(formula_name(name)) == Name(name)


PIECES = [*"yaxs012+-*/:^|(),=`~.' ", "C(", "I(", "log(", "block(", "(1|s)", "%in%", "BoxCox("]
DATA = {"y": [1, 3, 2, 7, 5, 9], "a": list("pqpqpq"), "x": [1, 2, 4, 3, 6, 5], "s": list("uuvvww")}


@settings(seeded, max_examples=300)
@given(
    st.sampled_from(["y ~ {}", "{} ~ a", "y ~ x + {}"]),
    st.lists(st.sampled_from(PIECES), max_size=6),
)
def test_any_text_gives_a_model_that_can_be_rebuilt_or_a_data_error(template, pieces):
    try:
        model = ts.Model.from_formula(template.format("".join(pieces)), DATA)
    except ts.DataError:
        return
    assert ts.Model.from_formula(model.formula, DATA).design.terms == model.design.terms


@pytest.mark.parametrize(
    ("text", "expected"),
    [("-x^2", -9), ("2^x^2", 512), ("x - 1 - 1", 1), ("12/x/2", 2), ("x**-1 * 6 + 1e1", 12)],
)
def test_arithmetic_has_the_usual_precedence(text, expected):
    assert evaluate(parse(text), {"x": np.array(3.0)}) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    ["(" * 5000 + "a" + ")" * 5000, "a+" * 5000 + "a", "*".join("abcdefghijklmnop")],
    ids=["deep", "long", "wide"],
)
def test_an_enormous_formula_is_refused(text):
    with pytest.raises(ts.DataError):
        terms(text)
