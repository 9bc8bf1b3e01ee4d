"""Run a notebook, and keep only the outputs that display without a kernel."""

import os
import tempfile
from pathlib import Path
from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# Without these, progress bars and recorded frames would depend on the machine's speed.
_ENVIRONMENT = {"TQDM_DISABLE": "1", "TEACHSTAT_RECORDING_SECONDS": "60"}


def run(notebook: Any, folder: str | Path, environment: dict[str, str] | None = None) -> None:
    """Run every cell with `folder` as the working folder. Raises nbclient's errors."""
    from nbclient import NotebookClient
    from traitlets.config import Config

    with tempfile.TemporaryDirectory() as sockets:
        # A kernel on TCP warns that it is not encrypted, so use Unix sockets where they exist.
        transport = {} if os.name == "nt" else {"transport": "ipc", "ip": f"{sockets}/kernel"}
        client = NotebookClient(
            notebook,
            config=Config(KernelManager=transport),
            kernel_name="python3",
            timeout=600,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
        )
        client.execute(cwd=str(folder), env=os.environ | _ENVIRONMENT | (environment or {}))
    drop_widgets(notebook)


def drop_widgets(notebook: Any) -> None:
    """Remove the widgets. Without a kernel they do not work, and they would hide the pictures."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if not _is_only_a_widget(output)]
            for output in cell.outputs:
                output.get("data", {}).pop(WIDGET_VIEW, None)


def _is_only_a_widget(output: Any) -> bool:
    data = output.get("data", {})
    return WIDGET_VIEW in data and "text/plain" not in data
