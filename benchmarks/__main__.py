"""Run the topics and print their table. A run of all of them rewrites the table in the docs."""

import os
import platform
import re
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import Row

TOPICS = [
    "explorers",
    "keypress",
    "startup",
    "boxcox",
    "root_race",
    "error_rates",
    "normality_study",
    "comparisons",
    "units",
    "checking",
    "release",
    "reading",
    "assignments",
    "cluster",
    "memory",
]
PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def amount(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        value, unit = 1000 * value, "ms"
    return f"{value:.0f} {unit}" if abs(value) >= 100 else f"{value:.3g} {unit}"


def line(row: Row) -> str:
    goals = [] if row.limit is None else [f"under {amount(row.limit, row.unit)}"]
    if row.target is not None:
        goals.append(f"{'at most' if row.at_most else 'at least'} {row.target:g}×")
    compared = bool(row.peer and row.peer_cost)
    ratio = f"{row.ratio:.{0 if row.ratio >= 20 else 1}f}×" if compared else ""
    cells = [
        row.work + (f" ({row.remark})" if row.remark else ""),
        amount(row.cost, row.unit),
        row.peer,
        amount(row.peer_cost, row.unit) if compared else "",
        ratio and f"{ratio} {'as much' if row.at_most else 'faster'}",
        ", ".join(goals),
        ("yes" if row.holds else "**no**") if goals else "",
    ]
    return f"| {' | '.join(cells)} |"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    libraries = ("numpy", "scipy", "pandas", "matplotlib", "ipywidgets", "jupyterlab")
    return (
        f"Measured on {os.cpu_count()} cores of {named[1] if named else platform.machine()}, "
        f"{platform.system()}, Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in libraries)}."
    )


def main(topics: list[str]) -> int:
    if unknown := set(topics) - set(TOPICS):
        sys.exit(f"There is no topic {unknown.pop()!r}. The topics are {', '.join(TOPICS)}.")
    os.environ |= {"TQDM_DISABLE": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    lines = ["| Work | Ours | Peer | Peer's | Ratio | Target | Holds |", "|---" * 7 + "|"]
    print(*lines, sep="\n")
    holds = True
    for topic in topics or TOPICS:
        for row in import_module(f"benchmarks.{topic}").rows():
            lines.append(line(row))
            holds &= row.holds
            print(lines[-1], flush=True)
    if not topics:
        before, _, after = PAGE.read_text(encoding="utf-8").split("<!-- table -->")
        table = "\n".join(["", machine(), "", *lines, ""])
        PAGE.write_text("<!-- table -->".join([before, table, after]), encoding="utf-8")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
