"""Step 2 of the workbench: the controls that describe the model."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets
import pandas as pd

from teachstat.core import transforms
from teachstat.core.display import escape
from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import python_literal
from teachstat.core.model import Model
from teachstat.core.tables.row_labels import RowLabels
from teachstat.core.tables.wide import WideTable
from teachstat.explore import controls
from teachstat.explore.app import markup, preview
from teachstat.explore.app.column_roles import (
    Roles,
    grouping_columns,
    numeric_columns,
    row_label_column,
    two_way_columns,
    value_columns,
)
from teachstat.explore.app.model_labels import (
    COLUMN_KINDS,
    LAYOUTS,
    TITLES,
    layout_setting,
    nested_units_entry,
    setting,
    unit_entry,
)
from teachstat.explore.app.python_code import call_source
from teachstat.report.checking import check

# Menu values that cannot be the name of a column in a file.
_NONE = ""
_EACH_ROW = "\n"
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
_ASK_COLUMNS = (
    "Do the values in one column have something in common, such as the same day or field? Then the "
    "columns are blocks. If the order of the values in a row means nothing, they are replicates."
)
_ASK_LAYOUT = "<b>What are the rows and the columns of your table?</b>"


@dataclass(frozen=True)
class _Layout:
    """What a layout means, its question about the design, and the controls that it shows."""

    meaning: str
    question: str
    controls: tuple[str, ...]


_WIDE_CONTROLS = ("groups", "y_name", "by_name")
_LAYOUT_DETAILS = {
    "long": _Layout(
        "Each row is one observation. One column holds its value, and other columns say which "
        "group it is in.",
        _ASK_UNITS,
        ("y", "order", "by", "covariates", "blocks", "units", "subunits"),
    ),
    "wide": _Layout(
        "Each column holds the values of one group, under the name of that group.",
        _ASK_SUBJECT,
        (*_WIDE_CONTROLS, "subject"),
    ),
    "rows": _Layout(
        "Each row holds the values of one group, and one column names the groups.",
        _ASK_COLUMNS,
        (*_WIDE_CONTROLS, "rows", "columns"),
    ),
    "two-way": _Layout(
        "The row labels are the levels of one factor, and the column names are the levels of "
        "another. All the numbers measure the same thing.",
        _ASK_SUBJECT,
        (*_WIDE_CONTROLS, "between", "subject"),
    ),
}


def _column_menu(name: str) -> widgets.Dropdown:
    """A menu that is empty until there is a table."""
    return controls.choice(TITLES[name], [""])


def _column_list(name: str) -> widgets.SelectMultiple:
    return widgets.SelectMultiple(
        description=TITLES[name],
        rows=4,
        style={"description_width": "initial"},
        layout={"width": "260px", "margin": "2px 14px 2px 2px"},
    )


def _text_box(name: str, placeholder: str, width: str) -> widgets.Text:
    return widgets.Text(
        description=TITLES[name],
        placeholder=placeholder,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": width, "max_width": "calc(100% - 16px)", "margin": "2px 14px 2px 2px"},
    )


class ModelPanel:
    """The controls that describe a model of a table. ``panel[name]`` is a control's value."""

    def __init__(self) -> None:
        layout = {"layout": controls.choice(TITLES["layout"], LAYOUTS)}
        columns = {name: _column_menu(name) for name in ("y", "rows", "order")}
        terms = {
            **{name: _column_list(name) for name in ("by", "covariates", "between", "groups")},
            "interaction": controls.switch(TITLES["interaction"], True),
            "slopes": controls.switch(TITLES["slopes"]),
        }
        names = {
            "y_name": _text_box("y_name", "such as yield", "290px"),
            "by_name": _text_box("by_name", "such as diet", "330px"),
        }
        formula = {"formula": _text_box("formula", "optional, such as y ~ a * b", "600px")}
        design = {
            **{name: _column_menu(name) for name in ("units", "subunits", "subject")},
            "columns": controls.choice(TITLES["columns"], COLUMN_KINDS),
            "blocks": _column_list("blocks"),
        }
        analysis = {
            "compare": controls.choice(TITLES["compare"], _COMPARE),
            "scale": controls.choice(TITLES["scale"], _TRANSFORM_MENU),
        }
        self.controls: dict[str, widgets.Widget] = (
            layout | columns | terms | names | design | formula | analysis
        )
        self._meaning, self._question, self._formula_note = (widgets.HTML() for _ in range(3))
        self._long_table = widgets.HTML().add_class("jp-RenderedHTMLCommon")
        self._grouping_columns: list[Hashable] = []
        self._two_way_hint = ""
        parts = [
            *(widgets.HTML(markup.text(_ASK_LAYOUT)), layout, self._meaning, columns, terms, names),
            *(self._question, design, self._long_table, formula, self._formula_note, analysis),
        ]
        self.widget = widgets.VBox(
            [controls.row(part.values()) if isinstance(part, dict) else part for part in parts]
        )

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
        values = value_columns(frame, roles.rows or next(iter(roles.between), None))
        row_labels = roles.between or (row_label_column(frame),)
        subjects = [(unit_entry(name), name) for name in frame if name not in values]
        order = _NONE if roles.order is None else roles.order
        for name, options, value in (
            ("y", columns, roles.y),
            ("order", [("the order of the rows", _NONE), *columns], order),
            ("by", columns, roles.by),
            ("covariates", entries([*numeric_columns(frame), *roles.covariates]), roles.covariates),
            ("blocks", entries([*self._grouping_columns, *roles.blocks]), roles.blocks),
            ("groups", columns, tuple(values)),
            ("rows", columns, row_labels[0] if roles.rows is None else roles.rows),
            ("between", columns, row_labels),
            ("subject", [("no", _NONE), ("each row is one", _EACH_ROW), *subjects], _NONE),
        ):
            self._fill(name, options, value)
        self._fill_unit_menus(roles.units[0] if roles.units else _NONE, roles.units[1:])
        self.controls["layout"].value = roles.layout
        self.controls["scale"].value = _UNTRANSFORMED
        self.controls["interaction"].value = roles.interaction
        self.controls["slopes"].value = roles.slopes == "separate"
        self.controls["columns"].value = roles.columns
        self.controls["formula"].value = roles.formula
        self.controls["y_name"].value = self.controls["by_name"].value = ""
        self._two_way_hint = _two_way_hint(frame)

    def _fill_unit_menus(self, outer: Hashable, nested: tuple[Hashable, ...]) -> None:
        """List the possible units, and select `outer` and the units `nested` in it."""
        by = self["by"]
        names = [name for name in self._grouping_columns if name != self["y"]]

        # A unit is a column on its own or, if its labels are reused in each group, with factors.
        unused = [name for name in names if name not in by]
        factor_sets = [*((factor,) for factor in by), by] if by else []
        combined = [(*factors, name) for name in unused for factors in factor_sets]
        units = dict.fromkeys([*unused, *combined, outer])
        options = [(unit_entry(unit), unit) for unit in units if unit != _NONE]
        self._fill("units", [("none: the rows are independent", _NONE), *options], outer)

        if outer == _NONE or nested == (outer,):
            nested = ()
        levels = dict.fromkeys([*((name,) for name in names if name != outer), nested])
        options = [(nested_units_entry(level), level) for level in levels if level]
        self._fill("subunits", [("none", ()), *options], nested)

    def changed(self, name: str) -> None:
        """Update the other controls. A column that is given a new role loses its old one."""
        if name == "layout":  # these describe columns that the new layout may not have
            self.controls["by_name"].value = self.controls["formula"].value = ""
        lists = ("by", "covariates", "blocks")
        if name == "y" or name in lists:
            taken = (self["y"],) if name == "y" else self[name]
            for other in lists:
                if other != name:
                    self.controls[other].value = tuple(c for c in self[other] if c not in taken)
        if name in ("y", "by", "units"):
            self._fill_unit_menus(self["units"], self["subunits"])

    @property
    def _formula(self) -> str:
        return self["formula"].strip()

    def _relevant_controls(self) -> set[str]:
        """Of the controls that depend on the layout, those that affect the model now."""
        names = set(_LAYOUT_DETAILS[self["layout"]].controls)
        if self["layout"] == "two-way":
            names.add("interaction")
        if self["layout"] != "long":
            return names
        if self._formula:
            return {"order"}
        if len(self["by"]) > 1:
            names.add("interaction")
        if self["by"] and self["covariates"]:
            names.add("slopes")
        return names - {"subunits"} if self["units"] == _NONE else names

    def _show_relevant_controls(self) -> None:
        layout, relevant = _LAYOUT_DETAILS[self["layout"]], self._relevant_controls()
        for name in self.controls.keys() - {"layout", "formula", "compare", "scale"}:
            controls.show(self.controls[name], name in relevant)
        is_long, is_two_way = self["layout"] == "long", self["layout"] == "two-way"
        hint = self._two_way_hint if is_long else ""
        self._meaning.value = markup.text(escape(f"{layout.meaning} {hint}"))
        self._question.value = "" if is_long and self._formula else markup.text(layout.question)
        self.controls["by_name"].description = (
            "Name of the columns’ factor" if is_two_way else TITLES["by_name"]
        )

    def model(self, frame: pd.DataFrame) -> tuple[Model, str]:
        """The model that the controls describe, and the Python that makes it from ``data``."""
        self._show_relevant_controls()
        self._long_table.value = self._formula_note.value = ""
        if self._formula:
            self._formula_note.value = markup.small(
                "This formula is used in place of the menus. Empty the box to go back to them."
            )
        if self["layout"] != "long":
            model, code = self._model_from_wide_table(frame)
            self._long_table.value = preview.long_table(model.data)
            if self._formula:
                model = model.changed(formula=self._formula)
                code += f"\nmodel = {call_source('model.changed', formula=self._formula)}"
        elif self._formula:
            model, code = self._model_from_formula(frame)
        else:
            model, code = self._model_from_long_table(frame)
        if not self._formula:
            self._formula_note.value = markup.small(
                f"The menus describe the model <code>{escape(model.formula)}</code>. To fit "
                "another, type its formula and press Enter."
            )
        return model, code

    def _model_from_formula(self, frame: pd.DataFrame) -> tuple[Model, str]:
        options = {} if self["order"] == _NONE else {"order": self["order"]}
        formula = python_literal(self._formula)
        code = call_source("ts.Model.from_formula", formula, "data", **options)
        return Model.from_formula(self._formula, frame, **options), code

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

    def _row_labels(self) -> RowLabels:
        """The columns of a wide table that say what each row is."""
        if self["layout"] == "rows":
            return RowLabels(rows=self["rows"])
        return RowLabels(
            units=None if self["subject"] in (_NONE, _EACH_ROW) else self["subject"],
            between=self["between"] if self["layout"] == "two-way" else (),
        )

    def _wide_options(self, labels: RowLabels) -> dict[str, Any]:
        """The arguments of `from_groups` that differ from their defaults."""
        options = {
            "y": self["y_name"].strip() or None,
            "by": self["by_name"].strip() or None,
            "rows": labels.rows,
            "units": labels.units,
            "between": _one_or_list(labels.between) if labels.between else None,
        }
        if self["layout"] == "rows" and self["columns"] == "blocks":
            options["columns"] = "blocks"
        if self["layout"] == "two-way" and not self["interaction"]:
            options["interaction"] = False
        return {name: value for name, value in options.items() if value is not None}

    def _model_from_wide_table(self, frame: pd.DataFrame) -> tuple[Model, str]:
        labels, table_code = self._row_labels(), "data"
        if self["layout"] == "two-way" and not labels.between:
            raise DataError(f"In “{TITLES['between']}”, choose the column that labels the rows.")
        values = [name for name in self["groups"] if name not in labels.columns]
        if len(values) < 2:
            raise DataError("Choose two or more columns that hold the values.")
        # Pass the whole table if that gives the same model: the report then lists what is left out.
        columns = [name for name in frame if name in labels.columns] + values
        if len(columns) < frame.shape[1] and values != _default_values(frame, labels):
            frame, table_code = frame[columns], f"data[{python_literal(columns)}]"
        options = self._wide_options(labels)
        if self["layout"] != "rows" and self["subject"] == _EACH_ROW:
            name = "subject_" if "subject" in list(frame) else "subject"
            options["units"] = name
            frame = frame.assign(**{name: frame.index})
            table_code += f".assign({name}=data.index)"
        code = call_source("ts.Model.from_groups", table_code, **options)
        return Model.from_groups(frame, **options), code

    def columns_in_use(self, model: Model) -> set[Hashable]:
        """The table's columns that have a role in the model."""
        if self["layout"] == "long":
            return set(model.columns)
        return {*self["groups"], *self._row_labels().columns}

    def transform(self, model: Model) -> transforms.Transform | None:
        """The transformation that has been chosen for the model's response, if any."""
        if self["scale"] != _RECOMMENDED:
            return _TRANSFORMS.get(self["scale"])
        recommended = check(model, compare=self.compare).transform
        if recommended is None:
            raise DataError(
                f"The report advises no transformation here. Use {setting('scale', 'none')}."
            )
        return recommended


def _default_values(frame: pd.DataFrame, labels: RowLabels) -> list[Hashable]:
    """The columns of values that `from_groups` would choose from the whole table."""
    try:
        return WideTable(frame, labels).values
    except DataError:
        return []


def _two_way_hint(frame: pd.DataFrame) -> str:
    """A question for a table that could be in long format or two-way, or else nothing."""
    names = two_way_columns(frame)
    if not names:
        return ""
    return (
        f"Do {listing(map(quoted, names), most=4)} hold the same measurement, under different "
        f"conditions or at different times? If so, choose {layout_setting('two-way')}."
    )


def _one_or_list(names: tuple[Hashable, ...]) -> Hashable | list[Hashable]:
    return names[0] if len(names) == 1 and isinstance(names[0], str) else list(names)
