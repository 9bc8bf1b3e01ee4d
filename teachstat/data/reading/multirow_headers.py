"""Headers that span several cells or rows: merged headings, and the extra rows of a survey."""

import re
from collections import Counter
from itertools import groupby, zip_longest

from teachstat.core.display.messages import Omission
from teachstat.core.display.wording import listing, quoted
from teachstat.core.tables.wide import is_replicate
from teachstat.data.reading.log import Cell, Log, Row, cell_text
from teachstat.data.reading.number_formats import is_value

_ANSWER = re.compile(r"(open-ended )?response", re.IGNORECASE)  # SurveyMonkey's second row
_NUMBERED = re.compile(
    r"(#|[a-z]|[a-z]:y|(mouse|rat|animal|plant|sample|well|trial|run|exp)\W*)?\d+|[a-z]|i+|iv",
    re.IGNORECASE,
)


def _filled_right(names: list[str]) -> list[str]:
    """The names, with each one copied into the empty cells on its right."""
    carried: list[str] = []
    for name in names:
        carried.append(name or (carried[-1] if carried else ""))
    return carried


def _runs(names: list[str]) -> list[list[int]]:
    """The positions of each name that is repeated over several neighbouring columns."""
    runs = (list(run) for name, run in groupby(range(len(names)), names.__getitem__) if name)
    return [run for run in runs if len(run) > 1]


def is_upper_row(cells: list[Cell]) -> bool:
    """Whether a row just above the names has headings, not one title."""
    return len(cells) - cells.count("") > 1


def with_upper_row(names: list[str], upper: list[Cell]) -> tuple[list[str], dict[int, str]]:
    """Complete the names that are empty or repeated, and give each replicate column's heading."""
    own = ([cell_text(cell) for cell in upper] + [""] * len(names))[: len(names)]
    over, counts = _filled_right(own), Counter(names)
    joined = []
    for name, above, heading in zip(names, own, over, strict=True):
        if not name:
            joined.append(above)
        elif counts[name] > 1:
            joined.append(f"{heading} {name}".strip())
        else:
            joined.append(name)
    return joined, _replicate_headings(names, over)


def _replicate_headings(names: list[str], headings: list[str]) -> dict[int, str]:
    """The heading of each column that is named as a replicate, if there are several headings."""
    shared: dict[int, str] = {}
    for run in _runs(headings):
        named = [j for j in run if names[j]]
        if all(is_replicate(names[j]) or _NUMBERED.fullmatch(names[j]) for j in named):
            shared |= {j: headings[j] for j in named}
    return shared if len(set(shared.values())) > 1 else {}


def name_replicates(
    names: list[str], body: list[Row], numeric: set[int], log: Log
) -> tuple[list[str], dict[int, str], list[Row]]:
    """Give a heading to all of its replicate columns, and remove any row that only numbers them.

    A text file keeps a merged heading in the first of its cells, and leaves the others empty.
    """
    if not body or ("" not in names and len(set(names)) == len(names)):
        return names, {}, body
    runs = _replicate_runs(names, numeric)
    if not runs:
        return names, {}, body
    shared = {j: names[run[0]] for run in runs for j in run}
    headings = [names[run[0]] for run in runs]
    verb = "heads" if len(runs) == 1 else "each head"
    log.caveats.append(
        f"{listing(map(quoted, headings))} {verb} several columns of the file. The first keeps the "
        f"name, and the others are numbered: {quoted(headings[0] + ' (2)')}."
    )
    if len(runs) > 1 and _numbers_replicates(body[0][1], runs):
        log.caveats.append(
            Omission(f"Left out row {body[0][0]} of the file, which numbers the replicates.")
        )
        body = body[1:]
    return [shared.get(j, name) for j, name in enumerate(names)], shared, body


def _replicate_runs(names: list[str], numeric: set[int]) -> list[list[int]]:
    """The positions of each set of neighbouring numeric columns that have one heading."""
    headings = list(names)
    for j in range(1, len(names)):
        if not names[j] and j in numeric and j - 1 in numeric:
            headings[j] = headings[j - 1]
    runs = [run for run in _runs(headings) if numeric.issuperset(run)]
    if len(runs) > 1:
        return runs
    # With only one such set, an unnamed column is more likely a calculation beside the data.
    return [run for run in runs if all(names[j] for j in run) and len(set(names)) > 1]


def _numbers_replicates(cells: list[Cell], runs: list[list[int]]) -> bool:
    """Whether a row counts 1, 2, 3, … under each heading, or across all of them."""
    found = [cell_text(cells[j]) if j < len(cells) else "" for run in runs for j in run]
    within_each = [str(i + 1) for run in runs for i in range(len(run))]
    across_all = [str(i + 1) for i in range(len(found))]
    return found in (within_each, across_all)


def is_qualtrics_ids(cells: list[Cell]) -> bool:
    """Whether a row is the last of Qualtrics' header."""
    return any(str(cell).startswith(('{"ImportId"', "{'ImportId'")) for cell in cells)


def is_surveymonkey_items(cells: list[Cell]) -> bool:
    """Whether a row is the second of SurveyMonkey's header."""
    answers = [text.casefold() for text in map(str, cells) if _ANSWER.fullmatch(text)]
    is_convincing = len(answers) > 1 or "open-ended response" in answers or cells[0] == ""
    return bool(answers) and is_convincing and sum(map(is_value, cells)) < len(cells) / 2


def spells_out_names(cells: list[Cell], names: list[Cell]) -> bool:
    """Whether a row spells out the names above it, as ``Start Date`` does ``StartDate``."""
    pairs = [(str(a), str(b)) for a, b in zip(cells, names, strict=False) if a != ""]
    if any(
        re.sub(r"[\W_]", "", a).casefold() == re.sub(r"[\W_]", "", b).casefold() for a, b in pairs
    ):
        return True
    are_codes = not any(" " in name for _, name in pairs)
    if are_codes and len(pairs) > 2 and sum(len(text) - len(name) for text, name in pairs) > 3:
        return True
    return any(text.endswith("?") or (are_codes and text.count(" ") > 2) for text, _ in pairs)


def with_survey_items(names: list[str], under: list[Cell]) -> list[str]:
    """Name each column of a question with several items by the question and the item."""
    if not any(_ANSWER.fullmatch(str(cell)) for cell in under):
        return names
    items = [cell_text(cell) for cell, _ in zip_longest(under, names, fillvalue="")]
    questions = _filled_right(names + [""] * (len(items) - len(names)))
    several = {j for run in _runs(questions) for j in run}
    return [
        f"{question} {items[j]}".strip() if j in several else question
        for j, question in enumerate(questions)
    ]
