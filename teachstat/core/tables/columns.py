"""Find a column of a user's table by name, and convert it to numbers."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Bools, Floats
from teachstat.core.display.messages import InlineCode, Message, fixes_in
from teachstat.core.display.wording import listing, plural, quoted
from teachstat.core.errors import DataError, did_you_mean
from teachstat.core.fixes import Fix, python_literal
from teachstat.core.tables import metadata
from teachstat.core.tables.durations import in_seconds
from teachstat.core.tables.summaries import summaries_called

_MISSING_DURATION = {"", "NA", "N/A", "n/a", "NaN", ".", "-"}
_NUMBER_WITH_COMMA = re.compile(r"[-+]?\d[\d.]*,[\d,.]+")
_NUMBER_WITH_UNIT = re.compile(r"[$€£] ?-?[\d.,]+|-?[\d.,]+ ?[^\d\s]+")
_MOST_CITED = 3  # cells that an error quotes
_MOST_ANSWERS = 11  # points on a rating scale


def as_frame(data: object, wanted: object = ()) -> pd.DataFrame:
    """A DataFrame from a pandas, polars or Arrow table, a mapping of columns or a list of records.

    `wanted` holds the names that will be looked up, in lists nested to any depth. A level of the
    index that has one of those names becomes a column.
    """
    frame = data if isinstance(data, pd.DataFrame) else _converted_table(data)
    if not any(name is not None for name in frame.index.names):
        return frame
    absent = set(map(normalized, _flattened(wanted))) - set(map(normalized, frame.columns))
    levels = [name for name in frame.index.names if name is not None and normalized(name) in absent]
    return frame.reset_index(level=levels) if levels else frame


def is_table(data: object) -> bool:
    """Whether an object is a pandas, polars or Arrow table."""
    return isinstance(data, pd.DataFrame) or (
        hasattr(data, "to_pandas") and hasattr(data, "schema")
    )


def _flattened(names: object) -> list[object]:
    if isinstance(names, list | tuple | pd.Index):
        return [name for item in names for name in _flattened(item)]
    return [] if names is None else [names]


def _converted_table(data: Any) -> pd.DataFrame:
    if hasattr(data, "get_columns"):  # polars, whose own to_pandas needs pyarrow
        return pd.DataFrame({column.name: _from_polars(column) for column in data.get_columns()})
    if type(data).__name__ == "LazyFrame":
        raise DataError("data is a lazy table, which has no rows yet. Pass data.collect().")
    advice = "data must be a table, such as a DataFrame or a dict of columns"
    if not (isinstance(data, Mapping | list | np.ndarray) or hasattr(data, "to_pandas")):
        raise DataError(f"{advice}, not {type(data).__name__}. To load a file, use ts.read(path).")
    try:
        return data.to_pandas() if hasattr(data, "to_pandas") else pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise DataError(
            f"{advice} of equal length ({error}). For one list per group, use Model.from_groups."
        ) from None


def _from_polars(column: Any) -> Any:
    """The values of a polars column. An Enum keeps the order of its categories."""
    if type(column.dtype).__name__ == "Enum":
        return pd.Categorical(column.to_list(), column.dtype.categories.to_list(), ordered=True)
    return column.to_list() if column.dtype.is_nested() else column.to_numpy()


def as_column(values: Any, name: Hashable) -> pd.Series:
    """One flat list of values as a named column."""
    if isinstance(values, pd.Series):
        return values.rename(name)
    if hasattr(values, "to_pylist"):  # an Arrow array, whose items are not Python numbers
        values = values.to_pylist()
    if isinstance(values, Iterable) and not isinstance(values, str | bytes):
        values = values if isinstance(values, np.ndarray) else list(values)
        if getattr(values, "ndim", 1) == 1 and not (len(values) and np.ndim(values[0])):
            return pd.Series(values, name=name)
    raise DataError(
        f"{quoted(name)} must be one flat list of numbers. For several groups, use "
        "ts.Model(data, y, by=...) or ts.Model.from_groups(...)."
    )


def normalized(name: object) -> str:
    """A name in the form used for comparing it: lower case, with single spaces and no padding."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).split()).casefold()


def is_blank(value: object) -> bool:
    """Whether a value is text that is empty or holds only spaces."""
    return isinstance(value, str) and not value.strip()


def find_column(frame: pd.DataFrame, name: object) -> Hashable:
    """The column with this name, or the only column that matches it apart from case and spaces."""
    if not isinstance(name, Hashable):
        raise DataError(f"Give the name of a column, such as 'count', not a {type(name).__name__}.")
    columns = frame.columns.tolist()
    matches = [column for column in columns if column == name]
    if not matches:
        matches = [column for column in columns if normalized(column) == normalized(name)]
    if not matches:
        raise _no_such_column(frame, name)
    if len(matches) > 1:
        raise DataError(
            f"{quoted(name)} could mean the columns {listing(map(quoted, matches))}. "
            "Give the exact name, or rename one of them."
        )
    return matches[0]


def _no_such_column(frame: pd.DataFrame, name: object) -> DataError:
    columns = frame.columns.tolist()
    sentences = [f"There is no column {quoted(name)}.{did_you_mean(name, columns)}"]
    if columns:
        sentences.append(f"The columns are {listing(map(quoted, columns), most=12)}.")
    else:
        sentences.append("The table is empty.")
    # The column may be missing because the wrong row of the file was read as the header.
    for note in metadata.file_notes(frame):
        if any(fix.name == "header" for fix in fixes_in(note)):
            sentences.append(note)
    return DataError(Message.joined(sentences))


def numbers(column: pd.Series) -> Floats:
    """A column as a new array of floats, with NaN for missing values.

    Durations become seconds. Value labels and ordered categories become their codes.
    `conversion_notes` reports these conversions. Other text and infinite values raise DataError.
    """
    name = quoted(column.name)
    if column.dtype.kind in "Mc":
        kind = "complex numbers" if column.dtype.kind == "c" else "dates"
        raise DataError(f"{name} holds {kind}. Convert them to plain numbers first.")
    if column.dtype.kind in "biuf":
        values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        values = _converted(column)
    is_infinite = np.isinf(values)
    if is_infinite.any():
        raise DataError(
            f"{name} has {plural(int(is_infinite.sum()), 'infinite value')}: "
            f"{_cited(column, is_infinite)}. Infinity often comes from dividing by 0 or taking "
            "log(0). Correct or remove those rows."
        )
    return values


def ordinal_codes(column: pd.Series) -> dict[Any, float]:
    """The codes 1, 2, 3, … of ordered categories. Empty if they are unordered, or are numbers."""
    if not (isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered):
        return {}
    categories = pd.Series(column.dtype.categories, dtype=object)
    if pd.to_numeric(categories, errors="coerce").notna().all():
        return {}
    return {category: code for code, category in enumerate(categories, 1)}


def _converted(column: pd.Series) -> Floats:
    """The numbers in a column of coded labels, durations, or numbers stored as text."""
    codes = metadata.value_labels(column) or ordinal_codes(column)
    if codes:
        return np.array([codes.get(cell, np.nan) for cell in column], dtype=float)
    seconds = in_seconds(column)
    if seconds is None:
        return _parsed(column)
    is_missing = [pd.isna(cell) or str(cell).strip() in _MISSING_DURATION for cell in column]
    is_text = np.isnan(seconds) & ~np.array(is_missing, dtype=bool)
    if is_text.any():
        raise _text_among_numbers(column, is_text)
    return seconds


def _parsed(column: pd.Series) -> Floats:
    """The numbers in a column of text or of mixed types."""
    cells = column.astype(object)
    is_missing = (cells.isna() | cells.map(is_blank)).to_numpy(dtype=bool)
    converted = pd.to_numeric(cells.mask(is_missing), errors="coerce")
    values = converted.to_numpy(dtype=float, na_value=np.nan, copy=True)
    # pandas would parse 3.5, but it is not a number in a file whose decimal mark is the comma.
    was_invalid = cells.isin([text for text, _ in metadata.invalid_cells(column)]).to_numpy()
    is_text = (np.isnan(values) & ~is_missing) | was_invalid
    if is_text.any():
        if (is_text | is_missing).all():
            raise _only_text(column, is_text)
        raise _text_among_numbers(column, is_text)
    values[~is_missing] = cells[~is_missing].astype(float)  # to_numeric can get a last digit wrong
    return values


def _text_among_numbers(column: pd.Series, is_text: Bools) -> DataError:
    texts = [str(cell) for cell in column[is_text].unique()]
    words = [text for text in texts if not (re.search(r"\d", text) or summaries_called(text))]
    if texts[0].startswith(("<", ">", "≤", "≥")):
        advice = (
            "A value beyond a limit of detection is censored, not missing, and leaving it out "
            "biases the result. Replace it with a number, and say so in your report."
        )
    elif 0 < len(words) <= _MOST_CITED:
        advice = Message(
            f"If {listing(map(quoted, words), 'or')} marks a missing value, use ",
            Fix("missing", words[0] if len(words) == 1 else words),
            " when the file is read. Otherwise, correct these cells.",
        )
    else:
        advice = "Correct these cells, or leave them empty if the values are missing."
    count = plural(int(is_text.sum()), "text value")
    return DataError(
        f"{quoted(column.name)} must hold numbers, but has {count}: {_cited(column, is_text)}. ",
        advice,
    )


def _only_text(column: pd.Series, is_text: Bools) -> DataError:
    texts = column[is_text].astype(str)
    first = texts.iloc[0]
    if _NUMBER_WITH_COMMA.fullmatch(first):
        advice = "Load the file with ts.read, which reads decimal commas and thousands separators."
    elif _NUMBER_WITH_UNIT.fullmatch(first):
        advice = "If that is a number with a unit, keep the unit in the column's name only."
    elif 1 < texts.nunique() <= min(_MOST_ANSWERS, len(texts) - 1):
        advice = "Choose a column of numbers. " + _how_to_order(
            column.name, texts.unique().tolist()
        )
    else:
        advice = "Choose a column of numbers."
    return DataError(
        f"{quoted(column.name)} must hold numbers, but holds text, such as {quoted(first)}. ",
        advice,
    )


def _how_to_order(name: Hashable, answers: list[str]) -> Message:
    column = f"data[{python_literal(name)}]"
    return Message(
        "If these are ordered answers, as on a Likert scale, replace them in the file with 1 for "
        "the lowest, 2 for the next, and so on. Or, in Python, rearrange this list from lowest to "
        "highest: ",
        InlineCode(f"{column} = pd.Categorical({column}, {python_literal(answers)}, ordered=True)"),
        ".",
    )


def _cited(column: pd.Series, is_wrong: Bools) -> str:
    """The first few wrong values, each with its row: the row in the file, if that is known."""
    in_file = metadata.invalid_cells(column)
    positions = np.flatnonzero(is_wrong)
    cited = []
    for i in positions[:_MOST_CITED]:
        value = column.iloc[i]
        match = next((cell for cell in in_file if cell[0] == str(value)), None)
        if match:
            in_file.remove(match)  # the same text may occur again in a later row
            cited.append(f"{quoted(value)} in row {match[1]} of the file")
        else:
            cited.append(f"{quoted(value)} in row {quoted(column.index[i])}")
    if len(positions) > _MOST_CITED:
        cited.append(f"{len(positions) - _MOST_CITED} more")
    return listing(cited)


def conversion_notes(column: pd.Series) -> list[str]:
    """A note on how `numbers` converts this column, if it holds coded labels or durations."""
    name = quoted(column.name)
    codes = metadata.value_labels(column)
    if codes:
        pairs = (f"{quoted(text)} is {quoted(code)}" for text, code in codes.items())
        return [
            f"{name} has value labels, and their codes were analysed: {listing(pairs, most=3)}."
        ]
    codes = ordinal_codes(column)
    if codes:
        pairs = (f"{quoted(category)} is {code}" for category, code in codes.items())
        return [
            f"{name} holds ordered categories, and their codes were analysed: "
            f"{listing(pairs, most=7)}. Means of the codes assume equal steps between the "
            "categories. Rank tests do not."
        ]
    seconds = in_seconds(column)
    if seconds is None or np.isnan(seconds).all():
        return []
    longest = int(np.nanargmax(seconds))
    example = str(column.iloc[longest]).removeprefix("0 days ")
    note = (
        f"{name} holds durations, which were converted to seconds: {quoted(example)} is "
        f"{quoted(seconds[longest])}."
    )
    if example.count(":") == 1:
        note += " If the durations are hours and minutes, the unit is minutes."
    return [note]
