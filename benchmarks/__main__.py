"""Run the topics and print their table. The topic "page" rewrites the table in the docs."""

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
    "resampling",
    "units",
    "checking",
    "command",
    "reading",
    "assignments",
    "cluster",
    "memory",
]
# The topics whose rows a user would choose by.
PAGE_TOPICS = ["keypress", "command", "boxcox", "resampling", "units", "assignments"]
PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def format_amount(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        value, unit = 1000 * value, "ms"
    return f"{value:.0f} {unit}" if abs(value) >= 100 else f"{value:.3g} {unit}"


def table_line(row: Row) -> str:
    goals = [] if row.limit is None else [f"under {format_amount(row.limit, row.unit)}"]
    if row.target is not None:
        goals.append(f"{'at most' if row.at_most else 'at least'} {row.target:g}×")
    peer_cost = ratio = verdict = ""
    if row.peer and row.peer_cost:
        peer_cost = format_amount(row.peer_cost, row.unit)
        decimals = 0 if row.ratio >= 20 else 1
        ratio = f"{row.ratio:.{decimals}f}× {'as much' if row.at_most else 'faster'}"
    if goals:
        verdict = "yes" if row.holds else "**no**"
    work = f"{row.work} ({row.remark})" if row.remark else row.work
    cost = format_amount(row.cost, row.unit)
    cells = [work, cost, row.peer, peer_cost, ratio, ", ".join(goals), verdict]
    return f"| {' | '.join(cells)} |"


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    libraries = ("numpy", "scipy", "pandas", "matplotlib", "ipywidgets", "jupyterlab")
    return (
        f"Measured on {os.cpu_count()} cores of {named[1] if named else platform.machine()}, "
        f"{platform.system()}, Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in libraries)}."
    )


def main(topics: list[str]) -> int:
    is_for_page = topics == ["page"]
    if is_for_page:
        topics = PAGE_TOPICS
    unknown = set(topics) - set(TOPICS)
    if unknown:
        sys.exit(f"There is no topic {unknown.pop()!r}. The topics are {', '.join(TOPICS)}.")
    os.environ |= {"TQDM_DISABLE": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    lines = ["| Work | Ours | Peer | Peer's | Ratio | Target | Holds |", "|---" * 7 + "|"]
    print(*lines, sep="\n")
    holds = True
    for topic in topics or TOPICS:
        for row in import_module(f"benchmarks.{topic}").rows():
            holds &= row.holds
            print(table_line(row), flush=True)
            if not row.at_most or row.limit:  # the other rows check how the cost scales
                lines.append(table_line(row))
    if is_for_page:
        before, _, after = PAGE.read_text(encoding="utf-8").split("<!-- table -->")
        table = "\n".join(["", describe_machine(), "", *lines, ""])
        PAGE.write_text("<!-- table -->".join([before, table, after]), encoding="utf-8")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
