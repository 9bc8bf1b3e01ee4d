"""Preview the data: the sheet with the cells in use marked, or a table's first and last rows."""

from collections.abc import Collection, Hashable

import pandas as pd

from teachstat.core.display import Table, escape
from teachstat.core.display.wording import plural
from teachstat.data.reading.cell_ranges import column_letters
from teachstat.data.reading.log import Cell, Reading, Row, Sheet, cell_text
from teachstat.explore.app import markup

_TABLE_ROWS = 6
_SHEET_ROWS = 60
_COLUMNS = 30
_CELL_CHARACTERS = 24
_STYLE = """<style>
.teachstat-sheet { max-height: 19em; overflow: auto; width: fit-content; max-width: 100% }
.teachstat-sheet.teachstat-sheet table { margin: 0; font-size: 13px; table-layout: auto }
.teachstat-sheet.teachstat-sheet.teachstat-sheet tr { background: none }
.teachstat-sheet.teachstat-sheet :is(td, th) { padding: 1px 8px; white-space: nowrap;
  max-width: none; border: 1px solid var(--jp-border-color2, #ddd) }
.teachstat-sheet.teachstat-sheet th { text-align: center; font-weight: normal;
  background: var(--jp-layout-color2, #eee) }
.teachstat-sheet thead th { position: sticky; top: 0 }
.teachstat-used { background: #0072B240; font-weight: 600 }
.teachstat-names { font-weight: bold; text-decoration: underline }
.teachstat-out { text-decoration: line-through; color: var(--jp-content-font-color2, #666) }
</style>"""
_LEGEND = (
    '<span class="teachstat-names">column names</span> · '
    '<span class="teachstat-used">&nbsp;in the model&nbsp;</span> · read, but not in the model · '
    '<span class="teachstat-out">left out</span>'
)


def summary(name: str, frame: pd.DataFrame, notes: Collection[str]) -> str:
    """A table's size, and how it was read."""
    size = f"{plural(len(frame), 'row')} and {plural(frame.shape[1], 'column')}."
    return f'<div role="status"><b>{escape(name)}</b>: {escape(" ".join([size, *notes]))}</div>'


def table(frame: pd.DataFrame) -> str:
    """The first and last rows."""
    shown = frame.iloc[:, :_COLUMNS]
    if shown.index.names == [None]:
        shown = shown.rename_axis("row")
    return Table(shown, digits=12, most=_TABLE_ROWS).html()


def long_table(frame: pd.DataFrame) -> str:
    """The table that results from stacking a wide one, so that the user can check the layout."""
    caption = (
        f"<b>Check the result.</b> This is your table in long format, with one row for each of its "
        f"{len(frame)} values. “Row” says where each value was in your table."
    )
    return markup.text(caption + table(frame))


def sheet(
    source: Sheet,
    reading: Reading | None = None,
    model_rows: Collection[Hashable] = (),
    model_columns: Collection[Hashable] = (),
) -> str:
    """The file as a spreadsheet shows it, with the cells that the model uses highlighted."""
    marker = _CellMarker(source, reading, model_rows, model_columns)
    shown = _rows_to_show(source.rows, marker.has_value)
    full_width = max((len(cells) for _, cells in shown), default=0)
    width = min(full_width, _COLUMNS)
    last_shown = shown[-1][0] if shown else 0

    legend = [] if reading is None else [_LEGEND]
    if full_width > width or (reading is not None and int(reading.rows[-1]) > last_shown):
        legend.append("Only part of the file is shown.")
    header = "".join(f'<th scope="col">{column_letters(j)}</th>' for j in range(width))
    return (
        f'{_STYLE}<div class="teachstat-sheet" role="region" aria-label="The file\'s cells" '
        f'tabindex="0"><table><thead><tr><td></td>{header}</tr></thead>'
        f"<tbody>{_sheet_body(shown, width, marker)}</tbody></table></div>"
        f"{markup.small(' · '.join(legend))}"
    )


class _CellMarker:
    """Decides whether a cell of the sheet is a column name, is in the model, or was left out.

    Attributes
    ----------
    has_value : dict
        For each row number that was read, whether each column has a value there.
    """

    def __init__(
        self,
        source: Sheet,
        reading: Reading | None,
        model_rows: Collection[Hashable],
        model_columns: Collection[Hashable],
    ) -> None:
        self._header_row, self._was_read = source.header, reading is not None
        self._model_rows, self._model_columns = model_rows, model_columns
        self._names: dict[int, Hashable] = {}
        self.has_value: dict[int, dict[Hashable, bool]] = {}
        if reading is not None:
            self._names = dict(zip(source.columns[:_COLUMNS], reading.frame, strict=False))
            filled = reading.frame.iloc[: len(source.rows), :_COLUMNS].notna().to_dict("records")
            self.has_value = dict(zip(reading.rows[: len(filled)].tolist(), filled, strict=True))

    def css_class(self, row: int, column: int, cell: Cell) -> str:
        """The cell's class, or an empty string if it is not marked."""
        if column in self._names and row in self.has_value:
            name = self._names[column]
            is_in_model = name in self._model_columns and row in self._model_rows
            return "teachstat-used" if is_in_model and self.has_value[row][name] else ""
        if column in self._names and row == self._header_row:
            return "teachstat-names"
        return "teachstat-out" if self._was_read and cell != "" else ""


def _sheet_body(rows: list[Row], width: int, marker: _CellMarker) -> str:
    """The rows as HTML. One empty row stands for each run of rows that are not shown."""
    lines, previous = [], 0
    for number, cells in rows:
        if number > previous + 1:
            gap = previous + 1 if number == previous + 2 else "⋮"
            lines.append(f'<tr><th scope="row">{gap}</th><td colspan="{width}"></td></tr>')
        padded = [cells[j] if j < len(cells) else "" for j in range(width)]
        html = "".join(_cell(c, marker.css_class(number, j, c)) for j, c in enumerate(padded))
        lines.append(f'<tr><th scope="row">{number}</th>{html}</tr>')
        previous = number
    return "".join(lines)


def _rows_to_show(rows: list[Row], read: Collection[int]) -> list[Row]:
    """The first rows, the last two, and each row that was not read with the row before it."""
    later = [
        rows[i]
        for i in range(_SHEET_ROWS, len(rows))
        if i >= len(rows) - 2 or any(number not in read for number, _ in rows[i : i + 2])
    ]
    return rows[:_SHEET_ROWS] + later[:_SHEET_ROWS]


def _cell(cell: Cell, css_class: str) -> str:
    text = f"{cell:.10g}" if isinstance(cell, float) else cell_text(cell)
    text = text if len(text) <= _CELL_CHARACTERS else text[: _CELL_CHARACTERS - 1] + "…"
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<td{attribute}>{escape(text)}</td>"
