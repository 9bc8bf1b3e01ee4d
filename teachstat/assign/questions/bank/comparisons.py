"""Questions on alternatives to the ordinary F test, and on pairwise comparisons."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, prefer, require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.display import Bullets
from teachstat.core.display.wording import label, listing
from teachstat.core.errors import DataError
from teachstat.core.inference.anova import anova
from teachstat.core.inference.kruskal import kruskal
from teachstat.core.inference.pairwise import pairwise
from teachstat.core.inference.welch import welch


@kind("kruskal-wallis", topic="comparisons")
def kruskal_wallis(rng: Generator, study: Study | None = None) -> Number:
    """The Kruskal-Wallis statistic H, with ties."""
    study = study or scenarios.rating_study(rng, (pick(rng, 3, 4), pick(rng, 7, 8, 9, 10)))
    test = kruskal(study.model)
    require_clear(test.pvalue)
    mistakes = {"That is the p-value. The question asks for the statistic H.": test.pvalue}
    uncorrected = (
        "You left out the correction for ties. Tied ranks vary less, so H must be scaled up."
    )
    multiplied = "You multiplied by the correction for ties. Divide by it."
    if test.correction < 1:
        mistakes[uncorrected] = test.uncorrected
        mistakes[multiplied] = test.uncorrected * test.correction
    return Number(
        text=(
            f"{study.story}\n\nCompare the groups by their ranks. What is the Kruskal-Wallis "
            "statistic H?"
        ),
        data=study.data,
        answer=test.statistic,
        mistakes=mistakes,
        credit={uncorrected: 0.5, multiplied: 0.5},
        hints=[
            "Rank all the values together. Tied values share the mean of their ranks.",
            "Compare each group's mean rank with (n + 1)/2, and then correct for the ties.",
            "Make a ts.Model of the data, and pass it to ts.kruskal.",
        ],
        solution=test.explain,
        code=f"{study.code}\nts.kruskal(model).statistic",
    )


@kind("welch", topic="comparisons")
def welch_f(rng: Generator, study: Study | None = None) -> Number:
    """Welch's F for unequal variances."""
    if study is None:
        errors = scenarios.errors_with_unequal_sds(
            rng, (pick(rng, 3, 4), pick(rng, 8, 10)), ratio=3.5
        )
        study = scenarios.measurement_study(rng, errors, effect=rng.uniform(0.3, 1.3))
    test = welch(study.model)
    require_clear(test.pvalue)
    return Number(
        text=(
            f"{study.story}\n\nCompare the groups' means without assuming that their variances are "
            "equal. What is Welch's F statistic?"
        ),
        data=study.data,
        answer=test.statistic,
        mistakes={
            "That is the ordinary F, which pools the variances.": anova(study.model).statistic,
            "That is the p-value. The question asks for the statistic F.": test.pvalue,
        },
        hints=[
            "Welch's test gives more weight to a mean that is estimated more precisely.",
            "The weight of a group is its sample size divided by its variance.",
            "Make a ts.Model of the data, and pass it to ts.welch.",
        ],
        solution=test.explain,
        code=f"{study.code}\nts.welch(model).statistic",
    )


@kind("tukey", topic="comparisons")
def tukey(rng: Generator, study: Study | None = None) -> Number:
    """Tukey's honestly significant difference."""
    if study is None:
        errors = rng.normal(size=(pick(rng, 4, 5), pick(rng, 5, 6, 8)))
        study = scenarios.measurement_study(rng, errors)
    result = pairwise(study.model, "tukey")
    critical = result.table["critical"].iloc[0]
    story = study.story
    if len(study.by) > 1:
        story += f"\n\nEach combination of {listing(study.by)} is a group."
    if not np.allclose(result.table["critical"], critical):
        a, b = map(label, result.table[["a", "b"]].iloc[0])
        story += f"\n\nHere the answer depends on the pair of groups. Give it for {a} and {b}."
    margins = np.abs(result.table["difference"].abs() / critical - 1)
    prefer(margins.min() > 0.05, "a difference was borderline")
    wrong_se = (
        "You multiplied q by the standard error of a difference. It goes with that of one mean, "
        "√(MSE/n)."
    )
    return Number(
        text=(
            f"{story}\n\nAll pairs of groups are to be compared by Tukey's method, at "
            "α = 0.05. What is the smallest difference between two means that is significant (the "
            "honestly significant difference, HSD)?"
        ),
        data=study.data,
        answer=critical,
        tolerance=0.02,
        mistakes={
            "That is Fisher's least significant difference, which does not allow for the number "
            "of pairs.": pairwise(study.model, "lsd").table["critical"].iloc[0],
            wrong_se: critical * np.sqrt(2),
        },
        credit={wrong_se: 0.5},
        hints=[
            "Testing all pairs needs a larger critical difference than testing one planned pair.",
            r"The HSD is $`q \sqrt{\mathrm{MSE}/n}`$, where q is the critical value of the "
            "studentized range, and n is the size of each group.",
            "Pass a ts.Model to ts.pairwise, and look at the column 'critical' of its table.",
        ],
        solution=result.explain,
        code=f'{study.code}\nts.pairwise(model, "tukey").table["critical"].iloc[0]',
    )


def _groups_not_shown_lower(table: pd.DataFrame) -> dict[str, list[str]]:
    """For each group, the other groups that its mean is not significantly higher than."""
    higher_and_lower = set()
    for a, b, low, high in table[["a", "b", "low", "high"]].itertuples(index=False):
        if low > 0:
            higher_and_lower.add((a, b))
        elif high < 0:
            higher_and_lower.add((b, a))
    groups = list(dict.fromkeys([*table["a"], *table["b"]]))
    return {g: [h for h in groups if h != g and (g, h) not in higher_and_lower] for g in groups}


def _simulated_intervals(rng: Generator) -> tuple[str, pd.DataFrame]:
    """A story, and Tukey's intervals for four groups, none of them borderline."""
    answer, n, scenario = pick(rng, *"ABCD", "none"), 8, pick(rng, *scenarios.MEASUREMENTS)
    best = rng.integers(4) if answer == "none" else "ABCD".index(answer)

    def simulate() -> pd.DataFrame:
        highest = 2 if answer == "none" else 3.5
        means = np.roll([highest, *rng.permutation([1.3, 0.5, 0])], best)
        values = scenario.typical_value * (1 + 0.07 * (means[:, None] + rng.normal(size=(4, n))))
        study = scenarios.make_study(replace(scenario, labels=tuple("ABCD")), values)
        table = pairwise(study.model, "tukey").table
        require((np.abs(table["difference"].abs() / table["critical"] - 1) > 0.15).all())
        rivals = _groups_not_shown_lower(table)
        require(next((g for g in rivals if not rivals[g]), "none") == answer)
        return table[["a", "b", "low", "high"]].round(2)

    story = (
        f"An experiment compared the mean {scenario.y} of four groups of {n}. The plot shows "
        f"Tukey's 95% confidence intervals for the differences. {scenarios.SIMULATED}"
    )
    return story, scenarios.retry(simulate)


def _intervals_of(study: Study) -> tuple[str, pd.DataFrame]:
    """A story, and Tukey's intervals for the instructor's data."""
    table = pairwise(study.model, "tukey").table[["a", "b", "low", "high"]]
    if len(table) > 15:
        raise DataError(
            "The plot of all pairs has room for 6 groups at most. Use the kind 'tukey'."
        )
    story = f"{study.story}\n\nThe plot shows Tukey's 95% confidence intervals for the differences."
    return story, table.assign(a=list(map(label, table["a"])), b=list(map(label, table["b"])))


@kind("pairs-plot", topic="comparisons", plot=True)
def pairs_plot(rng: Generator, study: Study | None = None) -> Choice:
    """Which group is shown to have the highest mean, from Tukey's confidence intervals."""
    story, table = _simulated_intervals(rng) if study is None else _intervals_of(study)
    rivals = _groups_not_shown_lower(table)
    no_group = "no group" if "none" in map(str.casefold, rivals) else "none"
    answer = next((group for group in rivals if not rivals[group]), no_group)
    findings = {
        group: (
            f"The intervals do not show that {group} is higher than {listing(others, 'or')}."
            if others
            else f"The intervals show that {group} is higher than all the others."
        )
        for group, others in rivals.items()
    }
    options = {group: Option("", finding) for group, finding in findings.items()}
    options[no_group] = Option(
        "no group is significantly higher than all the others",
        "One group is significantly higher in all of its comparisons.",
    )
    return multiple_choice(
        options,
        answer,
        text=f"{story}\n\nWhich group has a significantly higher mean than each of the others?",
        data=table if study is None else study.data,
        picture=Plot(
            "intervals",
            "A confidence interval for each pair. The data give the limits.",
            labels=table["a"] + " − " + table["b"],
            low=table["low"],
            high=table["high"],
            name="difference in means",
        ),
        hints=[
            "If the interval for A − B is entirely above 0, A is significantly higher than B. If "
            "it is entirely below 0, B is significantly higher than A.",
            "If an interval contains 0, its two groups do not differ significantly.",
        ],
        solution=[
            "A group must be significantly higher in all of its comparisons. Having the "
            "highest sample mean is not enough.",
            Bullets(list(findings.values())),
        ],
    )
