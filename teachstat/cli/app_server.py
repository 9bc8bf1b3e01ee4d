"""Voilà as ``teachstat app`` runs it: reachable from this computer only, and with a token."""

import html
import threading
import webbrowser
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from voila.app import Voila


class PrivateVoila(Voila):
    """Voilà that requires a token and a local Host header. By default it requires neither."""

    def init_settings(self) -> dict[str, Any]:
        self.auto_token = True
        return super().init_settings() | {"allow_remote_access": False}

    def launch_browser(self) -> None:
        # Other users can see the browser's command line, so the token must not be in it. As in
        # JupyterLab, the browser opens a private file that redirects to the page.
        self._folder = TemporaryDirectory(prefix="teachstat-")
        address = html.escape(f"{self.connection_url}?token={self.identity_provider.token}")
        page = Path(self._folder.name) / "open.html"
        page.write_text(
            f'<!DOCTYPE html><meta http-equiv="refresh" content="0;url={address}">'
            f'<title>teachstat</title><a href="{address}">Open the teachstat app</a>',
            encoding="utf-8",
        )
        threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()


if __name__ == "__main__":
    PrivateVoila.launch_instance()
