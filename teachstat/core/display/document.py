"""A list of blocks, and the base of every object that shows itself as one."""

import sys
from collections.abc import Iterable

from teachstat.core.display.blocks import Block, Content, Heading, Paragraph, escape

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em;
       color: #1a1a1a; background: #fff }}
thead {{ border-bottom: 1px solid #888 }}
tbody tr:nth-child(even) {{ background: #8881 }}
@media screen and (prefers-color-scheme: dark) {{
  body {{ color: #e8e8e8; background: #121212; color-scheme: dark;
         --teachstat-picture-filter: invert(0.93) hue-rotate(180deg) }}
}}
</style>
</head>
<body>
{body}
</body>
</html>
"""


class Displayable:
    """Gives an object with a `document` its text and HTML reprs."""

    def document(self) -> "Document":
        """What this object shows."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.document().text()

    def _repr_html_(self) -> str:
        # Colab shows each output in a frame of its own, which has no MathJax.
        return self.document().html(typeset="google.colab" not in sys.modules)


class Document(Displayable, Block):
    """Blocks under an optional title. A document is itself a block, so documents nest.

    Parameters
    ----------
    title : str, optional
        The heading.
    blocks : list of blocks or str
        The contents, in order. A string becomes a `Paragraph`.
    """

    def __init__(self, title: str = "", blocks: Iterable[Content] = ()) -> None:
        self.title = title
        self.blocks = tuple(Paragraph(b) if isinstance(b, str) else b for b in blocks)

    def document(self) -> "Document":
        return self

    def _parts(self) -> tuple[Block, ...]:
        return (Heading(self.title, 1), *self.blocks) if self.title else self.blocks

    def text(self) -> str:
        """The document as plain text."""
        lines = []
        for block in self._parts():
            if text := block.text():
                lines += [text] if isinstance(block, Heading) else [text, ""]
        return "\n".join(lines).rstrip()

    def html(self, typeset: bool = True) -> str:
        """The document as a fragment of HTML. `typeset` says whether the page has MathJax."""
        body = "\n".join(block.html(typeset) for block in self._parts())
        return f'<div class="teachstat" style="line-height:1.45;max-width:62em">{body}</div>'

    def page(self) -> str:
        """The document as a whole web page that needs no script and no network."""
        title = escape(self.title).replace("<span>", "").replace("</span>", "")
        return _PAGE.format(title=title, body=self.html(typeset=False))
