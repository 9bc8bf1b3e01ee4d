"""A student who guesses from the look of the options should do no better than chance."""

import re

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.assign.questions.test_bank import KINDS, SEEDS, drawn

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


# Each rule takes the options as they are shown, and gives the positions that it guesses among.
RULES = {
    "the longest": with_most(len),
    "the shortest": with_most(lambda option: -len(option)),
    "the most words": with_most(lambda option: len(option.split())),
    "the fewest words": with_most(lambda option: -len(option.split())),
    "the first": lambda options: [0],
    "the last": lambda options: [len(options) - 1],
    "one in the middle": lambda options: range(1, len(options) - 1),
    "one that gives a reason": has(REASON),
    "one that gives no reason": lacks(REASON),
    "one that hedges": has(HEDGE),
    "one that does not hedge": lacks(HEDGE),
    "one with no absolute word": lacks(ABSOLUTE),
    "one that starts with If": has(r"— If\b"),
}


@pytest.fixture(scope="module")
def choices(sweeps):
    """The problems of each multiple-choice kind.

    Each kind has its own random numbers. From one seed, most would pick the same option.
    """
    problems = {}
    for kind in KINDS:
        if isinstance(drawn(kind, 1)[0], ts.questions.Choice):
            rng = np.random.default_rng(list(kind.encode()))
            problems[kind] = [ts.questions.draw(kind, rng) for _ in range(SEEDS if sweeps else 30)]
    return problems


def success_rate(rule, problems):
    rates = []
    for problem in problems:
        guesses = rule([problem.label(option) for option in problem.options])
        rates.append((problem.form.index(problem.answer) in guesses) / len(guesses))
    return np.mean(rates)


def chance(problems):
    return np.mean([1 / len(problem.options) for problem in problems])


@pytest.mark.parametrize("rule", RULES)
def test_no_rule_beats_chance_by_more_than_6_points_across_the_bank(choices, rule):
    problems = [problem for of_one_kind in choices.values() for problem in of_one_kind]
    assert success_rate(RULES[rule], problems) - chance(problems) <= 0.06


@pytest.mark.parametrize("rule", RULES)
def test_no_rule_gives_away_any_one_kind(choices, rule):
    """One kind that a rule always solves adds under 4 points across the bank, so test each too."""
    for kind, problems in choices.items():
        most_by_luck = stats.binom.isf(1e-4, len(problems), chance(problems)) / len(problems)
        assert success_rate(RULES[rule], problems) <= most_by_luck, kind


@pytest.mark.parametrize("rule", RULES)
def test_no_rule_helps_with_the_meaning_of_a_p_value(rule):
    """Its options are shuffled sentences, so their wording could mark the true one."""
    assert success_rate(RULES[rule], drawn("p-value", 1000)) <= 0.25 + 0.06
