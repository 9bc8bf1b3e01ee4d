"""The course's glossary, and links to it from the first use of each term."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

FILE = "glossary.md"
_ENTRY = re.compile(r"^## (.+)\n+(?:<!-- (also|only):(.*?)-->\n+)?((?:.+\n?)+)", re.MULTILINE)
# A link made here has a title. One that an author wrote has none, and is left alone.
_GENERATED_LINK = re.compile(rf'\[([^\]]+)\]\({FILE}#[^)\s]+ "[^"]*"\)')
# Code, formulas, headings, links, HTML, bold words (a control, or a term being defined), tables.
_NOT_PROSE = re.compile(
    r"```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$]*\$|^[#|][^\n]*|!?\[[^\]]*\]\([^)]*\)|<!--.*?-->"
    r"|</?[a-z][^>]*>|\*\*.*?\*\*",
    re.DOTALL | re.MULTILINE,
)


@dataclass(frozen=True)
class Term:
    """An entry: its heading, its first sentence as a tooltip, and the words that link to it."""

    name: str
    tooltip: str
    forms: tuple[str, ...]

    @property
    def anchor(self) -> str:
        """The id that JupyterLab gives the heading."""
        return self.name.replace(" ", "-")


def terms(glossary: str) -> list[Term]:
    """The entries of the glossary's Markdown.

    A comment under a heading gives other words to link (``also:``), or the only ones (``only:``).
    """
    found = []
    for name, mode, listed, definition in _ENTRY.findall(glossary):
        forms = [form.strip() for form in listed.split(",") if form.strip()]
        tooltip = re.split(r"(?<=\.)\s", " ".join(definition.split()))[0]
        found.append(Term(name, tooltip, tuple(forms if mode == "only" else [name, *forms])))
    return found


def remove_links(markdown: str) -> str:
    """Markdown without the links that `add_links` made."""
    return _GENERATED_LINK.sub(r"\1", markdown)


def add_links(cells: Sequence[str], glossary: Sequence[Term]) -> list[str]:
    """A lesson's Markdown cells, with each term linked where it first comes up in prose."""
    by_form = {form.casefold(): term for term in glossary for form in term.forms}
    forms = "|".join(
        re.escape(form).replace(r"\ ", r"\s+") for form in sorted(by_form, key=len, reverse=True)
    )
    pattern = re.compile(
        rf"(?P<skip>{_NOT_PROSE.pattern})|(?<![\w-])(?P<form>{forms})s?(?![\w-])",
        _NOT_PROSE.flags | re.IGNORECASE,
    )
    seen: set[str] = set()

    def link(found: re.Match[str]) -> str:
        if found["skip"]:
            seen.update(re.findall(rf"{FILE}#([^)\s]+)", found[0]))
            return found[0]
        term = by_form[" ".join(found["form"].casefold().split())]
        if term.anchor in seen:
            return found[0]
        seen.add(term.anchor)
        return f'[{found[0]}]({FILE}#{term.anchor} "{term.tooltip}")'

    # The list of references gets no links.
    plain = [remove_links(cell) for cell in cells]
    end = next((i for i, c in enumerate(plain) if c.startswith("## References")), len(plain))
    return [pattern.sub(link, cell) for cell in plain[:end]] + plain[end:]
