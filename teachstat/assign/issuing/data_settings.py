"""The settings of a spec that describe an instructor's data file."""

from collections.abc import Container
from pathlib import Path
from typing import Any

import pandas as pd

from teachstat.assign.files.error_locations import locating_errors
from teachstat.assign.questions.studies import Subsamples
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError, did_you_mean, one_of
from teachstat.data import datasets
from teachstat.data.reading import read

_ROLES = ("y", "by", "order", "rows", "story")
_DESIGN = ("blocks", "units")
READING = ("sheet", "encoding", "sep", "decimal", "header", "cells", "missing")
DATA_SETTINGS = (*_ROLES, *_DESIGN, *READING)


def shared_data(table: object, folder: Path) -> Subsamples:
    """The ``[data]`` table, from which each student gets one sample for all their questions."""
    if not isinstance(table, dict):
        raise DataError('Start the data with the line [data], and then file = "plants.csv".')
    known = ("file", "dataset", *DATA_SETTINGS)
    with locating_errors("[data]"):
        if unknown := [name for name in table if name not in known]:
            raise DataError(
                f"There is no setting {quoted(unknown[0])}.{did_you_mean(unknown[0], known)} The "
                "settings of the whole assignment go above [data]."
            )
        if ("file" in table) == ("dataset" in table):
            raise DataError('Name one source of data, as in file = "plants.csv".')
        if "dataset" in table:
            return _subsamples(_dataset(table["dataset"]), table, keep_order=True)
        return _from_file(table["file"], folder, table, keep_order=True)


def question_data(entry: dict[str, Any], folder: Path, options: Container[str]) -> Subsamples:
    """Take a question's own data file out of `entry`. `options` are the kind's own settings."""
    names = [n for n in DATA_SETTINGS if n in (*_ROLES, "sheet") or n not in options]
    settings = {name: entry.pop(name) for name in names if name in entry}
    return _from_file(entry.pop("data"), folder, settings, keep_order=False)


def _dataset(name: object) -> pd.DataFrame:
    names = [each for each in datasets.__all__ if not each.startswith("simulated")]
    return getattr(datasets, one_of("dataset", name, names))()


def _from_file(
    name: object, folder: Path, settings: dict[str, Any], keep_order: bool
) -> Subsamples:
    if not isinstance(name, str):
        raise DataError(f"The data file must be text in quotes, not {quoted(name)}.")
    _require_response(settings)
    path = folder / Path(name).expanduser()
    with locating_errors(path.name):
        table = read(path, **{name: settings[name] for name in READING if name in settings})
        return _subsamples(table, settings, keep_order)


def _require_response(settings: dict[str, Any]) -> None:
    if "y" not in settings:
        raise DataError('The data have no response. Name the column, as in y = "yield".')


def _subsamples(table: pd.DataFrame, settings: dict[str, Any], keep_order: bool) -> Subsamples:
    _require_response(settings)
    if not isinstance(settings.get("story", ""), str):
        raise DataError(f"story must be text in quotes, not {quoted(settings['story'])}.")
    roles = {name: settings[name] for name in (*_ROLES, *_DESIGN) if name in settings}
    if isinstance(roles.get("units"), list):  # TOML has no tuples
        roles["units"] = [tuple(u) if isinstance(u, list) else u for u in roles["units"]]
    return Subsamples(table, **roles, keep_order=keep_order)
