"""Step 2 of the workbench: the controls that describe the model."""

from collections.abc import Hashable, Sequence
from typing import Any

import ipywidgets as widgets
import pandas as pd

from teachstat.core import transforms
from teachstat.core.display.wording import label, listing
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix, python_literal
from teachstat.core.model import Model
from teachstat.core.tables.row_labels import RowLabels
from teachstat.core.tables.wide import WideTable
from teachstat.explore import controls
from teachstat.explore.app import markup
from teachstat.explore.app.column_roles import (
    Roles,
    grouping_columns,
    numeric_columns,
    value_columns,
)
from teachstat.explore.app.python_code import call_source
from teachstat.report.checking import check

# Menu values that cannot be the name of a column in a file.
_NONE = ""
_EACH_ROW = "\n"
_TITLES = {
    "layout": "Layout",
    "y": "Response",
    "rows": "Groups are named in",
    "order": "Time order",
    "by": "Factors",
    "covariates": "Covariates",
    "groups": "Values are in",
    "interaction": "Factors interact",
    "slopes": "Each group has its own slope",
    "units": "Experimental unit",
    "subunits": "Nested unit",
    "subject": "Experimental unit",
    "blocks": "Blocks",
    "compare": "Compare",
    "scale": "Transformation",
}
_LAYOUTS = {
    "one column holds the response": "long",
    "each column is a group": "wide",
    "each row is a group": "rows",
}
_UNTRANSFORMED = "as measured"
_RECOMMENDED = "as the report advises"
_TRANSFORMS = {
    "√y": transforms.SquareRoot(),
    "log y": transforms.Log(),
    "log(y + 1)": transforms.Log(shift=1),
    "1/y, as Box-Cox": transforms.BoxCox(-1),
}
_TRANSFORM_MENU = {"none": _UNTRANSFORMED, **{name: name for name in (_RECOMMENDED, *_TRANSFORMS)}}
_COMPARE = {"whatever suits the data": _NONE, "arithmetic means": "means"}
_ASK_UNITS = (
    "Which rows come from the same subject, plot or tank? That is the experimental unit. Its rows "
    "are correlated, so they give less information than independent rows. Blocks are sets of rows, "
    "such as days or fields, that each received several of the treatments."
)
_ASK_SUBJECT = "Were all the values in a row measured on the same subject, plot or tank?"
# The controls that are shown for each layout, and hidden for the others.
_LAYOUT_CONTROLS = {
    "long": ("y", "order", "by", "covariates", "blocks", "units", "subunits"),
    "wide": ("groups", "subject"),
    "rows": ("groups", "rows"),
}


def model_setting(fix: Fix) -> str | None:
    """The setting that applies a fix to the model or the analysis, or None if there is none."""
    name, value = fix.name, fix.value
    if fix == Fix("shift", 1):
        return _setting("scale", "log(y + 1)")
    if name not in _TITLES:
        return None
    if name in ("interaction", "slopes"):
        return _tick_box_setting(fix)
    if value is ...:
        return f"the “{_TITLES[name]}” menu"
    if name == "compare":
        return _setting(name, "arithmetic means" if value else "whatever suits the data")
    if name == "rows":
        return f"{_setting('layout', 'each row is a group')} with {_setting(name, label(value))}"

    columns = value if isinstance(value, list | tuple) else [value]
    if value is None or not columns:
        return f"nothing in the “{_TITLES[name]}” menu"
    if name == "units":
        return _units_setting(columns)
    return _setting(name, listing(map(label, columns)))


def _setting(control: str, entry: str) -> str:
    return f"“{_TITLES[control]}: {entry}”"


def _tick_box_setting(fix: Fix) -> str:
    box = f"the “{_TITLES[fix.name]}” box"
    if fix.value is ...:
        return box
    is_ticked = fix.value == "separate" if fix.name == "slopes" else bool(fix.value)
    return f"{box} (ticked)" if is_ticked else f"{box} (unticked)"


def _units_setting(units: Sequence[Hashable]) -> str:
    outer, *nested = units
    setting = _setting("units", _unit_entry(outer))
    if nested:
        setting += f" with {_setting('subunits', _nested_units_entry(nested))}"
    return setting


def _same(unit: Hashable) -> str:
    """Describe a unit, which is a column or a tuple of columns: "the same tank and diet"."""
    if isinstance(unit, tuple):
        return f"the same {label(unit[-1])} and {listing(map(label, unit[:-1]))}"
    return f"the same {label(unit)}"


def _unit_entry(unit: Hashable) -> str:
    return f"rows with {_same(unit)}"


def _nested_units_entry(units: Sequence[Hashable]) -> str:
    return ", then ".join(map(_same, units))


def _column_menu(name: str) -> widgets.Dropdown:
    """A menu that is empty until there is a table."""
    return controls.choice(_TITLES[name], [""])


def _column_list(name: str) -> widgets.SelectMultiple:
    return widgets.SelectMultiple(
        description=_TITLES[name],
        rows=4,
        style={"description_width": "initial"},
        layout={"width": "260px", "margin": "2px 14px 2px 2px"},
    )


class ModelPanel:
    """The controls that describe a model of a table. ``panel[name]`` is a control's value."""

    def __init__(self) -> None:
        columns = {
            "layout": controls.choice(_TITLES["layout"], _LAYOUTS),
            **{name: _column_menu(name) for name in ("y", "rows", "order")},
        }
        terms = {
            **{name: _column_list(name) for name in ("by", "covariates", "groups")},
            "interaction": controls.switch(_TITLES["interaction"], True),
            "slopes": controls.switch(_TITLES["slopes"]),
        }
        design = {
            **{name: _column_menu(name) for name in ("units", "subunits", "subject")},
            "blocks": _column_list("blocks"),
        }
        analysis = {
            "compare": controls.choice(_TITLES["compare"], _COMPARE),
            "scale": controls.choice(_TITLES["scale"], _TRANSFORM_MENU),
        }
        self.controls: dict[str, widgets.Widget] = columns | terms | design | analysis
        self._question = widgets.HTML()
        self._grouping_columns: list[Hashable] = []
        rows = [controls.row(part.values()) for part in (columns, terms, design, analysis)]
        self.widget = widgets.VBox([*rows[:2], self._question, *rows[2:]])

    def __getitem__(self, name: str) -> Any:
        return self.controls[name].value

    @property
    def compare(self) -> str | None:
        """The `compare` argument of `check`."""
        return self["compare"] or None

    def _fill(self, name: str, options: Sequence[tuple[str, Any]], value: Any) -> None:
        control = self.controls[name]
        if isinstance(control, widgets.SelectMultiple):
            control.value = ()  # otherwise the browser looks for the old selection
        control.options = options
        control.value = value

    def set_table(self, frame: pd.DataFrame, roles: Roles) -> None:
        """Fill the menus with a table's columns, and select these roles."""

        def entries(names: Sequence[Hashable]) -> list[tuple[str, Hashable]]:
            return [(label(name), name) for name in frame.columns if name in names]

        self._grouping_columns = grouping_columns(frame)
        columns = entries(list(frame))
        values = value_columns(frame, roles.rows)
        subjects = [(_unit_entry(name), name) for name in frame if name not in values]
        order = _NONE if roles.order is None else roles.order
        for name, options, value in (
            ("y", columns, roles.y),
            ("order", [("the order of the rows", _NONE), *columns], order),
            ("by", columns, roles.by),
            ("covariates", entries([*numeric_columns(frame), *roles.covariates]), roles.covariates),
            ("blocks", entries([*self._grouping_columns, *roles.blocks]), roles.blocks),
            ("groups", columns, tuple(values)),
            ("rows", columns, frame.columns[0] if roles.rows is None else roles.rows),
            ("subject", [("no", _NONE), ("each row is one", _EACH_ROW), *subjects], _NONE),
        ):
            self._fill(name, options, value)
        self._fill_unit_menus(roles.units[0] if roles.units else _NONE, roles.units[1:])
        self.controls["layout"].value = roles.layout
        self.controls["scale"].value = _UNTRANSFORMED
        self.controls["interaction"].value = roles.interaction
        self.controls["slopes"].value = roles.slopes == "separate"

    def _fill_unit_menus(self, outer: Hashable, nested: tuple[Hashable, ...]) -> None:
        """List the possible units, and select `outer` and the units `nested` in it."""
        by = self["by"]
        names = [name for name in self._grouping_columns if name != self["y"]]

        # A unit is a column on its own or, if its labels are reused in each group, with factors.
        unused = [name for name in names if name not in by]
        factor_sets = [*((factor,) for factor in by), by] if by else []
        combined = [(*factors, name) for name in unused for factors in factor_sets]
        units = dict.fromkeys([*unused, *combined, outer])
        options = [(_unit_entry(unit), unit) for unit in units if unit != _NONE]
        self._fill("units", [("none: the rows are independent", _NONE), *options], outer)

        if outer == _NONE or nested == (outer,):
            nested = ()
        levels = dict.fromkeys([*((name,) for name in names if name != outer), nested])
        options = [(_nested_units_entry(level), level) for level in levels if level]
        self._fill("subunits", [("none", ()), *options], nested)

    def changed(self, name: str) -> None:
        """Update the other controls. A column that is given a new role loses its old one."""
        lists = ("by", "covariates", "blocks")
        if name == "y" or name in lists:
            taken = (self["y"],) if name == "y" else self[name]
            for other in lists:
                if other != name:
                    self.controls[other].value = tuple(c for c in self[other] if c not in taken)
        if name in ("y", "by", "units"):
            self._fill_unit_menus(self["units"], self["subunits"])

    def _show_relevant_controls(self) -> None:
        layout, is_long = self["layout"], self["layout"] == "long"
        for name in {name for names in _LAYOUT_CONTROLS.values() for name in names}:
            controls.show(self.controls[name], name in _LAYOUT_CONTROLS[layout])
        controls.show(self.controls["interaction"], is_long and len(self["by"]) > 1)
        controls.show(self.controls["slopes"], is_long and bool(self["by"] and self["covariates"]))
        controls.show(self.controls["subunits"], is_long and self["units"] != _NONE)
        question = {"long": _ASK_UNITS, "wide": _ASK_SUBJECT}.get(layout, "")
        self._question.value = markup.text(question)

    def model(self, frame: pd.DataFrame) -> tuple[Model, str]:
        """The model that the controls describe, and the Python that makes it from ``data``."""
        self._show_relevant_controls()
        if self["layout"] != "long":
            return self._model_from_wide_table(frame)
        return self._model_from_long_table(frame)

    def _model_from_long_table(self, frame: pd.DataFrame) -> tuple[Model, str]:
        options: dict[str, Any] = {}
        for name in ("by", "covariates", "blocks"):
            if self[name]:
                options[name] = _one_or_list(self[name])
        if self["units"] != _NONE:
            options["units"] = _one_or_list((self["units"], *self["subunits"]))
        if len(self["by"]) > 1 and not self["interaction"]:
            options["interaction"] = False
        if self["by"] and self["covariates"] and self["slopes"]:
            options["slopes"] = "separate"
        if self["order"] != _NONE:
            options["order"] = self["order"]
        code = call_source("ts.Model", "data", python_literal(self["y"]), **options)
        return Model(frame, self["y"], **options), code

    def _row_argument(self) -> dict[str, Any]:
        """The argument of `from_groups` that says what a row is."""
        if self["layout"] == "rows":
            return {"rows": self["rows"]}
        return {} if self["subject"] == _NONE else {"units": self["subject"]}

    def _model_from_wide_table(self, frame: pd.DataFrame) -> tuple[Model, str]:
        options, table_code = self._row_argument(), "data"
        values = [name for name in self["groups"] if name not in options.values()]
        if len(values) < 2:
            raise DataError("Choose two or more columns that hold the values.")
        labels = [name for name in frame if name in options.values()]
        # Pass the whole table if that gives the same model: the report then lists what is left out.
        columns = labels + values
        if len(columns) < frame.shape[1] and values != _default_values(frame, labels, options):
            frame, table_code = frame[columns], f"data[{python_literal(columns)}]"
        if options.get("units") == _EACH_ROW:
            name = "subject_" if "subject" in list(frame) else "subject"
            options["units"] = name
            frame = frame.assign(**{name: frame.index})
            table_code += f".assign({name}=data.index)"
        code = call_source("ts.Model.from_groups", table_code, **options)
        return Model.from_groups(frame, **options), code

    def columns_in_use(self) -> set[Hashable]:
        """The table's columns that have a role."""
        if self["layout"] != "long":
            return {*self["groups"], *self._row_argument().values()}
        units = [self["units"], *self["subunits"]]
        parts = (name for unit in units for name in (unit if isinstance(unit, tuple) else [unit]))
        return {self["y"], self["order"], *self["by"], *self["covariates"], *self["blocks"], *parts}

    def transform(self, model: Model) -> transforms.Transform | None:
        """The transformation that has been chosen for the model's response, if any."""
        if self["scale"] != _RECOMMENDED:
            return _TRANSFORMS.get(self["scale"])
        recommended = check(model, compare=self.compare).transform
        if recommended is None:
            raise DataError(
                f"The report advises no transformation here. Use {_setting('scale', 'none')}."
            )
        return recommended


def _default_values(frame: pd.DataFrame, labels: list[Hashable], options: object) -> list[Hashable]:
    """The columns of values that `from_groups` would choose from the whole table."""
    try:
        return WideTable(frame, RowLabels(between=tuple(labels))).values
    except DataError:
        return []


def _one_or_list(names: tuple[Hashable, ...]) -> Hashable | list[Hashable]:
    return names[0] if len(names) == 1 and isinstance(names[0], str) else list(names)
