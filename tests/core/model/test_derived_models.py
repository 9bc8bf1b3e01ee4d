"""A model that is made from another model must equal one made from scratch."""

import pickle

import numpy as np
import pandas as pd
import pytest

import teachstat as ts

d, Model = ts.datasets, ts.Model


@pytest.mark.parametrize("arguments", [{}, {"units": "block"}, {"by": ["variety", "nitrogen"]}])
def test_a_changed_model_is_the_model_of_those_rows(arguments):
    oats = d.oats().sample(frac=1, random_state=0)
    oats.loc[3, "block"] = None
    rows = (oats["variety"] != "Victory").to_numpy()
    first = Model(oats, "yield", "variety")
    changed, fresh = (
        first.changed(rows, **arguments),
        Model(oats[rows], "yield", **{"by": "variety"} | arguments),
    )
    pd.testing.assert_frame_equal(changed.data, fresh.data)
    pd.testing.assert_frame_equal(ts.anova(changed).table, ts.anova(fresh).table)
    assert (changed.notes, changed.dropped_rows) == (fresh.notes, fresh.dropped_rows)


def test_unit_means_have_a_table_of_their_own():
    oxide = d.oxide()
    lots = Model(oxide, "Thickness", "Source", units="Lot").unit_means()
    assert lots.data.index.name == "Lot"
    assert lots.data["Thickness"].tolist() == pytest.approx(
        oxide.groupby("Lot")["Thickness"].mean()
    )
    assert lots.changed(by=()).y == pytest.approx(lots.y)


def test_a_column_can_be_added_to_a_models_table():
    oxide = d.oxide()
    model = Model(oxide[["Source", "Thickness"]], "Thickness", "Source")
    assert not ts.check(model).recommended.model.units
    model.data = model.data.assign(Lot=oxide["Lot"])
    assert ts.check(model).recommended.model.units == ("Lot",)


def test_a_report_can_be_pickled_before_its_tables_are_read():
    report = ts.check(Model(d.oxide(), "Thickness", "Source"))
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()


def test_the_residuals_of_one_row():
    data = d.oats().iloc[5:].assign(x=np.sqrt(np.arange(67)))
    fit = Model(data, "yield", "nitrogen", blocks="block", covariates="x").design.full
    rows = [fit.residuals_of_row(row) for row in range(67)]
    assert np.array(rows) == pytest.approx(fit.residuals(np.eye(67)), abs=1e-12)


def test_box_cox_with_units_needs_only_the_cells_that_have_rows():
    data = d.oats().query("not (variety == 'Victory' and nitrogen == '0.0cwt')")
    data = data.assign(cell=data["variety"].astype(str) + data["nitrogen"].astype(str))
    crossed, cells = (
        Model(data, "yield", by, units="block") for by in (["variety", "nitrogen"], "cell")
    )
    assert ts.boxcox(crossed).lmbda == pytest.approx(ts.boxcox(cells).lmbda, abs=1e-4)


def test_a_report_leaves_durbin_watson_in_the_order_asked_for():
    used, fresh = (Model(d.orthodont(), "distance", "Sex", order="age") for _ in range(2))
    ts.check(used)  # which takes the rows subject after subject
    assert ts.durbin_watson(used).expected == pytest.approx(ts.durbin_watson(fresh).expected)


def test_a_subset_keeps_the_durations_that_were_read_from_the_whole_column():
    # Without the last row, 1:00.5 alone would be a mistyped number.
    model = Model({"time": ["58.1", "59.3", "1:00.5", "1:30.0"]}, "time")
    assert model.changed(model.y < 90).y.tolist() == [58.1, 59.3, 60.5]
