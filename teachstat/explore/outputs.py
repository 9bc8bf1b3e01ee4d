"""The three ways to show an explorer: as a cell's output, as a widget, and as a web page."""

import base64
import os
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets
from IPython.display import DisplayHandle, display

from teachstat.explore import lifetime
from teachstat.explore.controls import row
from teachstat.explore.player import page
from teachstat.explore.player.control_specs import kind_of
from teachstat.explore.player.recording import MAX_BYTES, MAX_SAVED_BYTES, seconds_per_cell
from teachstat.explore.player.session import Session
from teachstat.explore.player.variants import Variant

# Takes the most bytes for the opening state's recording.
RecordVariants = Callable[[int], list[Variant]]


class Outputs:
    """Creates an explorer's widgets when they are first needed, and closes them.

    This object closes the widgets after the explorer has been garbage-collected. It must not keep
    the explorer alive, so each method takes the session as an argument.
    """

    def __init__(self, rows: Sequence[Mapping[str, widgets.Widget]], info: dict[str, Any]) -> None:
        self._info = info
        self._widgets = [control for group in rows for control in group.values()]
        unsupported = [[c for c in group.values() if not kind_of(c)] for group in rows]
        self._unsupported_rows = [group for group in unsupported if group]
        self._box: widgets.VBox | None = None
        self._connector: Any = None
        self._handles: list[DisplayHandle] = []

    def widget(self, session: Session) -> widgets.VBox:
        """A widget with a player, below any controls that only ipywidgets can show."""
        if self._box is None:
            from teachstat.explore.player.widgets import PlayerWidget

            message = page.to_json(session.initial_message())
            player = PlayerWidget(session, info=self._info, initial_message=message)
            layout = {"max_width": f"{self._info['width']}px"}
            self._box = widgets.VBox([*map(row, self._unsupported_rows), player], layout=layout)
            self._widgets.append(self._box)
        return self._box

    def display(
        self, session: Session, text: str, png: Callable[[], bytes], record: RecordVariants
    ) -> None:
        """Display a player that needs no kernel, and a widget that connects it to this kernel."""
        if os.environ.get(page.FOR_SITE_VARIABLE):
            self._display_for_site(session, text, png, record(MAX_SAVED_BYTES))
            return
        if self._unsupported_rows:
            bundle = lifetime.display_bundle(self.widget(session), text, png())
            display(bundle, metadata=lifetime.display_metadata(), raw=True)
            return
        handle = DisplayHandle()
        self._handles.append(handle)
        info = self._info | {"key": session.key, "output": handle.display_id}

        # Show the first frame at once.
        draft = page.fragment(info, session.initial_message(), session.readout.sentence, None)
        handle.display({"text/html": draft, "text/plain": text}, raw=True)
        self._display_connector(session, info)

        # Then replace it by an output that also has the recording and a static image.
        message = session.record(seconds_per_cell())
        image = page.reduce_colours(png())
        bundle = {
            "text/html": page.fragment(info, message, session.readout.sentence, image),
            "image/png": base64.b64encode(image).decode("ascii"),
            "text/plain": text,
        }
        handle.update(bundle, raw=True)

    def _display_connector(self, session: Session, info: dict[str, Any]) -> None:
        if self._connector is None:
            from teachstat.explore.player.widgets import ConnectorWidget

            self._connector = ConnectorWidget(session, info=info)
            self._widgets.append(self._connector)
        bundle = lifetime.display_bundle(self._connector, "")
        del bundle["text/plain"]  # so that a viewer without widgets shows nothing
        display(bundle, metadata=lifetime.display_metadata(), raw=True)

    def _display_for_site(
        self, session: Session, text: str, png: Callable[[], bytes], variants: list[Variant]
    ) -> None:
        """Display a page's player. The later variants are separate, so that they can load later."""
        image = page.reduce_colours(png())
        bundle = {
            "text/html": self._page_fragment(session, image, variants, {}),
            "image/png": base64.b64encode(image).decode("ascii"),
            "text/plain": text,
            page.VARIANTS_MIME_TYPE: [variant.message for variant in variants[1:]],
        }
        display(bundle, raw=True)

    def page(self, session: Session, png: Callable[[], bytes], record: RecordVariants) -> str:
        """A complete web page."""
        variants = record(MAX_BYTES)
        info = {"heading": 1, "messages": [variant.message for variant in variants[1:]]}
        body = self._page_fragment(session, page.reduce_colours(png()), variants, info)
        return page.standalone_page(self._info, body)

    def _page_fragment(
        self, session: Session, image: bytes, variants: list[Variant], info: dict[str, Any]
    ) -> str:
        key = f"page-{zlib.crc32(image):x}"  # not random, so that a page is reproducible
        summaries = [variant.summary for variant in variants]
        info = self._info | info | {"key": key, "output": key, "variants": summaries}
        return page.fragment(info, (variants[0].message, {}), session.readout.sentence, image)

    def clear(self) -> None:
        """Empty every cell output that shows the explorer."""
        while self._handles:
            self._handles.pop().update({"text/plain": ""}, raw=True)

    def close(self) -> None:
        """Close all the widgets."""
        for widget in self._widgets:
            lifetime.close_tree(widget)
