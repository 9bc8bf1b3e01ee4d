"""Step 1 of the workbench: where the data come from, and how they are read."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets
import pandas as pd

from teachstat.core.display.wording import label
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix, python_literal
from teachstat.data import datasets
from teachstat.data.reading import load, preview_sheet, sheet_names
from teachstat.data.reading.labelled import program_of
from teachstat.data.reading.log import Reading, Sheet
from teachstat.explore import controls
from teachstat.explore.app.python_code import call_source

_AUTO = "auto"
_OWN_DATA = ""  # the value of the data set menu when no built-in data set is in use
_ALL_SHEETS = "all, stacked"
_ENCODINGS = {
    "UTF-8": "utf-8",
    "UTF-16": "utf-16",
    "Windows, Western": "cp1252",
    "Mac, Western": "mac_roman",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Baltic": "cp1257",
    "Thai": "cp874",
    "Japanese": "cp932",
    "Chinese, simplified": "gb18030",
    "Chinese, traditional": "big5",
    "Korean": "cp949",
}
# The arguments of `read`, each with its menu's label and entries.
_MENUS: dict[str, tuple[str, dict[str, Any]]] = {
    "sheet": ("Sheet", {}),
    "decimal": ("Decimal mark", {"point": ".", "comma": ","}),
    "header": ("Column names", {"none": False, **{f"row {i}": i for i in range(1, 51)}}),
    "sep": ("Separator", {"comma": ",", "semicolon": ";", "tab": "\t", "spaces": " ", "bar": "|"}),
    "encoding": ("Encoding", _ENCODINGS),
}
# The arguments of `read` that are typed, each with its text box's label and an example.
_BOXES = {"cells": ("Cells", "such as B4:E20"), "missing": ("Missing code", "such as -999; n.d.")}


@dataclass(frozen=True, eq=False)
class LoadedData:
    """A table with its name, the Python that loads it as ``data``, and notes on reading it."""

    frame: pd.DataFrame
    name: str
    code: str
    notes: tuple[str, ...] = ()
    reading: Reading | None = None
    needs_io: bool = False  # whether the code needs ``import io``


class DataPanel:
    """An upload button, a paste box and a menu of data sets. The one used last gives the data.

    Attributes
    ----------
    sheet : Sheet or None
        The cells of the file or the pasted text, even if no table could be read from them.
    """

    def __init__(self, given: pd.DataFrame | None) -> None:
        self._given = given
        self.sheet: Sheet | None = None
        self._file: tuple[str, bytes] | None = None
        names = {name.replace("_", " "): name for name in datasets.__all__}
        self.controls: dict[str, widgets.Widget] = {
            "upload": widgets.FileUpload(
                accept=".csv,.tsv,.tab,.txt,.dat,.prn,.xlsx,.xlsm,.xls,.ods,"
                ".sav,.zsav,.por,.dta,.sas7bdat,.xpt",
                description="Upload a file",
                layout={"width": "auto", "margin": "2px 14px 2px 2px"},
            ),
            "dataset": controls.choice(
                "or try",
                {"(your own data)": _OWN_DATA, **names},
                "crabs" if given is None else _OWN_DATA,
            ),
            "paste": widgets.Textarea(
                placeholder="Copy cells from a spreadsheet, with the column names, and paste here.",
                description="or paste",
                rows=2,
                style={"description_width": "initial"},
                layout={"width": "auto", "flex": "1 1 300px"},
            ),
            **{
                name: controls.choice(title, {"automatic": _AUTO, **entries})
                for name, (title, entries) in _MENUS.items()
            },
            "table": controls.choice("Table", {"automatic": ""}),
            **{name: _text_box(title, example) for name, (title, example) in _BOXES.items()},
        }
        parts = list(self.controls.values())
        self.widget = widgets.VBox([controls.row(parts[:3]), controls.row(parts[3:])])

    @property
    def dataset(self) -> str:
        """The built-in data set in use, or an empty string."""
        return self.controls["dataset"].value

    def changed(self, name: str) -> None:
        """Update the other controls after the control `name` has changed."""
        if name == "upload":
            self._file = _uploaded(self.controls["upload"].value) or self._file
            self.controls["paste"].value = ""
            self._reset_for_new_data()
        elif name == "paste":
            self._file = None
            self._reset_for_new_data()
        elif name == "table":
            self.controls["cells"].value = self.controls["table"].value
        elif name == "sheet":
            self.controls["cells"].value = ""

    def _reset_for_new_data(self) -> None:
        self.controls["dataset"].value = _OWN_DATA
        for menu in _MENUS:
            self.controls[menu].value = _AUTO
        for box in _BOXES:
            self.controls[box].value = ""

    def load(self) -> LoadedData | None:
        """The table that the controls describe, or None if there is none yet."""
        self._show_menus()
        self.sheet = None
        if self.dataset:
            code = f"data = ts.datasets.{self.dataset}()"
            source: Callable[[], pd.DataFrame] = getattr(datasets, self.dataset)
            about = (source.__doc__ or "").partition("\n")[0]
            return LoadedData(source(), self.dataset, code, (about,))
        if self._file:
            return self._load_file(*self._file)
        pasted = self.controls["paste"].value
        if pasted.strip():
            self._show_menus("decimal", "header", "sep", *_BOXES)
            lines = "".join(f"    {python_literal(line)}\n" for line in io.StringIO(pasted))
            preamble = f"cells = (\n{lines})\n"
            return self._read(pasted, "pasted cells", preamble, "io.StringIO(cells)")
        if self._given is not None:
            return LoadedData(
                self._given,
                "your table",
                "# Set data to your table first, as in data = model.data.",
            )
        return None

    def _load_file(self, name: str, content: bytes) -> LoadedData:
        sheets, menu = sheet_names(content), self.controls["sheet"]
        # The values are positions, because a sheet could be called "auto".
        entries = (("automatic", _AUTO), *((sheet, i) for i, sheet in enumerate(sheets)))
        if len(sheets) > 1:
            entries += ((_ALL_SHEETS, "all"),)
        if tuple(menu.options) != entries:
            menu.options, menu.value = entries, _AUTO
        if program_of(content):
            self._show_menus("encoding", "missing")
        else:
            format_menus = ["sheet"] if sheets else ["sep", "encoding"]
            self._show_menus("decimal", "header", *format_menus, *_BOXES)
        preamble = "# The file must be in the same folder as this code.\n"
        return self._read(content, name, preamble, python_literal(name))

    def _read_options(self) -> dict[str, Any]:
        """The arguments of `read` that the user has set."""
        options = {n: self.controls[n].value for n in _MENUS if self.controls[n].value != _AUTO}
        if options.get("sheet") == "all":
            options["sheets"] = options.pop("sheet")
        elif "sheet" in options:
            options["sheet"] = self.controls["sheet"].label
        cells = self.controls["cells"].value.strip()
        if cells:
            options["cells"] = cells
        codes = [c.strip() for c in re.split(";|, ", self.controls["missing"].value) if c.strip()]
        if codes:
            options["missing"] = codes if len(codes) > 1 else codes[0]
        return options

    def _read(self, content: bytes | str, name: str, preamble: str, source: str) -> LoadedData:
        """Read `content`. In the code, `source` stands for it, after the lines of `preamble`."""
        options = self._read_options()

        def opened() -> bytes | io.StringIO:
            return io.StringIO(content) if isinstance(content, str) else content

        try:
            reading = load(opened(), **options, file_rows=True)
        except DataError:
            self._offer_tables(None if "sheets" in options else preview_sheet(opened(), **options))
            raise
        self._offer_tables(reading.sheet)
        code = f"{preamble}data = {call_source('ts.read', source, **options, file_rows=True)}"
        notes = reading.steps + reading.caveats
        return LoadedData(reading.frame, name, code, notes, reading, isinstance(content, str))

    def _offer_tables(self, sheet: Sheet | None) -> None:
        """List the sheet's tables, if it has several. Choosing one fills in the Cells box."""
        self.sheet = sheet
        menu, cells = self.controls["table"], self.controls["cells"].value
        blocks = dict(list(sheet.blocks.items())[:30]) if sheet else {}
        entries = [(f"{area}: {caption}", area) for area, caption in blocks.items()]
        if cells and cells not in blocks:
            entries.append(("as typed", cells))
        menu.options = [("automatic", ""), *entries]
        menu.value = cells
        controls.show(menu, len(blocks) > 1)

    def _show_menus(self, *names: str) -> None:
        for name in (*_MENUS, *_BOXES, "table"):
            controls.show(self.controls[name], name in names)


def _text_box(title: str, example: str) -> widgets.Text:
    return widgets.Text(
        description=title,
        placeholder=example,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": f"{140 + 7 * len(title)}px", "margin": "2px 14px 2px 2px"},
    )


def reading_setting(fix: Fix) -> str | None:
    """The setting that applies a fix to an argument of `read`, or None for any other fix."""
    if fix.name == "sheets":
        return f"“Sheet: {_ALL_SHEETS}”" if fix.value == "all" else "the “Sheet” menu"
    if fix.name in _BOXES:
        title, _ = _BOXES[fix.name]
        if fix.value is ...:
            return f"the “{title}” box"
        values = fix.value if isinstance(fix.value, list | tuple) else [fix.value]
        return f"“{title}: {'; '.join(map(label, values))}”"
    if fix.name in _MENUS:
        title, entries = _MENUS[fix.name]
        if fix.value is ...:
            return f"the “{title}” menu"
        if fix.name == "header" and fix.value is None:
            return f"“{title}: none”"
        entry_for = {value: entry for entry, value in entries.items()}
        return f"“{title}: {entry_for.get(fix.value, label(fix.value))}”"
    return None


def _uploaded(value: Any) -> tuple[str, bytes] | None:
    """The name and content of a FileUpload's file: a dict on ipywidgets 7, and a tuple on 8."""
    if not value:
        return None
    if isinstance(value, dict):
        name, file = next(iter(value.items()))
    else:
        name, file = value[0]["name"], value[0]
    return name, bytes(file["content"])
