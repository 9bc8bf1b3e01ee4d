"""Copy the course to a student's folder. No existing file is ever replaced."""

import sqlite3
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import nbformat
from nbformat.sign import NotebookNotary

from teachstat.data.saving import save
from teachstat.lessons import editions, glossary


@dataclass(frozen=True)
class CopyResult:
    """What `copy_course` did.

    Attributes
    ----------
    newest : dict
        For each lesson's name, the newest copy of it in the folder.
    written : list of Path
        The lessons that were written.
    outdated : list of Path
        The student's lessons that have a newer edition, which is not in the folder.
    is_trusted : bool
        Whether Jupyter could be told to trust those that were written.
    """

    newest: dict[str, Path]
    written: list[Path]
    outdated: list[Path]
    is_trusted: bool


def copy_course(folder: Path, newer: bool = False) -> CopyResult:
    """Copy the lessons that `folder` lacks; if `newer`, also newer editions beside the old."""
    lessons = editions.lessons()
    newest = {lesson.name: _path_of_newest(lesson, folder) for lesson in lessons}
    updates = [name for name, path in newest.items() if path.name != name and not path.exists()]
    outdated = [] if newer else [folder / name for name in updates]
    newest.update({path.name: path for path in outdated})

    # If the glossary has changed, the newer editions get their own copy of it.
    glossary_source = lessons[0].with_name(glossary.FILE)
    glossary_target = folder / glossary.FILE
    if newer and updates and _differs(glossary_target, glossary_source):
        glossary_target = _edition_path(glossary_target, max(map(editions.edition_of, lessons)), 1)
    targets = newest | {glossary.FILE: glossary_target}

    written = {}
    for source in [*lessons, glossary_source]:
        if not targets[source.name].exists():
            text = _with_links_to(targets, source.read_text(encoding="utf-8"))
            written[save(targets[source.name], text)] = text
    written.pop(glossary_target, None)
    return CopyResult(newest, list(written), outdated, _trust(list(written.values())))


def _differs(copy: Path, source: Path) -> bool:
    return copy.is_file() and copy.read_bytes() != source.read_bytes()


def _with_links_to(targets: dict[str, Path], text: str) -> str:
    """Point each Markdown link at the copy that belongs to the same edition."""
    for name, path in targets.items():
        text = text.replace(f"]({name}", f"]({path.name}")
    return text


def _path_of_newest(lesson: Path, folder: Path) -> Path:
    """Where this edition of the lesson is in `folder`, or would be written."""
    path, attempts = folder / lesson.name, count(1)
    while path.exists() and editions.is_older(path, lesson):
        path = _edition_path(folder / lesson.name, editions.edition_of(lesson), next(attempts))
    return path


def _edition_path(path: Path, edition: str, attempt: int) -> Path:
    """The name for a newer edition of the file at `path`."""
    stem = f"{path.stem}-edition-{edition}"
    return path.with_stem(stem if attempt == 1 else f"{stem}-{attempt}")


def _trust(notebooks: list[str]) -> bool:
    """Mark notebooks as trusted, so that their explorers work before any cell is run.

    This signs the text that was just written, and never a file, which someone may have changed.
    """
    try:
        if notebooks:
            notary = NotebookNotary()
            for text in notebooks:
                notary.sign(nbformat.reads(text, as_version=4))
            notary.store.close()
    except (OSError, sqlite3.Error):
        return False
    return True
