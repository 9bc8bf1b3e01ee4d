"""Leave out notes and summary rows at the end of a table, where no empty row separates them."""

import re

from teachstat.core.display.messages import Omission
from teachstat.core.display.wording import listing, quoted
from teachstat.data.reading.log import Log, Row, cell_text, row_span
from teachstat.data.reading.number_formats import is_value, is_word
from teachstat.data.reading.summary_rows import EarlierCells, SummaryRows, kept_note, row_label

_NOTE = re.compile(r"[#*†] ?[^\W\d]{2}|(notes?|sources?)\b.|[^\W\d]+: ", re.IGNORECASE)


def without_footer(
    tail: list[Row], above: EarlierCells, width: int, log: Log, keep: bool = False
) -> list[Row]:
    """The last rows of a table without its notes and summaries. With `keep`, only note them."""
    if not keep:
        tail = _without_notes(tail, width, log)
    summaries = SummaryRows(tail, above).find(log)
    if not summaries:
        return tail
    if keep:
        log.caveats.append(kept_note(tail[summaries[0]][0], "summarises the rows above"))
        return tail
    log.caveats.append(_summary_note(tail, summaries))
    return [row for i, row in enumerate(tail) if i not in summaries]


def _without_notes(tail: list[Row], width: int, log: Log) -> list[Row]:
    end = len(tail)
    while end > 1 and _is_note(tail, end - 1, width):
        end -= 1
    notes = tail[end:]
    if notes:
        first = quoted(" ".join(cell_text(cell) for cell in notes[0][1]).strip())
        log.caveats.append(
            Omission(f"Left out {row_span(notes)} of the file as notes under the table: {first}.")
        )
    return tail[:end]


def _summary_note(tail: list[Row], positions: list[int]) -> Omission:
    rows = [tail[i] for i in positions]
    labels = dict.fromkeys(row_label(cells) for _, cells in rows)
    names = listing(quoted(label) for label in labels if label) or "sums or means"
    are_adjacent = positions[-1] - positions[0] < len(positions)
    places = row_span(rows) if are_adjacent else f"rows {listing(str(row[0]) for row in rows)}"
    return Omission(f"Left out {places} of the file ({names}) as a summary of other rows.")


def _is_note(rows: list[Row], i: int, width: int) -> bool:
    """Whether row `i` is a footnote, a source or a sentence, and not a row of data."""
    filled = [cell for cell in rows[i][1] if cell != ""]
    first = cell_text(filled[0])
    if not is_word(filled[0]) or any(first in cells for _, cells in rows[:i]):
        return False
    if _NOTE.match(first) and (
        len(filled) != width or not any(map(is_value, filled)) or first.endswith(":")
    ):
        return True
    is_prose = len(first.split()) > 2
    return len(filled) == 1 and first[0].isalpha() and is_prose and any(map(is_value, rows[0][1]))
