"""``teachstat check`` on the crabs, against the same tests in pingouin, each in a new process."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import teachstat
from benchmarks.harness import Row, seconds

CRABS = str(Path(teachstat.__file__).parent / "data" / "files" / "crabs.csv")
OURS = ["-m", "teachstat", "check", CRABS, "--y", "count", "--by", "site"]
# The report's tests that pingouin has. It has no Durbin-Watson or Grubbs test, Box-Cox or GLM.
PEER_SCRIPT = """
import sys
import numpy as np, pandas as pd, pingouin as pg

data = pd.read_csv(sys.argv[1])
data["log_count"] = np.log1p(data["count"])
for y in ("count", "log_count"):
    print(pg.normality(data[y] - data.groupby("site")[y].transform("mean")))
    print(pg.homoscedasticity(data, dv=y, group="site"))
    print(pg.anova(data, dv=y, between="site"))
print(pg.welch_anova(data, dv="count", between="site"))
print(pg.kruskal(data, dv="count", between="site"))
print(pg.pairwise_tukey(data, dv="log_count", between="site"))
"""
PEER = ["-c", PEER_SCRIPT, CRABS]


def _run_python(arguments: list[str]) -> None:
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def rows() -> Iterator[Row]:
    yield Row(
        "`teachstat check` on the crabs, from a new process",
        "the same tests in pingouin, from a new process",
        seconds(partial(_run_python, OURS)),
        seconds(partial(_run_python, PEER)),
        target=2,
    )
