"""Python processes that start with the slow libraries already imported.

The tests start some fifty kernels, servers and scripts, whose imports would take a quarter of the
run. So one process imports the libraries, and forks a copy of itself for each. `python` gives the
command to use in place of ``sys.executable``. It runs this file, which hands its arguments, folder,
environment and streams to such a copy, and lasts as long as the copy does.

Where `serving` is not in force, as with ``--sweeps`` or outside Linux, every process starts cold.
"""

import gc
import json
import os
import runpy
import signal
import socket
import sys
import threading
from contextlib import contextmanager, suppress
from importlib import import_module

ADDRESS = "TEACHSTAT_WARM"
# Not pyplot, ipywidgets or tqdm, which look at the shell or the environment when they are imported.
LIBRARIES = """
    ipykernel.kernelapp ipykernel.debugger ipykernel.ipkernel jupyter_server.serverapp nbformat
    matplotlib.backends.backend_agg matplotlib.figure pandas scipy.stats statsmodels.formula.api
    teachstat.report.checking teachstat.plots.diagnostics
"""


def python():
    """The start of a command, to be followed by ``-m module …`` or ``-c code``."""
    return [sys.executable, *["-IS", __file__] * (ADDRESS in os.environ)]


@contextmanager
def serving():
    """Let `python`, and Jupyter's python3 kernel, start warm in this process and its children."""
    # Imported here, because every command waits for what this file imports at its top.
    import subprocess
    import tempfile
    from pathlib import Path
    from unittest.mock import patch

    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{folder}/socket")
        listener.listen()
        # jsonschema does without this checker of web addresses, which takes seconds to import.
        Path(folder, "rfc3987_syntax.py").write_text("raise ImportError")
        search = os.pathsep.join(filter(None, [folder, os.getenv("PYTHONPATH")]))
        settings = {ADDRESS: f"{folder}/socket", "JUPYTER_PATH": folder, "PYTHONPATH": search}
        command = [sys.executable, __file__, "--serve", str(listener.fileno())]
        handed = {"stdin": subprocess.DEVNULL, "pass_fds": [listener.fileno()]}
        with patch.dict(os.environ, settings), subprocess.Popen(command, **handed) as server:
            kernel = Path(folder, "kernels", "python3", "kernel.json")
            kernel.parent.mkdir(parents=True)
            argv = [*python(), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
            spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
            kernel.write_text(json.dumps(spec))
            listener.close()
            try:
                yield
            finally:
                server.kill()


def ask(arguments):
    """Have a copy run with these arguments, pass signals on to it, and return its exit status."""
    with socket.socket(socket.AF_UNIX) as line:
        line.connect(os.environ[ADDRESS])
        socket.send_fds(line, [b" "], [0, 1, 2])
        line.sendall(json.dumps([arguments, os.getcwd(), dict(os.environ)]).encode() + b"\n")
        replies = line.makefile()
        copy = int(replies.readline())
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda number, _: os.kill(copy, number))
        return int(replies.read() or 1)


def serve(listener):
    """Fork for each request, and return its connection in the copy. Idle until the first."""
    line, _ = listener.accept()
    os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or the kernel's debugger prints advice
    for name in LIBRARIES.split():
        with suppress(ImportError):
            import_module(name)
    gc.freeze()
    gc.set_threshold(50_000)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while os.fork():
        line.close()
        line, _ = listener.accept()
    listener.close()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    return line


def become(line):
    """Take the place of the process that asked, and end if it is killed."""
    for number, stream in enumerate(socket.recv_fds(line, 1, 3)[1]):
        os.dup2(stream, number)
        os.close(stream)
    (flag, what, *arguments), folder, environment = json.loads(line.makefile().readline())
    line.set_inheritable(True)  # in case it hands over to another program
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.environ.pop("JPY_PARENT_PID", None)
    sys.argv = [what, *arguments]
    sys.path[:1] = ["", *os.getenv("PYTHONPATH", "").split(os.pathsep)]
    inline = "module://matplotlib_inline.backend_inline" * (what == "ipykernel_launcher")
    if backend := os.getenv("MPLBACKEND", inline):
        import_module("matplotlib").rcParams["backend"] = backend
    threading.Thread(
        target=lambda: line.recv(1) or os.killpg(0, signal.SIGKILL), daemon=True
    ).start()
    line.sendall(b"%d\n" % os.getpid())
    try:
        if flag == "-m":
            runpy.run_module(what, run_name="__main__", alter_sys=True)
        else:
            exec(what, {"__name__": "__main__"})
    except SystemExit as stop:
        if stop.code:
            raise
    line.sendall(b"0")


if __name__ == "__main__":
    if sys.argv[1] == "--serve":
        become(serve(socket.socket(fileno=int(sys.argv[2]))))
    else:
        sys.exit(ask(sys.argv[1:]))
