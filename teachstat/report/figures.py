"""The report's plots as blocks. matplotlib is loaded only when they are shown as HTML."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from teachstat.core.decision.decide import Decision
from teachstat.core.display import Block, escape
from teachstat.core.evidence.assessment import Assessment
from teachstat.core.evidence.outliers import Outliers
from teachstat.report.blocks import SMALL_PRINT
from teachstat.report.names import response_name

if TYPE_CHECKING:
    from teachstat.plots.chart import Chart
    from teachstat.plots.diagnostics import Residuals

# The dark themes of JupyterLab, Colab and VS Code. A page of its own sets the same variable.
_DARK_THEMES = (
    '<style>[data-jp-theme-light="false"], html[theme="dark"], .vscode-dark '
    "{ --teachstat-picture-filter: invert(0.93) hue-rotate(180deg) }</style>"
)


@dataclass(frozen=True, eq=False)
class Charts(Block):
    """Small pictures side by side, which wrap on a narrow screen. Plain text leaves them out."""

    make: Callable[[], list["Chart"]]

    @cached_property
    def _html(self) -> str:
        items = []
        for chart in self.make():
            width = round(chart.size[0] * 100)
            caption = f'<div style="{SMALL_PRINT}">{escape(chart.caption)}</div>'
            items.append(
                f'<div style="flex:1 1 {round(0.8 * width)}px;max-width:min({width}px,100%)">'
                f"{chart.picture().html()}{caption}</div>"
            )
        style = "display:flex;flex-wrap:wrap;gap:0 1em;margin-top:0.6em"
        return f'{_DARK_THEMES}<div style="{style}">{"".join(items)}</div>' if items else ""

    def text(self) -> str:
        return ""

    def html(self, typeset: bool = True) -> str:
        return self._html


def result_charts(decision: Decision) -> list["Chart"]:
    """The groups' estimates, or the fitted lines."""
    from teachstat.plots.estimates import estimate_charts

    return estimate_charts(decision.chosen, decision.estimates) if decision.estimates else []


def assumption_charts(decision: Decision) -> list["Chart"]:
    """The residuals of the given model, and of the chosen one if that differs."""
    from teachstat.plots.diagnostics import main_charts

    return main_charts(_versions(decision))


def further_charts(decision: Decision) -> list["Chart"]:
    """More plots of the given model."""
    from teachstat.plots import diagnostics

    return diagnostics.further_charts(_versions(decision)[0])


def _versions(decision: Decision) -> list["Residuals"]:
    from teachstat.plots.diagnostics import Residuals

    def outliers(assessments: dict[str, Assessment]) -> list[int]:
        found = assessments["outliers"]
        return found.outlying.positions if isinstance(found, Outliers) else []

    revision = decision.choice.revision
    first, second = "before transformation", f"after {response_name(revision)}"
    if revision.changes_design:
        first, second = "model as given", "recommended model"
    given = Residuals(first, decision.given, decision.given_ordering, outliers(decision.before))
    if decision.chosen is decision.given:
        return [given]
    chosen = Residuals(second, decision.chosen, decision.chosen_ordering, outliers(decision.after))
    return [given, chosen]
