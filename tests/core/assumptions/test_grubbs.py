import numpy as np
import pytest

import teachstat as ts

# NIST/SEMATECH e-Handbook, section 1.3.5.17.1, from Tietjen and Moore (1972)
ISOTOPE = np.array([199.31, 199.53, 200.19, 200.82, 201.92, 201.95, 202.18, 245.57])


def test_the_nist_example():
    result = ts.grubbs(ISOTOPE, "greater")
    assert result.statistic == pytest.approx(2.4687, abs=1e-4)
    assert result.critical(0.05) == pytest.approx(2.032, abs=1e-3)
    assert (result.row, result.value) == (7, 245.57)
    assert ts.grubbs(ISOTOPE).pvalue == pytest.approx(2 * result.pvalue)
    assert ts.grubbs(-ISOTOPE, "less").pvalue == pytest.approx(result.pvalue)
    assert (ts.grubbs(ISOTOPE, "less").value, ts.grubbs(ISOTOPE, "less").pvalue) == (199.31, 1)


def test_models_against_r(trees, poisons):
    # R: car::outlierTest(fit, cutoff = Inf)
    for model, expected in (
        (trees, (30, 2.7656025, 0.31376895)),
        (poisons, (19, 3.8800768, 0.02116928)),
    ):
        result = ts.grubbs(model)
        assert (result.row, result.t, result.pvalue) == pytest.approx(expected)
        assert result.critical(result.pvalue) == pytest.approx(result.statistic)
    assert "by 96 gives two-sided p = 0.021" in " ".join(repr(result.explain()).split())


def test_the_largest_possible_g():
    result = ts.grubbs([2, 2, 2, 2, 9])
    assert (result.statistic, result.pvalue) == (pytest.approx(4 / 5**0.5), 0)
    assert "∞" in repr(result.explain())


@pytest.mark.parametrize(("values", "words"), [([1, 2], "3 values"), ([1, 1, 1], "no variation")])
def test_data_that_cannot_be_tested(values, words):
    with pytest.raises(ts.DataError, match=words):
        ts.grubbs(values)
