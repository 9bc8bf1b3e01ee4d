"""Text and tables as Markdown, in which users' names and labels stay text."""

import re

from teachstat.core.display import Table
from teachstat.core.display.messages import render

# A "<" is special only where it could open a tag, so that "p < 0.001" stays readable.
_SPECIAL = re.compile(r"[\\`*_\[\]|$~&#]|<(?! )")


def markdown_text(text: str) -> str:
    r"""The text on one line, with every character that Markdown would interpret escaped.

    >>> print(markdown_text("dry_mass of <b>: p < 0.001"))
    dry\_mass of \<b>: p < 0.001
    """
    return _SPECIAL.sub(r"\\\g<0>", " ".join(render(text).split()))


def markdown_table(table: Table) -> str:
    """A pipe table, with numbers aligned to the right."""
    columns = []
    for (heading, *cells), is_text in table.columns():
        rule = ":--" if is_text else "--:"
        columns.append([markdown_text(heading), rule, *map(markdown_text, cells)])
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))
