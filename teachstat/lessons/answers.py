"""A student's answers to one lesson, kept in a file beside the notebook.

The file is ``{"format": 2, "answers": {id: record}}``. The site stores the same data in the
browser. A record may contain:

``answer``    the latest answer that was committed
``status``    ``right``, ``wrong``, ``helped`` (the solution came first) or ``written``
``hints``     how many hints have been shown
``revealed``  whether the solution has been shown
``ticks``     the positions of the checklist's points that the student has ticked
``draft``     text that has been typed but not committed
``cell``      the answer that the item's cell gave when it was last run

A choice is saved as the text of its option. If that option has since been reworded, the record is
translated when it is read, by the item's ``formerly`` table. Format 1 has the same layout, with the
first wordings. A release that knows only those would misjudge the later ones, so it must refuse
the file: that is why the format was raised.
"""

import json
from pathlib import Path
from typing import Any

from teachstat.assign.files.versions import require_format
from teachstat.core.errors import DataError
from teachstat.data.saving import save
from teachstat.lessons import items

FORMAT = 2
FOLDER = "my-answers"
Record = dict[str, Any]


def read(path: Path, source: items.LessonItems | None = None) -> dict[str, Record]:
    """Every record in the file, by the id of its item, with options in their present wording.

    By default, `source` is the lesson of the course that has the file's name.
    """
    records = _read_as_saved(path)
    if source is None and path.stem in items.lesson_names():
        source = items.load(path.stem)
    known = source.items if source else {}
    for item_id, record in records.items():
        for part in ("answer", "cell"):
            if item_id in known and part in record:
                record[part] = known[item_id].current_wording(record[part])
    return records


def _read_as_saved(path: Path) -> dict[str, Record]:
    if not path.exists():
        return {}
    try:
        stored = json.loads(path.read_text(encoding="utf-8-sig"))
        version = stored.get("format")
    except (OSError, ValueError, AttributeError):
        raise _damaged_file_error(path) from None
    require_format(version, path, FORMAT)
    records = stored.get("answers")
    if not isinstance(records, dict) or not all(isinstance(r, dict) for r in records.values()):
        raise _damaged_file_error(path)
    return records


def write(path: Path, records: dict[str, Record], source: items.LessonItems | None = None) -> None:
    """Save these records. Other records in the file are kept, since another notebook may use it."""
    stored = {"format": FORMAT, "answers": read(path, source) | records}
    save(path, json.dumps(stored, indent=1) + "\n", overwrite=True)


def _damaged_file_error(path: Path) -> DataError:
    return DataError(
        f"Your answers in {path} cannot be read. Correct that file, or move it away to start again."
    )
