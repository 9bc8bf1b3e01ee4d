"""Start a real Jupyter server on this machine and drive it with Chromium."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import nbformat

from tests import warm

PATIENCE = float(os.environ.get("TEACHSTAT_PATIENCE", 180))  # seconds
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
LAB_FLAGS = [
    "--no-browser",
    "--ip=127.0.0.1",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
# Every cell stays in the page, and no question about news covers it.
LAB_SETTINGS = {
    "notebook-extension/tracker": '{"windowingMode": "none", "scrollPastEnd": false}',
    "apputils-extension/notification": '{"fetchNews": "false", "checkForUpdates": false}',
}


class NoBrowser(Exception):
    """There is no Playwright, or no Chromium for it to drive."""


@contextmanager
def chromium():
    """A browser that can reach 127.0.0.1 and nothing else. ``CHROMIUM`` may give its path."""
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        raise NoBrowser("Playwright is not installed") from None
    with sync_playwright() as playwright:
        names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
        found = next(filter(None, map(shutil.which, names)), playwright.chromium.executable_path)
        if not Path(found).exists():
            raise NoBrowser("no Chromium on PATH: install it, or set CHROMIUM to its path")
        browser = playwright.chromium.launch(executable_path=found, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(command, url, **environment):
    """Run a server, with Jupyter settings of its own, from when `url` answers."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home = Path(scratch)
        for name, settings in LAB_SETTINGS.items():
            file = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
            file.parent.mkdir(parents=True)
            file.write_text(settings)
        # These come with the tests' own libraries, and a student does not have them.
        unused = [
            "@jupyter/nbgrader",
            "@jupyter-notebook/lab-extension",
            "@voila-dashboards/jupyterlab-preview",
        ]
        (home / "config" / "labconfig").mkdir(parents=True)
        page = {"disabledExtensions": dict.fromkeys(unused, True)}
        (home / "config" / "labconfig" / "page_config.json").write_text(json.dumps(page))
        environment = os.environ | {
            "JUPYTER_CONFIG_DIR": str(home / "config"),
            "JUPYTER_DATA_DIR": str(home / "data"),
            "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
            "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
            "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
            "IPYTHONDIR": str(home / "ipython"),
            **environment,
        }
        with (home / "log").open("w") as log:
            server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + PATIENCE
            while not _answers(url):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{(home / 'log').read_text()}")
                time.sleep(0.1)
            yield
        finally:
            server.terminate()
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()


def _answers(url):
    try:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60).close()
    except OSError:
        return False
    return True


class Lab:
    """A running JupyterLab on `folder`."""

    def __init__(self, browser, folder, port, token, density=1):
        self.browser, self.folder, self.port, self.token = browser, Path(folder), port, token
        self.density, self.page, self._kernel = density, None, None

    def write(self, *cells):
        """Save a new notebook with these code cells, and return its name."""
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        name = f"{secrets.token_hex(4)}.ipynb"
        nbformat.write(notebook, self.folder / name)
        return name

    @contextmanager
    def open(self, name, *, width=1200, height=1000, dark=False, run=True, fresh=False):
        """The page of a notebook, after all its cells have run.

        One page serves every notebook in turn, and so does one kernel, with its names cleared.
        A test that stops, restarts or spoils its kernel asks for a `fresh` one.
        """
        page = self._page()
        page.set_viewport_size({"width": width, "height": height})
        set_theme(page, dark)
        kernel = None if fresh else self._kernel
        kernel = page.evaluate(_OPEN, [name, kernel, fresh])
        if not fresh:
            self._kernel = kernel
        wait_until_idle(page)
        try:
            if run:
                command(page, "notebook:run-all-cells")
                wait_until_idle(page)
            yield page
        finally:
            page.evaluate(_CLOSE, self._kernel)

    def _page(self):
        if self.page is None or self.page.is_closed():
            self.page = self.browser.new_page(device_scale_factor=self.density)
            self.page.set_default_timeout(PATIENCE * 1000)
            self.page.goto(f"http://127.0.0.1:{self.port}/lab?reset&token={self.token}")
        page = self.page
        page.wait_for_function("window.jupyterapp !== undefined")
        page.evaluate("async () => { await jupyterapp.restored; jupyterapp.shell.collapseLeft() }")
        page.wait_for_selector("#jupyterlab-splash", state="detached")
        return page


_OPEN = """async ([path, id, fresh]) => {
    const {kernels} = jupyterapp.serviceManager;
    await kernels.refreshRunning();
    const model = [...kernels.running()].find(kernel => kernel.id === id);
    if (model) {
        const kernel = kernels.connectTo({model, handleComms: false});
        const code = "import ipywidgets; ipywidgets.Widget.close_all(); get_ipython().reset()";
        await kernel.requestExecute({code, silent: true}).done;
        kernel.dispose();
    }
    const options = {path, factory: "Notebook", kernel: model ? {id} : {name: "python3"}};
    const panel = await jupyterapp.commands.execute("docmanager:open", options);
    await Promise.all([panel.context.ready, panel.sessionContext.ready, panel.revealed]);
    jupyterapp.shell.activateById(panel.id);
    while (jupyterapp.shell.currentWidget !== panel) await new Promise(requestAnimationFrame);
    return panel.sessionContext.session.kernel.id;
}"""
_CLOSE = """async shared => {
    for (const panel of [...jupyterapp.shell.widgets("main")].filter(widget => widget.context)) {
        const kernel = panel.sessionContext?.session?.kernel;
        if (kernel && kernel.id !== shared) await panel.sessionContext.shutdown();
        panel.context.model.dirty = false;
        panel.dispose();
    }
}"""


def set_theme(page, dark):
    theme = {"theme": f"JupyterLab {'Dark' if dark else 'Light'}"}
    if page.evaluate("document.body.dataset.jpThemeName") != theme["theme"]:
        command(page, "apputils:change-theme", theme)
        page.wait_for_function("t => document.body.dataset.jpThemeName == t.theme", arg=theme)
        page.wait_for_selector("#jupyterlab-splash", state="detached")


def command(page, name, arguments=None):
    """Run a JupyterLab command to its end."""
    script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }"
    page.evaluate(script, [name, arguments or {}])


def wait_until_idle(page):
    page.wait_for_function(
        "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )


@contextmanager
def jupyterlab(browser, folder, density=1, **environment):
    """A `Lab` on `folder`, on a screen with `density` pixels to each CSS pixel."""
    port, token = free_port(), secrets.token_hex(16)
    start = [*warm.python(), "-m", "jupyterlab", *LAB_FLAGS, f"--port={port}"]
    start.append(f"--ServerApp.root_dir={folder}")
    with serving(start, f"http://127.0.0.1:{port}/api", JUPYTER_TOKEN=token, **environment):
        yield Lab(browser, folder, port, token, density)
