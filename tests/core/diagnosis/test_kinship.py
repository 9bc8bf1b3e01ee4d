"""Columns outside the model that mark rows which belong together."""

import numpy as np
import pandas as pd
import pytest

import teachstat as ts
from teachstat.core.diagnosis.kinship import kinship
from tests.core.diagnosis.building import advice, perfect, statuses

d, Model = ts.datasets, ts.Model


@pytest.mark.parametrize("seed", [None, 1])
def test_lots_are_found_in_any_row_order(seed):
    data = d.oxide() if seed is None else d.oxide().sample(frac=1, random_state=seed)
    found = ts.check(Model(data, "Thickness", "Source"))
    assert statuses(found)["independence"] == "problem"
    # R: aov(Thickness ~ Source + Error(Lot/Wafer))
    assert found.recommended.pvalue == pytest.approx(0.2629, abs=5e-5)
    assert "'Lot'" in found.advice[0]
    assert "p = 0.26 in place of p < 0.001" in found.advice[0]
    assert "pass units=['Lot', 'Wafer']" in found.advice[0]
    assert "ignore" not in repr(found)
    assert "does not depend" not in found.agreement


@pytest.mark.parametrize("given", [{}, {"blocks": "block"}, {"units": "block"}])
def test_the_whole_plots_of_a_split_plot_are_found(given):
    found = ts.check(Model(d.oats(), "yield", ["variety", "nitrogen"], **given))
    # R: aov(Y ~ N * V + Error(B/V), MASS::oats)
    assert found.recommended.pvalues["variety"] == pytest.approx(0.2724, abs=5e-5)


def test_larger_units_are_found_around_those_that_were_given():
    found = ts.check(Model(d.oxide(), "Thickness", "Source", units=[("Lot", "Wafer")]))
    assert found.recommended.model.units == ("Lot", "Wafer")


def test_the_right_model_is_left_alone_and_says_which_residuals_are_tested():
    model = Model(d.oxide(), "Thickness", "Source", units=["Lot", "Wafer"])
    found = ts.check(model)
    assert (found.recommended.model, found.cautions) == (model, ())
    assert "residuals within each 'Wafer'" in " ".join(repr(found).split())
    assert "the 8 means of 'Lot'" in found.verdicts["units"].words


def tanks(effect, labels):
    tank = np.arange(60) // 5
    y = 20 + effect * perfect(12)[tank] + perfect(60, 3)
    return Model({"y": y, "diet": tank // 4, "no": labels(tank)}, "y", "diet")


def test_labels_that_start_again_in_each_group():
    found = ts.check(tanks(2, lambda tank: tank % 4))
    right = ts.anova(tanks(2, lambda tank: tank).changed(units="no"))
    assert statuses(found)["independence"] == "problem"
    assert found.recommended.pvalue == pytest.approx(right.pvalue)


def test_nested_rows_that_are_not_clearly_alike_get_a_question():
    found = ts.check(tanks(0, lambda tank: tank))
    assert statuses(found)["independence"] == "unclear"
    assert "?" in found.cautions[0]
    assert "pass units='no'" in found.cautions[0]


def test_one_tank_for_each_group_gets_a_question():
    model = tanks(1, lambda tank: tank)
    data = model.data.assign(tank=model.data["diet"] + 7).drop(columns="no")
    assert "nothing is replicated" in advice(Model(data, "y", "diet"))


def test_a_left_out_treatment_is_named_but_not_taken_for_units():
    found = ts.check(Model(d.poisons(), "time", "poison"))
    assert "If it is a treatment" in found.cautions[0]
    assert not found.recommended.model.units


def test_a_treatment_that_interacts_is_not_taken_for_labels_that_start_again():
    found = ts.check(Model(d.tooth_growth(), "len", "dose"))
    assert "'supp'" in found.cautions[0]
    assert "If it is a treatment" in found.cautions[0]
    assert not found.recommended.model.units


@pytest.mark.parametrize(
    ("labels", "are_units"),
    [
        ("abcd", True),
        (["no. 9", "no. 10", "no. 11", "no. 12"], True),
        (["wheat", "rye", "oats", "barley"], False),
        ([0.5, 1, 2, 4], False),
    ],
)
def test_only_a_numbering_can_start_again(labels, are_units):
    found = ts.check(tanks(2, lambda tank: np.array(list(labels))[tank % 4]))
    assert statuses(found)["independence"] == "problem"
    assert bool(found.recommended.model.units) == are_units


def test_a_trait_of_the_subjects_is_not_a_larger_unit():
    assert ts.check(Model(d.orthodont(), "distance", "age")).recommended.model.units == ("Subject",)


def test_a_block_is_taken_to_hold_several_groups():
    assert "pass units='block'" in ts.check(Model(d.npk(), "yield", "N")).cautions[0]


def test_units_beside_an_empty_cell_give_a_report():
    data = d.oats().query("not (variety == 'Victory' and block == 'I')")
    model = Model(data, "yield", ["variety", "block"], units="nitrogen")
    assert "empty cell" in ts.check(model).cautions[0]


def test_measurements_and_gradings_of_the_response_are_not_units():
    y = (20 + 3 * perfect(60)).round(1)
    data = {"y": y, "g": np.arange(60) % 3, "age": (y + perfect(60, 1)).round(), "id": range(60)}
    data |= {"grade": np.where(y > 20, "pass", "fail"), "note": [None] * 59 + ["x"]}
    assert kinship(Model(data, "y", "g")) is None


@pytest.mark.parametrize("shape", ["normal", "lognormal", "uneven"])
def test_unrelated_columns_are_seldom_blamed(shape, sweeps):
    rng, samples, blamed = np.random.default_rng(0), 1000 if sweeps else 60, 0
    g = np.repeat([0, 1, 2], [8, 12, 20])
    for _ in range(samples):
        e = rng.normal(size=40) * (4 - 1.5 * g if shape == "uneven" else 1)
        data = {"y": np.exp(e) if shape == "lognormal" else e, "g": g}
        data |= {"batch": rng.integers(0, 8, 40), "sex": rng.choice(list("fm"), 40)}
        found = kinship(Model(pd.DataFrame(data), "y", "g"))
        blamed += bool(found and found.is_alike)
    assert blamed <= 0.05 * samples + 1


def test_repeated_measures_are_correlated_within_subjects():
    subject, time = np.arange(80) % 10, np.arange(80) // 10
    y = 30 + 6 * perfect(10)[subject] + perfect(80)
    data = pd.DataFrame({"y": y, "diet": subject % 2, "Chick": subject, "Time": time})
    model = Model(data, "y", "diet", order="Time")
    e = model.residuals.reshape(8, 10)
    within = np.corrcoef(e[:-1].ravel(), e[1:].ravel())[0, 1]
    words = ts.check(model).verdicts["independence"].words
    assert "within each 'Chick'" in words
    assert f"lag-one correlation is {within:.2f}" in words
    assert "same subjects" in advice(Model(data.drop(columns="Chick"), "y", "diet", order="Time"))


def test_subjects_that_drift_apart_get_corrected_tests():
    subject, time = np.arange(72) // 6, np.arange(72) % 6
    y = -30 + perfect(12)[subject] * time + perfect(72) / 2
    model = Model({"y": y, "t": time, "s": subject}, "y", "t", units="s")
    corrected = ts.sphericity(model).table.loc["t", "gg_pvalue"]
    assert f"Greenhouse-Geisser corrections: p = {corrected:.2f}" in advice(model)


def test_clumps_in_no_column_get_a_question_and_no_comfort():
    found = ts.check(Model(d.oxide()[["Thickness", "Source"]], "Thickness", "Source"))
    assert "same subject, plot or tank" in found.cautions[0]
    assert "no comfort" in found.agreement
