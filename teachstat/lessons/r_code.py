"""Run the R code in a lesson's Markdown, and write its output below it."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from teachstat.core.errors import DataError
from teachstat.lessons.data_files import csv_files

HEADING = "## The same analysis in R"
GET_DATA = "To get the data files for R, run `ts.lessons.save_data()` in this notebook."
# An r block, then the text block that holds its output.
_BLOCKS = re.compile(
    r"^```r\n(?P<code>(?:(?!```).*\n)*)```\s*^```text\n(?:(?!```).*\n)*```", re.MULTILINE
)
_SEPARATOR = "-- end of block --"
_OPTIONS = "options(width = 80, useFancyQuotes = FALSE)"


def code_blocks(cells: Sequence[str]) -> list[str]:
    """The R code in these Markdown cells that is followed by a block for its output."""
    return [found["code"] for cell in cells for found in _BLOCKS.finditer(cell)]


def with_outputs(cells: Sequence[str]) -> list[str]:
    """Markdown cells with the output of each R block rewritten. The blocks share one session."""
    blocks = code_blocks(cells)
    if sum(cell.count("```r\n") for cell in cells) > len(blocks):
        raise DataError("Follow each ```r block directly with a ```text block for its output.")
    outputs = iter(_run(blocks) if blocks else [])

    def rewrite(found: re.Match[str]) -> str:
        return f"```r\n{found['code']}```\n\n```text\n{next(outputs)}\n```"

    return [_with_data_note(_BLOCKS.sub(rewrite, cell)) for cell in cells]


def _with_data_note(cell: str) -> str:
    """Say below the section's heading how to get the data."""
    if GET_DATA in cell:
        return cell
    return cell.replace(HEADING, f"{HEADING}\n\n{GET_DATA}")


def _run(blocks: Sequence[str]) -> list[str]:
    """What each block prints, in a folder that holds the data sets."""
    rscript = shutil.which("Rscript")
    if rscript is None:
        raise DataError("This lesson has R code, but Rscript was not found. Install R.")
    script = f'\ncat("\\n{_SEPARATOR}\\n")\n'.join([_OPTIONS, *blocks])
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (csv_files() | {"lesson.R": script}).items():
            Path(folder, name).write_text(text, encoding="utf-8")
        result = subprocess.run(
            [rscript, "--vanilla", "lesson.R"],
            cwd=folder,
            env=os.environ | {"LC_ALL": "C.UTF-8", "LANGUAGE": "en"},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
    if result.returncode:
        raise DataError(f"The lesson's R code stopped:\n{result.stderr.strip()}")
    outputs = result.stdout.split(_SEPARATOR)[1:]
    return [re.sub(r"[ \t]+$", "", text, flags=re.MULTILINE).strip("\n") for text in outputs]
