"""`read` against pandas, and against itself on a file a tenth of the size."""

import io
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import teachstat as ts
from benchmarks.harness import Row, peak_megabytes, seconds

_MOST_GROWTH = 12  # the most that ten times the rows may cost


def _table(n: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    sites = rng.choice(["north", "south", "east", "west"], n)
    return pd.DataFrame({"site": sites, "plot": np.arange(n), "y": rng.gamma(2, 9, n).round(4)})


def _workbook(n: int) -> bytes:
    _table(n).to_excel(file := io.BytesIO(), index=False)
    return file.getvalue()


def rows() -> Iterator[Row]:
    small, large = (_table(n).to_csv(index=False).encode() for n in (50_000, 500_000))
    itself, peer = "itself at a tenth", seconds(lambda: pd.read_csv(io.BytesIO(large)), 3)
    # One padded label makes `read` leave its fast path and inspect every cell.
    for kind, last_row in (("plain", b""), ("untidy", b" north ,0,1.5\n")):
        read_small, read_large = (partial(ts.read, file + last_row) for file in (small, large))
        work = f"`read`, {kind} CSV of 500,000 rows ({len(large) / 1e6:.0f} MB)"
        time = seconds(read_large, 3)
        yield Row(work, itself, time, seconds(read_small), _MOST_GROWTH, at_most=True)
        peaks = peak_megabytes(read_large), peak_megabytes(read_small)
        yield Row(f"{work}, peak memory", itself, *peaks, _MOST_GROWTH, at_most=True, unit="MB")
        yield Row(work, "`pandas.read_csv`", time, peer, at_most=True)

    small, large = _workbook(20_000), _workbook(200_000)
    work, time = "`read`, xlsx of 200,000 rows", seconds(partial(ts.read, large), 3)
    yield Row(work, itself, time, seconds(partial(ts.read, small)), _MOST_GROWTH, at_most=True)
    peer = seconds(lambda: pd.read_excel(io.BytesIO(large), engine="openpyxl"), 1, warm_up=False)
    yield Row(work, "`pandas.read_excel` with openpyxl", time, peer)
