"""Open a local file in Firefox or WebKit, which Playwright cannot drive as Debian builds them.

Each context manager yields an object with `open(path)`, `evaluate(expression)` and `screenshot()`.
"""

import base64
import io
import itertools
import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
import urllib.request
from contextlib import closing, contextmanager
from pathlib import Path

from PIL import Image

from tests.browser.driver import PATIENCE, NoBrowser, free_port

# The tests open only files, so Firefox may look up no host.
_FIREFOX_PREFERENCES = {"network.proxy.type": 0, "network.dns.disabled": True}


def eventually(attempt):
    """The first true result of `attempt`, which is repeated while a browser is not ready."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            if result := attempt():
                return result
        except OSError:
            pass
        time.sleep(0.1)
    raise TimeoutError("The browser was not ready in time.")


def _program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        raise NoBrowser(f"{names[0]} is not on PATH")
    return found


@contextmanager
def _running(command, home):
    process = subprocess.Popen(
        command,
        env=os.environ | {"HOME": home},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # so that its children can be stopped with it
    )
    try:
        yield
    finally:
        os.killpg(process.pid, signal.SIGTERM)
        process.wait()


def _image(encoded):
    return Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")


class _Firefox:
    """Speaks WebDriver BiDi, which Firefox serves itself."""

    def __init__(self, socket):
        self._socket, self._ids = socket, itertools.count()
        self._call("session.new", capabilities={})
        self._context = self._call("browsingContext.create", type="tab")["context"]

    def _call(self, method, **params):
        number = next(self._ids)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (reply := json.loads(self._socket.recv())).get("id") != number:
            pass
        assert reply["type"] == "success", reply
        return reply["result"]

    def open(self, path):
        url = path.as_uri()
        self._call("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def evaluate(self, expression):
        result = self._call(
            "script.evaluate",
            expression=f"JSON.stringify(({expression}) ?? null)",
            target={"context": self._context},
            awaitPromise=False,
        )
        assert result["type"] == "success", result
        return json.loads(result["result"]["value"])

    def screenshot(self):
        return _image(
            self._call("browsingContext.captureScreenshot", context=self._context)["data"]
        )


@contextmanager
def firefox():
    import websocket  # installed with JupyterLab

    program, port = _program("firefox-esr", "firefox"), free_port()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        lines = [f'user_pref("{k}", {json.dumps(v)});' for k, v in _FIREFOX_PREFERENCES.items()]
        Path(home, "user.js").write_text("\n".join(lines))
        command = [program, "--headless", "--profile", home, f"--remote-debugging-port={port}"]

        def connect():
            return websocket.create_connection(
                f"ws://127.0.0.1:{port}/session",
                timeout=PATIENCE,
                suppress_origin=True,
                http_no_proxy=["127.0.0.1"],
            )

        with _running(command, home), closing(eventually(connect)) as socket:
            yield _Firefox(socket)


class _WebKit:
    """Speaks WebDriver to WebKitWebDriver."""

    def __init__(self, port):
        self._url = f"http://127.0.0.1:{port}"
        eventually(lambda: self._call("/status"))
        self._url += "/session/" + self._call("/session", {"capabilities": {}})["sessionId"]

    def _call(self, path, body=None):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        data = None if body is None else json.dumps(body).encode()
        with opener.open(self._url + path, data, PATIENCE) as reply:
            return json.load(reply)["value"]

    def open(self, path):
        self._call("/url", {"url": path.as_uri()})

    def evaluate(self, expression):
        return self._call("/execute/sync", {"script": f"return ({expression})", "args": []})

    def screenshot(self):
        return _image(self._call("/screenshot"))


@contextmanager
def webkit():
    port = free_port()
    command = [_program("xvfb-run"), "-a", _program("WebKitWebDriver"), f"--port={port}"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home, _running(command, home):
        yield _WebKit(port)
