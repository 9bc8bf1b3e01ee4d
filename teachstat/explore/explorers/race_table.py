"""The steps of several root finders side by side, revealed one row at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from teachstat.core.display import Block
from teachstat.core.display.wording import number
from teachstat.core.roots import Root
from teachstat.core.roots.result import NAMES
from teachstat.plots import style

_MOST_ROWS = 20
_CELL = "text-align:right;padding:0 0.35em;white-space:nowrap"
_EDGE = f"border-left:1px solid {style.MUTED}"


@dataclass(frozen=True)
class _Rendered(Block):
    words: str
    markup: str

    def text(self) -> str:
        return self.words

    def html(self, typeset: bool = True) -> str:
        return self.markup


class RaceTable:
    """A table of each method's steps. The rows are formatted once, to keep the slider fast."""

    def __init__(self, race: Sequence[Root]) -> None:
        # The ends of the bracket are shown while there is room for them.
        columns = {"x": "λ", "fx": "slope"} | (
            {"low": "low", "high": "high"} if len(race) < 3 else {}
        )
        width, digits = len(columns), {"fx": 3}
        tables = [
            [
                [number(x, digits.get(name, 6)) for name, x in zip(columns, row, strict=True)]
                for row in found.steps[list(columns)].to_numpy()
            ]
            for found in race
        ]
        self._rows = [
            [str(call), *(cell for cells in row for cell in cells)]
            for call, row in enumerate(zip_longest(*tables, fillvalue=[""] * width), start=1)
        ]

        def cells(tag: str, row: Sequence[str]) -> str:
            edges = (_EDGE if place % width == 1 else "" for place in range(len(row)))
            return "".join(
                f'<{tag} style="{_CELL};{edge}">{cell}</{tag}>'
                for cell, edge in zip(row, edges, strict=True)
            )

        methods = "".join(
            f'<th colspan="{width}" style="text-align:center;{_EDGE}">{NAMES[found.method]}</th>'
            for found in race
        )
        headings = cells("th", ["step", *list(columns.values()) * len(race)])
        self._head = f"<thead><tr><th></th>{methods}</tr><tr>{headings}</tr></thead>"
        self._markup = [cells("td", row) for row in self._rows]

    def up_to(self, step: int) -> Block:
        """The table with row `step` marked. Later rows are hidden but still take up space."""
        first, body = max(0, step - _MOST_ROWS), ""
        for call, row in enumerate(self._markup[first : first + _MOST_ROWS], start=first + 1):
            css = f"background:{style.CURRENT}44" if call == step else ""
            body += f'<tr style="{"visibility:hidden" if call > step else css}">{row}</tr>'
        return _Rendered(
            "\n".join("  ".join(row) for row in self._rows[first:step]),
            # A width of 0 makes a wide table scroll, so that it does not stretch the picture.
            '<div style="overflow:auto;width:0;min-width:100%">'
            '<table style="border-collapse:collapse;font-size:13px;'
            f'font-variant-numeric:tabular-nums">{self._head}<tbody>{body}</tbody></table></div>',
        )
