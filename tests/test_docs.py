"""The manual's Python runs, and its links and the lessons' links lead somewhere."""

import os
import re
import subprocess
from pathlib import Path

import nbformat
import pytest

from tests import warm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LESSONS = [*sorted((ROOT / "notebooks").glob("*.ipynb")), ROOT / "notebooks" / "glossary.md"]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    cells = nbformat.read(path, as_version=4).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def python_blocks(text):
    return re.findall(r"^```python\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "path", [p for p in PAGES if python_blocks(prose(p))], ids=lambda p: p.name
)
def test_examples_run(path, in_a_process):
    in_a_process(python_blocks(prose(path)))


@pytest.mark.parametrize("path", PAGES + LESSONS, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    text = re.sub(r"```.*?```|`[^`]*`|\$\$.*?\$\$", "", prose(path), flags=re.DOTALL)
    for target in re.findall(r"\]\((?!https?:)([^)#\s]+\.\w+)", text):
        assert (path.parent / target).exists(), target


@pytest.fixture
def in_a_process(tmp_path):
    """Run blocks of Python in order in an empty folder, apart from the other tests."""

    def run(blocks):
        script = "\n".join(["import teachstat as ts", *blocks])
        environment = os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1", "TQDM_DISABLE": "1"}
        done = subprocess.run(
            [*warm.python(), "-c", script],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr

    return run
