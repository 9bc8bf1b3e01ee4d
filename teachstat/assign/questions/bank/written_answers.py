"""Questions that are answered in words, and marked by the instructor."""

from collections.abc import Sequence

from numpy.random import Generator

from teachstat.assign.questions.bank.advice_cases import CASES, Advice, Point
from teachstat.assign.questions.bank.sample_advice import advice_on
from teachstat.assign.questions.bank.scenarios import pick, retry
from teachstat.assign.questions.problems import Text
from teachstat.assign.questions.registry import kind
from teachstat.assign.questions.studies import Study


def _simulated_case(rng: Generator) -> tuple[Advice, list[Point]]:
    case = pick(rng, *CASES)

    def simulate() -> tuple[Advice, list[Point]]:
        advice = case(rng)
        return advice, advice.points  # which redraws if the result is borderline

    return retry(simulate)


@kind("advise", topic="writing")
def advise(rng: Generator, study: Study | None = None) -> Text:
    """Check a study's design and assumptions, and recommend an analysis in words."""
    if study is None:
        advice, points = _simulated_case(rng)
        study, test = advice.study, advice.test
        story = (
            f"{study.story} A colleague plans to run a one-way ANOVA of '{study.y}' by "
            f"'{study.by[0]}' on all the rows."
        )
    else:
        story, (points, test) = study.story, advice_on(study)
    return Text(
        text=(
            f"{story}\n\nCheck the design and the assumptions. In five or six sentences, say what "
            "you found, why it matters, which analysis you would use, and what that analysis shows."
        ),
        data=study.data,
        study=study,
        answer=" ".join(point.answer for point in points),
        rubric=[point.rubric for point in points],
        hints=[
            "Start with the design. What is the experimental unit? Are there blocks?",
            "Check the residuals for normality, equal variances, outliers and, if the time order "
            "is known, autocorrelation.",
            "Support each claim with a statistic or a plot, and say which problem your remedy "
            "corrects.",
        ],
        solution=["The test that the model answer reports:", test.document()],
    )


@kind("free-text", topic="writing")
def free_text(
    rng: Generator,
    text: str,
    answer: str = "",
    study: Study | None = None,
    rubric: Sequence[str] = (),
) -> Text:
    """A question of your own, given as text, with an optional model answer and rubric."""
    if study is None:
        return Text(text=text, markdown=text, answer=answer, rubric=rubric)
    whole = f"{study.story}\n\n{text}"
    return Text(
        text=whole, markdown=text, answer=answer, data=study.data, rubric=rubric, study=study
    )
