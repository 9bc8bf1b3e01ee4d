"""Recognise numbers and units of measurement in text, with either decimal mark."""

import re
import unicodedata

from teachstat.data.reading.log import Cell

SPREADSHEET_ERRORS = frozenset(
    {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#NV", "#N/D"}
)
# Missing only among numbers: among labels, "NA" may be North America and "-" a treatment.
MISSING = SPREADSHEET_ERRORS | {
    *("", ".", "-", "--", "–", "—", "−", "?", "*", "<NA>"),
    *("NA", "na", "N/A", "n/a", "N.A.", "n.a.", "NaN", "nan", "NAN", "NULL", "null"),
}
UNIT = re.compile(
    r"[(\[].*[)\]]|units?|[-%€$£]|°[CF]?|(n|[µμumckd]?(g|m|l|s|mol)[²³23]?|h|hrs?|min|sec|days?"
    r"|years?|ha|lbs?|in|ft|ppm|pcs|kpa|eur|usd|gbp)(/\w+)?",
    re.IGNORECASE,
)


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    """The pattern of a number with this decimal mark. `other` may separate thousands."""
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '’])\d{{3}}(?:(?P=gap)\d{{3}})*"
    in_lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    digits = rf"(?:\d+|{grouped}{in_lakhs})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+-]?(?:(?:{digits})(?:e[+-]?\d+)?|inf|infinity)", re.I | re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_FULL_WIDTH = re.compile("[\uff0b-\uff19]")  # the digits and signs of East Asian keyboards
_MINUS = re.compile("^[−–‐‑‒] ?|(?<=[eE])−")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T].*)?|\d+:\d\d(:\d\d)?([.,]\d+)?")
_PLAIN = re.compile(r"-?\d+\.?\d*", re.ASCII)
MALFORMED_NUMBER = re.compile(r"[<>≤≥~≈]? ?[-+]?[.,]?\d")
NO_RESULT = re.compile(
    r"(missing|absent|none|lost|dead|trace|n\.?d\.?|bdl)$|about|approx", re.IGNORECASE
)


def python_form(text: str, mark: str) -> str | None:
    """`text` in the form that ``float`` accepts, if it is a number whose decimal mark is `mark`.

    >>> python_form("−1.234,5", ","), python_form("12a", ".")
    ('-1234.5', None)
    """
    if not text.isascii():
        text = _MINUS.sub("-", _FULL_WIDTH.sub(lambda c: unicodedata.normalize("NFKC", c[0]), text))
    return text.translate(_TO_PYTHON[mark]) if _GRAMMARS[mark].fullmatch(text) else None


def possible_numbers(cell: Cell) -> list[float]:
    """The numbers that a cell could be, under either decimal mark."""
    if not isinstance(cell, str):
        return [cell] if isinstance(cell, float) else []
    forms = [python_form(cell, mark) for mark in ".,"]
    return [float(form) for form in forms if form]


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, a date or a time: something that a header seldom holds."""
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell):
        return True
    if not cell or (cell[0].isalpha() and cell[0] not in "iI"):
        return False
    return bool(possible_numbers(cell) or _DATE.fullmatch(cell))


def is_malformed_value(cell: Cell) -> bool:
    """Whether text is like ``12a``, ``<5`` or ``absent``, written in place of a value."""
    return bool(MALFORMED_NUMBER.match(str(cell)) or NO_RESULT.match(str(cell)))


def is_word(cell: Cell) -> bool:
    """Whether a cell is text other than a value or a sign for a missing one."""
    return cell not in MISSING and not is_value(cell)
