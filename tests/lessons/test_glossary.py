import pytest

from teachstat.lessons import glossary
from teachstat.lessons.editions import lessons

TERMS = glossary.terms("""
## F ratio

<!-- also: F test -->

Between over within. More.

## error

<!-- only: -->

Scatter.

## residual

What is left.
""")
RESIDUALS = '[Residuals](glossary.md#residual "What is left.")'


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["Residuals, residuals.", "A residual."], [f"{RESIDUALS}, residuals.", "A residual."]),
        (["An F\ntest."], ['An [F\ntest](glossary.md#F-ratio "Between over within.").']),
        (["# Residuals\n`residual` $residual$ [residual](a.ipynb) non-residual error"], None),
        (["[Left-overs](glossary.md#residual) are residuals."], None),
        (["## References\n\nOn residuals."], None),
    ],
)
def test_the_first_use_in_prose_is_linked_and_linking_again_changes_nothing(cells, expected):
    once = glossary.add_links(cells, TERMS)
    assert once == (expected or cells) == glossary.add_links(once, TERMS)


def test_every_entry_has_a_valid_tooltip_and_no_word_links_to_two_entries():
    text = lessons()[0].with_name(glossary.FILE).read_text(encoding="utf-8")
    terms = glossary.terms(text)
    assert len(terms) == text.count("\n## ")
    assert [term.name for term in terms if set(term.tooltip) & set('"$[|')] == []
    forms = [form.casefold() for term in terms for form in term.forms]
    assert len(forms) == len(set(forms))
