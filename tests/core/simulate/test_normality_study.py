from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from matplotlib import cbook
from matplotlib.figure import Figure
from scipy import stats

import teachstat as ts
from teachstat.core.simulate.studies import normality_study

study = ts.simulate.normality_study


def test_the_raw_columns_match_the_paper():
    # Tsai et al. (2017), Tables 1 and 2, in the paper's order.
    rjb = [1, 1, 0.984, 1, 0.893, 0.992, 0, 0.043, 0.160, 1]
    z2 = [1, 1, 1, 1, 0.294, 1, 0.021, 0.044, 0.537, 0.872]
    raw = study(families=[])
    assert raw["rjb"].tolist() == pytest.approx(rjb, abs=0.03)
    assert raw["z2"].tolist() == pytest.approx(z2, abs=0.05)


def test_the_hyperbolic_family_passes_all_three_tests():
    fitted = study(families="hyperbolic", samples=150).query("family == 'hyperbolic'")
    assert fitted["failed"].sum() == 0
    eight = fitted[~fitted["distribution"].isin(["laplace", "cauchy"])]
    assert len(eight) == 8
    assert eight[["rjb", "z2", "z3"]].to_numpy().max() < 0.05


def test_box_cox_fails_where_the_paper_says():
    rates = study(["laplace", "Beta(5, 1)"], "box-cox", samples=600).query("family != 'raw'")
    assert rates["rjb"].tolist() == pytest.approx([0.772, 0.013], abs=0.06)
    assert rates["z3"].tolist() == pytest.approx([0.721, 1], abs=0.06)


def test_the_simulated_tests_have_their_size():
    row = study("normal", [], n=30, samples=8000, alpha=0.1).iloc[0]
    assert (row.z2, row.z3) == pytest.approx((0.1, 0.1), abs=0.012)
    assert row.z2_se == pytest.approx(np.sqrt(0.1 * 0.9 / 8000), rel=0.1)


def test_the_summaries_are_those_of_the_samples():
    y = np.random.default_rng(0).gamma(2, size=(40, 25))
    given = study({"mine": lambda rng, shape: y}, "box-cox", n=25, samples=40)
    after = [stats.boxcox(sample)[0] for sample in y]
    for row, samples in zip(given.itertuples(), (y, after), strict=True):
        kurtosis = stats.kurtosis(samples, axis=1, fisher=False)
        box = cbook.boxplot_stats(kurtosis)[0]
        assert row.skewness == pytest.approx(stats.skew(samples, axis=1).mean(), abs=1e-3)
        assert row.kurtosis_se == pytest.approx(stats.sem(kurtosis), rel=0.01)
        assert [row.kurtosis_low, row.kurtosis_median, row.kurtosis_high] == pytest.approx(
            [box["whislo"], box["med"], box["whishi"]], rel=0.01
        )


def test_results_do_not_depend_on_workers_or_on_the_other_distributions(monkeypatch):
    monkeypatch.setattr(normality_study, "_VALUES_PER_CHUNK", 1000)
    alone = study("gamma", "gpower", samples=35, seed=4)
    with ThreadPoolExecutor(3) as pool:
        shared = study(["cauchy", "gamma"], ["raw", "gpower"], samples=35, seed=4, executor=pool)
    pd.testing.assert_frame_equal(alone, shared[2:].reset_index(drop=True), check_exact=True)
    assert not alone.equals(study("gamma", "gpower", samples=35, seed=5))


def test_constant_samples_are_counted_as_failed():
    table = study({"flat": lambda rng, shape: np.ones(shape)}, "manly", samples=7)
    assert table["failed"].tolist() == [7, 7]
    assert table["rjb"].isna().all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"distributions": ["couchy"]}, "Did you mean 'cauchy'"),
        ({"distributions": []}, "empty"),
        ({"distributions": {"t": 3}}, "must be a function"),
        ({"distributions": {"t": lambda rng, shape: [1, 2]}}, "shape"),
        ({"families": ["log"]}, "family must be"),
        ({"n": 4}, "at least 10"),
        ({"samples": 0}, "at least 1"),
    ],
)
def test_bad_arguments_are_explained(arguments, words):
    with pytest.raises(ts.DataError, match=words):
        study(**arguments)


def test_the_boxes_show_the_quartiles_and_mark_what_is_off_the_scale():
    table = study(["uniform", "cauchy"], [], samples=50)
    ax = ts.plots.study_boxes(table, "kurtosis", ax=Figure().subplots())
    assert [bar.get_x() for bar in ax.patches] == table["kurtosis_q1"].tolist()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["uniform", "cauchy"]
    assert ax.lines[-1].get_xydata().tolist() == [[8, 1]]
