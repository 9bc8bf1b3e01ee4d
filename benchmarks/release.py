"""The report for one factor against that of the first release, which gave no recommendation.

Each version runs in a process of its own. They take turns, and share one core where the system
allows it, because the cores of a shared machine differ in speed from moment to moment.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from benchmarks.harness import Row

RELEASE = "850beed"
ROOT = Path(__file__).parents[1]
WORKER = [sys.executable, str(ROOT / "benchmarks" / "release_worker.py")]
SIMULATED = ["normal", "unequal sizes", "skewed", "heavy tails", "20 groups", "100,000 counts"]
BUNDLED = ["crabs", "insect_sprays", "recovery", "tooth_growth", "pigs", "poisons", "npk", "ships"]
WITH_UNITS = ["orthodont", "oats", "oxide", "stools"]  # the report also fits and checks these
FORMS = {
    "html": ("with its plots", 3),
    "text": ("as text", 21),
    "numbers": ("numbers and advice only", 21),
    "first": ("as text, from a new process", 5),
}


@contextmanager
def _one_core() -> Iterator[None]:
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def _start(tree: Path) -> subprocess.Popen:
    environment, pipe = os.environ | {"PYTHONPATH": str(tree)}, subprocess.PIPE
    return subprocess.Popen(WORKER, stdin=pipe, stdout=pipe, text=True, env=environment)


def _seconds(tree: Path, worker: subprocess.Popen, data: str, form: str) -> float:
    if form == "first":
        start = time.perf_counter()
        _start(tree).communicate(f"text {data}\n")
        return time.perf_counter() - start
    print(form, data, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def _typical(workers: dict[Path, subprocess.Popen], data: str, form: str) -> tuple[float, float]:
    """Our time and the release's, in the turn with the median ratio, after one to warm up."""
    turns = range(1 + FORMS[form][1])
    _, *times = ([_seconds(*each, data, form) for each in workers.items()] for _ in turns)
    ours, theirs = sorted(times, key=lambda pair: pair[0] / pair[1])[len(times) // 2]
    return ours, theirs


def rows() -> Iterator[Row]:
    archive = subprocess.check_output(["git", "archive", RELEASE, "teachstat"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as old, _one_core(), ExitStack() as stack:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        workers = {tree: stack.enter_context(_start(tree)) for tree in (ROOT, Path(old))}
        for form, (words, _) in FORMS.items():
            for names, kind in ((SIMULATED + BUNDLED, ""), (WITH_UNITS, " that hide units")):
                found = {name: _typical(workers, name, form) for name in names}
                ratios = {name: ours / theirs for name, (ours, theirs) in found.items()}
                worst = max(ratios, key=ratios.__getitem__)
                remark = f"the worst of {len(names)} tables{kind}, {worst}; "
                remark += f"the median is {np.median(list(ratios.values())):.1f}×"
                work = f"`check` for one factor, {words}"
                yield Row(work, RELEASE, *found[worst], target=1.5, at_most=True, remark=remark)
