"""Friedman's test, sphericity, serial correlation and exposure. Bare numbers are from R."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import teachstat as ts
from tests.core.inference.designs.examples import oats, orthodont, oxide, stools, tanks

CRABS = ts.Model(ts.datasets.crabs(), "count", by="site", order="transect")
SHIPS = ts.Model(ts.datasets.ships(), "incidents", by=["type", "year", "period"], interaction=False)


def test_friedman_with_ties_gaps_and_replicates():
    m = stools()
    for model in (m, m.changed(blocks=(), units="Subject").transformed(np.log)):
        assert ts.friedman(model).statistic == pytest.approx(22.694117647059)
    assert "= 22.6941" in ts.friedman(m).explain().text()
    short = ts.friedman(m.changed(np.arange(36) > 0))
    assert short.pvalue == pytest.approx(stats.friedmanchisquare(*m.y.reshape(9, 4)[1:].T).pvalue)
    assert "Subject 1" in short.notes[0]
    plots = oats().changed(by="variety")
    means = plots.data.pivot_table("yield", "variety", "block").to_numpy()
    assert ts.friedman(plots).statistic == pytest.approx(stats.friedmanchisquare(*means).statistic)


def test_sphericity():
    result = ts.sphericity(orthodont())
    assert_allclose([result.statistic, result.greenhouse_geisser], [0.7353334480449, 0.8671974356])
    assert result.pvalue == pytest.approx(0.2000891, abs=1e-4)
    assert_allclose(result.table["F"], ts.anova(orthodont()).table.loc[["age", "Sex:age"], "F"])
    assert "= 0.8672" in result.explain().text()


def test_sphericity_with_two_levels_or_too_few_subjects():
    m = stools()
    two = ts.sphericity(m.changed(m.data["Type"] < "T3"))
    assert (two.statistic, two.greenhouse_geisser) == (1, 1)
    assert "always holds" in two.explain().text()
    few = ts.sphericity(m.changed(m.data["Subject"] < 4))
    assert np.isnan(few.pvalue)
    assert few.table["gg_pvalue"].iloc[0] > few.table["pvalue"].iloc[0]
    assert "too few subjects" in few.explain().text()


def test_gls_on_the_crabs():
    fit = ts.gls(CRABS.transformed(ts.transforms.Log(shift=1)), "ar1", within_groups=True)
    assert_allclose([fit.rho, fit.table.loc["site", "F"]], [0.3300711673, 1.49782028], 1e-5)
    assert fit.table.loc["site", "ordinary_F"] == pytest.approx(ts.anova(fit.model).statistic)
    assert fit.rho_interval[0] < fit.rho < fit.rho_interval[1]
    assert "ρ = 0.330" in fit.explain().text()
    difference = ts.contrast(fit, {2: 1, 1: -1})
    assert_allclose([difference.estimate, difference.se], fit.coefficients.iloc[1, :2])
    assert ts.pairwise(fit).pair(2, 1).se == pytest.approx(difference.se)


def test_a_series_takes_its_step_from_the_times():
    m = orthodont().changed(order="age")
    uneven = m.data.assign(day=2 ** m.data["age"])
    fit = ts.gls(ts.Model(uneven, "distance", by=list(m.by), units="Subject", order="day"))
    assert fit.rho == pytest.approx(ts.gls(m).rho)
    assert fit.rho == pytest.approx(ts.gls(m.changed(order=None)).rho)
    assert "not evenly spaced" in fit.notes[0]


def test_the_ships_rates():
    fit = ts.glm(SHIPS, "poisson", exposure="service")
    assert fit.deviance == pytest.approx(38.695051535555)
    assert np.exp(fit.contrast("B", "A").estimate) == pytest.approx(np.exp(-0.5433443011939))
    assert "offset" in fit.explain().text()


def test_a_rate_of_zero_with_an_exposure():
    data = pd.DataFrame({"g": [*"aabb"], "y": [3, 9, 0, 0], "t": [1e6, 3e6, 2e6, 5e6]})
    fit = ts.glm(ts.Model(data, "y", by="g"), "poisson", exposure="t")
    assert_allclose(fit.means["mean"], [3e-6, 0], atol=1e-12)
    assert fit.test().deviance == pytest.approx(24 * np.log(11 / 4))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.friedman(CRABS), "blocks=.*units=.*ts.kruskal"),
        (lambda: ts.friedman(oxide()), r"ts\.kruskal on m\.unit_means"),
        (lambda: ts.friedman(oats()), "one factor"),
        (lambda: ts.friedman(stools().with_response(np.arange(36) // 4)), "are tied"),
        (
            lambda: ts.friedman(stools().changed(np.arange(36) % 5 > 0)),
            "at least 2 levels of 'Subject'",
        ),
        (
            lambda: ts.friedman(ts.Model(tanks(), "y", "diet", blocks=["tank", "fish"])),
            "crossed",
        ),
        (lambda: ts.sphericity(CRABS), "same block or subject"),
        (lambda: ts.sphericity(orthodont(), "Sex"), "term must be 'age'"),
        (lambda: ts.gls(CRABS, "ar1"), "within_groups=True"),
        (lambda: ts.gls(CRABS, "ar2"), "must be 'ar1'"),
        (lambda: ts.gls(oxide()), "one level of units"),
        (lambda: ts.gls(orthodont(), within_groups=True), "only one observation"),
        (lambda: ts.gls([1, 2, 4]), "3 residual degrees of freedom"),
        (lambda: ts.glm(SHIPS, "poisson", exposure=np.arange(34)), "exposure.*zero.*row 0"),
        (lambda: ts.glm(SHIPS, "poisson", exposure="servise"), "Did you mean 'service'"),
        (lambda: ts.glm(SHIPS, "poisson", link="sqrt", exposure="service"), 'link="log"'),
    ],
)
def test_invalid_input_raises_an_error_that_names_the_cause(call, words):
    with pytest.raises(ts.DataError, match=words):
        call()
