"""The report's own kinds of block."""

from collections.abc import Sequence
from dataclasses import dataclass

from teachstat.core.display import Block, Content, Document, Heading, Paragraph, Table, escape
from teachstat.core.display.messages import is_python_style

SMALL_PRINT = "font-size:0.9em;margin:0.2em 0 0.6em"


def _inner_html(blocks: Sequence[Content], typeset: bool) -> str:
    return "".join(block.html(typeset) for block in Document(blocks=blocks).blocks)


@dataclass(frozen=True, eq=False)
class WarningBox(Block):
    """Blocks under a heading, with a coloured bar at their side."""

    heading: str
    blocks: Sequence[Content]

    def text(self) -> str:
        return Document(blocks=[Heading(f"Warning: {self.heading}"), *self.blocks]).text()

    def html(self, typeset: bool = True) -> str:
        from teachstat.plots import style

        return (
            f'<div style="border-left:4px solid {style.ALARM};background:rgba(128,128,128,0.09);'
            'padding:0.4em 0.8em;margin:0.6em 0;overflow-wrap:anywhere">'
            '<div role="heading" aria-level="3" style="font-weight:bold">'
            f"▲ Warning: {escape(self.heading)}</div>{_inner_html(self.blocks, typeset)}</div>"
        )


@dataclass(frozen=True, eq=False)
class Folded(Block):
    """A section that opens on a click. Plain text leaves it out."""

    heading: str
    blocks: Sequence[Content]

    def text(self) -> str:
        return ""

    def html(self, typeset: bool = True) -> str:
        return (
            '<details style="padding:0.35em 0;border-top:1px solid rgba(128,128,128,0.35)">'
            f'<summary style="cursor:pointer;display:list-item"><b>{escape(self.heading)}</b>'
            f"</summary>{_inner_html(self.blocks, typeset)}</details>"
        )


@dataclass(frozen=True, eq=False)
class Captioned(Block):
    """A table under its caption, with an optional note below."""

    caption: str
    table: Table
    note: str = ""

    def text(self) -> str:
        parts = [
            Paragraph(f"{self.caption}:").text(),
            self.table.text(),
            Paragraph(self.note).text(),
        ]
        return "\n".join(filter(None, parts))

    def html(self, typeset: bool = True) -> str:
        caption = f'<div style="margin-top:0.7em;font-style:italic">{escape(self.caption)}</div>'
        note = f'<div style="{SMALL_PRINT}">{escape(self.note)}</div>' if self.note else ""
        return caption + self.table.html(typeset) + note


class PythonOnly(Paragraph):
    """A paragraph that the command and the workbench leave out."""

    def text(self) -> str:
        return super().text() if is_python_style() else ""

    def html(self, typeset: bool = True) -> str:
        return super().html(typeset) if is_python_style() else ""
