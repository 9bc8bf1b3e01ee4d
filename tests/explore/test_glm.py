"""The GLM explorer's curves and intervals, against their closed forms for one factor."""

import numpy as np
import pytest

import teachstat as ts
from teachstat.core.display.messages import fixes_in
from teachstat.core.inference.glm.compare_families import group_moments


def test_the_poisson_interval_and_its_widening(crabs):
    explorer, totals = ts.explore.glm(), ts.datasets.crabs().groupby("site")["count"].sum()
    ratio, se = totals[2] / totals[4], np.sqrt(1 / totals[2] + 1 / totals[4])
    for family, scale in {"poisson": 1, "quasi-poisson": 10.3737}.items():  # the handout's scale
        explorer.controls["family"].value = family
        explorer.controls["mean"].value = 25
        limits = ratio * np.exp(np.array([-1, 1]) * 1.959964 * se * scale)
        assert explorer.values["interval"] == pytest.approx(limits, rel=1e-4)
        assert explorer.values["sd"] == pytest.approx(5 * scale, rel=1e-4)
    assert group_moments(crabs)[1] == pytest.approx(crabs.summary["variance"].to_numpy())


def test_the_menus_choose_the_ratio_and_a_group_against_itself_is_explained(sprays):
    explorer, means = ts.explore.glm(sprays), sprays.summary["mean"]
    explorer.controls["a"].value, explorer.controls["b"].value = 0, 3
    assert explorer.values["ratio"] == pytest.approx(means["A"] / means["D"])
    explorer.controls["b"].value = 0
    assert "two different groups" in explorer.error


def test_only_the_families_that_suit_the_response_are_offered(poisons):
    menu = ts.explore.glm(poisons).controls["family"]
    assert "gamma" in dict(menu.options)
    assert "Poisson" not in dict(menu.options)


def test_a_group_of_zeros_leaves_the_others_to_compare():
    model = ts.Model.from_groups({"a": [0, 0, 0], "b": [1, 5, 3], "c": [4, 12, 8]})
    assert ts.explore.glm(model).values["ratio"] == pytest.approx(8 / 3)


def test_blocks_are_fitted_and_units_are_refused():
    data = ts.datasets.crabs()
    blocked = ts.Model(data, "count", by="site", blocks="transect")
    explorer = ts.explore.glm(blocked)
    explorer.controls["family"].value = "quasi-poisson"
    assert explorer.values["phi"] == ts.glm(blocked, "poisson", dispersion="pearson").phi
    with pytest.raises(ts.DataError, match=r"ts\.anova"):
        ts.explore.glm(ts.Model(data, "count", by="site", units="transect"))


def test_the_overdispersion_note_names_no_argument_because_the_menu_corrects_it():
    *_, note = ts.explore.glm().readout.folded["Notes"]
    assert "108 times" in note.words  # the square of the handout's scale, 10.3737
    assert not fixes_in(note.words)
