"""A card in a running notebook: a widget, and static HTML that is saved with the notebook."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets
from IPython.display import display

from teachstat.explore import lifetime
from teachstat.explore.player.page import joined
from teachstat.lessons.cards import CARD, FRONT


class CardWidget(anywidget.AnyWidget):
    """The traits that ``front/widget.js`` reads and writes."""

    _esm = joined(FRONT / "widget.js")
    _css = (FRONT / "card.css").read_text(encoding="utf-8")

    key = traitlets.Unicode().tag(sync=True)
    data = traitlets.Unicode().tag(sync=True)
    record = traitlets.Dict().tag(sync=True)
    saves = traitlets.Int().tag(sync=True)  # counts up, to tell the browser that a save is done
    error_message = traitlets.Unicode().tag(sync=True)
    scroll_to_top = traitlets.Bool().tag(sync=True)


class LiveCard:
    """Shows a card, and keeps its static HTML up to date for when the notebook is saved.

    Parameters
    ----------
    title : str
        The output's plain text.
    static_html : callable
        Returns the card's current static HTML.
    metadata : dict
        The lesson and the item's id. The site reads them from the output's metadata.
    """

    def __init__(
        self, title: str, static_html: Callable[[], str], metadata: dict[str, str], **traits: Any
    ) -> None:
        self._title, self._static_html, self._metadata = title, static_html, {CARD: metadata}
        self.widget = CardWidget(**traits)
        self._handle = display(self._bundle(), raw=True, metadata=self._metadata, display_id=True)
        live = lifetime.display_bundle(self.widget, "")
        del live["text/plain"]  # so that nothing shows where widgets cannot
        display(live, raw=True, metadata=lifetime.display_metadata())

    def _bundle(self) -> dict[str, str]:
        return {"text/plain": self._title, "text/html": self._static_html()}

    def refresh(self) -> None:
        """Update the static HTML."""
        self._handle.update(self._bundle(), raw=True, metadata=self._metadata)

    def close(self) -> None:
        """Free the widget."""
        lifetime.close_tree(self.widget)
