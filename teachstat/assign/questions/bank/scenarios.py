"""Invented experiments with one factor, and simulated data for them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.registry import Redraw, require
from teachstat.assign.questions.studies import Study
from teachstat.core.arrays import Floats
from teachstat.core.assumptions.correlated_errors import correlated

_T = TypeVar("_T")
SIMULATED = "The data are simulated."


@dataclass(frozen=True)
class Scenario:
    """An experiment with one factor. Its story has {t} groups of {n} observations."""

    story: str
    y: str
    by: str
    labels: tuple[str, ...]
    typical_value: float
    decimals: int = 1


# fmt: off
MEASUREMENTS = (
    Scenario("An agronomist grew {t} varieties of barley, each on {n} plots, and weighed each "
             "plot's grain in kilograms.", "grain", "variety", tuple("ABCDE"), 24),
    Scenario("A laboratory glued {n} wooden joints with each of {t} adhesives, and recorded the "
             "load in newtons at which each joint broke.", "load", "adhesive",
             ("casein", "epoxy", "hide", "PVA", "urea"), 640, 0),
    Scenario("A dairy stored {n} cartons of milk in each of {t} kinds of packaging, and recorded "
             "the hours until each turned sour.", "hours", "packaging",
             ("card", "foil", "glass", "plastic", "pouch"), 180, 0),
    Scenario("A fish farm raised {n} trout, in separate tanks, on each of {t} feeds, and recorded "
             "each fish's gain in grams.", "gain", "feed",
             ("algae", "fishmeal", "insect", "soya", "yeast"), 85),
    Scenario("A psychologist gave each of {t} versions of a puzzle to {n} different volunteers, "
             "and timed them in seconds.", "seconds", "version", tuple("ABCDE"), 48),
    Scenario("A pharmacist pressed {n} tablets with each of {t} coatings, and timed in minutes "
             "how long each took to dissolve.", "minutes", "coating",
             ("cellulose", "gelatin", "shellac", "sugar", "wax"), 16, 2),
    Scenario("An engineer ran down {n} batteries from each of {t} suppliers, and recorded each "
             "one's life in hours.", "life", "supplier", tuple("ABCDE"), 36),
)
COUNTS = (
    Scenario("An entomologist counted the aphids on {n} bean plants under each of {t} sprays.",
             "aphids", "spray", ("garlic", "neem", "oil", "soap", "water"), 9, 0),
    Scenario("An ecologist counted the limpets in {n} quadrats on each of {t} shores.",
             "limpets", "shore", tuple("ABCDE"), 12, 0),
    Scenario("A vet counted the ticks on {n} sheep from each of {t} pastures.",
             "ticks", "pasture", ("bog", "heath", "hill", "meadow", "wood"), 7, 0),
    Scenario("A mill counted the flaws in {n} rolls of cloth from each of {t} looms.",
             "flaws", "loom", tuple("ABCDE"), 8, 0),
)
RATINGS = (
    Scenario("Each of {t} recipes for bread was scored from 1 to 7 by {n} different tasters.",
             "score", "recipe", ("barley", "oat", "rye", "spelt", "wheat"), 4, 0),
    Scenario("A grower scored the blight, from 1 to 7, on {n} potato plants of each of {t} "
             "varieties.", "blight", "variety", tuple("ABCDE"), 4, 0),
    Scenario("After each of {t} kinds of dressing, {n} different patients rated their pain from "
             "1 to 7.", "pain", "dressing", ("alginate", "film", "foam", "gauze", "gel"), 4, 0),
)
# fmt: on


def pick(rng: Generator, *options: _T) -> _T:
    """One of the options, at random."""
    return options[rng.integers(len(options))]


def retry(simulate: Callable[[], _T]) -> _T:
    """Call `simulate` until its data meet its requirements, up to 61 times.

    A kind picks the answer first and retries only the data. Otherwise an answer whose data are
    often rejected would be rarer than the others.
    """
    for _ in range(60):
        with suppress(Redraw):
            return simulate()
    return simulate()


def group_offsets(rng: Generator, t: int) -> Floats:
    """A column of t equally spaced values from −1 to 1, in random order: one for each group."""
    return rng.permutation(np.linspace(-1, 1, t))[:, None]


def make_study(scenario: Scenario, values: np.ndarray, runs: Any = None) -> Study:
    """A study from an array with a row for each group. `runs` gives each value's place in time."""
    t, n = values.shape
    y = values.ravel().round(scenario.decimals)
    columns = {
        scenario.by: np.repeat(scenario.labels[:t], n).tolist(),
        scenario.y: y if scenario.decimals else y.astype(int),
    }
    story = scenario.story.format(t=t, n=n)
    order = None
    if runs is not None:
        order = "run"
        columns[order] = runs.ravel() + 1
        story += " The measurements were made one at a time, in the random order given by 'run'."
    return Study(f"{story} {SIMULATED}", pd.DataFrame(columns), scenario.y, [scenario.by], order)


def errors_with_shape(rng: Generator, shape: str, size: tuple[int, int]) -> Floats:
    """Errors of a named shape, with mean 0 and a standard deviation near 1."""
    if shape == "right-skewed":
        return rng.exponential(size=size) - 1
    if shape == "left-skewed":
        return 1 - rng.exponential(size=size)
    if shape == "heavy-tailed":
        z = rng.normal(size=size)
        return z * np.abs(z) ** 0.7 / 1.4
    if shape == "light-tailed":
        return (rng.beta(0.8, 0.8, size) - 0.5) / 0.31
    return rng.normal(size=size)


def errors_with_unequal_sds(rng: Generator, size: tuple[int, int], ratio: float) -> Floats:
    """Normal errors whose largest group SD is `ratio` times the smallest."""
    return rng.normal(size=size) * ratio ** (group_offsets(rng, size[0]) / 2)


def measurement_study(
    rng: Generator, errors: Floats, effect: float = 1.5, runs: Any = None
) -> Study:
    """Measurements with these errors, and group means up to `effect` error SDs from the middle."""
    scenario = pick(rng, *MEASUREMENTS)
    relative = 1 + rng.uniform(0.06, 0.09) * (effect * group_offsets(rng, len(errors)) + errors)
    require(relative.min() > 0.2, "a measurement was implausibly small")
    return make_study(scenario, scenario.typical_value * rng.uniform(0.8, 1.25) * relative, runs)


def time_ordered_study(rng: Generator, errors: Floats, rho: float, effect: float = 1.5) -> Study:
    """Measurements made in a random order, whose errors have the lag-one autocorrelation `rho`."""
    runs = rng.permutation(errors.size).reshape(errors.shape)
    series = np.empty(errors.size)
    series[runs] = errors
    return measurement_study(rng, correlated(series, rho, "ar1")[runs], effect, runs)


def box_cox_study(rng: Generator, power: float, size: tuple[int, int]) -> Study:
    """Measurements that are normal, with equal variances, after this Box-Cox transformation."""
    scenario = pick(rng, *MEASUREMENTS)
    scale = 0.8 / (1 + abs(power))
    z = scale * (group_offsets(rng, size[0]) + rng.normal(0, 0.27, size))
    require((1 + power * z).min() > 0.15, "a measurement was implausibly extreme")
    relative = np.exp(z) if power == 0 else (1 + power * z) ** (1 / power)
    return make_study(scenario, scenario.typical_value * relative)


def count_study(rng: Generator, size: tuple[int, int], k: float = np.inf) -> Study:
    """Negative binomial counts, with variance μ + μ²/k. An infinite k gives Poisson counts."""
    scenario = pick(rng, *COUNTS)
    means = scenario.typical_value * np.exp(rng.uniform(0.4, 0.7) * group_offsets(rng, size[0]))
    multipliers = rng.gamma(k, 1 / k, size) if np.isfinite(k) else np.ones(size)
    return make_study(scenario, rng.poisson(means * multipliers))


def rating_study(rng: Generator, size: tuple[int, int]) -> Study:
    """Scores from 1 to 7, which have many ties."""
    latent = 4 + rng.uniform(0.3, 1.3) * group_offsets(rng, size[0]) + rng.normal(0, 1.1, size)
    return make_study(pick(rng, *RATINGS), latent.round().clip(1, 7))


def dot_plot(study: Study) -> Plot:
    """Every value of a study with one factor, by group."""
    groups = dict(list(study.data.groupby(study.by[0], sort=False)[study.y]))
    alt = f"A dot plot of {study.y} for each {study.by[0]}."
    return Plot("groups", alt, labels=list(groups), values=list(groups.values()), name=study.y)
