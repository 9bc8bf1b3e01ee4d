"""Questions on the estimates in a report: contrasts, and back-transformed means."""

import numpy as np
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.problems import Interval, Number
from teachstat.assign.questions.registry import kind, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.display import Math, tex
from teachstat.core.distributions import norm_ppf
from teachstat.core.errors import DataError
from teachstat.core.fixes import python_literal
from teachstat.core.inference.means.analysis import means
from teachstat.core.inference.means.contrast import contrast
from teachstat.core.transforms.power import Log


@kind("contrast", topic="reporting")
def planned_contrast(rng: Generator, study: Study | None = None) -> Interval:
    """The 95% confidence interval for a contrast of one mean with the average of two others."""
    if study is None:
        errors = rng.normal(size=(pick(rng, 4, 5), pick(rng, 5, 6, 8)))
        study = scenarios.measurement_study(rng, errors, effect=rng.uniform(0.5, 1.5))
    labels = study.model.groups.labels
    if len(labels) < 3:
        raise DataError("This contrast needs 3 or more groups. For 2, use the kind 't-test'.")
    a, b, c = (labels[place] for place in rng.permutation(len(labels))[:3])
    weights = {a: 1, b: -0.5, c: -0.5}
    result = contrast(study.model, weights)
    require_clear(result.pvalue)
    ends, sides = np.array(result.interval), np.array([-1, 1])
    margin = ends[1] - result.estimate
    given = ", ".join(f"{python_literal(label)}: {weight}" for label, weight in weights.items())
    doubled = (
        "The weights 2, −1, −1 give the same test, but twice the size. An average of two means has "
        "the weights ½ and ½."
    )
    wrong_sign = f"The sign is reversed: '{a}' comes first, with the weight +1."
    wrong_se = (
        "You used the standard error for a pair of means. An average of two is more precise than "
        "one."
    )
    used_z = (
        "You used 1.96. The variance is estimated, so use t on the residual degrees of freedom."
    )
    return Interval(
        text=(
            f"{study.story}\n\nOne contrast was planned in advance: the mean for '{a}' minus the "
            f"average of the means for '{b}' and '{c}'. What is its 95% confidence interval?"
        ),
        data=study.data,
        answer=ends,
        tolerance=0.02,
        mistakes={
            doubled: 2 * ends,
            wrong_sign: -ends,
            wrong_se: result.estimate + sides * margin * np.sqrt(2 / 1.5),
            used_z: result.estimate + sides * norm_ppf(0.975) * result.se,
        },
        credit={doubled: 0.5, wrong_sign: 0.75, used_z: 0.5},
        hints=[
            "Write the contrast as a weighted sum of the group means. The weights add up to 0.",
            r"The standard error is $`\sqrt{\mathrm{MSE} \sum_i w_i^2/n_i}`$, where the MSE is "
            "pooled over all the groups.",
            "Call ts.contrast with a ts.Model, and a dict that gives each group's weight.",
        ],
        solution=result.explain,
        code=f"{study.code}\nts.contrast(model, {{{given}}}).interval",
    )


@kind("back-transformed-mean", topic="reporting")
def back_transformed_mean(rng: Generator, study: Study | None = None) -> Number:
    """A group's mean on the log scale, back-transformed to the original units."""
    reason = "The analysis uses natural logs."
    if study is None:
        study = scenarios.box_cox_study(rng, 0, (pick(rng, 3, 4), pick(rng, 8, 10, 12)))
        reason = "The SD grows with the mean, so the analysis uses natural logs."
    if study.model.y.min() <= 0:
        raise DataError("A geometric mean needs positive values, but some are 0 or less.")
    logs, label = study.model.transformed(Log()), pick(rng, *study.model.groups.labels)
    result = means(logs)
    row, arithmetic_mean = result.table.loc[label], study.model.summary.loc[label, "mean"]
    log_scale = "That is the mean of the logs. Undo the logarithm."
    wrong_base = "You undid a natural log with a power of 10. Use the exponential."
    return Number(
        text=(
            f"{study.story}\n\n{reason} The report needs the original units. What is the "
            f"back-transformed mean for '{label}'?"
        ),
        data=study.data,
        answer=row["back"],
        mistakes={
            log_scale: row["mean"],
            "That is the ordinary mean (the arithmetic mean), which the analysis of logs does not "
            "estimate. Average the logs first, and then undo the logarithm.": arithmetic_mean,
            wrong_base: 10 ** row["mean"],
        },
        credit={log_scale: 0.5, wrong_base: 0.5},
        hints=[
            "Calculate the mean on the log scale, and back-transform only at the end.",
            r"The answer is $`\exp(\bar z)`$, where z is the log of each value in the group.",
            "Pass model.transformed(ts.transforms.Log()) to ts.means, and read the column 'back'.",
        ],
        solution=lambda: [
            f"The logs for '{label}' have the mean {row['mean']:.4f}. Undo the logarithm:",
            Math(rf"\exp({tex(row['mean'], 5)}) = {tex(row['back'], 5)}"),
            "Report this as a geometric mean. A geometric mean is never above the arithmetic mean, "
            f"which is {arithmetic_mean:.2f} here.",
            result.document(),
        ],
        code=(
            f"{study.code}\nlogs = model.transformed(ts.transforms.Log())\n"
            f'ts.means(logs).table.loc[{python_literal(label)}, "back"]'
        ),
    )
