"""Tabs whose content is built when they are first opened."""

import weakref
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets

from teachstat.core.errors import DataError
from teachstat.explore import lifetime
from teachstat.explore.app import markup
from teachstat.explore.app.settings import with_settings

# Wrap the tab bar onto several lines, so that no title is cut off. Its CSS classes
# begin with p- on ipywidgets 7 and with lm- on 8.
_STYLE = """<style>
.teachstat-tabs.teachstat-tabs > [class*="-TabBar"] { min-height: 0; height: auto; flex: none }
.teachstat-tabs.teachstat-tabs > [class*="-TabBar"] > ul { flex-wrap: wrap }
.teachstat-tabs.teachstat-tabs.teachstat-tabs > [class*="-TabBar"] > ul > li {
  flex: 0 0 auto; font-size: 14px; cursor: pointer; color: var(--jp-ui-font-color1) }
.teachstat-tabs.teachstat-tabs.teachstat-tabs > .widget-tab-contents { padding: 8px }
</style>"""


class LazyTabs:
    """A tab for each builder. A builder returns a view: anything with `widget` and `close`.

    Attributes
    ----------
    views : dict
        The views that have been built, by title.
    error : str or None
        The error message, if the open tab's view could not be built.
    """

    def __init__(self) -> None:
        self.views: dict[str, Any] = {}
        self.error: str | None = None
        self._builders: dict[str, Callable[[], Any]] = {}
        self._is_filling = False
        self.tab = widgets.Tab().add_class("teachstat-tabs")
        self.widget = widgets.VBox([widgets.HTML(_STYLE, layout={"display": "none"}), self.tab])
        self.tab.observe(lifetime.weak_callback(self, "build"), "selected_index")
        weakref.finalize(self, _close_all, self.views).atexit = False

    @property
    def titles(self) -> list[str]:
        return list(self._builders)

    @property
    def title(self) -> str | None:
        """The title of the open tab."""
        return self.titles[self.tab.selected_index or 0] if self._builders else None

    def fill(self, builders: Mapping[str, Callable[[], Any]]) -> None:
        """Replace all the content. The open tab stays open if its title is still present."""
        was_open = self.title or ""
        self._is_filling = True
        self.release()
        self._builders, self.error = dict(builders), None
        self.widget.layout.display = None if builders else "none"
        if builders:
            pages = list(self.tab.children)
            pages += [widgets.VBox([widgets.HTML()]) for _ in range(len(builders) - len(pages))]
            self.tab.children = pages[: len(builders)]
            for page in pages[len(builders) :]:
                lifetime.close_tree(page)
            for i, title in enumerate(builders):
                self.tab.set_title(i, title)
            self.tab.selected_index = self.titles.index(was_open) if was_open in builders else 0
        self._is_filling = False
        self.build()

    def build(self) -> Any:
        """The open tab's view, built if necessary, or None if it does not suit the data."""
        title = self.title
        if self._is_filling or title is None:
            return None
        self.error = None
        if title not in self.views:
            page = self.tab.children[self.titles.index(title)]
            message = page.children[0]
            message.value = markup.WORKING
            try:
                self.views[title] = self._builders[title]()
            except DataError as error:
                self.error = with_settings(error.message)
                message.value = markup.alert(self.error)
                return None
            message.value = ""
            page.children = [message, self.views[title].widget]
        return self.views[title]

    def release(self) -> None:
        """Free every view. Each is built again when its tab is next opened."""
        for page in self.tab.children:
            page.children = page.children[:1]
        _close_all(self.views)


def _close_all(views: dict[str, Any]) -> None:
    while views:
        views.popitem()[1].close()
