"""``teachstat app``: the workbench, the explorers and practice in a browser, served by Voilà."""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import Any

from teachstat.cli.servers import require_extra, run_server

_NAME = "teachstat-app"
_CELL = """\
import teachstat as ts
from teachstat.explore.app.home_page import home_page

page = home_page(lambda: ts.practice())
page.widget"""

# Voilà's own page, without the fonts and scripts that it loads from other hosts. Its bundle
# already contains the icons and MathJax.
_TEMPLATE = """\
{%- extends "voila/templates/lab/index.html.j2" -%}
{%- block notebook_css -%}
  {%- for line in super().splitlines() if '<link rel="stylesheet" href="http' not in line -%}
    {{ line | safe }}
  {% endfor -%}
  <style>
    #rendered_cells { max-width: 1080px; margin: auto }
    @media (max-width: 760px) { body.jp-Notebook, .jp-Notebook .jp-Cell { padding: 2px } }
  </style>
{%- endblock notebook_css -%}
{%- block html_head_js_mermaidjs -%}{%- endblock html_head_js_mermaidjs -%}
"""
# This policy stops the browser from fetching from other hosts, even for a later version of Voilà.
_CONTENT_SECURITY_POLICY = (
    "default-src 'self' ws://127.0.0.1:* data: blob: 'unsafe-inline' 'unsafe-eval'"
)
_LARGEST_MESSAGE = 2**28  # bytes: an upload is one message, and may be as large as `read` allows


def add_commands(commands: Any) -> None:
    """Add ``app``."""
    app = commands.add_parser(
        "app", help="open the workbench, the explorers and practice in a browser, with no code"
    )
    app.add_argument(
        "--port", type=int, default=8866, help="default: %(default)s, or the next free port"
    )
    app.add_argument("--no-browser", action="store_true", help="only print the address")
    app.add_argument("--dark", action="store_true", help="use the dark theme")
    app.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from teachstat.core.errors import DataError

    require_extra("voila", "app")
    if not 0 < options.port < 2**16:
        raise DataError(f"--port must be between 1 and 65535, not {options.port}.")
    from jupyter_core.paths import jupyter_runtime_dir

    folder = Path(jupyter_runtime_dir()) / _NAME
    notebook = _write_files(folder)
    existing_path = os.environ.get("JUPYTER_PATH")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(folder), existing_path]))
    settings = {
        "headers": {"Content-Security-Policy": _CONTENT_SECURITY_POLICY},
        "websocket_max_message_size": _LARGEST_MESSAGE,
    }
    flags = [
        "--Voila.ip=127.0.0.1",
        f"--port={options.port}",
        f"--template={_NAME}",
        f"--theme={'dark' if options.dark else 'light'}",
        f"--Voila.tornado_settings={settings!r}",
    ]
    if options.no_browser:
        flags.append("--no-browser")
    print("Starting the teachstat app. Its address contains a token, so only you can use it.")
    print("Press Ctrl+C here to stop it.")
    return run_server("teachstat.cli.app_server", [str(notebook), *flags])


def _write_files(folder: Path) -> Path:
    """Write the page's template, a kernel spec for this Python, and the one-cell notebook."""
    import nbformat

    from teachstat.data.saving import save

    kernel = {"display_name": "teachstat", "language": "python"}
    start = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(_CELL)],
        metadata={"title": "teachstat", "kernelspec": {"name": _NAME, **kernel}},
    )
    files = {
        f"voila/templates/{_NAME}/index.html.j2": _TEMPLATE,
        f"voila/templates/{_NAME}/conf.json": json.dumps({"base_template": "lab"}),
        f"kernels/{_NAME}/kernel.json": json.dumps({"argv": start, **kernel}),
        "page/teachstat.ipynb": nbformat.writes(notebook),
    }
    for name, content in files.items():
        save(folder / name, content, overwrite=True)
    return folder / "page/teachstat.ipynb"
