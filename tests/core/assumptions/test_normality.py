import numpy as np
import pytest
from scipy import stats

import teachstat as ts

METHODS = ["shapiro-wilk", "lilliefors", "cramer-von-mises", "anderson-darling"]
# R: shapiro.test, and nortest's lillie.test, cvm.test and ad.test, on the residuals
FROM_R = {
    "log crabs": [(0.971164766, 0.003032449), (0.080178727, 0.01961514),
                  (0.181785597, 0.009026655), (1.14038085, 0.005377663)],
    "sprays": [(0.960058543, 0.02225989), (0.130097567, 0.004131251),
               (0.223126353, 0.002646279), (1.201530375, 0.003650725)],
    "trees": [(0.974309589, 0.6439824), (0.085485048, 0.8160922),
              (0.037302417, 0.7204352), (0.261138781, 0.6842906)],
    "1/poisons": [(0.968172204, 0.2147964), (0.119302572, 0.08476291),
                  (0.097426301, 0.1181888), (0.552582291, 0.1463813)],
    "heights": [(0.965454251, 0.4034182), (0.122017767, 0.282606),
                (0.055440404, 0.4228585), (0.359264048, 0.4282371)],
    "1 to 9": [(0.972288426, 0.913561), (0.100728924, 0.997764),
               (0.017656734, 0.9788544), (0.136766466, 0.9605615)],
}  # fmt: skip


@pytest.mark.parametrize("name", FROM_R)
@pytest.mark.parametrize("method", METHODS)
def test_against_r(name, method, crabs, sprays, trees, poisons):
    model = {
        "log crabs": crabs.transformed(np.log1p),
        "sprays": sprays,
        "trees": trees,
        "1/poisons": poisons.transformed(np.reciprocal),
        "heights": trees.data["height"],
        "1 to 9": range(1, 10),
    }[name]
    statistic, pvalue = FROM_R[name][METHODS.index(method)]
    result = ts.normality(model, method)
    assert result.statistic == pytest.approx(statistic, rel=1e-7)
    assert result.pvalue == pytest.approx(pvalue, rel=1e-5)
    assert f"= {statistic:.4g}" in repr(result.explain())


# R: z <- qnorm((1:n - 0.5) / n); nortest::lillie.test(z + bend * z^2)
@pytest.mark.parametrize(
    ("n", "bend", "pvalue"),
    [(150, 0.04, 1), (150, 0.07, 0.977871667), (150, 0.1, 0.725878276), (1000, 0.06, 0.160710545)],
)
def test_large_lilliefors_pvalues_in_large_samples(n, bend, pvalue):
    z = stats.norm.ppf((np.arange(n) + 0.5) / n)
    assert ts.normality(z + bend * z**2, "lilliefors").pvalue == pytest.approx(pvalue, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_an_extreme_outlier_gives_a_finite_statistic_and_a_tiny_p(method):
    result = ts.normality([*np.random.default_rng(0).normal(size=3000), 1e9], method)
    assert np.isfinite(result.statistic)
    assert 0 <= result.pvalue < 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_the_origin_and_unit_do_not_matter(method, crabs):
    expected = ts.normality(crabs, method).statistic
    for values in (crabs.y + 1e12, crabs.y * 1e-120, crabs.y * 1e120):
        assert ts.normality(crabs.with_response(values), method).statistic == pytest.approx(
            expected
        )


def test_the_method_can_be_a_moment_test(crabs):
    expected = stats.jarque_bera(crabs.residuals).statistic
    assert ts.normality(crabs, "Jarque Bera").statistic == pytest.approx(expected)


def test_notes(crabs, poisons):
    assert ts.normality(crabs).notes == ()
    assert "5000" in ts.normality(np.arange(5001.0)).notes[0]
    assert "low power" in ts.normality([1, 2, 4]).notes[0]
    lone = ts.Model.from_groups({"a": range(20), "b": [3]})
    assert "1 observation" in ts.normality(lone).notes[1]
    fitted = ts.boxcox(poisons).model
    assert ts.normality(fitted).notes == fitted.notes != ()
    assert fitted.notes[0] in ts.normality_by_group(fitted)["note"].iloc[0]


@pytest.mark.parametrize(
    ("values", "method", "words"),
    [
        ([1, 2], "shapiro-wilk", "at least 3"),
        ([1, 2, 4, 8], "lilliefors", "at least 5"),
        (range(7), "anderson-darling", "at least 8"),
        ([0.3, 0.1 + 0.2, 0.3, 0.3], "shapiro-wilk", "no variation"),
        (range(9), "shapiro", "Did you mean 'shapiro-wilk'"),
        (ts.Model.from_groups({"a": [1, 2], "b": [5]}), "shapiro-wilk", "1 degree of freedom"),
    ],
)
def test_data_that_cannot_be_tested(values, method, words):
    with pytest.raises(ts.DataError, match=words):
        ts.normality(values, method)


def test_by_group(sprays, poisons):
    # R: tapply(count, spray, function(x) shapiro.test(x)$p.value)
    expected = [0.7487292831, 0.6414703312, 0.0475894152, 0.002713235446, 0.2966693051, 0.10086381]
    table = ts.normality_by_group(sprays)
    assert table["pvalue"].tolist() == pytest.approx(expected)
    assert table.index.tolist() == list("ABCDEF")
    assert ts.normality_by_group(poisons).loc[(2, "B"), "n"] == 4


def test_by_group_says_why_a_group_has_no_test():
    groups = {"fine": [1, 2, 4, 9], "pair": [1, 2], "noise": [0.3, 0.1 + 0.2, 0.3, 0.3]}
    table = ts.normality_by_group(ts.Model.from_groups(groups))
    assert table["pvalue"].isna().tolist() == [False, True, True]
    assert "at least 3" in table.loc["pair", "note"]
    assert "no variation" in table.loc["noise", "note"]
    with pytest.raises(ts.DataError, match="No group"):
        ts.normality_by_group(ts.Model.from_groups({"a": [1, 2], "b": [3, 5]}))
