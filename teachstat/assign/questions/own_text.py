"""An instructor's own words: Markdown with formulas. HTML in them stays text."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from teachstat.core.display import Block, Content, Math, as_plain, prose

# As in Pandoc, a formula's dollar signs touch its contents, so "$5 to $10" is not a formula.
_TOKENS = re.compile(
    r"(?P<escaped>\\\$)"
    r"|\$`(?P<quoted>[^`]+)`\$"
    r"|(?P<code>(?P<ticks>`+).+?(?P=ticks))"
    r"|\$\$(?P<display>.+?)\$\$"
    r"|\$(?P<inline>[^\s$](?:[^$\n]*[^\s$\\])?)\$(?!\d)"
    r"|(?P<sign>[$<])",
    re.DOTALL,
)
_MARK = "\ue001"  # a private-use character, which holds a formula's place while Markdown is read


def _rewritten(
    source: str, formula: Callable[[str, bool], str], sign: Callable[[str], str] = str
) -> str:
    """The source with each formula, and each other ``$`` or ``<`` outside code, rewritten."""

    def rewrite(token: re.Match[str]) -> str:
        if latex := token["display"] or token["inline"] or token["quoted"]:
            return formula(latex.strip(), bool(token["display"]))
        return token["code"] or sign(token["sign"] or "$")

    return _TOKENS.sub(rewrite, source)


def with_quoted_formulas(source: str) -> str:
    """One line with its formulas written as the bank writes them, for an option or a hint.

    >>> with_quoted_formulas("$x^2$ costs $5 to $10")
    '$`x^2`$ costs $5 to $10'
    """
    return _rewritten(source, lambda latex, _: f"$`{latex}`$")


@dataclass(frozen=True)
class Markdown(Block):
    """Markdown, with LaTeX between single or double dollar signs."""

    source: str

    def text(self) -> str:
        return as_plain(with_quoted_formulas(self.source))

    def html(self, typeset: bool = True) -> str:
        import mistune

        pieces: list[str] = []

        def hold(markup: str) -> str:
            pieces.append(markup)
            return f"{_MARK}{len(pieces) - 1}{_MARK}"

        def formula(latex: str, is_displayed: bool) -> str:
            if is_displayed:
                return hold(Math(latex).html(typeset))
            return hold(prose(f"$`{latex}`$", typeset))

        source = _rewritten(self.source.replace(_MARK, ""), formula, lambda s: hold(prose(s)))
        render = mistune.create_markdown(escape=True, plugins=["table", "strikethrough"])
        return re.sub(rf"{_MARK}(\d+){_MARK}", lambda m: pieces[int(m[1])], str(render(source)))

    def for_notebook(self) -> str:
        """The source for a Markdown cell."""

        def formula(latex: str, is_displayed: bool) -> str:
            latex = latex.replace("<", r"\lt ").strip()
            return f"$${latex}$$" if is_displayed else f"${latex}$"

        signs = {"$": "<span>&#36;</span>", "<": "&lt;"}
        return _rewritten(self.source, formula, signs.__getitem__)


def has_markup(source: str) -> bool:
    """Whether some Markdown could look different from plain text."""
    return bool(re.search(r"[*_`$\[#|>~&\\\n]|^[-+\d]", source))


def paragraphs_of(text: str) -> list[str]:
    return [" ".join(part.split()) for part in text.split("\n\n") if part.strip()]


def wording(text: str, markdown: str) -> list[Content]:
    """A question's text as plain paragraphs, around the part of it that is Markdown."""
    if not markdown:
        return [*paragraphs_of(text)]
    before, _, after = text.rpartition(markdown)
    return [*paragraphs_of(before), Markdown(markdown), *paragraphs_of(after)]
