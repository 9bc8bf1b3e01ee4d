"""Documents that show as plain text in a terminal and as HTML in Jupyter."""

from teachstat.core.display.blocks import (
    Block,
    Bullets,
    Code,
    Content,
    Heading,
    Math,
    Paragraph,
    Picture,
    escape,
    prose,
)
from teachstat.core.display.document import Displayable, Document
from teachstat.core.display.latex import as_plain, split_formulas, tex
from teachstat.core.display.messages import InlineCode, Message
from teachstat.core.display.table import Table

__all__ = [
    "Block",
    "Bullets",
    "Code",
    "Content",
    "Displayable",
    "Document",
    "Heading",
    "InlineCode",
    "Math",
    "Message",
    "Paragraph",
    "Picture",
    "Table",
    "as_plain",
    "escape",
    "prose",
    "split_formulas",
    "tex",
]
