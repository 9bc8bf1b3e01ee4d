"""The ANOVA explorer's numbers, against scipy and by hand."""

import numpy as np
import pytest
from scipy import stats

import teachstat as ts
from teachstat.core.simulate.permutations import Shuffles, f_density


def drag(explorer, label, index, y):
    """Drag a point, as a request from the player would."""
    (gesture,) = (g for g in explorer._declarations.gestures if g.action and g.label == label)
    with explorer.batch():
        gesture.action(index, 0, y)


@pytest.fixture
def small():
    return ts.Model.from_groups({"a": [1, 2, 3], "b": [2, 4, 6, 8]})


def test_the_numbers_are_scipys(small):
    values, expected = ts.explore.anova(small).values, stats.f_oneway([1, 2, 3], [2, 4, 6, 8])
    assert (values["F"], values["pvalue"]) == pytest.approx(tuple(expected))
    assert values["ss_within"] == pytest.approx(2 + 20)
    assert f_density(np.array([0.3, 4]), (3, 9)) == pytest.approx(stats.f.pdf([0.3, 4], 3, 9))


@pytest.mark.parametrize("factor", [0, 0.5, 2])
def test_the_separation_changes_only_the_sum_of_squares_between(small, factor):
    explorer = ts.explore.anova(small)
    explorer.controls["separation"].value = factor
    assert explorer.values["ss_between"] == pytest.approx(factor**2 * 9 * 12 / 7)
    assert explorer.values["ss_within"] == pytest.approx(22)
    assert factor or explorer.values["as_large"] == explorer.values["shuffles"]


def test_dragging_moves_a_point_or_a_group_and_leaves_the_model_alone(small):
    explorer = ts.explore.anova(small)
    opening = explorer.values
    drag(explorer, "Observation", 0, 4)
    assert explorer.values["F"] == pytest.approx(stats.f_oneway([4, 2, 3], [2, 4, 6, 8])[0])
    drag(explorer, "Group", 1, 6)
    assert explorer.values["F"] == pytest.approx(stats.f_oneway([4, 2, 3], [3, 5, 7, 9])[0])
    drag(explorer, "Group", 1, 1e6)  # it stops whole at the edge
    assert explorer.values["ss_within"] == pytest.approx(22)
    explorer.controls["restore"].click()
    assert explorer.values == opening
    assert small.y.tolist() == [1, 2, 3, 2, 4, 6, 8]


def test_the_shuffles_approach_the_exact_permutation_test(small):
    explorer = ts.explore.anova(small)
    explorer.controls["shuffles"].value = 1000
    exact = stats.permutation_test(
        small.groups.split(small.y), lambda *g: stats.f_oneway(*g)[0], alternative="greater"
    )
    assert explorer.values["as_large"] / 1000 == pytest.approx(exact.pvalue, abs=0.035)


def test_many_rows_get_fewer_shuffles():
    model = ts.Model.from_groups(dict(enumerate(np.arange(100_000.0).reshape(4, -1))))
    assert Shuffles(model.groups).count == 10


@pytest.mark.parametrize("design", [{"blocks": "Subject"}, {"units": "Subject"}])
def test_a_design_that_cannot_be_shuffled_is_refused(design):
    with pytest.raises(ts.DataError, match=r"ts\.anova"):
        ts.explore.anova(ts.Model(ts.datasets.stools(), "effort", by="Type", **design))
