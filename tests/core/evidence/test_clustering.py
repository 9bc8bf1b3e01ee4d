"""Columns outside the model that identify clusters of correlated observations."""

import numpy as np
import pandas as pd
import pytest

import teachstat as ts
from teachstat.core.evidence.clustering import find_clustering
from tests.report.building import decision, fixes, perfect, statuses

d, Model = ts.datasets, ts.Model


@pytest.mark.parametrize("seed", [None, 1])
def test_lots_are_found_in_any_row_order(seed):
    data = d.oxide() if seed is None else d.oxide().sample(frac=1, random_state=seed)
    found = ts.check(Model(data, "Thickness", "Source"))
    assert statuses(found)["independence"] == "problem"
    # R: aov(Thickness ~ Source + Error(Lot/Wafer))
    assert found.recommended.pvalue == pytest.approx(0.2629, abs=5e-5)
    assert fixes(found) == {"units": ["Lot", "Wafer"]}
    ignoring = decision(found.model).sensitivity.ignoring_clusters
    assert ignoring.overall.pvalue == pytest.approx(ts.anova(found.model).pvalue)
    assert found.depends_on_remedy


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
    assert "residuals within each Wafer" in " ".join(repr(found.explain()).split())
    checks = decision(model).before["units"].checks
    assert {(check.unit, check.model.n) for check in checks} == {("Wafer", 24), ("Lot", 8)}


def tanks(effect, labels):
    tank = np.arange(60) // 5
    y = 20 + effect * perfect(12)[tank] + perfect(60, 3)
    return Model({"y": y, "diet": tank // 4, "no": labels(tank)}, "y", "diet")


def test_labels_that_start_again_in_each_group():
    found = ts.check(tanks(2, lambda tank: tank % 4))
    right = ts.anova(tanks(2, lambda tank: tank).changed(units="no"))
    assert statuses(found)["independence"] == "problem"
    assert found.recommended.pvalue == pytest.approx(right.pvalue)


def test_nested_rows_that_are_not_clearly_correlated_get_a_warning():
    found = ts.check(tanks(0, lambda tank: tank))
    assert statuses(found)["independence"] == "unclear"
    assert fixes(found) == {"units": "no"}


def test_one_tank_for_each_group_gets_a_question():
    model = tanks(1, lambda tank: tank)
    data = model.data.assign(tank=model.data["diet"] + 7).drop(columns="no")
    assert decision(Model(data, "y", "diet")).unreplicated_unit == "tank"
    assert ts.check(Model(data, "y", "diet")).cautions


def test_a_left_out_treatment_is_named_but_not_taken_for_units():
    found = ts.check(Model(d.poisons(), "time", "poison"))
    assert fixes(found)["by"] == ["poison", "treatment"]
    assert not found.recommended.model.units


def test_a_treatment_that_interacts_is_not_taken_for_labels_that_start_again():
    found = ts.check(Model(d.tooth_growth(), "len", "dose"))
    assert fixes(found)["by"] == ["dose", "supp"]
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
    assert fixes(ts.check(Model(d.npk(), "yield", "N")))["units"] == "block"


def test_units_beside_an_empty_cell_give_a_report():
    data = d.oats().query("not (variety == 'Victory' and block == 'I')")
    model = Model(data, "yield", ["variety", "block"], units="nitrogen")
    assert "empty cell" in ts.check(model).cautions[0]


def test_measurements_and_gradings_of_the_response_are_not_units():
    y = (20 + 3 * perfect(60)).round(1)
    data = {"y": y, "g": np.arange(60) % 3, "age": (y + perfect(60, 1)).round(), "id": range(60)}
    data |= {"grade": np.where(y > 20, "pass", "fail"), "note": [None] * 59 + ["x"]}
    assert find_clustering(Model(data, "y", "g")) is None


@pytest.mark.parametrize("shape", ["normal", "lognormal", "uneven"])
def test_unrelated_columns_are_seldom_blamed(shape, sweeps):
    rng, samples, blamed = np.random.default_rng(0), 1000 if sweeps else 60, 0
    g = np.repeat([0, 1, 2], [8, 12, 20])
    for _ in range(samples):
        e = rng.normal(size=40) * (4 - 1.5 * g if shape == "uneven" else 1)
        data = {"y": np.exp(e) if shape == "lognormal" else e, "g": g}
        data |= {"batch": rng.integers(0, 8, 40), "sex": rng.choice(list("fm"), 40)}
        found = find_clustering(Model(pd.DataFrame(data), "y", "g"))
        blamed += bool(found and found.is_significant)
    assert blamed <= 0.05 * samples + 1


def test_repeated_measures_are_correlated_within_subjects():
    subject, time = np.arange(80) % 10, np.arange(80) // 10
    y = 30 + 6 * perfect(10)[subject] + perfect(80)
    data = pd.DataFrame({"y": y, "diet": subject % 2, "Chick": subject, "Time": time})
    model = Model(data, "y", "diet", order="Time")
    e = model.residuals.reshape(8, 10)
    within = np.corrcoef(e[:-1].ravel(), e[1:].ravel())[0, 1]
    assert ts.check(model).ordering.unit == "Chick"
    assert decision(model).before["independence"].rho == pytest.approx(within, abs=0.005)
    assert "units" in fixes(ts.check(Model(data.drop(columns="Chick"), "y", "diet", order="Time")))


def test_subjects_that_drift_apart_get_corrected_tests():
    subject, time = np.arange(72) // 6, np.arange(72) % 6
    y = -30 + perfect(12)[subject] * time + perfect(72) / 2
    model = Model({"y": y, "t": time, "s": subject}, "y", "t", units="s")
    corrected = ts.sphericity(model).table.loc["t", "gg_pvalue"]
    report = ts.check(model)
    assert statuses(report)["sphericity"] == "problem"
    assert f"p = {corrected:.2f} for t" in " ".join(report.caveats)


def test_clusters_in_no_column_get_a_warning():
    found = ts.check(Model(d.oxide()[["Thickness", "Source"]], "Thickness", "Source"))
    assert fixes(found) == {"order": ..., "units": ...}
    assert "All of them assume independence" in found.agreement


def test_each_suggested_reading_quotes_what_check_then_gives(crabs):
    readings = decision(crabs).sensitivity.readings
    assert [reading.fix.name for reading in readings] == ["units", "order"]
    for reading in readings:
        followed = ts.check(crabs.changed(**{reading.fix.name: reading.fix.value}))
        assert reading.analysis.pvalues == followed.recommended.pvalues


def test_the_intraclass_correlation_is_that_of_the_scale_named(crabs):
    found = decision(crabs)
    logs = crabs.transformed(ts.transforms.Log(1))
    for model, quoted in [
        (crabs, found.clusters_as_given[1]),
        (logs, found.choice.clustering.correlation),
    ]:
        between, within = ts.anova(model.changed(units="transect")).components
        assert quoted == pytest.approx(between / (between + within))
