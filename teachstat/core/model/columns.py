"""Names that have moved, for the modules that still import them from here."""

from collections.abc import Callable

import pandas as pd

from teachstat.core.model.factors import Factor
from teachstat.core.tables.columns import as_frame, find_column, numbers
from teachstat.core.tables.metadata import file_notes, skipped

__all__ = ["Factor", "as_frame", "file_notes", "find_column", "numbers", "skipped"]


def reword_file_notes(frame: pd.DataFrame, reword: Callable[[str], str]) -> None:
    """Restate a file's notes, for a reader who has flags or menus in place of arguments."""
    facts = frame.attrs.get("teachstat", {})
    for kind in {"notes", "skipped"} & set(facts):
        facts[kind] = list(map(reword, facts[kind]))
