"""Choose the block of cells that holds the data, and note the blocks that are left out."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from teachstat.core.display.messages import Omission
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.data.reading.blocks import Block, find_blocks, is_one_block
from teachstat.data.reading.cell_ranges import NO_END, Area
from teachstat.data.reading.log import Log, Row, row_span, title_note

HEAD = 2000  # rows that are searched for blocks


@dataclass(frozen=True)
class Layout:
    """The table's rows, their first column, and the sheet's first rows and blocks."""

    rows: Iterator[Row]
    left: int
    head: list[Row]
    blocks: dict[str, str] = field(default_factory=dict)


def locate_table(
    rows: Iterator[Row], chosen: Area | None, header: bool | int | str, log: Log
) -> Layout:
    """The rows of the area that the user chose, or else of the block that looks most like data."""
    head = list(islice(rows, HEAD))
    rows = chain(head, rows)
    if not head or chosen == Area() or (chosen is None and is_one_block(head)):
        return Layout(rows, 0, head)
    blocks = find_blocks(head)
    found = captions(blocks, head)
    if chosen is not None:
        return _chosen_cells(Layout(rows, 0, head, found), chosen, log)
    if type(header) is int and header > _last_searched_row(head):
        return Layout(rows, 0, head, found)
    area = _data_area(blocks, head, header, log)
    return Layout(area.crop(rows), area.left, head, found)


def _chosen_cells(sheet: Layout, chosen: Area, log: Log) -> Layout:
    rows = chosen.crop(sheet.rows)
    first = next(rows, None)
    if first is None:
        message = "The cells that were chosen are empty. Check the range."
        if sheet.blocks:
            message += f" There are values in {listing(sheet.blocks)}."
        raise DataError(message)
    width = max(len(cells) for _, cells in sheet.head)
    inside = replace(chosen, right=min(chosen.right, width))
    log.skipped.append(Omission(f"Left out all cells but {inside}, as requested."))
    return replace(sheet, rows=chain([first], rows), left=chosen.left)


def _data_area(blocks: list[Block], head: list[Row], header: bool | int | str, log: Log) -> Area:
    """The area of the block that holds the data. The other blocks are noted in the log."""
    table = _choose(blocks, head[0][0] if header is True else header)
    area = _open_ended(table.area, _last_searched_row(head))
    if type(header) is int or header is True:
        area = replace(area, top=min(area.top, int(header)))
    others = [block for block in blocks if block is not table and not _lies_in(block.area, area)]
    _note_other_blocks(area, others, log)
    # If no block is to the right, keep whole rows, so that a row with extra cells is an error.
    beside = [b for b in others if b.area.top <= area.bottom and area.top <= b.area.bottom]
    if any(block.right > area.right for block in beside):
        return area
    return replace(area, right=NO_END)


def _last_searched_row(head: list[Row]) -> int:
    """The number of the last row that was searched for blocks; NO_END if all of them were."""
    return head[-1][0] if len(head) == HEAD else NO_END


def captions(blocks: list[Block], head: list[Row]) -> dict[str, str]:
    """The first row of each block that has rows of values, by its range of cells."""
    end = _last_searched_row(head)
    return {
        str(_open_ended(b.area, end)): b.caption for b in blocks if b.numeric and len(b.rows) > 1
    }


def without_other_blocks(tail: list[Row], log: Log) -> list[Row]:
    """The last rows of a long table, without any blocks under it."""
    if is_one_block(tail):
        return tail
    table, *others = find_blocks(tail)
    end = max(b.area.bottom for b in (table, *others) if b.area.top <= table.area.bottom)
    under = [row for row in tail if row[0] > end]
    if under:
        caption = quoted(next(b for b in others if b.area.top > end).caption)
        log.caveats.append(
            Omission(f"Left out {row_span(under)} of the file, under the table: {caption}.")
        )
    return tail[: len(tail) - len(under)]


def _open_ended(area: Area, end: int) -> Area:
    """Extend an area to the end of the file if it reaches the last row that was searched."""
    return replace(area, bottom=NO_END) if area.bottom >= end else area


def _lies_in(inner: Area, outer: Area) -> bool:
    rows_fit = outer.top <= inner.top and inner.bottom <= outer.bottom
    return rows_fit and outer.left <= inner.left and inner.right <= outer.right


def _is_settings(block: Block) -> bool:
    """Whether a block looks like an instrument's settings: a list of names with one value each."""
    names = block.labels[block.left]
    return len(block.numeric) == 1 and len(names) == len(block.body) and block.width > 1


def _is_table(block: Block) -> bool:
    return bool(block.head) and len(block.body) > 1 and not block.is_results


def _choose(blocks: list[Block], header: bool | int | str) -> Block:
    """The block with the most values, with a strong preference for the first that has a header."""
    if type(header) is int:
        blocks = _blocks_at_row(blocks, header)
    tables = [block for block in blocks if _is_table(block) and not _is_settings(block)]
    # Results are pasted under the data or to their right, so prefer the top left table.
    topmost = [table for table in tables if table.area.top <= tables[0].area.bottom]
    first = min(topmost, key=lambda block: block.left, default=None)
    best = max(blocks, key=lambda block: block.size * _weight(block, is_first=block is first))
    _require_no_similar_table(best, blocks)
    return best


def _blocks_at_row(blocks: list[Block], row: int) -> list[Block]:
    """The blocks that a header in this row could belong to."""
    below = [block for block in blocks if block.area.bottom > row]
    containing = [block for block in below if block.area.top <= row]
    nearest = [block for block in below if block.area.top == below[0].area.top]
    return containing or nearest or blocks


def _weight(block: Block, is_first: bool) -> float:
    """How much each cell of a block counts towards choosing that block as the data."""
    if not block.numeric:
        return 0.1 if block.width > 1 and len(block.rows) > 2 else 0.001
    if block.is_results:
        return 0.05
    if is_first:
        return 3
    return 1 if block.head else 0.4


def _require_no_similar_table(best: Block, blocks: list[Block]) -> None:
    """Raise DataError if another table has the same kinds of column, and at least half the size."""
    candidates = [
        block
        for block in filter(_is_table, blocks)
        if block is best or (_has_same_columns(block, best) and 2 * block.size >= best.size)
    ]
    if len(candidates) > 1 and best in candidates:
        places = listing(f"{block.area} ({quoted(block.caption)})" for block in candidates)
        raise DataError(
            f"The file has {len(candidates)} tables that could be the data: {places}. To read the "
            "first, use ",
            Fix("cells", str(candidates[0].area)),
            ". If they are parts of one table, join them under one row of column names.",
        )


def _has_same_columns(block: Block, other: Block) -> bool:
    """Whether two blocks have their numeric columns in the same positions."""
    kinds = [[j in b.numeric for j in range(b.left, b.right)] for b in (block, other)]
    is_comparable = block.names == other.names or not (_is_settings(block) or _is_settings(other))
    return kinds[0] == kinds[1] and is_comparable


def _is_title(block: Block, data: Area) -> bool:
    """Whether a block is a title, notes or settings above the data."""
    if block.area.bottom >= data.top or _is_table(block):
        return False
    return block.size < 6 or not block.numeric or _is_settings(block)


def _note_other_blocks(data: Area, others: list[Block], log: Log) -> None:
    titles, results, notes, tables = [], [], [], []
    for block in others:
        if _is_title(block, data):
            titles.append(block)
        elif block.is_results:
            results.append(block)
        elif block.numeric:
            tables.append(block)
        else:
            notes.append(block)
    if titles:
        rows = sorted(dict(row for block in titles for row in block.rows).items())
        log.skipped.append(title_note(rows))
    if results:
        log.caveats.append(Omission(f"Left out {_places(results)} as the results of an analysis."))
    if notes:
        log.caveats.append(Omission(f"Left out {_places(notes)} as notes."))
    if tables:
        log.caveats.append(
            Omission(
                f"Left out {_places(tables)} as separate from the table. The data were read from "
                f"{data}. To read other cells, use ",
                Fix("cells", str(tables[0].area) if tables[0].width > 1 else ...),
                ".",
            )
        )


def _places(blocks: list[Block]) -> str:
    return listing((f"{block.area} ({quoted(block.caption)})" for block in blocks), most=3)
