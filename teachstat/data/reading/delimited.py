"""Detect the separator of a text file, and split the text into rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from teachstat.core.display.messages import Message
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading.log import Log, Row
from teachstat.data.reading.number_formats import UNIT, is_value, is_word

# In order of preference: a tab is seldom anything but a separator, and a space often is.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
ONE_COLUMN = "\x1f"  # a separator that no text holds

_ALIASES = {name[:-1]: sep for sep, name in SEPARATORS.items()}
_ALIASES |= {r"\t": "\t", r"\s+": " ", "whitespace": " "}
_DECLARATION = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)
_FENCE = re.compile(r"\A\s*```\w*(?=\n)|\n```\s*\Z")
_GAP = re.compile(r"(?<=\S) {2,}(?=\S)")
_PAIR = re.compile(r"[-+−]?\d+,\d+")
_END = "\x1e"  # an extra last line, which is lost only if a quotation mark is left open


def split(text: str, sep: str | None, decimal: str | None, log: Log) -> tuple[Iterator[Row], str]:
    """The rows that are not empty, and the separator."""
    text, declared = _without_wrapping(text)
    if declared:
        sep = sep or declared
    if sep is None:
        lines = list(islice(filter(str.strip, _lines(text[:500_000])), 300))
        if _is_aligned(lines):
            text, sep = _GAP.sub("\t", text), "\t"
            log.steps.append("Columns are separated by two or more spaces.")
            return _rows(text, sep, log), sep
        sep = _detect(lines, decimal)
        if sep == "," and decimal is None:
            _check_two_columns([line.strip() for line in lines], log)
    else:
        sep = _checked_separator(sep)
    if sep != ONE_COLUMN:
        log.steps.append(f"Columns are separated by {SEPARATORS.get(sep, quoted(sep))}.")
    return _rows(text, sep, log), sep


def _without_wrapping(text: str) -> tuple[str, str | None]:
    """Blank out a Markdown code fence and Excel's ``sep=;`` line, whose separator is returned."""
    if "```" in text:
        text = _FENCE.sub(lambda fence: "\n" * fence[0].count("\n"), text)
    declared = _DECLARATION.match(text)
    if not declared:
        return text, None
    return "\n" * declared[0].count("\n") + text[declared.end() :], declared[1]


def _checked_separator(given: object) -> str:
    """The character that the user gave, or named with a word such as "tab"."""
    if isinstance(given, str):
        sep = _ALIASES.get(given, given)
        if len(sep) == 1 and sep not in '"\n\r':
            return sep
    raise DataError(
        f"The separator must be one character, not {quoted(given)}. For example, use ",
        Fix("sep", ";"),
        " or ",
        Fix("sep", "tab"),
        ".",
    )


def _lines(text: str) -> Iterator[str]:
    """The lines with their ends, without a second copy of the whole text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + (1 << 20))
        end = len(text) if end < 0 else end
        yield from [line + "\n" for line in text[start:end].split("\n")]
        start = end + 1


def _records(lines: Iterable[str], sep: str) -> Iterator[list[str]]:
    if sep == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=sep, skipinitialspace=True)


def _rows(text: str, sep: str, log: Log) -> Iterator[Row]:
    """The rows that are not empty. Each is yielded one step late, so that `_END` never is."""
    has_quotes, number, previous = '"' in text, 0, None
    is_padded = has_quotes or any(space in text for space in " \t" if space != sep)
    try:
        for number, record in enumerate(_records(chain(_lines(text), [f"{_END}."]), sep), 1):
            if previous:
                yield previous
            cells: list = list(map(str.strip, record)) if is_padded else record
            previous = (number, cells) if any(cells) else None
            if has_quotes and "\n" in "".join(record) and not log.caveats:
                _check_quotes(number, record, sep, log)
    except csv.Error:  # a cell of more than 131,072 characters
        number, record = number + 1, []
    if len(record) != 1 or "\n" in record[0]:
        raise DataError(
            f'Row {number} has a quotation mark (") that is never closed, or a cell that is far '
            "too long. Remove the mark, or add the closing one."
        )


def _check_quotes(number: int, record: list[str], sep: str, log: Log) -> None:
    """Add a note if two quotation marks, such as ditto marks, join rows of data into a cell."""
    lines = (line for cell in record if "\n" in cell for line in cell.split("\n") if sep in line)
    if any(is_value(part.strip()) for line in lines for part in line.split(sep)):
        log.caveats.append(
            f'In row {number} of the file, quotation marks (") join several lines into one cell. '
            "If those lines are rows of data, remove the marks."
        )


@dataclass(frozen=True)
class _Trial:
    """The first lines of a file, split on one separator."""

    sep: str
    rows: list[list[str]]

    @classmethod
    def of(cls, lines: list[str], sep: str) -> "_Trial":
        try:
            rows = [[cell.strip() for cell in row] for row in _records(lines, sep)]
        except csv.Error:
            rows = []
        return cls(sep, rows)

    @property
    def body(self) -> list[list[str]]:
        """The rows from the first that has the usual number of cells."""
        widths = Counter(len(row) for row in reversed(self.rows) if len(row) > 1)
        usual = max(widths, key=widths.__getitem__, default=0)
        first = next((i for i, row in enumerate(self.rows) if len(row) == usual), len(self.rows))
        return self.rows[first:]

    @property
    def agreement(self) -> int:
        """How many rows have the usual number of cells."""
        body = self.body
        return sum(len(row) == len(body[0]) for row in body)

    @property
    def splits_every_row(self) -> bool:
        """Whether each row of the body has several cells."""
        return all(len(row) > 1 for row in self.body)

    @property
    def has_header(self) -> bool:
        """Whether a row of words stands over rows with values."""
        body = self.body
        return not any(map(is_value, body[0])) and any(map(is_value, chain(*body[1:20])))

    @property
    def is_perfect(self) -> bool:
        """Whether every row is as wide as a header in the very first line."""
        rows = self.rows[:-1] if len(self.rows) > 9 else self.rows  # the sample may end mid-row
        is_even = len({len(row) for row in rows}) == 1
        return self.sep != " " and is_even and not any(map(is_value, rows[0]))

    @property
    def is_all_values(self) -> bool:
        """Whether the later rows hold no words."""
        body = self.body
        return not any(map(is_word, chain(*body[max(len(body) // 2, 1) :][:20])))

    @property
    def is_plausible(self) -> bool:
        """Whether the separator splits enough of the rows to give a table."""
        body = self.body
        if not body:
            return False
        is_split = [len(row) > 1 for row in body]
        if all(len(row) > 2 and all(map(is_value, row[1:])) for row in self.rows):
            return True  # lists of numbers, of whatever lengths
        if self.sep != " " and len(body) >= len(self.rows) - 1 and is_split[:2] == [True, True]:
            return True  # columns of unequal length may leave most rows with one cell
        return 2 * sum(is_split) > len(body) and (len(body) > 1 or len(self.rows) == 1)


def _detect(lines: list[str], decimal: str | None) -> str:
    """The first separator in `SEPARATORS` that gives a table, unless another fits better."""
    lines = [line for line in lines if not line.startswith("# ")] or lines
    trials = [_Trial.of(lines, sep) for sep in SEPARATORS]
    trials = [trial for trial in trials if trial.is_plausible]
    if not trials:
        return ONE_COLUMN
    best = _best_trial(trials)
    return ONE_COLUMN if _is_one_column(lines, best, decimal) else best.sep


def _best_trial(trials: list[_Trial]) -> _Trial:
    best = trials[0]
    for rival in trials[1:]:
        if rival.is_perfect and not (best.is_perfect or best.is_all_values):
            best = rival  # the preferred character occurs within cells, but not in the header
        if _is_decisive(best, rival):
            break
        if _fits_better(rival, best):
            best = rival
    return best


def _is_decisive(best: _Trial, rival: _Trial) -> bool:
    """Whether `best` fits so well that `rival` and the separators after it need not be tried."""
    if best.has_header and (best.splits_every_row or not rival.is_all_values):
        return True
    return best.splits_every_row and best.sep != "," and rival.sep == " "


def _fits_better(rival: _Trial, best: _Trial) -> bool:
    if rival.sep == " " and rival.is_all_values and not best.is_all_values:
        return True
    if rival.agreement <= best.agreement or (best.is_all_values and best.splits_every_row):
        return False
    return rival.sep != " " or rival.has_header or rival.is_all_values


def _is_aligned(lines: list[str]) -> bool:
    """Whether wide gaps divide the columns, while single spaces lie within names or labels."""
    if len(lines) < 3 or re.search('[\t;|,"]', lines[0]):
        return False
    rows = [_GAP.split(line.strip()) for line in lines]
    is_table = {len(row) for row in rows} == {len(rows[0])} and len(rows[0]) > 1
    return is_table and len({len(line.split()) for line in lines}) > 1


def _check_two_columns(lines: list[str], log: Log) -> None:
    """Refuse or note a file whose rows, such as 12,5, could be one column with decimal commas."""
    first = next((i for i, line in enumerate(lines) if _PAIR.fullmatch(line)), len(lines))
    pairs = _number_pairs(lines[first:])
    if not pairs:
        return
    name = lines[first - 1] if first else ""
    phrase = re.fullmatch(r'[^,"]*[^,"\s], (in )?([^,"]+)', name)  # such as "Mass, in grams"
    doubt = f"{quoted(pairs[0])} could be two columns, or one number with a decimal comma"
    if phrase:
        doubt += f" under the name {quoted(name)}"
        if phrase[1] or (UNIT.fullmatch(phrase[2]) and phrase[2] != "n"):
            raise DataError(
                f"{doubt}. Use ",
                Fix("decimal", ","),
                " for one column, or ",
                Fix("sep", ","),
                " for two.",
            )
    if phrase or not first or any(re.search(r",0\d", row) for row in pairs):
        log.caveats.append(
            Message(f"{doubt}. It was read as two columns. For one, use ", Fix("decimal", ","), ".")
        )


def _number_pairs(lines: list[str]) -> list[str]:
    """The lines such as 12,5, if most lines are numbers and none has a comma of another kind."""
    rows = [line for line in lines if not is_word(line)]
    pairs = [row for row in rows if _PAIR.fullmatch(row)]
    has_other_commas = any("," in row for row in rows if not _PAIR.fullmatch(row))
    return [] if has_other_commas or 2 * len(rows) <= len(lines) else pairs


def _is_one_column(lines: list[str], trial: _Trial, decimal: str | None) -> bool:
    """Whether the commas or spaces are inside the cells, as in 1,5 or in Student 001."""
    if trial.sep not in ", ":
        return False
    cells = [line.strip() for line in lines]
    first = next((i for i, cell in enumerate(cells) if is_value(cell)), len(cells))
    values = list(filter(is_value, cells[first:]))
    if len(values) > 2 * sum(map(is_word, cells[first:])):
        if first:
            return trial.sep not in cells[first - 1] or trial.sep == decimal
        return trial.sep == decimal or any(trial.sep not in cell for cell in values)
    return trial.sep == " " and _are_spaces_within_labels(trial)


def _are_spaces_within_labels(trial: _Trial) -> bool:
    if trial.has_header or trial.is_all_values:
        return False
    if not any(map(is_value, chain(*trial.body))):
        return True
    return len(trial.rows[0]) == 1 or trial.agreement < 0.8 * len(trial.body)
