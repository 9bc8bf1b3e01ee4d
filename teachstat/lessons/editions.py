"""Where the course's notebooks are, and which edition of a lesson a notebook is.

A lesson's edition stamp is in its metadata:
``{"teachstat": {"format": 1, "edition": DATE, "digest": ...}}``.
The digest is of the cells as published, so a student's work in a copy does not change it.
"""

import datetime
import json
from pathlib import Path
from typing import Any

from teachstat.assign.files.versions import FORMAT, digest

FIRST_LESSON = "01-start-here.ipynb"


def lessons() -> list[Path]:
    """The course's notebooks in order: inside the wheel, or beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "course" if (package / "course").is_dir() else package.parent / "notebooks"
    return sorted(folder.glob("*.ipynb"))


def stamp(notebook: Any) -> dict[str, Any]:
    """A lesson's edition stamp: the existing one, or one dated today if its cells have changed."""
    cells = digest(*(cell.source for cell in notebook.cells))[:12]
    old = notebook.metadata.get("teachstat", {})
    if old.get("digest") == cells:
        return dict(old)
    today = datetime.datetime.now(datetime.timezone.utc).date().isoformat()
    return {"format": FORMAT, "edition": today, "digest": cells}


def edition_of(lesson: Path) -> str:
    """The edition of one of the course's lessons, which is a date."""
    return _stamp_in(lesson.read_text(encoding="utf-8")).get("edition", "")


def is_older(copy: Path, lesson: Path) -> bool:
    """Whether `copy` was made from an earlier edition of `lesson`. False if that is unknown."""
    try:
        text = copy.read_text(encoding="utf-8-sig")
        copy_stamp = _stamp_in(text)
        lesson_stamp = _stamp_in(lesson.read_text(encoding="utf-8"))
        if not copy_stamp:  # the first edition had no stamp and no exercises
            return bool(lesson_stamp) and "lessons.start(" not in text
        return (
            copy_stamp["digest"] != lesson_stamp["digest"]
            and copy_stamp["edition"] <= lesson_stamp["edition"]
        )
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return False


def _stamp_in(text: str) -> dict[str, Any]:
    return json.loads(text)["metadata"].get("teachstat", {})
