"""The resident memory of a real kernel: over many slider steps, many reruns, and each lesson."""

import statistics
import tempfile
from collections.abc import Iterator

import nbformat
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from benchmarks.harness import Row
from teachstat.lessons.editions import lessons

PRINT_MEGABYTES = """
import gc, psutil
gc.collect()
print(psutil.Process().memory_info().rss / 1e6)
"""
PRINT_FIGURE_COUNT = "print(sum(type(thing).__name__ == 'Figure' for thing in gc.get_objects()))"
DRAG = """
import time
for step in range({}):
    explorer.controls["lmbda"].value = step % 400 / 100 - 2
    time.sleep(0.005)  # as in a real drag, the kernel has time to send each frame
"""


def measurements(*cells: str) -> list[float]:
    """Run cells in a new kernel, and return the numbers that the two PRINT cells printed."""
    notebook = new_notebook(cells=[new_code_cell(cell) for cell in cells])
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=600, store_widget_state=False).execute(cwd=folder)
    return [
        float(c.outputs[0].text)
        for c in notebook.cells
        if c.source in (PRINT_MEGABYTES, PRINT_FIGURE_COUNT)
    ]


def rows() -> Iterator[Row]:
    start = "import teachstat as ts; explorer = ts.explore.boxcox(); explorer"
    empty, before, after = measurements(
        PRINT_MEGABYTES, start, DRAG.format(20), PRINT_MEGABYTES, DRAG.format(2000), PRINT_MEGABYTES
    )
    yield Row("Kernel growth over 2,000 slider steps", "", after - before, 0, limit=20, unit="MB")

    cell = "import teachstat as ts; ts.explore.boxcox()"
    _, after_one, _, after_many = measurements(
        cell, PRINT_MEGABYTES, PRINT_FIGURE_COUNT, *[cell] * 50, PRINT_MEGABYTES, PRINT_FIGURE_COUNT
    )
    work = "Figures left behind by running an explorer's cell 50 times"
    yield Row(work, "", after_many - after_one, 0, limit=1, unit="figures")

    sizes = {}
    for lesson in lessons():
        cells = nbformat.read(lesson, as_version=4).cells
        (sizes[lesson.stem],) = measurements(
            *(c.source for c in cells if c.cell_type == "code"), PRINT_MEGABYTES
        )
    largest = max(sizes, key=sizes.__getitem__)
    for work, size in (
        ("with the λ explorer open", before),
        ("after a whole lesson, median", statistics.median(sizes.values())),
        (f"after the largest lesson (lesson {int(largest[:2])})", sizes[largest]),
    ):
        yield Row(
            f"A student's kernel {work}", "an empty kernel", size, empty, at_most=True, unit="MB"
        )
