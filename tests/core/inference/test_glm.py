import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import teachstat as ts
from teachstat.core.fixes import Fix
from teachstat.core.inference.glm import fitting
from tests.core.inference.unbalanced_data import unbalanced_poisons

BOTH = ["poison", "treatment"]

# R, for glm(y ~ poison + treatment + x, family(link), uneven) or MASS::glm.nb: the intercept; the
# slope of x with its standard error and p-value; the deviance; AIC; rstandard of the first row.
FROM_R = """
normal identity 0.45484082 0.00843971462 0.0074330178 0.264133686 0.704723893 -34.251412 -0.417198
normal log -0.974909648 0.0185715305 0.0136353424 0.182149714 0.611259656 -40.0850661 0.263044
normal inverse 2.79850978 -0.0274221329 0.0215405822 0.211638027 0.622056823 -39.3671723 0.649651
gamma inverse 2.86060827 -0.0387221005 0.023696499 0.111468097 1.73989068 -65.9669535 0.875640
gamma log -0.932446085 0.0216854946 0.0117928942 0.0746833961 1.68062119 -67.3978408 0.0201011
gamma identity 0.484750307 0.00735076111 0.00490376397 0.143101224 2.17580067 -56.727767 -0.604695
inverse-gaussian 1/mu^2 9.01304984 -0.12716489 0.0935834664 0.1831443 4.2432716 -64.234982 1.406598
inverse-gaussian log -0.916049334 0.02370278 0.0100695094 0.0244956275 3.149865 -76.451957 -0.135184
poisson log 1.10846916 0.0391212098 0.0220531814 0.0760716563 51.6437779 198.357458 0.00920796
poisson sqrt 2.1251049 0.0402310703 0.0258145844 0.119123572 58.7581091 205.471789 -0.879064
binomial logit 0.26388938 -0.133864298 0.036064558 0.000205793467 27.8174759 146.400177 -0.0384289
binomial probit 0.192576402 -0.082586986 0.021668025 0.000138143928 27.689051 146.271752 -0.140891
binomial cloglog -0.287532011 -0.093762894 0.02368495 7.53417202e-05 26.873233 145.455934 0.0940382
negative-binomial log 1.12248503 0.0437264183 0.028736536 0.12810144 28.348332 192.659443 -0.0841735
"""


def additive(y, data=None):
    return ts.Model(
        unbalanced_poisons() if data is None else data, y, BOTH, covariates="x", interaction=False
    )


@pytest.mark.parametrize("line", FROM_R.strip().splitlines(), ids=lambda s: "-".join(s.split()[:2]))
def test_families_and_links_agree_with_r(line):
    family, link, *expected = line.split()
    y = "c" if "binomial" in family or family == "poisson" else "time"
    fit = ts.glm(additive(y), family, link=link, trials="m" if family == "binomial" else None)
    table = fit.coefficients
    found = [table["estimate"].iloc[0], *table.loc["x", ["estimate", "se", "pvalue"]]]
    found += [fit.deviance, fit.aic, fit.standardized_residuals[0]]
    assert found == approx(list(map(float, expected)), rel=3e-5)
    assert fit.converged
    assert fit.leverage.sum() == approx(7)
    assert fit.pearson_residuals @ fit.pearson_residuals == approx(fit.pearson)
    assert f"D = {fit.deviance:.6g}" in repr(fit.explain())


def test_the_poisson_model_agrees_with_sas(crabs):
    fit = ts.glm(crabs, "poisson", reference="last")
    assert fit.wald["chi_square"].tolist() == approx(
        [2033.68, 222.51, 765.18, 487.10, 13.10, 7.66], abs=0.006
    )
    assert fit.criteria.loc["kernel log-likelihood", "value"] == approx(12475.6559)
    assert fit.means["mean"].tolist() == approx(crabs.summary["mean"].tolist())
    assert fit.notes[0].fixes == (Fix("dispersion", "pearson"), Fix("family", "negative-binomial"))


def test_the_overdispersed_model_agrees_with_sas(crabs):
    fit = ts.glm(crabs, "poisson", dispersion="pearson", reference="last")
    assert fit.scale == approx(10.3737, abs=5e-5)
    assert fit.coefficients.loc["site[1]"].tolist() == approx(
        [0.9836, 0.6840, -0.3571, 2.3243, 0.1505], abs=5e-5
    )
    assert fit.criteria["value"].tolist() == approx(
        [10254.6846, 95.2920, 15496.3115, 144, 115.9305, -49.9595, 111.9189, 112.5063, 129.9827],
        abs=1e-4,
    )
    contrasts = [fit.contrast(2, site) for site in (1, 3, 4, 5, 6)]
    assert [c.statistic for c in contrasts] == approx([2.82, 0.64, 11.92, 11.43, 9.88], abs=0.005)
    assert (contrasts[0].pvalue, contrasts[0].chi_square_pvalue) == approx(
        (0.0953, 0.0931), abs=5e-5
    )
    assert "/107.6 = 11.92" in repr(contrasts[2].explain())
    assert np.isnan(fit.aic)


def test_r_and_deviance_versions_of_overdispersion(crabs):
    fit = ts.glm(crabs, "poisson", dispersion="pearson", use_t=True)  # family = quasipoisson
    assert fit.coefficients.loc["site[2]", "pvalue"] == approx(0.105727315)
    assert ts.glm(crabs, "poisson", dispersion="deviance").phi == approx(71.2131, abs=5e-5)


def test_terms_agree_with_r():
    # car::Anova(glm(c ~ poison * treatment, quasipoisson), type, test = "F") with contr.sum
    fit = ts.glm(ts.Model(unbalanced_poisons(), "c", by=BOTH), "poisson", dispersion="pearson")
    assert fit.terms["statistic"].tolist() == approx([14.8533238, 6.6485601, 1.1367608])
    assert fit.test("poison", ss_type=2).statistic == approx(22.9415707)
    assert fit.test("poison", ss_type=1).statistic == approx(24.41930157)
    assert fit.test("treatment:poison").df == (6, 29)
    assert fit.coefficients.index[7] == "poison[3]:treatment[B]"
    assert fit.coefficients["estimate"].iloc[7] == approx(-0.4382549309)


def test_the_normal_family_is_the_analysis_of_variance():
    model = ts.Model(unbalanced_poisons(), "time", by=BOTH, covariates="x")
    fit = ts.glm(model, "normal")
    assert fit.terms["pvalue"].tolist() == approx(ts.anova(model).table["pvalue"].tolist()[:-1])
    assert fit.standardized_residuals == approx(model.studentized)
    for a, b, factor in ((1, 2, "poison"), ((1, "A"), (3, "C"), None)):
        pair = ts.pairwise(model, "lsd", factor=factor).pair(a, b)
        assert fit.contrast(a, b).pvalue == approx(pair.pvalue)
        assert fit.contrast(a, b).interval == approx((pair.low, pair.high))


def test_a_contrast_merges_two_levels():
    # The rise in deviance when poisons 1 and 2 are made one level, in R.
    assert ts.glm(additive("c"), "poisson").contrast(1, 2).statistic == approx(7.32735792)


def test_the_negative_binomial_agrees_with_glm_nb(crabs):
    fit = ts.glm(additive("c"), "negative-binomial")
    assert (fit.k, fit.k_se) == approx((11.05927623, 5.99416479), rel=1e-4)
    assert fit.test("poison").statistic == approx(35.36351705)
    fit = ts.glm(crabs, "negative-binomial")
    assert (fit.k, fit.loglik) == approx((0.3401851892, -565.5172743))


def test_strongly_overdispersed_counts_reach_the_maximum():
    y = np.array([560, 0, 1, 1456, 8, 30, 1, 1253, 0, 1])
    x = np.array([1.0, -0.4, -1.3, 1.7, 0.8, -0.6, -3.2, 2.0, -1.1, 1.6])
    fit = ts.glm(ts.Model({"x": x, "y": y}, "y", covariates="x"), "negative-binomial")

    def negative_loglik(p):
        k, mu = np.exp(p[2]), np.exp(p[0] + p[1] * x)
        return -stats.nbinom.logpmf(y, k, k / (k + mu)).sum()

    assert fit.converged
    assert fit.loglik == approx(-optimize.minimize(negative_loglik, [4, 1, -1]).fun)


def test_counts_without_overdispersion_give_the_poisson_fit():
    model = ts.Model.from_groups({"a": [3, 4, 3, 4], "b": [7, 8, 8, 9]})
    fit = ts.glm(model, "negative-binomial")
    assert fit.k == np.inf
    assert fit.loglik == approx(stats.poisson.logpmf(model.y, model.fitted).sum())
    assert "k = ∞" in fit.notes[0]


def test_the_reference_can_be_named(crabs, poisons):
    assert ts.glm(crabs, "poisson", reference=3).coefficients.iloc[0, 0] == approx(np.log(50.64))
    fit = ts.glm(poisons, "normal", reference={"treatment": "C"})
    assert fit.coefficients.iloc[0, 0] == approx(poisons.summary.loc[(1, "C"), "mean"])


@pytest.mark.parametrize("family", ["poisson", "negative-binomial"])
def test_a_group_of_zeros_is_named_and_gets_no_wald_test(family):
    model = ts.Model.from_groups({"a": [0] * 6, "b": [3, 5, 2, 6, 4, 4], "c": [7, 9, 6, 11, 8, 7]})
    fit = ts.glm(model, family)
    assert fit.deviance == approx(4.533348517)
    assert "Every count is 0 in 'a'" in fit.notes[0]
    assert fit.coefficients["estimate"].tolist() == [-np.inf, np.inf, np.inf]
    assert fit.coefficients["pvalue"].isna().all()
    errors = ts.glm(model, family, reference="b").coefficients["se"].tolist()
    assert errors == approx([np.sqrt(1 / 24), np.nan, np.sqrt(1 / 24 + 1 / 48)], nan_ok=True)
    assert fit.contrast("a", "b").pvalue < 0.001


def test_a_level_of_zeros_leaves_the_other_effects_as_they_are_without_it():
    data = unbalanced_poisons()
    fit = ts.glm(additive("c", data.assign(c=data["c"].where(data["poison"] != 3, 0))), "poisson")
    without = ts.glm(additive("c", data[data["poison"] != 3]), "poisson").coefficients
    assert fit.coefficients.drop("poison[3]").to_numpy() == approx(without.to_numpy(), rel=1e-6)
    assert fit.coefficients.loc["poison[3]", "estimate"] == -np.inf


def test_all_successes_and_separation_are_named():
    fit = ts.glm(ts.Model.from_groups({"a": [3, 5], "b": [8, 8]}), "binomial", trials=8)
    assert "success in 'b'" in fit.notes[0]
    assert fit.coefficients["se"].tolist() == approx([0.5, np.nan], nan_ok=True)
    steps = ts.Model({"x": range(8), "y": [0] * 4 + [1] * 4}, "y", covariates="x")
    fit = ts.glm(steps, "binomial")
    assert fit.coefficients["pvalue"].isna().all()
    assert fit.test().statistic == approx(16 * np.log(2))
    assert "certainty in 8 rows" in fit.notes[0]


def test_an_extreme_covariate_is_not_taken_for_separation():
    data = {"x": [0, 1, 2, 3, 4, 5, 900], "y": [0, 1, 0, 0, 1, 1, 1]}
    fit = ts.glm(ts.Model(data, "y", covariates="x"), "binomial")
    near = ts.glm(ts.Model(pd.DataFrame(data)[:-1], "y", covariates="x"), "binomial")
    assert fit.coefficients.to_numpy() == approx(near.coefficients.to_numpy(), rel=1e-6)
    assert not fit.notes


def test_a_link_that_allows_impossible_means_still_finds_the_maximum():
    x, y = np.arange(8.0), np.array([1.0, 1.1, 0.8, 1.5, 2, 9, 60, 4])
    fit = ts.glm(ts.Model({"x": x, "y": y}, "y", covariates="x"), "inverse-gaussian")

    def deviance(log_ends):
        mu = np.interp(x, [0, 7], np.exp(log_ends)) ** -0.5
        return np.sum((y - mu) ** 2 / (y * mu**2))

    assert fit.deviance == approx(optimize.minimize(deviance, [0, -5], tol=1e-10).fun)


def test_a_fit_that_did_not_converge_gets_no_tests(monkeypatch):
    monkeypatch.setattr(fitting, "MAX_ITERATIONS", 0)
    fit = ts.glm(additive("c"), "poisson")
    assert not fit.converged
    assert "did not converge" in fit.notes[0]
    assert fit.coefficients["se"].isna().all()
    assert np.isnan(fit.test().pvalue)
    assert "no evidence" not in repr(fit) + repr(fit.test().explain())


@pytest.mark.parametrize("unit", [1e-100, 1e100])
@pytest.mark.parametrize("family", ["normal", "gamma", "inverse-gaussian"])
def test_units_do_not_change_the_tests(family, unit):
    data = unbalanced_poisons()
    plain = ts.glm(additive("time"), family)
    scaled = ts.glm(
        additive("time", data.assign(time=data["time"] * unit, x=data["x"] + 1e9)), family
    )
    assert scaled.wald["statistic"][1:].tolist() == approx(plain.wald["statistic"][1:].tolist())
    assert scaled.fitted / unit == approx(plain.fitted)
    assert scaled.test().pvalue == approx(plain.test().pvalue, rel=1e-6, abs=0)
    assert scaled.loglik == approx(plain.loglik - 41 * np.log(unit))


def test_values_near_1e12_keep_their_digits():
    data = unbalanced_poisons()
    far = additive("c", data.assign(c=data["c"] + 1e12))
    assert ts.glm(far, "normal").deviance == approx(ts.glm(additive("c"), "normal").deviance)
    # So far from 0, every family is the normal one with another unit.
    for family in ("gamma", "poisson"):
        fit = ts.glm(far, family, link="log", dispersion="pearson")
        assert fit.test().statistic == approx(ts.anova(far).statistic, rel=0.01)


def test_trials_may_be_a_column_a_list_or_a_series_when_rows_are_dropped():
    data = pd.DataFrame({"y": [1, None, 4, 6, 2], "m": [5, 9, 6, 7, 8], "g": list("aaabb")})
    model = ts.Model(data.convert_dtypes(), "y", by="g")
    for trials in ("m", [5, 9, 6, 7, 8], [5, 6, 7, 8], data["m"][::-1]):
        assert ts.glm(model, "binomial", trials=trials).means["mean"].tolist() == approx(
            [5 / 11, 8 / 15]
        )


def test_a_table_of_counts_needs_no_replicates():
    model = ts.Model({"y": [10, 30], "g": ["a", "b"]}, "y", by="g")
    fit = ts.glm(model, "poisson")
    assert fit.test().pvalue == approx(stats.power_divergence([10, 30], lambda_=0).pvalue)
    assert np.isnan(fit.standardized_residuals).all()
    with pytest.raises(ts.DataError, match="as many parameters as rows"):
        ts.glm(model, "poisson", dispersion="pearson")


@pytest.mark.parametrize(
    ("values", "family", "options", "words"),
    [
        ([1, -2], "poisson", {}, "-2 in row 1 is negative"),
        ([1, 2.5], "negative-binomial", {}, "2.5 in row 1 is fractional"),
        ([0, 0], "poisson", {}, "Every count"),
        ([1, 0], "gamma", {}, "positive values"),
        ([2, 2], "gamma", {}, "no variation"),
        ([1, -3], "normal", {"link": "log"}, "positive means"),
        ([1, 3], "binomial", {}, "trials="),
        ([1, 3], "binomial", {"trials": 2}, "3 out of 2"),
        ([1, 3], "binomial", {"trials": [4, np.nan]}, "missing in row 1"),
        ([1, 3], "binomial", {"trials": [4]}, "each of the 2 rows"),
        ([3, 3], "binomial", {"trials": 3}, "is a success"),
        ([1, 3], "poisson", {"trials": 4}, 'family="binomial"'),
        ([1, 3], "poisson", {"link": "logit"}, "Poisson family, link must be"),
        ([1, 3], "quasipoisson", {}, 'dispersion="pearson"'),
        ([1, 3], "negative-binomial", {"dispersion": "pearson"}, "already measures"),
    ],
)
def test_bad_input_is_named(values, family, options, words):
    with pytest.raises(ts.DataError, match=words):
        ts.glm(values, family, **options)


def test_invalid_terms_and_contrasts_raise_an_error(crabs):
    fit = ts.glm(crabs, "poisson")
    twins = ts.Model({"y": [1, 2, 4, 9], "a": [1, 1, 2, 2], "b": [1, 2, 1, 2]}, "y", ["a", "b"])
    for ask, words in (
        (lambda: fit.test("sight"), "no term 'sight'"),
        (lambda: fit.contrast(1, 9), "no group 9"),
        (lambda: fit.contrast(1, 1), "two different"),
        (lambda: ts.glm(twins, "poisson").contrast(1, 2), 'factor="a"'),
        (lambda: ts.glm(ts.Model.from_groups({"a": [1, 2]}), "poisson"), "only one group"),
    ):
        with pytest.raises(ts.DataError, match=words):
            ask()


def test_a_term_is_tested_even_where_the_model_without_it_is_far_from_the_data():
    # R: nlminb on the gamma deviance, with each term's contr.sum columns left out in turn.
    y = [0.3, 2.1, 0.9, 0.2, 1.6, 0.7, 41, 6, 12, 95, 9, 20, 830, 150, 2900, 410, 260, 77]
    data = pd.DataFrame({"a": np.repeat([1, 2, 3], 6), "b": [1, 2] * 9, "y": y})
    terms = ts.glm(ts.Model(data, "y", ["a", "b"]), "gamma", link="log").terms
    assert terms["deviance"].tolist() == approx([73.0893987668, 0.5985204709, 4.7910648475])


def test_a_group_of_tiny_weight_keeps_its_standard_error():
    # A lone gamma value y fixes its own η = 1/y, with standard error √φ/y.
    data = pd.DataFrame({"y": [3, 5, 4, 9, 1e-17], "g": list("aaaab"), "x": [1, 2, 3, 4, 2]})
    fit = ts.glm(ts.Model(data, "y", "g", covariates="x"), "gamma")
    row = fit.coefficients.loc["g[b]"]
    assert (row["estimate"], row["se"]) == approx((1e17, fit.scale * 1e17))
