"""Handle the row names and the bare NA that R's ``write.table`` and ``write.csv`` write."""

import csv
import re

_START = re.compile(r'("[^"\n]*"(?:([,;\t ])"[^"\n]*")*)\n(.*)')
_QUOTED = r'"[^"]*"'
_BARE_WORD = re.compile(r"\b(?!(?:NA|NaN|Inf|TRUE|FALSE)\b)[^\W\d]")


def normalize_r_export(text: str) -> str:
    """Give the column of row names its empty name, and mark a bare NA as missing.

    R puts every label in quotes, so ``"NA"`` is a group and ``NA`` is not.

    >>> print(normalize_r_export('"g","y"\\n"1","NA",5\\n"2",NA,6'))
    "","g","y"
    "1","NA",5
    "2",#N/A,6
    """
    start = _START.match(text)
    if not start:
        return text
    header, sep, first_row = start.groups()
    row_name = re.match(r'"\d+"([,;\t ])', first_row)
    if row_name:
        sep = row_name[1]
        names, cells = (next(csv.reader([line], delimiter=sep)) for line in (header, first_row))
        if len(cells) == len(names) + 1 and cells[-1]:
            text = f'""{sep}{text}'
    if not sep or "NA" not in text or text.count('"') <= header.count('"'):
        return text
    if _BARE_WORD.search(re.sub(_QUOTED + "?", "", text[:50_000])):
        return text
    bare = rf"({_QUOTED})|(?<![^{sep}\n])NA(?![^{sep}\n])"
    return re.sub(bare, lambda found: found[1] or "#N/A", text)
