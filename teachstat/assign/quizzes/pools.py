"""What the two formats share: a pool for each question, and its parts as HTML and XML."""

import html
import re
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from decimal import Decimal

from teachstat.assign.files.csv_tables import csv_text
from teachstat.assign.issuing.key import Item
from teachstat.assign.issuing.spec import Spec
from teachstat.assign.issuing.variants import empty_key, pool
from teachstat.assign.questions.data_as_code import frame_source, plain_columns
from teachstat.assign.questions.display_blocks import Folded
from teachstat.assign.questions.problems import Problem
from teachstat.core.display import Code, Content, Document, Paragraph, prose
from teachstat.core.errors import DataError

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Pool:
    """The variants of one question."""

    item: Item
    problems: list[Problem]

    def named(self) -> list[tuple[str, Problem]]:
        """Each variant under a name that sorts, and that suits a file."""
        width = len(str(len(self.problems)))
        return [(f"{self.item.id}-{n:0{width}}", p) for n, p in enumerate(self.problems, 1)]


def draw_pools(spec: Spec, size: int) -> list[Pool]:
    """A pool for each question that is not cancelled."""
    pairs = zip(empty_key(spec).questions, spec.questions, strict=True)
    pools = [Pool(item, pool(spec, question, size)) for item, question in pairs if item.points]
    if not pools:
        raise DataError(
            "Every question has 0 points, so the quiz would be empty. Give some points."
        )
    return pools


def markup(*blocks: Content) -> str:
    """HTML whose formulas are LaTeX, which both Moodle and Canvas typeset."""
    return Document("", blocks).html()


def statement(problem: Problem, picture_at: str, request: str, csv_at: str = "") -> str:
    """What is asked, with its data. The picture and any CSV file are at these addresses."""
    parts = [markup(*problem.wording)]
    if problem.picture:
        alt = html.escape(problem.picture.alt)
        parts.append(f'<p><img src="{picture_at}" alt="{alt}" style="max-width:100%"></p>')
    if problem.data is not None:
        source = f"import pandas as pd\n{frame_source('data', problem.data, width=70)}"
        parts.append(markup("The data, to copy into Python:", Code(source)))
        if csv_at:
            parts.append(f'<p><a href="{csv_at}">The same data as a CSV file</a></p>')
        else:
            parts.append(Folded("The same data as CSV", Code(data_csv(problem))).html())
    return "".join(parts) + Paragraph("", lead=request).html()


def data_csv(problem: Problem) -> str:
    columns = {} if problem.data is None else plain_columns(problem.data)
    return csv_text([list(columns), *zip(*columns.values(), strict=True)]).replace("\r\n", "\n")


def option(word: str, meaning: str) -> str:
    """One option of a choice, as HTML."""
    return prose(f"{word}: {meaning}" if meaning else word, typeset=True)


def decimal(value: float) -> str:
    """A number to 12 figures, with no exponent."""
    return f"{Decimal(f'{value:.12g}'):f}"


def child(parent: ET.Element, tags: str, text: str | None = None, **attributes: str) -> ET.Element:
    """Add nested elements, as in ``a/b``. The innermost gets the text and the attributes."""
    for tag in tags.split("/"):
        parent = ET.SubElement(parent, tag)
    parent.text = text
    parent.attrib.update(attributes)
    return parent


def xml_bytes(root: ET.Element) -> bytes:
    ET.indent(root)
    text = _NOT_XML.sub("", ET.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()
