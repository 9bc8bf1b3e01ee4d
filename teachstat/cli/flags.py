"""Write a suggested fix as the command-line flag that applies it."""

import json
import re
import shlex
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from teachstat.core.fixes import Fix

# The arguments that `teachstat check` has a flag for, each with the placeholder that --help shows.
_PLACEHOLDERS = {
    "y": "COLUMN",
    "by": "COLUMN",
    "covariates": "COLUMN",
    "order": "COLUMN",
    "blocks": "COLUMN",
    "units": "COLUMN",
    "rows": "COLUMN",
    "between": "COLUMN",
    "columns": "{replicates,blocks}",
    "formula": "FORMULA",
    "slopes": "{common,separate}",
    "compare": "means",
    "alpha": "LEVEL",
    "sheet": "NAME",
    "sheets": "NAME",
    "encoding": "NAME",
    "sep": "CHAR",
    "decimal": "MARK",
    "header": "ROW",
    "cells": "RANGE",
    "missing": "CODE",
}
_SEPARATOR_NAMES = {"\t": "tab", " ": "space"}
_NEEDS_NO_QUOTES = re.compile(r"-?\w[\w:.-]*")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')
_LOOKS_LIKE_A_FLAG = re.compile(r"-(?!\d*\.?\d+$).+")  # argparse accepts -999 and - as values


def check_flag(fix: "Fix") -> str | None:
    """The flag of ``teachstat check`` that applies a fix, or None if it has no such flag.

    >>> from teachstat.core.fixes import Fix
    >>> print(check_flag(Fix("units", ["block", ("diet", "tank")])))
    --units block diet:tank
    >>> print(check_flag(Fix("order")), check_flag(Fix("interaction", False)))
    --order COLUMN --no-interaction
    """
    if fix.name == "interaction":
        return "the command without --no-interaction" if fix.value is True else "--no-interaction"
    if fix.name not in _PLACEHOLDERS:
        return None
    flag = f"--{fix.name}"
    if fix.value is ...:
        return f"{flag} {_PLACEHOLDERS[fix.name]}"
    if fix.name == "header" and (fix.value is None or fix.value is False):
        return "--header none"
    if fix.name == "sep" and fix.value in _SEPARATOR_NAMES:
        return f"--sep {_SEPARATOR_NAMES[fix.value]}"

    values = _values_as_text(fix.value)
    if not values:
        return f"the command without {flag}"
    if any(_LOOKS_LIKE_A_FLAG.fullmatch(value) for value in values):
        return " ".join(f"{flag}={_shell_quoted(value)}" for value in values)
    return " ".join([flag, *map(_shell_quoted, values)])


def roster_flag(fix: "Fix") -> str | None:
    """The flag of ``teachstat assignment`` that applies a fix to reading the roster, if any."""
    return check_flag(fix) if fix.name in ("sheet", "encoding") else None


def spec_setting(fix: "Fix") -> str | None:
    """The line of an assignment's spec that applies a fix, or None if it has no such setting.

    >>> from teachstat.core.fixes import Fix
    >>> print(spec_setting(Fix("shift", 1)), "|", spec_setting(Fix("units", [("diet", "tank")])))
    shift = 1 | units = [["diet", "tank"]]
    """
    from teachstat.assign.issuing.data_settings import DATA_SETTINGS

    if fix.name not in (*DATA_SETTINGS, "shift", "mu"):
        return None
    if fix.value is ...:
        return f"{fix.name} = ..."
    value = False if fix.value is None else fix.value  # TOML has no None
    return f"{fix.name} = {json.dumps(value, ensure_ascii=False, default=str)}"


def _values_as_text(value: object) -> list[str]:
    """One text for each value. A tuple within a list is a combination of columns: ``diet:tank``."""
    from teachstat.core.display.wording import label

    if value is None:
        return []
    values = value if isinstance(value, list | tuple) else [value]
    return [":".join(map(label, v)) if isinstance(v, tuple) else label(v) for v in values]


def _shell_quoted(text: str) -> str:
    """Quote a value for a shell. Double quotes are preferred, because Windows needs them."""
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    if _SPECIAL_IN_DOUBLE_QUOTES.search(text):
        return shlex.quote(text)
    return f'"{text}"'
