"""Step 3 of the workbench: the report, and the explorers that suit a model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.figure import Figure

from teachstat import explore
from teachstat.core.display.messages import fix_style
from teachstat.core.model import Model
from teachstat.explore import lifetime
from teachstat.explore.app import markup
from teachstat.explore.app.python_code import call_source
from teachstat.explore.app.settings import workbench_setting
from teachstat.report.checking import Report

REPORT = "Report"
_TITLES = {
    "anova": "ANOVA",
    "boxcox": "Box-Cox",
    "freeman_tukey": "Freeman-Tukey",
    "glm": "GLM",
    "lineup": "Line-up",
    "qq": "QQ plot",
    "stabilize": "Stabilise",
    "transforms": "Transformations",
}


def title_of(name: str) -> str:
    """The title of an explorer's tab."""
    return _TITLES.get(name, name.replace("_", " ").capitalize())


class ReportView:
    """The report as a widget, under a link that downloads it."""

    def __init__(self, report: Report, file_name: str) -> None:
        self.report = report
        link = markup.download("Download this report", file_name, report.to_html(), "text/html")
        with fix_style(workbench_setting):
            page = report.document().html(typeset=False)
        self.widget = widgets.HTML(markup.text(link + page))
        self.widget.add_class("jp-RenderedHTMLCommon")  # the notebook's style for tables

    @cached_property
    def figure(self) -> Figure:
        return self.report.figure()

    def png(self) -> bytes:
        return self.report.png()

    def close(self) -> None:
        lifetime.close_tree(self.widget)


@dataclass(frozen=True)
class ExplorerTab:
    """An explorer, and the arguments that it needs for a model."""

    name: str
    options: dict[str, Any] = field(default_factory=dict)

    def builder(self, model: Model, density: float) -> Callable[[], Any]:
        return lambda: getattr(explore, self.name)(model, **self.options, density=density)

    @property
    def code(self) -> str:
        return call_source(f"ts.explore.{self.name}", "model", **self.options)


def explorer_tabs(model: Model) -> dict[str, ExplorerTab]:
    """The explorers that suit this model, by title."""
    smallest = float(model.y.min())
    is_counts = smallest >= 0 and bool(np.all(model.y == np.round(model.y)))
    has_factors_only = not (model.covariates or model.blocks or model.units)
    has_groups = len(model.groups) > 1
    compares_groups = has_groups and has_factors_only
    is_suitable = {
        "anova": compares_groups,
        "qq": True,
        "lineup": True,
        "boxcox": True,
        "transforms": not model.units,
        "stabilize": compares_groups and len(model.groups) > 2 and smallest >= 0,
        "counts": is_counts and has_factors_only,
        "glm": has_groups and not model.units and (is_counts or smallest > 0),
        "ranks": compares_groups,
        "robustness": compares_groups,
        "runs": not model.units,
    }
    options = {"boxcox": {"shift": 1}} if is_counts and smallest == 0 else {}
    return {
        title_of(name): ExplorerTab(name, options.get(name, {}))
        for name in is_suitable
        if is_suitable[name]
    }
