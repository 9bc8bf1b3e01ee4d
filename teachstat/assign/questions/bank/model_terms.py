"""Questions on reading a model's terms from a plot: interactions and covariates."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.scenarios import pick, retry
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice
from teachstat.assign.questions.registry import kind, require
from teachstat.assign.questions.studies import Study
from teachstat.core.display import Table
from teachstat.core.display.wording import p_text
from teachstat.core.distributions import t_ppf, t_sf
from teachstat.core.inference.anova import anova


class _Scenario(NamedTuple):
    """A study with a two-level factor, and a variable that is a second factor or a covariate."""

    subjects: str
    y: str
    typical_value: float
    factor: str
    levels: tuple[str, str]
    variable: str


_SCENARIOS = (
    _Scenario("tomato plants", "height", 60, "compost", ("peat", "coir"), "light"),
    _Scenario("steel rods", "strength", 400, "alloy", ("old", "new"), "heat"),
    _Scenario("calves", "gain", 90, "breed", ("Angus", "Jersey"), "protein"),
    _Scenario("loaves", "volume", 800, "flour", ("white", "brown"), "yeast"),
)
_THREE_LEVELS = ("low", "medium", "high")


def _require_clear_terms(effects: tuple[float, ...], pvalues: np.ndarray) -> None:
    """Redraw unless each term with an effect is highly significant, and no other term is close."""
    for effect, pvalue in zip(effects, pvalues, strict=True):
        require(pvalue > 0.3 if effect == 0 else pvalue < 0.001)


@kind("interaction-plot", topic="basics", plot=True)
def interaction_plot(rng: Generator) -> Choice:
    """Which main effects and interaction a plot of cell means shows."""
    subjects, y, typical_value, first, levels, second = pick(rng, *_SCENARIOS)
    options = {
        f"{first} only": Option(
            f"a main effect of {first}, and no evidence of an effect of {second}",
            f"If only {first} had an effect, the lines would be horizontal, and apart.",
        ),
        f"{second} only": Option(
            f"a main effect of {second}, and no evidence of an effect of {first}",
            f"If only {second} had an effect, the lines would rise or fall, and nearly coincide.",
        ),
        "additive": Option(
            "main effects of both factors, and no evidence of an interaction",
            "Two main effects without an interaction give parallel lines that are apart, and that "
            "rise or fall.",
        ),
        "interaction": Option(
            f"an interaction, in which the effect of {first} depends on {second}",
            "With an interaction, the gap between the lines changes by more than the error bars "
            "can explain.",
        ),
    }
    answer, n = pick(rng, *options), pick(rng, 6, 8)
    # The effects of the first factor, the second factor and their interaction, in error SDs.
    effects = {
        f"{first} only": (1.3, 0, 0),
        f"{second} only": (0, 1.7, 0),
        "additive": (1.3, 1.7, 0),
        "interaction": (1.3, 1.7, 1.5),
    }[answer]

    def simulate() -> Study:
        a = np.array([[-1], [1]]) * pick(rng, -1, 1)  # the coded levels of each factor
        b = np.arange(-1, 2) * pick(rng, -1, 1)
        means = effects[0] * a + effects[1] * b + effects[2] * a * b
        values = typical_value * (1 + 0.05 * (means[..., None] + rng.normal(size=(2, 3, n))))
        columns = {
            first: np.repeat(levels, 3 * n).tolist(),
            second: np.tile(np.repeat(_THREE_LEVELS, n), 2).tolist(),
            y: values.ravel().round(1),
        }
        study = Study("", pd.DataFrame(columns), y, [first, second])
        _require_clear_terms(effects, anova(study.model).table["pvalue"].to_numpy()[:3])
        return study

    study = retry(simulate)
    margin = t_ppf(0.975, 6 * (n - 1)) * np.sqrt(study.model.mse / n)
    return multiple_choice(
        options,
        answer,
        text=(
            f"An experiment had {n} {subjects} for each combination of {first} and {second}. The "
            f"plot shows the mean {y} of each combination, with its 95% confidence interval. "
            f"{scenarios.SIMULATED}\n\nWhich effects does the plot show?"
        ),
        data=study.data,
        picture=Plot(
            "profiles",
            f"The mean {y} against {second}, with a line for each {first}.",
            labels=levels,
            steps=_THREE_LEVELS,
            means=study.data[y].to_numpy().reshape(2, 3, n).mean(2),
            margin=margin,
            names=(second, f"mean {y}"),
        ),
        hints=[
            "First look for an interaction. Are the lines parallel, allowing for the error bars?",
            "If the lines are parallel, is there a gap between them? Are they horizontal?",
        ],
        solution=lambda: [
            f"The plot shows {options[answer].description}. The ANOVA table agrees. Read its row "
            "for the interaction first:",
            Table(anova(study.model).table),
        ],
    )


# The effects of the covariate, the group and their interaction, in error SDs.
_COVARIATE_EFFECTS = {
    "shifted": (3, 2, 0),
    "explained": (3, 0, 0),
    "slopes": (2, 0, 2.5),
    "unrelated": (0, 2, 0),
}


@kind("covariate-plot", topic="basics", plot=True)
def covariate_plot(rng: Generator) -> Choice:
    """Whether groups still differ after adjusting for a covariate."""
    subjects, y, typical_value, by, levels, x = pick(rng, *_SCENARIOS)
    options = {
        "shifted": Option(
            f"{y} changes with {x}, and at equal {x} the groups differ by a constant amount",
            "With a constant difference, the points would follow two sloping, parallel lines, one "
            "above the other.",
        ),
        "explained": Option(
            f"the group means differ, but {x} could explain all of the difference",
            f"If {x} explained the difference, both groups would follow one line, with one group "
            "further along it.",
        ),
        "slopes": Option(
            f"the slopes differ, so the difference between the groups depends on {x}",
            "With different slopes, the groups would follow lines that are clearly not parallel.",
        ),
        "unrelated": Option(
            f"the groups differ, and there is no evidence that {y} changes with {x}",
            f"If {y} did not change with {x}, each group would be a horizontal band of points, one "
            "above the other.",
        ),
    }
    answer, n = pick(rng, *options), 18
    effects = _COVARIATE_EFFECTS[answer]

    def simulate() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        group = np.repeat([-1, 1], n) * pick(rng, -1, 1)
        u = (rng.uniform(-1.2, 1.2, 2 * n) + 0.5 * group * pick(rng, -1, 1)).round(2)
        design = np.c_[u, group, u * group, np.ones(2 * n)]
        z = design[:, :3] @ effects + rng.normal(size=2 * n)
        values = (typical_value * (1 + 0.04 * z)).round(1)

        # Fit a line to each group, and test each term with a two-sided t test.
        beta, rss, *_ = np.linalg.lstsq(design, values)
        df = 2 * n - 4
        se = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * rss / df)
        pvalues = 2 * t_sf(np.abs(beta / se), df)[:3]
        _require_clear_terms(effects, pvalues)
        return (30 + 10 * u).round(1), values, pvalues

    covariate, values, (p_slope, p_group, p_interaction) = retry(simulate)
    difference = abs(values[n:].mean() - values[:n].mean())
    return multiple_choice(
        options,
        answer,
        text=(
            f"A survey recorded the {y} of {n} {subjects} of each {by}, and the amount of {x} that "
            f"each had. {scenarios.SIMULATED}\n\nWhich description fits the plot best?"
        ),
        data=pd.DataFrame({by: np.repeat(levels, n).tolist(), x: covariate, y: values}),
        picture=Plot(
            "symbols",
            f"The {y} against {x}, with a symbol for each {by}.",
            labels=levels,
            x=covariate.reshape(2, n),
            y=values.reshape(2, n),
            names=(x, y),
        ),
        hints=[
            "Imagine a straight line through each group's points.",
            f"Compare the groups at the same amount of {x}: look at the vertical gap between the "
            "two lines.",
        ],
        solution=(
            f"Here {options[answer].description}. The unadjusted means differ by {difference:.1f}. "
            f"An analysis of covariance with a line for each group gives {p_text(p_interaction)} "
            f"for a difference in slopes, {p_text(p_slope)} for the average slope, and "
            f"{p_text(p_group)} for the difference between the groups where {x} is 30."
        ),
    )
