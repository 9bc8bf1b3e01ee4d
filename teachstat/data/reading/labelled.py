"""Files from SPSS, Stata and SAS, with their value labels and declared missing codes."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.display.messages import Message
from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading.decoding import clean
from teachstat.data.reading.log import Log
from teachstat.data.reading.missing import MissingCodes

Labels = Mapping[str, Mapping[Any, str]]  # for each column, what its codes stand for

_TRANSPORT = b"HEADER RECORD*******LIB"
_STARTS = {
    "SPSS": re.compile(rb"\$FL[23]@|.{200,600}SPSSPORT", re.DOTALL),
    "Stata": re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"),
    "SAS": re.compile(rb"\0{12}\xc2\xea\x81[\x60\x63]|HEADER RECORD\*{7}LIB|\*\*COMPRESSED\*\* "),
}


def program_of(content: bytes) -> str | None:
    """The program that wrote a file, judged by its first bytes: SPSS, Stata, SAS or None."""
    return next((name for name, start in _STARTS.items() if start.match(content[:700])), None)


def read_labelled(
    content: bytes, encoding: str | None, codes: MissingCodes, log: Log
) -> tuple[pd.DataFrame, dict[str, dict[str, float]]]:
    """The table, and for each column of value labels the number that each label stands for."""
    program = program_of(content)
    reader = {"SPSS": _spss, "Stata": _stata, "SAS": _sas}[str(program)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame, labels = reader(content, encoding, log)
    except DataError:
        raise
    except Exception as error:  # each parser has its own ways to fail on a damaged file
        raise DataError(
            f"The file is from {program}, but is damaged or of a kind that cannot be read "
            f"({str(error)[:80] or type(error).__name__}). Export it from {program} as CSV or xlsx."
        ) from None
    if frame.empty:
        raise DataError("The file has no rows. Check that it was saved with its data.")
    columns = {}
    numbers: dict[str, dict[str, float]] = {}
    for name in map(str, frame):
        column = pd.Series(codes.masked(name, _tidy(frame[name])))
        if labels.get(name):
            column, label_codes = _labelled(name, column, labels[name], log)
            if label_codes:
                numbers[name] = label_codes
        columns[name] = column
    return pd.DataFrame(columns), numbers


def _tidy(column: pd.Series) -> pd.Series:
    """Whole numbers as integers, and empty text as missing, as in a text file."""
    if column.dtype.kind in "iuf":
        if column.dtype == np.float32:  # Stata's default, in which 11.4 is 11.399999618
            column = column.astype(str).astype(float)
        is_whole = bool(((column % 1 == 0) & (column.abs() < 2**53)).all())
        return column.astype(np.int64 if is_whole else float)
    if column.dtype.kind == "O":
        cells = [(clean(c).strip() or np.nan) if isinstance(c, str) else c for c in column]
        return pd.Series(cells)
    return column


def _labelled(
    name: str, column: pd.Series, meanings: Mapping[Any, str], log: Log
) -> tuple[pd.Series, dict[str, float]]:
    """A categorical column of the value labels, and the numeric code of each label.

    The column keeps its numbers if fewer than two thirds of them have labels, as on a rating scale.
    """
    used = sorted(column.dropna().unique().tolist())
    known = [code for code in used if code in meanings]
    if 3 * len(known) < 2 * len(used):
        if known:
            log.caveats.append(_partly_labelled_note(name, known, meanings))
        return column, {}
    texts = {code: clean(meanings.get(code, "")).strip() or label(code) for code in used}
    times = Counter(texts.values())
    texts = {c: text if times[text] == 1 else f"{text} ({label(c)})" for c, text in texts.items()}
    levels = pd.Categorical(column.map(texts), categories=list(texts.values()))
    is_coded = column.dtype.kind in "if"
    return pd.Series(levels), {text: code for code, text in texts.items() if is_coded}


def _partly_labelled_note(name: str, codes: list[Any], meanings: Mapping[Any, str]) -> Message:
    shown = listing((f"{label(code)} is {quoted(meanings[code])}" for code in codes), most=3)
    return Message(
        f"Only some values of {quoted(name)} have labels ({shown}), so the column keeps its "
        "numbers. If one of them means missing, use its code, such as ",
        Fix("missing", codes[-1]),
        ".",
    )


def _readstat(content: bytes, function: str, program: str, **options: Any) -> Any:
    try:
        import pyreadstat
    except ImportError:
        raise DataError(
            f"The file is from {program}, and reading it needs pyreadstat. Run: pip install "
            f"pyreadstat (teachstat's extra 'spss'). Or export it from {program} as CSV or xlsx."
        ) from None
    return getattr(pyreadstat, function)(io.BytesIO(content), **options)


def _spss(content: bytes, encoding: str | None, log: Log) -> tuple[pd.DataFrame, Labels]:
    if content.startswith(b"$FL"):
        frame, about = _readstat(content, "read_sav", "SPSS", encoding=encoding, user_missing=True)
    else:
        frame, about = _readstat(content, "read_por", "SPSS")
    declared = []
    for name, ranges in about.missing_ranges.items():
        column = frame[name]
        found = np.any([column.between(span["lo"], span["hi"]) for span in ranges], axis=0)
        if found.any():
            declared.append(
                f"{listing(map(quoted, column[found].unique()), most=3)} in {quoted(name)}"
            )
            frame[name] = column.mask(found)
    if declared:
        log.caveats.append(
            "The file declares missing-value codes, which were read as missing: "
            f"{'; '.join(declared[:6])}."
        )
    return frame, about.variable_value_labels


def _stata(content: bytes, encoding: str | None, log: Log) -> tuple[pd.DataFrame, Labels]:
    with pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader:
        frame, sets = reader.read(), reader.value_labels()
        # Only this attribute of pandas' says which set of labels belongs to which column.
        names = getattr(reader, "_lbllist", frame.columns)
    return frame, {column: sets.get(name, {}) for column, name in zip(frame, names, strict=True)}


def _sas(content: bytes, encoding: str | None, log: Log) -> tuple[pd.DataFrame, Labels]:
    """SAS keeps value labels in a catalogue, which is another file."""
    if content.startswith(_TRANSPORT + b"V8"):
        return _readstat(content, "read_xport", "SAS", encoding=encoding)[0], {}
    if not content.startswith(_TRANSPORT):
        return pd.read_sas(io.BytesIO(content), format="sas7bdat", encoding=encoding or "infer"), {}
    try:
        frame = pd.read_sas(io.BytesIO(content), format="xport", encoding=encoding or "utf-8")
    except UnicodeDecodeError:
        frame = pd.read_sas(io.BytesIO(content), format="xport", encoding="cp1252")
    for name in frame.select_dtypes("number"):  # pandas reads a zero as 5.4e-79
        frame[name] = frame[name].mask(frame[name].abs() < 1e-78, 0.0)
    return frame, {}
