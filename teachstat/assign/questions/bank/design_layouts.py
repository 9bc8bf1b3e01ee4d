"""Invented experiments with clustered observations, and a plan of each experiment's layout."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank.scenarios import SIMULATED, pick
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.studies import Study
from teachstat.core.display import Picture
from teachstat.core.display.wording import plural


@dataclass(frozen=True)
class NestedScenario:
    """Items within clusters within sites, such as piglets within pens within barns.

    The two factors, `by` and `second_factor`, can be assigned at any of the three levels.
    """

    researcher: str
    item: str
    cluster: str
    site: str
    by: str
    second_factor: str
    y: str
    typical_value: float

    @property
    def levels(self) -> tuple[str, str, str]:
        """The names of the levels, from the outermost to the innermost."""
        return self.site, self.cluster, self.item


# fmt: off
SCENARIOS = (
    NestedScenario("A vet", "piglet", "pen", "barn", "diet", "supplement", "gain", 22),
    NestedScenario("A botanist", "seedling", "tray", "cabinet", "fertiliser", "spray", "height",
                   14),
    NestedScenario("A forester", "tree", "plot", "hillside", "fertiliser", "spray", "growth", 45),
    NestedScenario("A teacher", "pupil", "group", "school", "workbook", "timetable", "score", 60),
    NestedScenario("A zoologist", "snail", "tank", "room", "diet", "supplement", "mass", 31),
    NestedScenario("An engineer", "tile", "pallet", "shipment", "glaze", "sealant", "strength", 70),
)
# fmt: on
DESIGNS = ("randomised", "blocks", "subsamples", "split-plot")


class NestedExperiment(NamedTuple):
    """An experiment on three levels, and the factor to ask about.

    `level` is the index, in the scenario's `levels`, of that factor's experimental unit.
    """

    scenario: NestedScenario
    story: str
    plan: Picture
    factor: str
    level: int


def _randomisation(levels: tuple[str, ...], level: int, factor: str, count: int) -> str:
    """A sentence that says how a factor was assigned to the units at one of these `levels`."""
    units = f"Within each {levels[level - 1]}, each" if level > 0 else "Each"
    units += f" {levels[level]}"
    if level < len(levels) - 1:
        units += " as a whole"
    return f"{units} was given one of {count} {factor}s at random"


def _randomise(rng: Generator, symbols: str, shape: tuple[int, ...], level: int) -> np.ndarray:
    """Each item's treatment, assigned at `level` and balanced within each unit one level up."""
    balanced = np.resize(list(symbols), shape[level])
    assigned = rng.permuted(np.broadcast_to(balanced, shape[: level + 1]), axis=level)
    inner_axes = tuple(range(level + 1, len(shape)))
    return np.broadcast_to(np.expand_dims(assigned, inner_axes), shape)


def _plan(labels: np.ndarray, scenario: NestedScenario, show_sites: bool) -> Picture:
    legend = f"Each label is one {scenario.item}, and each box one {scenario.cluster}."
    rows = [", ".join(f"({' '.join(cluster)})" for cluster in row) for row in labels]
    alt = f"The plan, with each {scenario.cluster} in brackets"
    if show_sites:
        legend += f"\nEach grey band is one {scenario.site}."
        alt += f", and semicolons between {scenario.site}s: {'; '.join(rows)}."
    else:
        alt += f": {', '.join(rows)}."
    return Plot("plan", alt, labels=labels, bands=show_sites, key=legend)


def nested_experiment(rng: Generator) -> NestedExperiment:
    """An experiment on three levels, with two factors assigned at different levels."""
    scenario, shape = pick(rng, *SCENARIOS), (pick(rng, 4, 6), 2, pick(rng, 2, 4))
    site, cluster, item = scenario.levels
    first, second = sorted(rng.permutation(3)[:2].tolist())
    labels = np.char.add(_randomise(rng, "AB", shape, first), _randomise(rng, "12", shape, second))
    story = (
        f"{scenario.researcher} used {shape[0]} {site}s, with 2 {cluster}s in each, and "
        f"{shape[2]} {item}s in each {cluster}. "
        f"{_randomisation(scenario.levels, first, scenario.by, 2)} (A or B). "
        f"{_randomisation(scenario.levels, second, scenario.second_factor, 2)} (1 or 2). "
        f"The {scenario.y} of every {item} was recorded."
    )
    factor, level = pick(rng, (scenario.by, first), (scenario.second_factor, second))
    plan = _plan(labels, scenario, show_sites=True)
    return NestedExperiment(scenario, story, plan, factor, level)


def clustered_study(
    rng: Generator, design: str, effect: float = 1
) -> tuple[NestedScenario, Study, Picture]:
    """An experiment with 3 treatments in one of the `DESIGNS`, its simulated data and its plan."""
    scenario, clusters = pick(rng, *SCENARIOS), pick(rng, 9, 12)
    cluster, item = levels = (scenario.cluster, scenario.item)
    size = 1 if design == "randomised" else 3
    shape = (clusters, size)

    # Assign the first factor: to the items within a block, or else to whole clusters.
    level = 1 if design == "blocks" else 0
    labels = _randomise(rng, "ABC", shape, level)
    columns = {
        cluster: np.repeat(np.arange(clusters) + 1, size),
        scenario.by: labels.ravel().tolist(),
    }
    by = [scenario.by]
    story = (
        f"{scenario.researcher} used {clusters} {cluster}s, with {plural(size, item)} in each. "
        f"{_randomisation(levels, level, scenario.by, 3)} (A, B or C)."
    )

    # The response is a treatment effect, plus a cluster effect, plus an error.
    effects = dict(zip("ABC", effect * rng.permutation([-1, 0, 1]), strict=True))
    z = np.vectorize(effects.get)(labels) + rng.normal(0, 1.3, (clusters, 1))
    z = z + rng.normal(size=shape)

    # A split plot has a second factor, assigned to the items within each cluster.
    if design == "split-plot":
        digits = _randomise(rng, "123", shape, 1)
        labels, z = np.char.add(labels, digits), z + 0.7 * (digits.astype(int) - 2)
        columns[scenario.second_factor] = digits.ravel().astype(int)
        by.append(scenario.second_factor)
        story += f" {_randomisation(levels, 1, scenario.second_factor, 3)} (1, 2 or 3)."

    columns[scenario.y] = (scenario.typical_value * (1 + 0.06 * z.ravel())).round(1)
    study = Study(
        f"{story} The {scenario.y} of every {item} was recorded. {SIMULATED}",
        pd.DataFrame(columns),
        scenario.y,
        by,
        blocks=[cluster] if design == "blocks" else [],
        units=[cluster] if design in ("subsamples", "split-plot") else [],
    )
    return scenario, study, _plan(labels.reshape(-1, 3, size), scenario, show_sites=False)
