"""Recognise the output of an analysis that was pasted near the data, by its words."""

import re
from collections.abc import Sequence
from functools import lru_cache

from teachstat.core.tables.summaries import summaries_called
from teachstat.data.reading.log import Cell
from teachstat.data.reading.number_formats import is_word

# From the output of Excel's Analysis ToolPak, Prism, SPSS, R and Minitab.
_TEST = re.compile(
    r"(.*\W)?(anova|t[- .]?tests?|f[- ]test|tukey|bonferroni|dunnett|kruskal|levene|bartlett"
    r"|shapiro|mann[- ]whitney|post[- ]?hoc|(p|f|t)[- _]?(values?|wert|stat(istic)?|crit(ical)?)"
    r"|sums? (of )?sq(uares?)?|mean (sq(uares?)?|diff(erence)?)|r[- ]squared?|chi[- ]squared?"
    r"|(between|within) groups|source of variation|degrees of freedom|95(\.0+)? ?% ?(ci|conf\w*)"
    r"|analysis of variance|varianzanalyse|(descriptive|summary|regression) statistics)(\W.*)?"
    r"|p ?[(<=].*|pr ?\(.*|f ?\(df.*|(lower|upper) 95.*"
)
_TERM = re.compile(
    r"(adj )?(ss|ms)|d\.?f\.?\d?|f|p|t|sig\.?|significan(t|ce)( f)?\??|between|within|residuals?"
    r"|error|estimate|coefficients?|intercept|statistic|diff|lwr|upr|p adj|observations|.+ vs\.? .+"
)
_TITLE = re.compile(r"(group )?(summary|means|averages|totals|statistics|stats)( .*)?")


# These two are cached because the same few labels occur in every row of a table.
@lru_cache(maxsize=4096)
def names_a_test(cell: Cell) -> bool:
    """Whether a cell is like ``P-value`` or ``Anova: Single Factor``, which no group is called."""
    return isinstance(cell, str) and len(cell) < 80 and bool(_TEST.fullmatch(cell.casefold()))


@lru_cache(maxsize=4096)
def names_a_statistic(cell: Cell) -> bool:
    """Whether a cell is like ``df`` or ``Mean``. Alone, it might also name a column of data."""
    if not isinstance(cell, str) or not cell:
        return False
    is_term = bool(_TERM.fullmatch(cell.casefold().strip(":= ")))
    return is_term or names_a_test(cell) or bool(summaries_called(cell))


def is_results_title(cells: Sequence[Cell]) -> bool:
    """Whether a row has one cell, which announces results."""
    filled = [cell for cell in cells if cell != ""]
    return len(filled) == 1 and (
        names_a_test(filled[0]) or bool(_TITLE.fullmatch(str(filled[0]).casefold().strip(": ")))
    )


def are_statistics(cells: Sequence[Cell]) -> bool:
    """Whether the words of a row or column are mostly the names of different statistics."""
    words = [cell for cell in cells if is_word(cell)]
    found = set(filter(names_a_statistic, words))
    # N, S and SE are also points of the compass.
    is_convincing = any(len(str(word)) > 1 and word != "SE" for word in found)
    if len(found) == 1:
        return is_convincing and len(words) == 1
    return is_convincing and 2 * len(found) >= len(words)
