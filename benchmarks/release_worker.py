"""Time the reports that `release.py` asks for, with whichever teachstat is on the path."""

import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import teachstat as ts

FILES = Path(__file__).parents[1] / "teachstat" / "data" / "files"
COLUMNS = {
    "crabs": ("count", "site"),
    "insect_sprays": ("count", "spray"),
    "recovery": ("minutes", "blanket"),
    "tooth_growth": ("len", "dose"),
    "pigs": ("conc", "source"),
    "poisons": ("time", "poison"),
    "npk": ("yield", "N"),
    "ships": ("incidents", "type"),
    "orthodont": ("distance", "age"),
    "oats": ("yield", "nitrogen"),
    "oxide": ("Thickness", "Source"),
    "stools": ("effort", "Type"),
}
SIMULATED = {
    "normal": lambda rng: rng.normal(50, 5, (3, 10)),
    "unequal sizes": lambda rng: [rng.normal(50, 5, n) for n in (6, 12, 24)],
    "skewed": lambda rng: [rng.lognormal(2, 1, n) for n in (6, 12, 24, 9, 9, 9)],
    "heavy tails": lambda rng: rng.standard_t(2, (4, 15)),
    "20 groups": lambda rng: [rng.normal(50, 5, n) for n in rng.integers(8, 30, 20)],
    "100,000 counts": lambda rng: [rng.geometric(1 / (6 + 5 * i), 20_000) - 1 for i in range(5)],
}
FORMS = {"numbers": id, "text": repr, "html": lambda report: report.to_html()}


@cache
def table(name: str) -> tuple[pd.DataFrame, str, str]:
    if name in COLUMNS:
        return pd.read_csv(FILES / f"{name}.csv"), *COLUMNS[name]
    groups = SIMULATED[name](np.random.default_rng(0))
    labels = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    return pd.DataFrame({"y": np.concatenate(groups), "group": labels}), "y", "group"


if __name__ == "__main__":
    for line in sys.stdin:
        form, name = line.strip().split(" ", 1)
        model, start = ts.Model(*table(name)), time.perf_counter()
        FORMS[form](ts.check(model))
        print(time.perf_counter() - start, flush=True)
