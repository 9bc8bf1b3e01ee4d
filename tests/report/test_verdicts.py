"""Data built to have one known violation, and the verdict and advice that it should get."""

import numpy as np
import pytest

import teachstat as ts
from teachstat.core.evidence.assessment import Obstacle
from teachstat.core.evidence.normality import Shape
from teachstat.report.outcomes import NotRun
from tests.report.building import decision, fixes, groups, perfect, statuses


def test_the_crabs(crabs):
    # The figures are those of SAS for Kuehl's Example 4.1.
    found = ts.check(crabs)
    assert found.normality.statistic == pytest.approx(0.615573, abs=1e-6)
    assert found.equal_variance.pvalue == pytest.approx(0.0151, abs=5e-5)
    assert found.independence.statistic == pytest.approx(1.2431, abs=5e-5)
    assert found.verdicts["equal_variance"].fault == "the SD grows in proportion to the mean"
    after = found.to_dict()
    assert after["equal_variance"]["after"]["status"] == "no evidence"
    assert after["normality"]["after"]["pvalue"] == pytest.approx(0.003, abs=5e-4)
    assert found.transform == ts.transforms.Log(1)
    pvalues = found.remedies["pvalue"]
    assert pvalues[["ANOVA", "Kruskal-Wallis", "ANOVA of log(count + 1)"]].tolist() == (
        pytest.approx([0.0140, 0.0274, 0.0128], abs=5e-5)
    )
    assert {"Welch", "over-dispersed Poisson GLM"} < set(pvalues.index)
    assert found.depends_on_remedy is False


def test_alpha_moves_the_verdicts_and_the_agreement(crabs):
    assert statuses(ts.check(crabs, 0.01))["equal_variance"] == "unclear"  # the SDs differ 7-fold
    found = ts.check(crabs, 0.02)
    assert found.depends_on_remedy is True
    assert "but not by Welch's ANOVA or Kruskal-Wallis" in found.agreement
    with pytest.raises(ts.DataError, match="alpha"):
        ts.check(crabs, 5)


def test_heights_angles_and_prices_are_not_taken_for_counts():
    for scale, shift in ((1, 170), (1, 32), (10, 180), (1000, 50_000)):
        model = groups({i: shift + scale * (7 * perfect(20, i)).round() for i in range(3)})
        assert not any("GLM" in method for method in ts.check(model).remedies.index)


def test_trivial_departures_in_a_huge_sample_are_minor():
    rng = np.random.default_rng(0)
    found = ts.check(groups({i: rng.gamma(100, 1 + i / 30, 20_000) for i in range(3)}))
    assert max(found.normality.pvalue, found.equal_variance.pvalue) < 0.001
    assert statuses(found)["normality"] == statuses(found)["equal_variance"] == "minor"
    assert statuses(found)["outliers"] == "minor"
    assert found.recommended.method == "ANOVA"


def test_curvature_is_found_though_the_other_tests_pass(trees):
    found = ts.check(trees)
    assert statuses(found)["linearity"] == "problem"
    assert statuses(found)["normality"] == "no evidence"
    assert found.transform is not None
    x = np.linspace(-1, 1, 40)
    hump = ts.Model({"x": x, "y": 9 - 8 * x**2 + perfect(40) / 3}, "y", covariates="x")
    assert decision(hump).after["linearity"].is_problem


def test_groups_that_share_their_positions_are_taken_one_after_another(crabs):
    shuffled = ts.datasets.crabs().sample(frac=1, random_state=0)
    found = ts.check(ts.Model(shuffled, "count", "site", order="transect"))
    assert found.independence.statistic == pytest.approx(ts.check(crabs).independence.statistic)
    assert statuses(found)["independence"] == "problem"
    assert fixes(found) == {"units": "transect"}
    bare = ts.check(ts.Model(crabs.data[["count", "site"]], "count", "site"))
    assert statuses(bare)["independence"] == "unclear"  # nobody said what the order is


def test_alternation_is_found():
    found = ts.check(ts.datasets.old_faithful()["eruptions"])
    evidence = decision(found.model).before
    assert evidence["independence"].is_detected
    assert evidence["independence"].rho < -0.5
    assert evidence["normality"].shape is Shape.SHORT_TAILS
    assert found.remedies.empty


def test_a_sorted_table_is_not_taken_for_correlation():
    found = ts.check(groups({i: np.sort(perfect(10)) + i for i in range(3)}))
    assert not found.independence
    assert decision(found.model).before["independence"].test.cause is Obstacle.SORTED_BY_RESPONSE


def test_a_test_that_cannot_run_leaves_the_rest():
    found = ts.check(groups({"a": [4.1, 5.3], "b": [6.2, 6.9], "c": [3.3, 5.8]}))
    assert isinstance(found.equal_variance, NotRun)
    assert found.equal_variance.reason.split()[0] in repr(found.equal_variance.explain())
    assert 0 < found.normality.pvalue < 1
    assert "so few observations" in found.caveats[-1]


def test_a_design_with_no_anova_says_so_first():
    model = ts.Model(ts.datasets.poisons()[4:], "time", ["poison", "treatment"])
    assert "empty cell" in ts.check(model).advice[0]


def test_unreplicated_blocks_compare_spread_by_fitted_value():
    i = np.arange(30)
    data = {"y": 20 + i % 5 + i // 5 + perfect(30), "treatment": i % 5, "block": i // 5}
    found = ts.check(ts.Model(data, "y", ["treatment", "block"], interaction=False))
    assert found.equal_variance.table.index.tolist() == ["lower half", "upper half"]
    assert "Kruskal-Wallis" not in found.remedies.index


def test_correlated_errors_get_gls():
    drift = np.sin(np.arange(60) / 4) + 0.2 * perfect(60)
    data = {"y": drift, "g": np.repeat([1, 2], 30), "day": np.arange(60)}
    found = ts.check(ts.Model(data, "y", "g", order="day"))
    assert "Only the recommended one" in found.agreement
    assert (
        found.recommended.pvalue
        == ts.gls(found.model, "ar1", df="satterthwaite").table.loc["g", "pvalue"]
    )


def test_unequal_slopes_are_not_taken_for_a_curve():
    found = ts.check(ts.Model(ts.datasets.gas(), "Gas", "Insul", covariates="Temp"))
    assert (statuses(found)["slopes"], statuses(found)["linearity"]) == ("problem", "no evidence")
    # R: anova(lm(Gas ~ Insul * Temp, MASS::whiteside))
    assert found.verdicts["slopes"].test.headline == "F(1, 52) = 12.89, p < 0.001"
    assert found.recommended.model.slopes == "separate"
    assert statuses(ts.check(found.recommended.model))["slopes"] == "not tested"


def test_a_small_correlation_and_small_cells_raise_no_alarm():
    stools = ts.check(ts.Model(ts.datasets.stools(), "effort", "Type", blocks="Subject"))
    assert abs(stools.independence.rho) < 0.1
    assert (statuses(stools)["independence"], stools.cautions) == ("minor", ())
    assert not ts.check(groups(dict(enumerate(perfect(90).reshape(30, 3))))).cautions


def test_counts_are_asked_for_their_exposure():
    model = ts.Model(ts.datasets.ships(), "incidents", "type")
    assert 'exposure="service"' in ts.check(model).cautions[0]
