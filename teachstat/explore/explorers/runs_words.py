"""What the runs explorer says of a sequence, of one run, and of each group."""

import numpy as np

from teachstat.core.assumptions.durbin_watson import DurbinWatsonTest
from teachstat.core.assumptions.residual_order import Signs
from teachstat.core.assumptions.runs import RunsTest, runs_by_group
from teachstat.core.display import Block, Paragraph, Table
from teachstat.core.display.wording import evidence, number, plural
from teachstat.core.model import Model
from teachstat.explore.readout import Readout
from teachstat.plots.runs import MOST_SHADED


def about_tests(
    test: RunsTest, serial: DurbinWatsonTest | None, where: str, center: str, notes: list[str]
) -> Readout:
    """Both tests of the sequence that `where` names."""
    keys = ("runs", "n_above", "n_below", "ties", "expected", "lower", "upper", "pvalue")
    values = {key: getattr(test, key) for key in keys}
    tiles = {"above, below": f"{test.n_above}, {test.n_below}", "runs": str(test.runs)}
    sentence = (
        f"In {where}, there are {test.runs} runs about the {center} where chance gives "
        f"{number(test.expected, 3)} on average: {evidence(test.pvalue, test.claim)}."
    )
    if serial:
        values |= {"d": serial.statistic, "d_pvalue": serial.pvalue, "rho_hat": serial.rho}
        tiles["estimated ρ"] = f"{round(serial.rho, 2) + 0:.2f}"
        tiles["Durbin-Watson"] = f"d = {serial.statistic:.2f}"
        sentence += f" Durbin-Watson finds {evidence(serial.pvalue, 'of serial correlation')}."
    if test.ties:
        sentence += f" The count skips {plural(test.ties, 'tie')} with the {center}."
    if test.runs > MOST_SHADED:
        sentence += " The runs are too many to shade."
    return Readout(" ".join([sentence, *notes]), values, tiles)


def about_groups(model: Model, center: str) -> list[Block]:
    """The runs test of each group, where there are few enough to list."""
    if not 1 < len(model.groups) <= 24:
        return []
    table = runs_by_group(model, center).rename(columns={"n_above": "above", "n_below": "below"})
    return [
        Paragraph("Each group alone, in its true order. Lower and upper are critical values."),
        Table(table[["above", "below", "runs", "lower", "upper", "pvalue"]]),
    ]


def about_run(signs: Signs, run: int, center: str) -> str:
    """The run that was clicked, counting from 1."""
    starts = signs.starts
    if not 1 <= run <= len(starts):
        return "Both tests are two-sided, and Durbin-Watson assumes normal errors."
    first, end = starts[run - 1], np.append(starts, len(signs.deviations))[run]
    places = first + 1 + np.flatnonzero(signs.deviations[first:end])
    where = f"positions {places[0]} to {places[-1]}" if len(places) > 1 else f"position {places[0]}"
    is_above = signs.deviations[first] > 0
    own, other = (signs.n_above, signs.n_below)[:: 1 if is_above else -1]
    # A run starts at each value of its side that comes first, or follows one of the other side.
    expected = own * (other + 1) / (own + other)
    return (
        f"Run {run} is {plural(len(places), 'value')} {'above' if is_above else 'below'} the "
        f"{center}, at {where}. In a random order, the runs on that side would average about "
        f"{own / expected:.1f} values."
    )
