"""The two widgets that carry requests and messages between a player and its session."""

import weakref
from typing import Any

import anywidget
import traitlets

from teachstat.explore.player import page
from teachstat.explore.player.session import PlayerMessage, Session


class _SessionWidget(anywidget.AnyWidget):
    info = traitlets.Dict().tag(sync=True)

    def __init__(self, session: Session, **traits: Any) -> None:
        super().__init__(**traits)
        reference = weakref.ref(session)

        def receive(_widget: Any, request: dict[str, Any], _buffers: Any) -> None:
            live_session = reference()
            if live_session is not None:
                live_session.handle_request(request)

        self.on_msg(receive)
        session.listeners.append(self._send_to_player)

    def _send_to_player(self, message: PlayerMessage) -> None:
        content, parts = message
        self.send(content | {"parts": list(parts)}, list(parts.values()))


class ConnectorWidget(_SessionWidget):
    """An invisible widget that connects the player in the preceding HTML output to Python."""

    _esm = page.script("connector-widget")


class PlayerWidget(_SessionWidget):
    """A widget that contains a player, for use in a layout of other widgets."""

    _esm = page.script("player-widget")
    initial_message = traitlets.Dict().tag(sync=True)
    css = traitlets.Unicode(page.stylesheet()).tag(sync=True)
