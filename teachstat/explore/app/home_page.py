"""The page that ``teachstat app`` serves: the workbench, the explorers and practice."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as widgets

from teachstat import explore
from teachstat.explore import controls, lifetime
from teachstat.explore.app import markup
from teachstat.explore.app.views import title_of

_PRIMERS = {
    "likelihood": "Likelihood",
    "df": "Degrees of freedom",
    "interaction": "Interaction",
    "covariate": "A covariate",
}
_STYLE = """<style>
[data-jp-theme-light="false"] .teachstat-app { color-scheme: dark }
.teachstat-app .widget-dropdown > select { appearance: auto; background-image: none }
.teachstat-app .teachstat-title { display: none }
.teachstat-app .teachstat-sections { width: 100%; margin: 4px 0 8px;
  border-bottom: 1px solid var(--jp-border-color1) }
.teachstat-app .teachstat-sections > div { display: flex; flex-wrap: nowrap }
.teachstat-app .teachstat-sections button { flex: 0 1 150px; width: auto; min-width: 0;
  height: 44px; margin: 0; font-size: 16px; background: none; box-shadow: none;
  color: var(--jp-ui-font-color1); border-bottom: 3px solid transparent }
.teachstat-app .teachstat-sections button.mod-active { font-weight: bold;
  border-bottom-color: var(--jp-brand-color1) }
</style>"""


class PageSwitcher:
    """Shows the one view that a control selects. Each view is built when first selected.

    Attributes
    ----------
    chooser : Widget
    views : dict
        The views that have been built, by title.
    """

    def __init__(self, chooser: widgets.Widget, builders: Mapping[str, Callable[[], Any]]) -> None:
        self.chooser, self._builders = chooser, builders
        self.views: dict[str, Any] = {}
        self._status = widgets.HTML()
        self.widget = widgets.VBox([chooser, self._status])
        chooser.observe(lifetime.weak_callback(self, "_show"), "value")
        self._show()

    def _show(self) -> None:
        chosen = self.chooser.value
        for title, view in self.views.items():
            controls.show(view.widget, title == chosen)
        if chosen not in self.views:
            self._status.value = markup.WORKING
            self.views[chosen] = self._builders[chosen]()
            self.widget.children += (self.views[chosen].widget,)
            self._status.value = ""


def _explorers() -> PageSwitcher:
    names = set(vars(explore)["__all__"]) - {"workbench", "primer"}
    builders = {
        title_of(name): lambda name=name: getattr(explore, name)()
        for name in sorted(names, key=lambda name: title_of(name).casefold())
    }
    for topic, title in _PRIMERS.items():
        builders[f"Primer: {title.lower()}"] = partial(explore.primer, topic)
    return PageSwitcher(controls.choice("Explorer", list(builders), title_of("boxcox")), builders)


def home_page(practice: Callable[[], Any]) -> PageSwitcher:
    """The whole page. The caller passes `teachstat.practice`, which this layer may not import."""
    builders: dict[str, Callable[[], Any]]
    builders = {"Your data": explore.workbench, "Explorers": _explorers, "Practice": practice}
    sections = widgets.ToggleButtons(options=list(builders)).add_class("teachstat-sections")
    page = PageSwitcher(sections, builders)
    about = "Do your data meet the assumptions of ANOVA, and what should you do if they do not?"
    heading = widgets.HTML(_STYLE + markup.heading("teachstat", about, level=1))
    page.widget.children = (heading, *page.widget.children)
    page.widget.add_class("teachstat-app")
    return page
