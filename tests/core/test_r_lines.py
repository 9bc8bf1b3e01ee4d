"""The manual's R lines run."""

import re
import subprocess
from pathlib import Path

import pandas as pd
import pytest

PAGE = Path(__file__).parents[2] / "docs" / "r-and-sas.md"
SETUP = """
set.seed(1)
options(contrasts = c("contr.sum", "contr.poly"))
d <- expand.grid(b = factor(1:4), a = factor(1:2), block = factor(1:6))
d <- transform(d, s = interaction(a, block), g = factor(rep(1:3, 16)), day = rep(1:16, each = 3))
d <- transform(d, x = rnorm(48), t = runif(48), y = 1 + rnbinom(48, 8, mu = 4 + 2 * unclass(s)))
write.csv(d, "a.csv"); write.table(d, "a.dat")
attach(d)
data <- list(p = 1:3, q = 4:6); f <- function(x) x - 2; k <- 3; n <- 200; p <- 0.02
"""


@pytest.mark.sweep
def test_every_r_line_runs(tmp_path, needs_r, r_is_missing):
    rows = [re.split(r"(?<!\\)\|", row) for row in PAGE.read_text(encoding="utf-8").splitlines()]
    cells = [row[3].replace(r"\|", "|") for row in rows if len(row) == 6]
    lines = [line for cell in cells for line in re.findall("`([^`]+)`", cell)]
    assert len(lines) > 60
    pd.DataFrame({"y": [1]}).to_excel(tmp_path / "a.xlsx", sheet_name="Data")
    script = SETUP + "\n".join(f"print({{{x}}})" for x in lines)
    done = subprocess.run(
        ["Rscript", "-"], input=script, cwd=tmp_path, capture_output=True, text=True
    )
    if "there is no package called" in done.stderr:
        r_is_missing(done.stderr.strip())
    assert done.returncode == 0, done.stderr
