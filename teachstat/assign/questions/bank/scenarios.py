"""Invented experiments, and simulated data for them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.registry import Redraw, require
from teachstat.assign.questions.studies import Study
from teachstat.core.arrays import Floats
from teachstat.core.assumptions.correlated import correlated

_T = TypeVar("_T")
SIMULATED = "The data are simulated."


@dataclass(frozen=True)
class Setting:
    """An experiment with one factor. Its story has {t} groups of {n}; `level` is a usual value."""

    story: str
    y: str
    by: str
    labels: tuple[str, ...]
    level: float
    decimals: int = 1


# fmt: off
MEASURED = (
    Setting("An agronomist grew {t} varieties of barley, each on {n} plots, and weighed each "
            "plot's grain in kilograms.", "grain", "variety", tuple("ABCDE"), 24),
    Setting("A laboratory glued {n} wooden joints with each of {t} adhesives, and recorded the "
            "load in newtons at which each joint broke.", "load", "adhesive",
            ("casein", "epoxy", "hide", "PVA", "urea"), 640, 0),
    Setting("A dairy stored {n} cartons of milk in each of {t} kinds of packaging, and recorded "
            "the hours until each turned sour.", "hours", "packaging",
            ("card", "foil", "glass", "plastic", "pouch"), 180, 0),
    Setting("A fish farm raised {n} trout, in separate tanks, on each of {t} feeds, and recorded "
            "each fish's gain in grams.", "gain", "feed",
            ("algae", "fishmeal", "insect", "soya", "yeast"), 85),
    Setting("A psychologist gave each of {t} versions of a puzzle to {n} different volunteers, and "
            "timed them in seconds.", "seconds", "version", tuple("ABCDE"), 48),
    Setting("A pharmacist pressed {n} tablets with each of {t} coatings, and timed in minutes how "
            "long each took to dissolve.", "minutes", "coating",
            ("cellulose", "gelatin", "shellac", "sugar", "wax"), 16, 2),
    Setting("An engineer ran down {n} batteries from each of {t} suppliers, and recorded each "
            "one's life in hours.", "life", "supplier", tuple("ABCDE"), 36),
)
COUNTED = (
    Setting("An entomologist counted the aphids on {n} bean plants under each of {t} sprays.",
            "aphids", "spray", ("garlic", "neem", "oil", "soap", "water"), 9, 0),
    Setting("An ecologist counted the limpets in {n} quadrats on each of {t} shores.",
            "limpets", "shore", tuple("ABCDE"), 12, 0),
    Setting("A vet counted the ticks on {n} sheep from each of {t} pastures.",
            "ticks", "pasture", ("bog", "heath", "hill", "meadow", "wood"), 7, 0),
    Setting("A mill counted the flaws in {n} rolls of cloth from each of {t} looms.",
            "flaws", "loom", tuple("ABCDE"), 8, 0),
)
RATED = (
    Setting("Each of {t} recipes for bread was scored from 1 to 7 by {n} different tasters.",
            "score", "recipe", ("barley", "oat", "rye", "spelt", "wheat"), 4, 0),
    Setting("A grower scored the blight, from 1 to 7, on {n} potato plants of each of {t} "
            "varieties.", "blight", "variety", tuple("ABCDE"), 4, 0),
    Setting("After each of {t} kinds of dressing, {n} different patients rated their pain from 1 "
            "to 7.", "pain", "dressing", ("alginate", "film", "foam", "gauze", "gel"), 4, 0),
)
# fmt: on


def pick(rng: Generator, *options: _T) -> _T:
    """One of the options, at random."""
    return options[rng.integers(len(options))]


def persist(attempt: Callable[[], _T]) -> _T:
    """Redraw within one case, so that a case that is often refused is not the rarer for it."""
    for _ in range(60):
        with suppress(Redraw):
            return attempt()
    return attempt()


def evenly(rng: Generator, t: int) -> Floats:
    """A column of t values from −1 to 1, in random order: one for each group."""
    return rng.permutation(np.linspace(-1, 1, t))[:, None]


def study_of(setting: Setting, values: np.ndarray, runs: Any = None) -> Study:
    """A study from an array with a row for each group, and perhaps each value's place in time."""
    t, n = values.shape
    y = values.ravel().round(setting.decimals)
    columns = {
        setting.by: np.repeat(setting.labels[:t], n).tolist(),
        setting.y: y if setting.decimals else y.astype(int),
    }
    story = setting.story.format(t=t, n=n)
    if runs is not None:
        columns["run"] = runs.ravel() + 1
        story += " They were measured one at a time, in the random order given by 'run'."
    order = None if runs is None else "run"
    return Study(f"{story} {SIMULATED}", pd.DataFrame(columns), setting.y, [setting.by], order)


def errors(rng: Generator, shape: str, size: tuple[int, int]) -> Floats:
    """Errors of a named shape, with mean 0 and a standard deviation near 1."""
    if shape in ("right-skewed", "left-skewed"):
        return (rng.exponential(size=size) - 1) * (1 if shape == "right-skewed" else -1)
    if shape == "heavy-tailed":
        z = rng.normal(size=size)
        return z * np.abs(z) ** 0.7 / 1.4
    if shape == "light-tailed":
        return (rng.beta(0.8, 0.8, size) - 0.5) / 0.31
    return rng.normal(size=size)


def measured(rng: Generator, noise: Floats, effect: float = 1.5, runs: Any = None) -> Study:
    """Measurements with these errors, and group means up to `effect` error SDs from the middle."""
    setting = pick(rng, *MEASURED)
    relative = 1 + rng.uniform(0.06, 0.09) * (effect * evenly(rng, len(noise)) + noise)
    require(relative.min() > 0.2, "a measurement was implausibly small")
    return study_of(setting, setting.level * rng.uniform(0.8, 1.25) * relative, runs)


def unequal(rng: Generator, size: tuple[int, int], ratio: float) -> Floats:
    """Normal errors whose largest group SD is `ratio` times the smallest."""
    return rng.normal(size=size) * ratio ** (evenly(rng, size[0]) / 2)


def in_time(rng: Generator, noise: Floats, rho: float, effect: float = 1.5) -> Study:
    """Measurements made in a random order, whose errors have the lag-one correlation `rho`."""
    runs = rng.permutation(noise.size).reshape(noise.shape)
    series = np.empty(noise.size)
    series[runs] = noise
    return measured(rng, correlated(series, rho, "ar1")[runs], effect, runs)


def powered(rng: Generator, power: float, size: tuple[int, int]) -> Study:
    """Measurements that are normal with one variance once they are raised to `power`."""
    setting = pick(rng, *MEASURED)
    reach = 0.8 / (1 + abs(power))
    z = reach * (evenly(rng, size[0]) + rng.normal(0, 0.27, size))
    require((1 + power * z).min() > 0.15, "a measurement was implausibly far out")
    return study_of(
        setting, setting.level * ((1 + power * z) ** (1 / power) if power else np.exp(z))
    )


def counted(rng: Generator, size: tuple[int, int], k: float = np.inf) -> Study:
    """Counts with variance μ + μ²/k."""
    setting = pick(rng, *COUNTED)
    means = setting.level * np.exp(rng.uniform(0.4, 0.7) * evenly(rng, size[0]))
    clumping = rng.gamma(k, 1 / k, size) if np.isfinite(k) else np.ones(size)
    return study_of(setting, rng.poisson(means * clumping))


def rated(rng: Generator, size: tuple[int, int]) -> Study:
    """Scores from 1 to 7, which are full of ties."""
    latent = 4 + rng.uniform(0.3, 1.3) * evenly(rng, size[0]) + rng.normal(0, 1.1, size)
    return study_of(pick(rng, *RATED), latent.round().clip(1, 7))
