"""Rerun the study of Tsai et al. (2017), and write its tables and figure into the manual.

    python -m benchmarks.full_study

The exit status is 1 if an expectation in `expectations` fails.
"""

import re
import time
from pathlib import Path

import numpy as np
import pandas as pd

import teachstat as ts
from teachstat.core.simulate.studies.normality_study import PAPER_FAMILIES
from teachstat.plots.canvas import encode, new_figure
from teachstat.plots.style import house_style

DOCS = Path(__file__).parents[1] / "docs"
COLUMNS = ["raw", *PAPER_FAMILIES]

# Tables 1 to 3 of the paper, in thousandths. Each row has the six COLUMNS of each table in turn.
PUBLISHED = {
    "lognormal":   "1000   10 106  15   6  0   1000   0  94  10   4 0    998  211 170  190  18   3",
    "weibull":     "1000    1 125  19  31  0   1000   0 186  44  36 0    896  374 374  650 143  42",
    "gamma":       " 984    5 125 139  50  1   1000   0 133  61  53 0    635  269 205  145 138   2",
    "exponential": "1000    1 212   1  37  0   1000   0 268  18  38 0    893  353 292  848 140  36",
    "laplace":     " 893  772   3   2   0 16    294   0  17  12   0 2    815  721   5   21  27  12",
    "beta(5,1)":   " 992   13   9 890 413  0   1000 419  45 998 413 0    419 1000 851  195 264  45",
    "beta(2,2)":   "   0    0  34   0   0  0     21   1  64   5   7 0    979  963 499  974 976   5",
    "uniform":     "  43   15  24  22  40  0     44 409   9   2  15 0   1000 1000 867 1000 999 364",
    "bimodal":     " 160    1   3 315 132  1    537  22   2 141 426 0    513  734 120  523 482  13",
    "cauchy":      "1000 1000 164 244   9  4    872 250 106 209   0 0   1000 1000 123  178  28   4",
}  # fmt: skip
TESTS = ("rjb", "z2", "z3")
CLOSE_UP = {"skewness": (-0.8, 0.8), "kurtosis": (1.5, 5)}


def published_rates(test: str) -> pd.DataFrame:
    rates = np.array([row.split() for row in PUBLISHED.values()], dtype=float) / 1000
    return pd.DataFrame(np.hsplit(rates, 3)[TESTS.index(test)], list(PUBLISHED), COLUMNS)


def our_table(study: pd.DataFrame, column: str) -> pd.DataFrame:
    table = study.pivot(index="distribution", columns="family", values=column)
    return table.loc[study["distribution"].unique(), COLUMNS]


def markdown(cells: pd.DataFrame) -> str:
    rows = [["", *cells.columns], ["---", *["--:"] * cells.shape[1]], *cells.itertuples()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def side_by_side(study: pd.DataFrame, test: str) -> str:
    """Our rates with the published ones in brackets; bold where they differ by more than 0.05."""
    found, paper = our_table(study, test), published_rates(test)
    cells = found.map("{:.3f}".format)
    both = cells.loc[paper.index] + paper.map(" ({:.3f})".format)
    cells.loc[paper.index] = both.mask((found - paper).abs() > 0.05, "**" + both + "**")
    return markdown(cells)


def expectations(study: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """For each check on the study, the largest value found and its limit."""
    others = [name for name in PUBLISHED if name not in ("laplace", "cauchy")]
    gap = (our_table(study, "rjb") - published_rates("rjb"))["raw"].abs().max()
    return {"raw robust Jarque-Bera: distance from the printed rate": (gap, 0.03)} | {
        f"hyperbolic, {test}: rate, Laplace and Cauchy apart": (
            our_table(study, test).loc[others, "hyperbolic"].max(),
            0.05,
        )
        for test in TESTS
    }


def figure(study: pd.DataFrame) -> bytes:
    with house_style():
        fig = new_figure((13, 8))
        grid = fig.subplots(2, len(COLUMNS), sharey=True)
        for axes, measure in zip(grid, ("skewness", "kurtosis"), strict=True):
            for ax, family in zip(axes, COLUMNS, strict=True):
                limits = None if family == "raw" else CLOSE_UP[measure]
                ts.plots.study_boxes(study, measure, family=family, limits=limits, ax=ax)
                ax.set_title(family)
        fig.canvas.draw()
    return encode(fig, level=9)


def main() -> int:
    start = time.process_time()
    study = ts.simulate.normality_study([*PUBLISHED, "normal"])
    spent, checks = time.process_time() - start, expectations(study)
    parts = {test: side_by_side(study, test) for test in TESTS}
    parts["bounds"] = markdown(
        our_table(study, "at_bound").drop(columns="raw").map("{:.0%}".format)
    )
    parts["checks"] = markdown(
        pd.DataFrame(
            [
                (f"{x:.3f}", f"{most}", "yes" if x < most else "**no**")
                for x, most in checks.values()
            ],
            index=list(checks),
            columns=["largest", "limit", "holds"],
        )
    )
    fits = 5000 * (study["family"] != "raw").sum()
    parts["run"] = (
        f"Of {fits:,} fits, {study['failed'].sum()} failed. The run took {spent:.0f} s of CPU."
    )
    page = DOCS / "normality-study.md"
    text = page.read_text(encoding="utf-8")
    for name, part in parts.items():
        block = f"<!-- {name} -->\n\n{part}\n\n<!-- end -->"
        text = re.sub(f"<!-- {name} -->.*?<!-- end -->", block, text, flags=re.DOTALL)
    page.write_text(text, encoding="utf-8")
    (DOCS / "images").mkdir(exist_ok=True)
    (DOCS / "images" / "normality-study.png").write_bytes(figure(study))
    print(parts["checks"], parts["run"], sep="\n")
    return 0 if all(x < most for x, most in checks.values()) else 1


if __name__ == "__main__":
    raise SystemExit(main())
