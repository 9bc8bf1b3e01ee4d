"""Rules for guessing an answer from the look of its options.

To see how they score on the lessons, run ``python -m tests.guessing [LESSON ...]``, with the start
of each lesson's name, such as ``04 05``.
"""

import re
import sys

import pandas as pd

from teachstat.assign.questions import Choice
from teachstat.lessons import items

REASON = r"\b(because|since|so|as when)\b|:"
HEDGE = r"\b(may|could|about|no evidence|plausible)\b"
ABSOLUTE = r"\b(all|only|never|always|every)\b"


def with_most(score):
    """The rule that guesses among the options with the highest score."""

    def rule(options):
        scores = [score(option) for option in options]
        return [index for index, each in enumerate(scores) if each == max(scores)]

    return rule


def has(pattern):
    return with_most(lambda option: bool(re.search(pattern, option)))


def lacks(pattern):
    return with_most(lambda option: not re.search(pattern, option))


def shortest_without_a_reason(options):
    return with_most(lambda option: (not re.search(REASON, option), -len(option)))(options)


def middle(options):
    return range(1, len(options) - 1) or range(len(options))


# Each rule takes the options as they are shown, and gives the positions that it guesses among.
RULES = {
    "the longest": with_most(len),
    "the shortest": with_most(lambda option: -len(option)),
    "the most words": with_most(lambda option: len(option.split())),
    "the fewest words": with_most(lambda option: -len(option.split())),
    "the first": lambda options: [0],
    "the last": lambda options: [len(options) - 1],
    "one in the middle": middle,
    "one that gives a reason": has(REASON),
    "one that gives no reason": lacks(REASON),
    "the shortest that gives no reason": shortest_without_a_reason,
    "one that hedges": has(HEDGE),
    "one that does not hedge": lacks(HEDGE),
    "one with no absolute word": lacks(ABSOLUTE),
    "one that starts with If": has(r"— If\b"),
}


def success_rate(rule, problems):
    """The share of these multiple-choice problems that the rule is expected to get right."""
    rates = []
    for problem in problems:
        guesses = rule([problem.label(option) for option in problem.options])
        rates.append((problem.form.index(problem.answer) in guesses) / len(guesses))
    return sum(rates) / len(rates)


def chance(problems):
    return sum(1 / len(problem.options) for problem in problems) / len(problems)


def lesson_choices(name):
    problems = (item.problem for item in items.load(name).items.values())
    return [problem for problem in problems if isinstance(problem, Choice)]


def gains_by_lesson(names):
    """The percentage points by which each rule beats chance, in each lesson and in all of them."""
    groups = {name[:2]: lesson_choices(name) for name in names}
    groups["all"] = [problem for problems in groups.values() for problem in problems]
    return pd.DataFrame(
        {
            name: {
                label: 100 * (success_rate(rule, problems) - chance(problems))
                for label, rule in RULES.items()
            }
            for name, problems in groups.items()
        }
    )


if __name__ == "__main__":
    wanted = tuple(sys.argv[1:]) or ("",)
    gains = gains_by_lesson(name for name in items.lesson_names() if name.startswith(wanted))
    print("Points above chance. Keep the column 'all' at 6 or less.")
    print(gains.to_string(float_format="{:.0f}".format))
