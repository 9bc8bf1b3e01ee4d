"""From a user's column to clean numbers, factor levels or sort keys."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import listing, plural, quoted
from teachstat.core.errors import DataError, did_you_mean
from teachstat.core.model import dates
from teachstat.core.model.durations import in_seconds
from teachstat.core.model.groups import Groups, renumbered

_NO_TIME = {"", "NA", "N/A", "n/a", "NaN", ".", "-"}


def as_frame(data: object) -> pd.DataFrame:
    """A DataFrame from a DataFrame, a mapping of columns or a list of records."""
    if isinstance(data, pd.DataFrame):
        return data
    advice = "data must be a table, such as a DataFrame or a dict of columns"
    if not (isinstance(data, Mapping | list | np.ndarray) or hasattr(data, "to_pandas")):
        raise DataError(f"{advice}, not {type(data).__name__}. To load a file, use ts.read(path).")
    try:
        return data.to_pandas() if hasattr(data, "to_pandas") else pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise DataError(
            f"{advice} of equal length ({error}). For one list per group, use Model.from_groups."
        ) from None


def _loose(name: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).split()).casefold()


def find_column(frame: pd.DataFrame, name: object) -> Hashable:
    """The column that `name` means: itself, or the only one alike but for case and padding."""
    if not isinstance(name, Hashable):
        raise DataError(f"Give the name of a column, such as 'count', not a {type(name).__name__}.")
    columns = frame.columns.tolist()
    matches = [c for c in columns if c == name] or [c for c in columns if _loose(c) == _loose(name)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise DataError(
            f"{quoted(name)} could mean the columns {listing(map(quoted, matches))}. "
            "Give the exact name, or rename one of them."
        )
    known = listing(map(quoted, columns), most=12)
    raise DataError(
        f"There is no column {quoted(name)}.{did_you_mean(name, columns)} "
        + (f"The columns are {known}." if columns else "The table is empty.")
        + "".join(f" {note}" for note in file_notes(frame) if "header=" in note)
    )


def remember_file(frame: pd.DataFrame, **facts: Any) -> None:
    """Have a table carry what reading it found.

    Parameters
    ----------
    notes : list of str
        What was left out or judged. Every result repeats these.
    skipped : list of str
        What was left out though it plainly was no data, such as a title. A report lists these.
    strays : dict
        For each column, its stray values with their rows in the file. They are kept by value, not
        by position, so they stay true when the table is sorted.
    headings : dict
        For each of several replicate columns, the heading that they share.
    codes : dict
        For each column of value labels, the number that each label stands for.
    """
    if found := {name: fact for name, fact in facts.items() if fact}:
        frame.attrs["teachstat"] = found


def _facts(table: pd.DataFrame | pd.Series) -> dict[str, Any]:
    return table.attrs.get("teachstat", {})


def hand_on(source: pd.DataFrame, frame: pd.DataFrame, notes: Sequence[str]) -> None:
    """Have a table made from `source` carry its notes, and these too."""
    frame.attrs = dict(source.attrs)
    remember_file(frame, **_facts(source) | {"notes": [*file_notes(source), *notes]})


def file_notes(frame: pd.DataFrame) -> list[str]:
    """What `read` left out of this table's file, or had to judge."""
    return list(_facts(frame).get("notes", ()))


def skipped(frame: pd.DataFrame) -> list[str]:
    """What `read` left out of this table's file because it plainly was no data."""
    return list(_facts(frame).get("skipped", ()))


def headings(frame: pd.DataFrame) -> Mapping[str, str]:
    """For each replicate column, the heading that it shares with others in the file."""
    return _facts(frame).get("headings", {})


def reword_file_notes(frame: pd.DataFrame, reword: Callable[[str], str]) -> None:
    """Restate those notes, for a reader who has flags or menus in place of arguments."""
    for kind in {"notes", "skipped"} & set(facts := _facts(frame)):
        facts[kind] = list(map(reword, facts[kind]))


def has_strays(frame: pd.DataFrame) -> bool:
    """Whether a stray value keeps one of the file's columns from being numbers."""
    return "strays" in _facts(frame)


def _codes(column: pd.Series) -> Mapping[str, float]:
    """The numbers behind a column's value labels, if it still has those labels."""
    codes = _facts(column).get("codes", {}).get(column.name, {})
    return codes if codes and column.dropna().isin(list(codes)).all() else {}


def _strays(column: pd.Series) -> list[tuple[str, int]]:
    return list(_facts(column).get("strays", {}).get(column.name, ()))


def _cite(column: pd.Series, wrong: np.ndarray) -> str:
    """The first few wrong values, each with its row: the file's, if it came from one."""
    unused, places, cited = _strays(column), np.flatnonzero(wrong), []
    for i in places[:3]:
        value = column.iloc[i]
        if stray := next((stray for stray in unused if stray[0] == str(value)), None):
            unused.remove(stray)
            cited.append(f"{quoted(value)} in row {stray[1]} of the file")
        else:
            cited.append(f"{quoted(value)} in row {quoted(column.index[i])}")
    return listing(cited + [f"{len(places) - 3} more"] * (len(places) > 3))


def _text_error(column: pd.Series, text: np.ndarray, has_numbers: bool) -> DataError:
    name, first = quoted(column.name), column.iloc[int(np.argmax(text))]
    if has_numbers:
        cure = "Correct these, or leave them empty if they are missing."
        if str(first).startswith(("<", ">", "≤", "≥")):
            cure = (
                "A value beyond a limit of detection is not missing, and leaving it out biases "
                "the result. Put a number in its place, and say so in your report."
            )
        count = plural(int(text.sum()), "text value")
        return DataError(
            f"{name} must hold numbers, but has {count}: {_cite(column, text)}. {cure}"
        )
    cure = "Choose a column of numbers."
    if re.fullmatch(r"[-+]?\d[\d.]*,[\d,.]+", str(first)):
        cure = "ts.read understands decimal commas and thousands: load the file with it."
    elif re.fullmatch(r"[$€£] ?-?[\d.,]+|-?[\d.,]+ ?[^\d\s]+", str(first)):
        cure = "If that is a number with a unit, keep the unit in the column's name only."
    return DataError(f"{name} must hold numbers, but holds text, such as {quoted(first)}. {cure}")


def _is_blank(value: object) -> bool:
    return isinstance(value, str) and not value.strip()


def numbers(column: pd.Series) -> Floats:
    """A column as new floats with NaN for missing values. Text and infinity are errors.

    Durations become seconds, and value labels their codes. `number_notes` says so.
    """
    name = quoted(column.name)
    if column.dtype.kind in "Mc":
        kind = "complex numbers" if column.dtype.kind == "c" else "dates"
        raise DataError(f"{name} holds {kind}. Convert them to plain numbers first.")
    if column.dtype.kind in "biuf":
        values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    elif codes := _codes(column):
        values = np.array([codes.get(cell, np.nan) for cell in column], dtype=float)
    elif (seconds := in_seconds(column)) is not None:
        values = seconds
        is_absent = [pd.isna(cell) or str(cell).strip() in _NO_TIME for cell in column]
        if (text := np.isnan(values) & ~np.array(is_absent, dtype=bool)).any():
            raise _text_error(column, text, has_numbers=True)
    else:
        cells = column.astype(object)
        absent = (cells.isna() | cells.map(_is_blank)).to_numpy(dtype=bool)
        converted = pd.to_numeric(cells.mask(absent), errors="coerce")
        values = converted.to_numpy(dtype=float, na_value=np.nan, copy=True)
        # 3.5 looks like a number, but was none in a file whose decimal mark is the comma.
        is_stray = cells.isin([value for value, _ in _strays(column)]).to_numpy()
        if (text := (np.isnan(values) & ~absent) | is_stray).any():
            raise _text_error(column, text, has_numbers=bool((~text & ~absent).any()))
        values[~absent] = cells[~absent].astype(float)  # to_numeric can be off in the last digit
    if (infinite := np.isinf(values)).any():
        raise DataError(
            f"{name} has {plural(int(infinite.sum()), 'infinite value')}: "
            f"{_cite(column, infinite)}. Infinity often comes from dividing by 0 or taking log(0). "
            "Correct or remove those rows."
        )
    return values


def number_notes(column: pd.Series) -> list[str]:
    """How `numbers` made numbers of a column that does not show them."""
    name = quoted(column.name)
    if codes := _codes(column):
        shown = listing(
            (f"{quoted(text)} is {quoted(code)}" for text, code in codes.items()), most=3
        )
        return [f"{name} has value labels, and was analysed by their codes: {shown}."]
    if (seconds := in_seconds(column)) is None or np.isnan(seconds).all():
        return []
    first = int(np.nanargmax(seconds))
    shown = str(column.iloc[first]).removeprefix("0 days ")
    doubt = " If that is hours and minutes, the unit is minutes." * (shown.count(":") == 1)
    return [
        f"{name} holds durations, which were converted to seconds: {quoted(shown)} is "
        f"{quoted(seconds[first])}.{doubt}"
    ]


@dataclass(frozen=True, eq=False)
class Factor:
    """A categorical column: its name, its levels in order, and each row's level (-1 if missing)."""

    name: Hashable
    levels: tuple[Any, ...]
    codes: Ints

    def subset(self, rows: np.ndarray) -> "Factor":
        """The factor on some complete rows, without the levels that no longer occur."""
        used, codes = renumbered(self.codes[rows])
        if len(used) == len(self.levels) and np.array_equal(codes, self.codes):
            return self  # and so its groups are shared
        return Factor(self.name, tuple(self.levels[i] for i in used), codes)

    @cached_property
    def groups(self) -> Groups:
        """The rows grouped by this factor alone, which must have no missing or unused level."""
        return Groups(self.levels, self.codes)

    def lookalikes(self) -> list[list[str]]:
        """Sets of labels that differ only in case, spacing or end punctuation."""
        alike = defaultdict(list)
        for level in self.levels:
            if isinstance(level, str):
                # Signs and primes stay: A+, A- and A' are groups of their own.
                alike[_loose(level).rstrip(" .,;:") or level].append(level)
        return [labels for labels in alike.values() if len(labels) > 1]

    def doubts(self) -> list[str]:
        """Notes on groups that may be slips: labels that look alike, and a group of one."""
        notes = [
            f"The labels {listing(map(quoted, labels))} in {quoted(self.name)} differ only in "
            "case, spacing or end punctuation, and count as different groups. "
            "If they are one group, correct them."
            for labels in self.lookalikes()
        ]
        sizes = np.bincount(self.codes[self.codes >= 0], minlength=len(self.levels))
        alone, others = np.flatnonzero(sizes == 1), sizes[sizes > 1]
        if len(alone) and len(others) and np.median(others) >= 4 and len(alone) < others.sum() / 2:
            names = listing(quoted(self.levels[i]) for i in alone)
            notes.append(
                f"In {quoted(self.name)}, {names} {'has' if len(alone) == 1 else 'each have'} only "
                f"one row, beside groups of about {np.median(others):.0f}. Check for a mistyped "
                "label, or a total or remark that was read as data."
            )
        return notes


def factor(column: pd.Series) -> Factor:
    """A column as a factor: in categorical order if it has one, and sorted otherwise."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, levels = column.cat.codes.to_numpy(), column.cat.categories.tolist()
        order = list(range(len(levels)))
    else:
        try:
            is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
            is_text = isinstance(column.dtype, pd.StringDtype)  # bare arrays are much quicker
            codes, found = pd.factorize(np.asarray(column.array) if is_plain or is_text else column)
        except TypeError:
            raise DataError(f"{quoted(column.name)} must hold one label in each row.") from None
        levels = found.tolist()
        try:
            order = sorted(range(len(levels)), key=levels.__getitem__)
        except TypeError:  # numbers mixed with text
            order = sorted(range(len(levels)), key=lambda i: str(levels[i]))
    order = [i for i in order if not _is_blank(levels[i])]
    new_code = np.full(len(levels) + 1, -1)  # the last entry serves the missing code, -1
    new_code[order] = np.arange(len(order))
    return Factor(column.name, tuple(levels[i] for i in order), new_code[codes])


def sort_keys(column: pd.Series) -> Floats:
    """Numbers that put a column of times or positions in order, with NaN for missing values."""
    if column.dtype.kind in "mM" or (
        isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered
    ):
        codes = factor(column).codes
        return np.where(codes < 0, np.nan, codes)
    if column.dtype.kind in "biufc":
        return numbers(column)
    moments = factor(column)
    levels = pd.Series(moments.levels, dtype=object)
    if levels.map(lambda level: isinstance(level, str | Real)).all() and (
        2 * pd.to_numeric(levels, errors="coerce").notna().sum() >= len(levels)
    ):
        return numbers(column)
    return np.append(dates.ranks(moments.name, moments.levels), np.nan)[moments.codes]
