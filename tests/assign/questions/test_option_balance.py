"""A student who guesses from the look of the options should do no better than chance."""

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from tests.assign.questions.test_bank import KINDS, SEEDS, drawn
from tests.guessing import RULES, chance, success_rate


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
