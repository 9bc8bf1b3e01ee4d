"""The parts of a document. Each escapes its own text, so users' names and labels stay text."""

import base64
import html
import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from teachstat.core.display.latex import as_plain, split_formulas, to_text
from teachstat.core.display.mathml import mathml
from teachstat.core.display.messages import Message, parts_of, render

WIDTH = 88
_GLUE = "\ue000"  # a private-use character, which stands for a space that must not end a line
_P_VALUE = re.compile(r"\bp ([=<]) (?=\d)")


def escape(text: object) -> str:
    """Text made safe for the body of an HTML element.

    MathJax looks for its delimiters within one run of text, so each dollar sign and backslash
    gets an element of its own: ``$5 to $10`` is then not typeset as a formula.
    """
    safe = html.escape(str(text))
    return safe.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def prose(words: str, typeset: bool = False) -> str:
    """Words as HTML, with each formula between ``$``` and ```$`` typeset, and the rest escaped.

    `typeset` says whether the page has MathJax. The fixes and code in a `Message` are set as code.
    """
    pieces = []
    for part in parts_of(words):
        if isinstance(part, str):
            pieces.append(_text_with_formulas(part, typeset))
        else:
            pieces.append(f"<code>{escape(render(part))}</code>")
    return "".join(pieces)


def _text_with_formulas(words: str, typeset: bool) -> str:
    return "".join(
        (rf"\({html.escape(part)}\)" if typeset else mathml(part)) if is_formula else escape(part)
        for part, is_formula in split_formulas(words)
    )


def _wrap(text: str, first: str = "", later: str = "") -> str:
    """No line ends within a piece of code or a p-value."""
    pieces = []
    for part in parts_of(text):
        if isinstance(part, str):
            pieces.append(_P_VALUE.sub(rf"p{_GLUE}\1{_GLUE}", as_plain(part)))
        else:
            pieces.append(render(part).replace(" ", _GLUE))
    wrapped = textwrap.fill(
        "".join(pieces),
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
        break_long_words=False,
    )
    return wrapped.replace(_GLUE, " ")


class Block(ABC):
    """One part of a document."""

    @abstractmethod
    def text(self) -> str:
        """The block as plain text."""

    @abstractmethod
    def html(self, typeset: bool = True) -> str:
        """The block as HTML. `typeset` says whether the page has MathJax."""


Content = Block | str  # a string is a paragraph


@dataclass(frozen=True)
class Paragraph(Block):
    """A paragraph of a worked solution or a readout.

    Parameters
    ----------
    words : str
        The text. LaTeX between ``$`` and ```$`` is typeset.
    lead : str, optional
        Words to put first, in bold.
    """

    words: str
    lead: str = ""

    def text(self) -> str:
        return _wrap(Message.joined([self.lead, self.words]))

    def html(self, typeset: bool = True) -> str:
        lead = f"<b>{escape(self.lead)}</b> " if self.lead else ""
        return f'<p style="margin:0.4em 0">{lead}{prose(self.words, typeset)}</p>'


@dataclass(frozen=True)
class Heading(Block):
    """A document's title (level 1) or a section's (level 2)."""

    words: str
    level: int = 2

    def text(self) -> str:
        return f"{self.words}\n{('=' if self.level == 1 else '-') * min(len(self.words), WIDTH)}"

    def html(self, typeset: bool = True) -> str:
        # Not <h3>: JupyterLab would put every result into the notebook's table of contents.
        style = "font-size:1.15em;margin:0.3em 0" if self.level == 1 else "margin:0.9em 0 0.2em"
        return (
            f'<div role="heading" aria-level="{self.level + 1}" style="font-weight:bold;{style}">'
            f"{escape(self.words)}</div>"
        )


@dataclass(frozen=True)
class Bullets(Block):
    """A list of short statements.

    Parameters
    ----------
    items : list of str
        The statements. Each gets a bullet.
    """

    items: Sequence[str]

    def text(self) -> str:
        return "\n".join(_wrap(item, "- ", "  ") for item in self.items)

    def html(self, typeset: bool = True) -> str:
        items = "".join(f"<li>{prose(item, typeset)}</li>" for item in self.items)
        return f'<ul style="margin:0.4em 0">{items}</ul>'


@dataclass(frozen=True)
class Math(Block):
    """A displayed formula.

    Parameters
    ----------
    latex : str
        The formula in LaTeX. Put numbers in with `tex`, and never put in a user's text.
    """

    latex: str

    def text(self) -> str:
        return _wrap(to_text(self.latex), "    ", "        ")

    def html(self, typeset: bool = True) -> str:
        if typeset:
            return f'<div style="overflow:auto">\\[{html.escape(self.latex)}\\]</div>'
        return mathml(self.latex, display=True)


@dataclass(frozen=True)
class Code(Block):
    """Python for the reader to copy."""

    source: str

    def text(self) -> str:
        return textwrap.indent(self.source, "    ")

    def html(self, typeset: bool = True) -> str:
        style = "margin:0.4em 1em;white-space:pre-wrap;word-break:normal"
        return f'<pre style="{style}">{escape(self.source)}</pre>'


@dataclass(frozen=True)
class Picture(Block):
    """A PNG, with words that say what it shows."""

    png: bytes
    alt: str
    style: str = "max-width:100%"

    def text(self) -> str:
        return _wrap(f"[Figure: {self.alt}]")

    def html(self, typeset: bool = True) -> str:
        data = base64.b64encode(self.png).decode("ascii")
        return (
            f'<img alt="{html.escape(self.alt)}" style="{self.style}" '
            f'src="data:image/png;base64,{data}">'
        )
