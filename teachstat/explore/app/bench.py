"""The workbench's steps, and what follows from a change to any of them."""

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
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.columns import as_frame
from teachstat.explore import controls, lifetime
from teachstat.explore.app import markup, preview
from teachstat.explore.app.guessing import BUILT_IN, Roles, guess
from teachstat.explore.app.rewording import reword
from teachstat.explore.app.roles import RolesPanel
from teachstat.explore.app.script import call
from teachstat.explore.app.source import Loaded, SourcePanel
from teachstat.explore.app.tabs import LazyTabs
from teachstat.explore.app.views import REPORT, Offer, ReportView, offers
from teachstat.plots.canvas import encode, new_figure
from teachstat.plots.style import house_style
from teachstat.report.checking import Report, check

_STYLE = """<style>
.teachstat-bench .widget-html-content { min-width: 0 }
.teachstat-bench .jp-RenderedHTMLCommon { padding-right: 0 }
.teachstat-bench pre, .teachstat-bench pre * { white-space: pre-wrap !important;
  overflow-wrap: anywhere;
  font-family: var(--jp-code-font-family, monospace) !important }
</style>"""
_CHOOSE = (
    "These start as a guess, so check them. To choose several columns in a list, or none, hold "
    "Ctrl (⌘ on a Mac) as you click."
)
_NO_CODE = (
    "You need not type the Python in the report: it has been run for you. To explore the data "
    "after a transformation that it recommends, choose “Scale: as the report advises” above."
)


def workbench(model: Sample | pd.DataFrame | None = None, *, density: float = 1) -> "Workbench":
    """Check your own data with no code: upload a file or paste cells, and choose the columns.

    The report and the explorers for those data appear in tabs, over the Python that repeats the
    analysis.

    Parameters
    ----------
    model : Model, DataFrame or numbers, optional
        What to open on. By default the hermit crab counts.
    density : float
        2 gives the explorers sharper pictures for a projector.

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
    if model is None or isinstance(model, pd.DataFrame | dict):
        frame, roles = None if model is None else as_frame(model), None
    else:
        model = as_model(model)
        y = next((name for name in model.data if str(name) == model.name), model.name)
        frame = model.data.copy()
        if y not in frame or not np.array_equal(pd.to_numeric(frame[y]), model.y):
            frame[y] = model.y  # a transformed response becomes a column of its own
        same = ("by", "covariates", "order", "interaction", "blocks", "units", "slopes")
        roles = Roles(y, **{name: getattr(model, name) for name in same})
    if frame is not None and (frame.empty or frame.columns.has_duplicates):
        raise DataError("The table must have some rows, and a different name for each column.")
    return Workbench(frame, roles, density)


class Workbench:
    """What `workbench` returns.

    Attributes
    ----------
    controls : dict
        The ipywidgets by name.
    data : DataFrame or None
    model : Model or None
    error : str or None
        Why there is no model, if there is none.
    """

    title = "Workbench"

    def __init__(self, given: pd.DataFrame | None, roles: Roles | None, density: float) -> None:
        self._run = lifetime.start()
        self._given, self._roles_given, self._density = given, roles, density
        self._source, self._roles, self._tabs = SourcePanel(given), RolesPanel(), LazyTabs(reword)
        self.controls = self._source.controls | self._roles.controls
        self.model: Model | None = None
        self.error: str | None = None
        self._loaded: Loaded | None = None
        self._offered: tuple[object, ...] = ()
        self._offers: dict[str, Offer] = {}
        self._model_code, self._is_busy = "", False

        self._preview, self._status, self._script = (widgets.HTML() for _ in range(3))
        for part in (self._preview, self._script):
            part.add_class("jp-RenderedHTMLCommon")  # the notebook's style for tables and code
        self._step_two = widgets.VBox(
            [
                widgets.HTML(markup.heading("2. Say what the columns are", _CHOOSE)),
                self._roles.widget,
            ]
        )
        opening = "Bring your own data, and see whether an ANOVA's conditions hold for them."
        self._widget = widgets.VBox(
            [
                widgets.HTML(markup.heading(self.title, opening)).add_class("teachstat-title"),
                widgets.HTML(_STYLE + markup.heading("1. Get the data")),
                *(self._source.widget, self._preview, self._step_two),
                *(self._status, self._tabs.widget, self._script),
            ],
            layout={"max_width": "1020px"},
        ).add_class("teachstat-bench")
        self._close_widgets = weakref.finalize(self, lifetime.close_tree, self._widget)
        self._close_widgets.atexit = False
        for name, control in self.controls.items():
            control.observe(lifetime.weakly(self, "_changed", name), "value")
        self._tabs.tab.observe(lifetime.weakly(self, "_show_code"), "selected_index")
        self._changed("dataset")

    def _changed(self, name: str) -> None:
        if self._is_busy:  # one control is setting another
            return
        self._is_busy = True
        self.model, self.error, self._offers = None, None, {}
        self._tabs.release()
        try:
            if name in self._source.controls:
                self._source.changed(name)
                self._load()
            else:
                self._roles.changed(name)
            self._analyse()
        except DataError as error:
            self.error = reword(str(error))
        finally:
            self._is_busy = False
            self._show_status()

    def _load(self) -> None:
        self._loaded = None
        self._loaded = loaded = self._source.load()
        if loaded is None:
            return
        frame = loaded.frame
        # The choices stand when the same columns come again, as after a file is corrected.
        if self._offered != (offered := (self._source.dataset, *frame.columns)):
            known = (
                self._roles_given if frame is self._given else BUILT_IN.get(self._source.dataset)
            )
            self._roles.offer(frame, known or guess(frame))
            self._offered = offered

    def _analyse(self) -> None:
        if self._loaded is None:
            raise DataError("Upload a file, paste some cells or pick a data set.")
        model, self._model_code = self._roles.model(self._loaded.frame)
        model.require_variation()
        if transform := self._roles.transform(model):
            model = model.transformed(transform)
            self._model_code += f"\nmodel = model.transformed(ts.transforms.{transform!r})"
        self.model, self._offers = model, offers(model)
        file_name = re.sub(r"\W+", "-", PurePath(self._loaded.name).stem) + "-report.html"
        builders = {title: o.builder(model, self._density) for title, o in self._offers.items()}
        self._report = report = cache(partial(check, model, compare=self._roles.compare))
        self._show_preview()  # before the report, which takes longer
        self._tabs.fill({REPORT: lambda: ReportView(report(), file_name), **builders})

    def _show_preview(self) -> None:
        loaded, sheet, page = self._loaded, self._source.sheet, ""
        if loaded is not None:
            page = preview.summary(loaded.name, loaded.frame, list(map(reword, loaded.remarks)))
        if sheet is not None:
            rows = () if self.model is None else self.model.data.index
            page += preview.sheet(
                sheet, loaded.reading if loaded else None, rows, self._roles.columns_in_use()
            )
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
            self._status.value = markup.heading("3. Read the report, and explore", _NO_CODE)
        self._show_code()

    def _show_code(self) -> None:
        if not self.code:
            self._script.value = ""
            return
        link = markup.download("Download this code", "analysis.py", self.code, "text/x-python")
        scrolls = (
            'role="region" aria-label="Code" tabindex="0" style="max-height:22em;overflow:auto"'
        )
        box = f"<div {scrolls}>{Code(self.code).html()}</div>"
        self._script.value = markup.heading("4. Do it again in Python") + markup.text(box + link)

    @property
    def data(self) -> pd.DataFrame | None:
        return self._loaded.frame if self._loaded else None

    @property
    def report(self) -> Report | None:
        """What `check` says of the model."""
        return self._report() if self.model is not None else None

    @property
    def code(self) -> str:
        """The Python that repeats the analysis, and opens the explorer on show."""
        if self.model is None or self._loaded is None:
            return ""
        offer, compare = self._offers.get(self._tabs.title or ""), self._roles.compare
        lines = [
            *["import io\n"] * self._loaded.code.startswith("cells"),
            "import teachstat as ts\n",
            self._loaded.code,
            f"model = {self._model_code}",
            f"report = {call('ts.check', 'model', **({'compare': compare} if compare else {}))}",
            "print(report)",
            *([offer.code] if offer else []),
        ]
        return "\n".join(lines) + "\n"

    @property
    def values(self) -> dict[str, Any]:
        """The numbers on show: the report's, as in `Report.to_dict`, or the open explorer's."""
        view = self._view()
        if view is None:
            return {}
        return view.report.to_dict() if isinstance(view, ReportView) else view.values

    @property
    def tabs(self) -> list[str]:
        """The tabs' titles."""
        return self._tabs.titles if self.model is not None else []

    def open(self, title: str) -> Any:
        """Open a tab, and return its explorer, or the report."""
        if self.model is None:
            raise DataError(f"There are no tabs yet. {self.error}")
        self._tabs.tab.selected_index = self.tabs.index(one_of("title", title, self.tabs))
        if (view := self._view()) is None:
            raise DataError(self._tabs.error or "")
        return view.report if isinstance(view, ReportView) else view

    def _view(self) -> Any:
        return self._tabs.build() if self.model is not None else None

    @property
    def figure(self) -> Figure:
        """The open tab's figure."""
        if (view := self._view()) is not None:
            return view.figure
        with house_style():
            figure = new_figure((9, 1))
            figure.text(0.5, 0.5, "Nothing to draw yet.", ha="center", size=14)
            figure.canvas.draw()
        return figure

    def png(self) -> bytes:
        """The open tab's picture."""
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
        lifetime.let_go(self._run, self)

    def __repr__(self) -> str:
        return Document(self.title, [self.error or Code(self.code.rstrip())]).text()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        bundle = lifetime.display_bundle(self.widget, repr(self), self.png())
        return bundle, lifetime.display_metadata()
