"""How often a student who follows the report rejects, beside always-ANOVA and always-Welch.

python -m benchmarks.advice [--samples N] [--table size|power] [--only WORDS]

prints the table of docs/report.md. Every experiment is simulated, and seeded by its name. Those
with subjects or an order are slower, and get half as many samples.
"""

import argparse
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import teachstat as ts
from teachstat.core.decision.layouts import is_one_way
from teachstat.core.decision.methods import analyse
from teachstat.core.decision.policy import choose
from teachstat.core.inference.oneway import f_ratio
from teachstat.core.inference.welch import welch_f

Draw = Callable[[np.random.Generator], ts.Model]
Test = Callable[[ts.Model], float]
ALPHA = 0.05
UNEVEN = (6, 12, 24)


def _groups(sizes: Sequence[int], draw: Callable[..., np.ndarray], *settings: Any) -> Draw:
    """One factor. Each of the `settings` is one number, or one for each group."""
    codes = np.repeat(np.arange(len(sizes)), sizes)
    skeleton = ts.Model({"y": np.zeros(len(codes)), "g": codes}, "y", "g")
    each = [np.broadcast_to(setting, len(sizes))[codes] for setting in settings]
    return lambda rng: skeleton.with_response(draw(rng, *each))


def _normal(sizes: Sequence[int], sds: Any = 5, shifts: Any = 0) -> Draw:
    return _groups(sizes, lambda rng, sd, shift: rng.normal(50 + shift, sd), sds, shifts)


def _lognormal(sizes: Sequence[int], sigmas: Any = 1, medians: Any = 10) -> Draw:
    return _groups(sizes, lambda rng, s, m: m * np.exp(rng.normal(0, s)), sigmas, medians)


def _equal_means(sizes: Sequence[int], sigmas: Sequence[float]) -> Draw:
    return _lognormal(sizes, sigmas, 10 * np.exp(-np.square(sigmas) / 2))


def _heavy(sizes: Sequence[int], df: int, scales: Any = 1, shifts: Any = 0) -> Draw:
    return _groups(sizes, lambda rng, s, m: 50 + m + s * rng.standard_t(df, len(s)), scales, shifts)


def _counts(sizes: Sequence[int], means: Any, ks: Any = 1e6) -> Draw:
    return _groups(sizes, lambda rng, m, k: rng.negative_binomial(k, k / (k + m)), means, ks)


def _shares(sizes: Sequence[int], chances: Any, trials: int = 20) -> Draw:
    return _groups(sizes, lambda rng, p: rng.binomial(trials, p) / trials, chances)


def _two_factors(sizes: Sequence[int], sds: Any = 5, shift: float = 0, log: bool = False) -> Draw:
    """A 2 × 2 design, in which the factor g is scored and the other has an effect."""
    cells = np.repeat(np.arange(4), sizes)
    g, other, sd = cells // 2, cells % 2, np.broadcast_to(sds, 4)[cells]
    skeleton = ts.Model({"y": 0.0 * g, "g": g, "other": other}, "y", ["g", "other"])

    def draw(rng: np.random.Generator) -> ts.Model:
        y = rng.normal(50 + 5 * other + shift * g, sd)
        return skeleton.with_response(np.exp(y / 5 - 8) if log else y)

    return draw


def _shared(
    codes: np.ndarray, subject: np.ndarray, rho: float, step: float, tails: float, **design: Any
) -> Draw:
    """Rows of one subject share a random effect. `design` says whether the model is told."""

    def draw(rng: np.random.Generator) -> ts.Model:
        effects = np.sqrt(rho / (1 - rho)) * rng.normal(size=subject.max() + 1)
        y = 50 + step * codes + effects[subject] + rng.standard_t(tails, len(codes))
        return ts.Model({"y": y, "g": codes, "subject": subject}, "y", "g", **design)

    return draw


def _blocks(rho: float, step: float = 0, tails: float = 1e6, **design: Any) -> Draw:
    """4 treatments in each of 10 subjects."""
    return _shared(np.arange(40) % 4, np.arange(40) // 4, rho, step, tails, **design)


def _clusters(rho: float, step: float = 0, **design: Any) -> Draw:
    """3 groups of 4 subjects, each measured 5 times."""
    return _shared(np.arange(60) // 20, np.arange(60) // 5, rho, step, 1e6, **design)


def _unnamed(draw: Draw) -> Draw:
    return lambda rng: ts.Model(draw(rng).data[["y", "g"]], "y", "g")


def _series(rho: float) -> Draw:
    """2 groups of 30 in a row, one after the other, with AR(1) errors."""
    time = np.arange(60)
    root = np.linalg.cholesky(rho ** np.abs(time[:, None] - time))
    skeleton = ts.Model({"y": 0.0 * time, "g": time // 30, "t": time}, "y", "g", order="t")
    return lambda rng: skeleton.with_response(50 + root @ rng.normal(size=60))


def _two_within(rng: np.random.Generator) -> ts.Model:
    """10 subjects get all 3 × 3 treatments, and each responds to each factor in their own way."""
    parts = [(5, (10, 1, 1)), (3, (10, 3, 1)), (3, (10, 1, 3)), (2, (10, 3, 3))]
    y = np.sum([np.broadcast_to(rng.normal(0, sd, shape), (10, 3, 3)) for sd, shape in parts], 0)
    table = pd.DataFrame(list(np.ndindex(10, 3, 3)), columns=["subject", "other", "g"])
    return ts.Model(table.assign(y=100 + y.ravel()), "y", ["other", "g"], units="subject")


def _own_slopes(rng: np.random.Generator) -> ts.Model:
    """3 groups of 9 subjects, measured 5 times. Each subject grows at their own rate."""
    subject, time = np.divmod(np.arange(135), 5)
    level, slope = rng.normal([[200], [20]], [[6], [4]], (2, 27))
    y = rng.normal(level[subject] + slope[subject] * time, 4)
    table = {"y": y, "g": subject // 9, "time": time, "subject": subject}
    return ts.Model(table, "y", "g", covariates="time", slopes="separate", units="subject")


def _scored_term(m: ts.Model) -> str:
    return "g:time" if m.covariates else "g"


def _anova(m: ts.Model) -> float:
    if is_one_way(m):
        return float(f_ratio(m.centered, m.groups)[1])
    return float(ts.anova(m).table.loc[_scored_term(m), "pvalue"])


def _welch(m: ts.Model) -> float:
    """Of the factor g, whatever else the design holds."""
    return float(welch_f(m.centered, m.design.named["g"].groups)[1])


def _ranks(m: ts.Model) -> float:
    return ts.kruskal(m, method="asymptotic").pvalue


def _log_anova(m: ts.Model) -> float:
    return _anova(m.transformed(ts.transforms.Log()))


def _log_welch(m: ts.Model) -> float:
    return _welch(m.transformed(ts.transforms.Log()))


def _glm(family: str, **options: Any) -> Test:
    return lambda m: ts.glm(m, family, **options).test().pvalue


SUITED: dict[str, Test] = {
    "ANOVA": _anova,
    "Welch": _welch,
    "ranks": _ranks,
    "log ANOVA": _log_anova,
    "log Welch": _log_welch,
    "quasi-Poisson": _glm("poisson", dispersion="pearson"),
    "logistic": _glm("binomial"),
    "angular": lambda m: _anova(m.transformed(ts.transforms.Angular())),
    "units": lambda m: _anova(m.changed(units="subject")),
    "Friedman": lambda m: ts.friedman(m).pvalue,
    "gls": lambda m: ts.gls(m, "ar1", df="satterthwaite").table["pvalue"].iloc[0],
}


@dataclass(frozen=True)
class Scenario:
    """An experiment, and the test that someone who knew its truth would use, if we have one."""

    name: str
    draw: Draw
    suited: str = ""
    compare: str | None = None


SIZE = [
    Scenario("normal, 3 × 10", _normal([10] * 3), "ANOVA"),
    Scenario("normal, 3 × 3", _normal([3] * 3), "ANOVA"),
    Scenario("normal, 6 × 4", _normal([4] * 6), "ANOVA"),
    Scenario("normal, n 3/5/7", _normal([3, 5, 7]), "ANOVA"),
    Scenario("n 5/20, SD 5:2", _normal([5, 20], [10, 4]), "Welch"),
    Scenario("n 6/12/24, SD 3:2:1", _normal(UNEVEN, [9, 6, 3]), "Welch"),
    Scenario("n 6/12/24, SD 1:2:3", _normal(UNEVEN, [3, 6, 9]), "Welch"),
    Scenario("n 4/8/12/16, SD 4:3:2:1", _normal([4, 8, 12, 16], [12, 9, 6, 3]), "Welch"),
    Scenario("3 × 10, SD 1:1:4", _normal([10] * 3, [3, 3, 12]), "Welch"),
    Scenario("5 × 4, SD 1:1:1:1:3", _normal([4] * 5, [3, 3, 3, 3, 9]), "Welch"),
    Scenario("5 × 6, SD 1:1:1:1:3", _normal([6] * 5, [3, 3, 3, 3, 9]), "Welch"),
    Scenario("lognormal, 3 × 10", _lognormal([10] * 3), "log ANOVA"),
    Scenario("lognormal, n 6/12/24", _lognormal(UNEVEN), "log ANOVA"),
    Scenario("the same, σ 3:2:1", _lognormal(UNEVEN, [1.2, 0.8, 0.4]), "log Welch"),
    Scenario(
        "20 + exponential, n 6/12/24", _groups(UNEVEN, lambda r, s: 20 + r.gamma(s), 1), "ranks"
    ),
    Scenario("t(2), n 6/12/24", _heavy(UNEVEN, 2), "ranks"),
    Scenario("t(3), n 6/12/24, scale 3:2:1", _heavy(UNEVEN, 3, [3, 2, 1]), "Welch"),
    Scenario("Poisson(1), n 6/12/24", _counts(UNEVEN, 1), "quasi-Poisson"),
    Scenario("overdispersed counts, n 6/12/24", _counts(UNEVEN, 5, 0.7), "quasi-Poisson"),
    Scenario("proportions near 0.9, n 6/12/24", _shares(UNEVEN, 0.9), "angular"),
    Scenario("0 or 1, 3 × 20", _shares([20] * 3, 0.3, 1), "logistic"),
    Scenario(
        "equal means, lognormal shapes, 3 × 30", _equal_means([30] * 3, [0.4, 0.7, 1]), "Welch"
    ),
    Scenario(
        'the same, `compare="means"`', _equal_means([30] * 3, [0.4, 0.7, 1]), "Welch", "means"
    ),
    Scenario(
        "equal means, overdispersion differs, 3 × 30", _counts([30] * 3, 5, [0.5, 2, 10]), "Welch"
    ),
    Scenario('those, `compare="means"`', _counts([30] * 3, 5, [0.5, 2, 10]), "Welch", "means"),
    Scenario("2 × 2, 6 in a cell", _two_factors([6] * 4), "ANOVA"),
    Scenario("2 × 2, n 4/4/12/12, SD 3:3:1:1", _two_factors([4, 4, 12, 12], [9, 9, 3, 3])),
    Scenario("2 × 2, n 4/4/12/12, SD 2:2:1:1", _two_factors([4, 4, 12, 12], [6, 6, 3, 3])),
    Scenario("two factors within subjects", _two_within),
    Scenario("slopes that differ among subjects", _own_slopes),
    Scenario("4 treatments in 10 blocks", _blocks(0.6, blocks="subject"), "ANOVA"),
    Scenario("clusters given as units, ρ 0.5", _clusters(0.5, units="subject"), "ANOVA"),
    Scenario("clusters in an unused column, ρ 0.5", _clusters(0.5), "units"),
    Scenario("clusters in an unused column, ρ 0.1", _clusters(0.1), "units"),
    Scenario("clusters in no column, ρ 0.5", _unnamed(_clusters(0.5))),
    Scenario("AR(1) in `order`, ρ 0.5, 2 × 30", _series(0.5), "gls"),
]
POWER = [
    Scenario("normal, 2 × 8", _normal([8] * 2, 5, [0, 6]), "ANOVA"),
    Scenario("normal, 3 × 10", _normal([10] * 3, 5, [0, 3, 6]), "ANOVA"),
    Scenario("normal, 6 × 4", _normal([4] * 6, 5, [0, 0, 3, 6, 9, 9]), "ANOVA"),
    Scenario("normal, n 3/5/7", _normal([3, 5, 7], 5, [0, 5, 10]), "ANOVA"),
    Scenario("normal, n 6/12/24", _normal(UNEVEN, 5, [0, 3, 6]), "ANOVA"),
    Scenario("n 6/12/24, SD 1:2:3", _normal(UNEVEN, [3, 6, 9], [0, 3, 6]), "Welch"),
    Scenario("3 × 10, SD 1:1:4", _normal([10] * 3, [2, 2, 8], [0, 3, 3]), "Welch"),
    Scenario("lognormal, 3 × 12", _lognormal([12] * 3, 1, [10, 17, 30]), "log ANOVA"),
    Scenario("lognormal, n 6/12/24", _lognormal(UNEVEN, 1, [10, 17, 30]), "log ANOVA"),
    Scenario("t(2), 3 × 15", _heavy([15] * 3, 2, 1, [0, 0.8, 1.6]), "ranks"),
    Scenario("t(3), n 6/12/24", _heavy(UNEVEN, 3, 1, [0, 0.7, 1.4]), "ranks"),
    Scenario("Poisson, 3 × 10", _counts([10] * 3, [2, 3, 4]), "quasi-Poisson"),
    Scenario("overdispersed counts, 3 × 20", _counts([20] * 3, [3, 5, 8], 1), "quasi-Poisson"),
    Scenario("proportions, 3 × 10", _shares([10] * 3, [0.85, 0.9, 0.94]), "angular"),
    Scenario("2 × 2, lognormal", _two_factors([6] * 4, 5, 5, log=True), "log ANOVA"),
    Scenario("blocks, t(2) errors", _blocks(0.6, 0.6, 2, blocks="subject"), "Friedman"),
    Scenario("subjects in an unused column, ρ 0.6", _blocks(0.6, 0.4), "units"),
    Scenario("clusters in an unused column, ρ 0.5", _clusters(0.5, 1), "units"),
]


def _rejects(test: Test, model: ts.Model) -> bool:
    """A test that cannot be run finds nothing."""
    try:
        return test(model) < ALPHA
    except ts.DataError:
        return False


def _rates(scenario: Scenario, samples: int) -> pd.Series:
    def advised(model: ts.Model) -> float:
        """The part of `check` that chooses and runs `recommended`, without the rest."""
        choice = choose(model, ALPHA, wants_means=scenario.compare == "means")
        return analyse(choice.method, choice.revision).pvalues.get(_scored_term(model), 1.0)

    tests = {"advised": advised, "ANOVA": _anova, "Welch": _welch}
    tests |= {scenario.suited: SUITED[scenario.suited]} if scenario.suited else {}
    rng = np.random.default_rng(zlib.crc32(scenario.name.encode()))
    first = scenario.draw(rng)
    is_slow = first.order is not None or "subject" in first.data
    models = (scenario.draw(rng) for _ in range(samples // 2 if is_slow else samples))
    found = [[_rejects(test, model) for test in tests.values()] for model in models]
    return 100 * pd.DataFrame(found, columns=list(tests)).mean()


def _table(scenarios: list[Scenario], samples: int) -> Iterator[str]:
    """Markdown, with each rate that misses its target in bold."""
    is_power = all(scenario in POWER for scenario in scenarios)
    kind = "power" if is_power else "Type I error"
    yield f"| {kind}, % | advised | always ANOVA | always Welch | suited |"
    yield "|---|--:|--:|--:|---|"
    for scenario in scenarios:
        rates = _rates(scenario, samples)
        best = rates.get(scenario.suited, 0)
        misses = rates < 0.85 * best if is_power else rates > max(7.5, best + 2)
        cells = [
            f"**{r:.1f}**" if miss else f"{r:.1f}" for r, miss in zip(rates, misses, strict=True)
        ]
        suited = f"{best:.1f} {scenario.suited}" if scenario.suited else "–"
        yield f"| {' | '.join([scenario.name, *cells[:3], suited])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=600)
    parser.add_argument("--table", choices=["size", "power"])
    parser.add_argument("--only", default="", help="words in the scenarios' names")
    options = parser.parse_args()
    for scenarios in {"size": [SIZE], "power": [POWER], None: [SIZE, POWER]}[options.table]:
        if chosen := [scenario for scenario in scenarios if options.only in scenario.name]:
            print()
            for line in _table(chosen, options.samples):
                print(line, flush=True)


if __name__ == "__main__":
    main()
