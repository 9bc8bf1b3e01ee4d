"""The workbench: its four steps, and how they update when a control changes."""

import re
import weakref
from functools import cache, partial
from pathlib import PurePath
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from teachstat.core.display import Code, Document
from teachstat.core.errors import DataError, one_of
from teachstat.core.formula import formula_name
from teachstat.core.formula.syntax import split_sides
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.tables.columns import as_frame, is_table, numbers
from teachstat.explore import controls, lifetime
from teachstat.explore.app import markup, preview
from teachstat.explore.app.column_roles import DATASET_ROLES, Roles, guess_roles
from teachstat.explore.app.data_panel import DataPanel, LoadedData
from teachstat.explore.app.model_panel import ModelPanel
from teachstat.explore.app.python_code import call_source
from teachstat.explore.app.settings import with_settings
from teachstat.explore.app.tabs import LazyTabs
from teachstat.explore.app.views import REPORT, ExplorerTab, ReportView, explorer_tabs
from teachstat.plots.canvas import encode, new_figure
from teachstat.plots.style import house_style
from teachstat.report.checking import Report, check, require_something_to_test

_STYLE = """<style>
.teachstat-bench .widget-html-content { min-width: 0 }
.teachstat-bench .jp-RenderedHTMLCommon { padding-right: 0 }
.teachstat-bench .widget-dropdown { max-width: calc(100% - 16px) !important }
.teachstat-bench .widget-dropdown > select { min-width: 0 }
.teachstat-bench .widget-text { flex-wrap: wrap; height: auto }
.teachstat-bench .widget-text input { flex: 1 1 110px; width: 0 }
.teachstat-bench pre, .teachstat-bench pre * { white-space: pre-wrap !important;
  overflow-wrap: anywhere;
  font-family: var(--jp-code-font-family, monospace) !important }
</style>"""
_MODEL_HINT = (
    "The first selection is a guess, so check it. To choose several columns in a list, or none, "
    "hold Ctrl (⌘ on a Mac) as you click."
)
_REPORT_HINT = (
    "You do not need to run the Python in the report. To explore the data after the recommended "
    "transformation, choose “Transformation: as the report advises” above."
)


def workbench(model: Sample | pd.DataFrame | None = None, *, density: float = 1) -> "Workbench":
    """Check your own data with no code: upload a file or paste cells, and choose the columns.

    Use the workbench when you have a spreadsheet and do not want to write Python. It shows the
    report and the explorers for your data in tabs, and under them the Python that repeats the
    analysis.

    Parameters
    ----------
    model : Model, DataFrame or numbers, optional
        The data to start with. The default is the hermit crab counts.
    density : float
        The resolution of the explorers' pictures. Use 2 for sharper pictures on a projector.

    Returns
    -------
    Workbench
        It displays itself in a notebook.

    See Also
    --------
    teachstat.read : Read a data file in Python.
    teachstat.check : The report that the workbench shows.

    Notes
    -----
    The workbench needs a running kernel. An upload stays in the kernel's memory, and nothing is
    written to disk. JupyterLab limits an upload to 10 MB, so for a larger file pass
    ``ts.read(path)``. The report cites rows by their numbers in the file or the pasted cells.

    The response and the factor that are selected at first are a guess, so check them.

    These are the keys of ``controls``:

    - ``upload``, ``paste``, ``dataset``: the data.
    - ``sheet``, ``decimal``, ``header``, ``sep``, ``encoding``, ``cells``, ``missing``: as in
      `read`. Separate several missing-value codes with ``;``. The sheet ``"all"`` stacks them.
    - ``table``: one of the sheet's tables, which fills in ``cells``.
    - ``layout``: ``"long"`` if one column holds the response, ``"wide"`` if each column is a
      group, ``"rows"`` if each row is a group, or ``"two-way"`` if the rows are the levels of one
      factor and the columns are the levels of another.
    - ``y``, ``by``, ``covariates``, ``order``, ``interaction``, ``slopes``, ``blocks``, ``units``,
      ``subunits``: the model of a long table.
    - ``groups``, ``subject``, ``rows``: in the other layouts, the columns of values, and the
      column that names each row's subject or group.
    - ``between``, ``columns``: as in `Model.from_groups`. ``y_name`` and ``by_name`` are its ``y``
      and ``by``.
    - ``formula``: as in `Model.from_formula`. Unless it is empty, it replaces the model that the
      menus describe. In the other layouts it names the columns of the long table that is shown.
    - ``compare``: as in `check`.
    - ``scale``: a transformation of the response.

    Examples
    --------
    >>> import teachstat as ts
    >>> bench = ts.explore.workbench()
    >>> bench.controls["dataset"].value = "insect_sprays"
    >>> print(bench.code)
    import teachstat as ts
    <BLANKLINE>
    data = ts.datasets.insect_sprays()
    model = ts.Model(data, "count", by="spray")
    report = ts.check(model)
    print(report)
    """
    frame, roles = None, None
    if isinstance(model, dict) or is_table(model):
        frame = as_frame(model)
        frame = as_frame(frame, wanted=frame.index.names)
    elif model is not None:
        frame, roles = _table_and_roles(as_model(model))
    if frame is not None and (frame.empty or frame.columns.has_duplicates):
        raise DataError("The table must have some rows, and a different name for each column.")
    return Workbench(frame, roles, density)


def _table_and_roles(model: Model) -> tuple[pd.DataFrame, Roles]:
    """The table and the settings from which the workbench rebuilds this model."""
    y = next((name for name in model.data if str(name) == model.name), model.name)
    frame = model.data.copy()
    if y not in frame or not np.array_equal(numbers(frame[y]), model.y):
        frame[y] = model.y  # a transformed response becomes a column of its own
    if _needs_formula(model):
        _, terms = split_sides(model.formula)
        return frame, Roles(y, order=model.order, formula=f"{formula_name(y)} ~ {terms}")
    arguments = ("by", "covariates", "order", "interaction", "blocks", "units", "slopes")
    return frame, Roles(y, **{name: getattr(model, name) for name in arguments})


def _needs_formula(model: Model) -> bool:
    """Whether the menus cannot describe a model."""
    design = model.design
    are_columns = all(name in model.data for name in (*model.by, *model.blocks))
    return bool(design.derived) or not (are_columns and design.is_factorial and design.is_nested)


class Workbench:
    """What `workbench` returns.

    Attributes
    ----------
    controls : dict
        The ipywidgets by name. `workbench` lists them.
    model : Model or None
        The model that the controls describe.
    error : str or None
        The error message, if no model could be built.
    """

    title = "Workbench"

    def __init__(self, given: pd.DataFrame | None, roles: Roles | None, density: float) -> None:
        self._run = lifetime.start()
        self._given, self._roles_given, self._density = given, roles, density
        self._data_panel = DataPanel(given)
        self._model_panel = ModelPanel()
        self._tabs = LazyTabs()
        self.controls = self._data_panel.controls | self._model_panel.controls
        self.model: Model | None = None
        self.error: str | None = None
        self._loaded: LoadedData | None = None
        self._table_key: tuple[object, ...] = ()
        self._explorer_tabs: dict[str, ExplorerTab] = {}
        self._model_code = ""
        self._is_busy = False

        self._widget = self._lay_out()
        self._close_widgets = weakref.finalize(self, lifetime.close_tree, self._widget)
        self._close_widgets.atexit = False
        for name, control in self.controls.items():
            control.observe(lifetime.weak_callback(self, "_changed", name), "value")
        self._tabs.tab.observe(lifetime.weak_callback(self, "_show_code"), "selected_index")
        self._changed("dataset")

    def _lay_out(self) -> widgets.VBox:
        self._preview, self._status, self._script = (widgets.HTML() for _ in range(3))
        for part in (self._preview, self._script):
            part.add_class("jp-RenderedHTMLCommon")  # the notebook's style for tables and code
        self._step_two = widgets.VBox(
            [
                widgets.HTML(markup.heading("2. Choose the model", _MODEL_HINT)),
                self._model_panel.widget,
            ]
        )
        opening = "Load your own data, and see whether they meet the assumptions of ANOVA."
        return widgets.VBox(
            [
                widgets.HTML(markup.heading(self.title, opening)).add_class("teachstat-title"),
                widgets.HTML(_STYLE + markup.heading("1. Get the data")),
                self._data_panel.widget,
                self._preview,
                self._step_two,
                self._status,
                self._tabs.widget,
                self._script,
            ],
            layout={"max_width": "1020px"},
        ).add_class("teachstat-bench")

    def _changed(self, name: str) -> None:
        if self._is_busy:  # one control is setting another
            return
        self._is_busy = True
        self.model, self.error, self._explorer_tabs = None, None, {}
        self._tabs.release()
        try:
            if name in self._data_panel.controls:
                self._data_panel.changed(name)
                self._load()
            else:
                self._model_panel.changed(name)
            self._analyse()
        except DataError as error:
            self.error = with_settings(error.message)
        finally:
            self._is_busy = False
            self._show_status()

    def _load(self) -> None:
        self._loaded = None  # and it stays None if reading fails
        self._loaded = self._data_panel.load()
        if self._loaded is None:
            return
        frame, dataset = self._loaded.frame, self._data_panel.dataset
        # Keep the user's choices if the columns are the same, as after a file is corrected.
        table_key = (dataset, *frame.columns)
        if table_key != self._table_key:
            known = self._roles_given if frame is self._given else DATASET_ROLES.get(dataset)
            self._model_panel.set_table(frame, known or guess_roles(frame))
            self._table_key = table_key

    def _analyse(self) -> None:
        if self._loaded is None:
            raise DataError("Upload a file, paste some cells or pick a data set.")
        model, self._model_code = self._model_panel.model(self._loaded.frame)
        require_something_to_test(model)
        transform = self._model_panel.transform(model)
        if transform is not None:
            model = model.transformed(transform)
            self._model_code += f"\nmodel = model.transformed(ts.transforms.{transform!r})"
        self.model, self._explorer_tabs = model, explorer_tabs(model)
        file_name = re.sub(r"\W+", "-", PurePath(self._loaded.name).stem) + "-report.html"
        builders = {
            title: tab.builder(model, self._density) for title, tab in self._explorer_tabs.items()
        }
        # The report is computed once, and only if its tab is opened.
        report = cache(partial(check, model, compare=self._model_panel.compare))
        self._report = report
        self._show_preview()  # before the report, which takes longer
        self._tabs.fill({REPORT: lambda: ReportView(report(), file_name), **builders})

    def _show_preview(self) -> None:
        loaded, sheet, page = self._loaded, self._data_panel.sheet, ""
        if loaded is not None:
            notes = [with_settings(note) for note in loaded.notes]
            page = preview.summary(loaded.name, loaded.frame, notes)
        if sheet is not None:
            model, reading = self.model, loaded.reading if loaded else None
            rows = () if model is None else model.data.index
            columns = () if model is None else self._model_panel.columns_in_use(model)
            page += preview.sheet(sheet, reading, rows, columns)
        elif loaded is not None:
            page += preview.table(loaded.frame)
        self._preview.value = markup.text(page)

    def _show_status(self) -> None:
        controls.show(self._step_two, self._loaded is not None)
        controls.show(self._tabs.widget, self.model is not None)
        if self.error:
            self._show_preview()
            self._status.value = markup.alert(self.error)
        else:
            self._status.value = markup.heading("3. Read the report, and explore", _REPORT_HINT)
        self._show_code()

    def _show_code(self) -> None:
        if not self.code:
            self._script.value = ""
            return
        link = markup.download("Download this code", "analysis.py", self.code, "text/x-python")
        attributes = (
            'role="region" aria-label="Code" tabindex="0" style="max-height:22em;overflow:auto"'
        )
        box = f"<div {attributes}>{Code(self.code).html()}</div>"
        self._script.value = markup.heading("4. Repeat the analysis in Python") + markup.text(
            box + link
        )

    @property
    def data(self) -> pd.DataFrame | None:
        """The table that was read."""
        return self._loaded.frame if self._loaded else None

    @property
    def report(self) -> Report | None:
        """The result of `check` for the model."""
        return self._report() if self.model is not None else None

    @property
    def code(self) -> str:
        """The Python that repeats the analysis, and opens the explorer of the open tab."""
        if self.model is None or self._loaded is None:
            return ""
        compare = self._model_panel.compare
        options = {"compare": compare} if compare else {}
        lines = ["import io\n"] if self._loaded.needs_io else []
        lines += [
            "import teachstat as ts\n",
            self._loaded.code,
            f"model = {self._model_code}",
            f"report = {call_source('ts.check', 'model', **options)}",
            "print(report)",
        ]
        if self._tabs.title in self._explorer_tabs:
            lines.append(self._explorer_tabs[self._tabs.title].code)
        return "\n".join(lines) + "\n"

    @property
    def values(self) -> dict[str, Any]:
        """The open tab's numbers: `Report.to_dict` for the report, or an explorer's `values`."""
        view = self._view()
        if view is None:
            return {}
        return view.report.to_dict() if isinstance(view, ReportView) else view.values

    @property
    def tabs(self) -> list[str]:
        """The tabs' titles."""
        return self._tabs.titles if self.model is not None else []

    def open(self, title: str) -> Any:
        """Open the tab called `title`, one of `tabs`, and return its explorer or the report."""
        if self.model is None:
            raise DataError(f"There are no tabs yet. {self.error}")
        self._tabs.tab.selected_index = self.tabs.index(one_of("title", title, self.tabs))
        view = self._view()
        if view is None:
            raise DataError(self._tabs.error or "")
        return view.report if isinstance(view, ReportView) else view

    def _view(self) -> Any:
        return self._tabs.build() if self.model is not None else None

    @property
    def figure(self) -> Figure:
        """The open tab's figure."""
        view = self._view()
        if view is not None:
            return view.figure
        with house_style():
            figure = new_figure((9, 1))
            figure.text(0.5, 0.5, "Nothing to draw yet.", ha="center", size=14)
            figure.canvas.draw()
        return figure

    def png(self) -> bytes:
        """The open tab's figure as a PNG."""
        view = self._view()
        return encode(self.figure) if view is None else view.png()

    @property
    def widget(self) -> widgets.VBox:
        """The whole workbench as one ipywidget, to put inside a layout of your own."""
        lifetime.hold(self._run, self)
        return self._widget

    def release(self) -> None:
        """Free the tabs' figures. They are drawn again when they are next needed."""
        self._tabs.release()

    def close(self) -> None:
        """Take the workbench off the screen and free its figures and widgets."""
        self.release()
        self._close_widgets()
        lifetime.stop_holding(self._run, self)

    def __repr__(self) -> str:
        return Document(self.title, [self.error or Code(self.code.rstrip())]).text()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        bundle = lifetime.display_bundle(self.widget, repr(self), self.png())
        return bundle, lifetime.display_metadata()
