"""What one file that was handed in holds. Nothing in it is ever run."""

import hashlib
import json
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from teachstat.assign.files.versions import require_format
from teachstat.assign.questions.saved_answers import (
    MALFORMED_NOTEBOOK,
    SavedAnswer,
    history,
    source_of,
    variant_codes_in,
)
from teachstat.core.errors import DataError

MOST_PLOTS = 2  # for one question
LARGEST_PLOT = 400_000  # characters of base64
_PNG = r"iVBORw0KGgo[A-Za-z0-9+/]+=*"


@dataclass(frozen=True, eq=False)
class Submission:
    """One file that was handed in.

    Attributes
    ----------
    name : str
        Its path from the folder or zip of submissions.
    digest : str
        The SHA-256 of its content.
    codes : list of str
        The variants that it mentions, starting with the one that it most likely belongs to.
    answers : dict
        What it holds for each question, by the id in lower case.
    source_codes : list of str
        The variants in its cells' source, as opposed to their outputs.
    time : float or None
        When the last answer was given, by the student's clock.
    plots : dict
        The last PNG pictures that the student made for each written question, in base64.
    is_single : bool
        Whether it is a copy of the one notebook for everyone.
    has_records : bool
        Whether any output comes from ``ts.answer``.
    fault : str
        Why it cannot be read, if it cannot.
    own_path : str
        `name` without the folders and zips that hold a whole class.
    is_late : bool
    """

    name: str
    digest: str = ""
    codes: list[str] = field(default_factory=list)
    answers: dict[str, SavedAnswer] = field(default_factory=dict)
    source_codes: list[str] = field(default_factory=list)
    time: float | None = None
    plots: dict[str, list[str]] = field(default_factory=dict)
    is_single: bool = False
    has_records: bool = False
    fault: str = ""
    own_path: str = ""
    is_late: bool = False

    @property
    def has_answers(self) -> bool:
        return any(answer.value() is not None for answer in self.answers.values())

    @property
    def is_run(self) -> bool:
        """Whether it has outputs, unless all that was typed since is impossible to mark."""
        has_mismatch = any(answer.mismatch for answer in self.answers.values())
        return self.has_records and (self.has_answers or not has_mismatch)


def read_notebook(name: str, raw: bytes, written: Collection[str]) -> Submission:
    """A file's answers, and its plots for the questions that are `written` in words."""
    codes = variant_codes_in(raw)
    submission = partial(Submission, name, hashlib.sha256(raw).hexdigest())
    try:
        notebook = json.loads(raw.decode(json.detect_encoding(raw), "replace"))
        metadata = (notebook.get("metadata") or {}).get("teachstat") or {}
        require_format(metadata.get("format", 1), "The notebook")
        answers, time, last_variant, has_records = history(notebook["cells"])
        source = "\n".join(map(source_of, notebook["cells"])).encode(errors="replace")
    except DataError as error:
        return submission(codes, fault=str(error))
    except MALFORMED_NOTEBOOK:
        if name.lower().endswith(".ipynb"):
            return submission(codes, fault="The file is damaged or empty.")
        return submission(codes, fault="The file is not a notebook.")
    try:
        plots = _plots(notebook["cells"], written)
    except MALFORMED_NOTEBOOK:  # a damaged picture must not lose the answers
        plots = {}
    source_codes = variant_codes_in(source)
    if not source_codes:  # the shared notebook, in which a student may have tried several ids
        codes.sort(key=lambda code: code != last_variant)
    is_single = "single" in metadata
    return submission(codes, answers, source_codes, time, plots, is_single, has_records)


def _pictures_in(cell: dict[str, Any]) -> list[str]:
    """The PNG pictures in a cell's outputs, in base64, without any that are too large."""
    pictures = []
    for output in cell.get("outputs") or ():
        data = output.get("data") or {}
        shown = "".join(data.get("image/png") or data.get("text/html") or "")
        pictures += re.findall(_PNG, shown.replace("\n", ""))
    return [png for png in pictures if len(png) <= LARGEST_PLOT]


def _plots(cells: list[dict[str, Any]], written: Collection[str]) -> dict[str, list[str]]:
    """The pictures in the outputs between a question's heading and the next one."""
    plots: dict[str, list[str]] = {question: [] for question in written}
    question = ""
    for cell in cells:
        if cell.get("cell_type") == "markdown":
            heading = re.match(r"## (\S+) \(\S+ points?\)", source_of(cell))
            question = heading[1].replace("\\", "") if heading else question
        if question in plots:
            plots[question] += _pictures_in(cell)
    return {question: found[-MOST_PLOTS:] for question, found in plots.items()}
