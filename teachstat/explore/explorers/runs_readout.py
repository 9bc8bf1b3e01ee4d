"""The text and numbers below the runs explorer's picture."""

from typing import Any

import numpy as np

from teachstat.core.arrays import Ints
from teachstat.core.assumptions.durbin_watson import DurbinWatsonTest
from teachstat.core.assumptions.residual_order import Signs
from teachstat.core.assumptions.runs import RunsTest, runs_by_group
from teachstat.core.assumptions.runs_shuffles import Tail
from teachstat.core.display import Block, Paragraph, Table
from teachstat.core.display.wording import number, p_text, plural
from teachstat.core.model import Model
from teachstat.explore.explorers.tiles import statistic_tile
from teachstat.plots.runs import MOST_SHADED

_MOST_GROUPS_IN_TABLE = 24


def values_of(test: RunsTest, serial: DurbinWatsonTest | None) -> dict[str, Any]:
    """The numbers of the two tests, for the explorer's ``values``."""
    keys = ("runs", "n_above", "n_below", "ties", "expected", "lower", "upper", "pvalue")
    values = {key: getattr(test, key) for key in keys}
    if serial:
        values |= {"d": serial.statistic, "d_pvalue": serial.pvalue, "rho_hat": serial.rho}
    return values


def tiles(test: RunsTest, serial: DurbinWatsonTest | None) -> dict[str, str]:
    """The tests of the observed order."""
    shown = {
        "runs": f"{test.runs:,}; expected {test.expected:,.1f}",
        "all possible shuffles, one-sided": p_text(Tail.of(test).pvalue),
        "two-sided, for the verdict": p_text(test.pvalue),
    }
    if serial:
        shown["another test: Durbin-Watson"] = statistic_tile(
            "d", f"{serial.statistic:.2f}", serial.pvalue
        )
    return shown


def describe_shuffles(test: RunsTest, run_counts: Ints, center: str) -> str:
    """What a run is, before any shuffle. After that, what the shuffles show."""
    if len(run_counts) == 0:
        return (
            f"A run is an unbroken stretch of values on one side of the {center}. There are "
            f"{test.runs:,} runs here. If the values are independent, every order is equally "
            "likely, so shuffling shows how many runs to expect."
        )
    tail = Tail.of(test)
    count, total = tail.count(run_counts), len(run_counts)
    noun = "shuffle" if total == 1 else "shuffles"
    return (
        f"{count:,} of {total:,} {noun} had {tail}, a proportion of "
        f"{number(count / total, 2)}. With more shuffles, this approaches the exact one-sided "
        "p-value. The two-sided p-value is twice that, up to 1."
    )


def describe_run(signs: Signs, run: int, center: str) -> str | None:
    """The run that was clicked, counting from 1, or None if there is no such run."""
    starts = signs.starts
    if not 1 <= run <= len(starts):
        return None
    first, end = starts[run - 1], np.append(starts, len(signs.deviations))[run]
    places = first + 1 + np.flatnonzero(signs.deviations[first:end])
    where = f"positions {places[0]} to {places[-1]}" if len(places) > 1 else f"position {places[0]}"
    if signs.deviations[first] > 0:
        side, same, opposite = "above", signs.n_above, signs.n_below
    else:
        side, same, opposite = "below", signs.n_below, signs.n_above
    # A run starts at each value of its side that comes first, or follows one of the other side.
    expected_runs = same * (opposite + 1) / (same + opposite)
    return (
        f"Run {run} is {plural(len(places), 'value')} {side} the {center}, at {where}. The lag "
        "plot marks each of its values that has a previous value. In a random order, runs on that "
        f"side would average about {same / expected_runs:.1f} values."
    )


def notes_on(test: RunsTest, center: str) -> list[str]:
    """Sentences on the counts, the critical values and the lag plot."""
    notes = [f"There are {test.n_above:,} values above the {center} and {test.n_below:,} below."]
    if test.ties:
        notes.append(f"The count of runs skips {plural(test.ties, 'tie')} with the {center}.")
    limits = (("≤", test.lower), ("≥", test.upper))
    if regions := [f"{sign} {limit}" for sign, limit in limits if limit is not None]:
        notes.append(f"The two-sided test at α = 0.05 rejects if runs {' or '.join(regions)}.")
    else:
        notes.append("With these counts, the two-sided test at α = 0.05 can never reject.")
    if test.runs > MOST_SHADED:
        notes.append("The runs are too many to shade.")
    notes.append(
        "The dashed line in the lag plot has the lag 1 autocorrelation, r, as its slope. The "
        "Durbin-Watson test is two-sided, and assumes normal errors."
    )
    return notes


def table_by_group(model: Model, center: str) -> list[Block]:
    """The runs test of each group, if there are few enough groups to list."""
    if not 1 < len(model.groups) <= _MOST_GROUPS_IN_TABLE:
        return []
    table = runs_by_group(model, center).rename(columns={"n_above": "above", "n_below": "below"})
    return [
        Paragraph("Lower and upper are critical values. They and the p-values are two-sided."),
        Table(table[["above", "below", "runs", "lower", "upper", "pvalue"]]),
    ]
