"""The recommendation's sentence, and the code that is shown under it."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import teachstat as ts
from tests.report.building import groups, perfect

d, Model = ts.datasets, ts.Model
TAILS = stats.t.ppf(stats.norm.cdf(perfect(45)), 1.5).reshape(3, 15)
DOSE = np.linspace(0, 4, 40)
MODELS = {
    "two groups": lambda: groups({"a": 9 + perfect(8), 'b "x"': 11 + perfect(8, 1)}),
    "uneven": lambda: Model(d.recovery(), "minutes", "blanket"),
    "ratio": lambda: groups({n: np.exp(n / 9 + perfect(n)) for n in (6, 12, 24)}),
    "uneven root": lambda: Model(d.insect_sprays()[5:], "count", "spray"),
    "ranks": lambda: groups({i: row + i for i, row in enumerate(TAILS)}),
    "constant": lambda: groups({"c": [1] * 6, "a": 2 + perfect(6) / 4, "b": 4 + perfect(6) / 3}),
    "codes": lambda: groups({"a": [*25 + perfect(9), -999], "b": [*27 + perfect(9), -99, -99]}),
    "binary": lambda: groups({cut: 1.0 * (perfect(30) > cut) for cut in (0, 1)}),
    "logistic": lambda: Model({"x": DOSE, "y": 1 * (DOSE + perfect(40) > 2)}, "y", covariates="x"),
    "dates": lambda: groups({pd.Timestamp(2020, 1, i): i + perfect(6, i) for i in (1, 2, 3)}),
    "many": lambda: groups(dict(enumerate(perfect(120).reshape(40, 3)))),
    "crabs": lambda: Model(d.crabs(), "count", "site"),
    "two factors": lambda: Model(d.poisons(), "time", ["poison", "treatment"]),
    "interaction": lambda: Model(d.tooth_growth(), "len", ["supp", "dose"]),
    "regression": lambda: Model(d.cherry_trees(), "volume", covariates=["girth", "height"]),
    "slopes": lambda: Model(d.gas(), "Gas", "Insul", covariates="Temp"),
    "blocks": lambda: Model(d.npk(), "yield", ["N", "P", "K"], blocks="block"),
    "hidden units": lambda: Model(d.oats(), "yield", ["variety", "nitrogen"]),
    "series": lambda: Model(d.crabs(), "count", "site", order="transect"),
    "Friedman": lambda: Model(
        {
            "y": TAILS.ravel() + np.arange(45) // 15,
            "g": np.arange(45) // 15,
            "b": np.arange(45) % 15,
        },
        "y",
        "g",
        blocks="b",
    ),
    "own scale": lambda: Model(d.pigs(), "conc", "source").transformed(np.log),
}
NUMBERS = ["statistic", "pvalue", "difference", "low", "high", "ratio", "ratio_low", "ratio_high"]


def printed_by(script, model):
    """Every number that a script prints, with all its digits."""
    numbers = []

    def collect(*items):
        for item in items:
            if isinstance(item, float):
                numbers.append(item)
            for name in NUMBERS:
                if isinstance(value := getattr(item, name, None), float):
                    numbers.append(value)
            table = getattr(item, "table", getattr(item, "terms", item))
            if isinstance(table, pd.DataFrame):
                numbers.extend(table.select_dtypes("number").to_numpy(float).ravel())

    exec(script, {"ts": ts, "model": model, "print": collect})
    return np.array(numbers)


@pytest.mark.parametrize("name", MODELS)
def test_the_code_prints_the_numbers_in_the_sentence(name):
    model = MODELS[name]()
    report = ts.check(model, 0.1 if name in ("uneven root", "ratio") else 0.05)
    chosen = report.recommended
    assert chosen in report.analyses
    assert chosen.method.startswith({"series": "GLS", "Friedman": "Friedman"}.get(name, ""))
    printed = printed_by(chosen.script, model)
    triples = re.findall(
        r"(\S+)(?: higher| times)? \([\w -]*\d+% CI (\S+) to (\S+)\)",
        chosen.result.replace("−", "-"),
    )
    assert triples
    for text in [*np.ravel(triples), *re.findall(r"(?:\bp|\)) = (\d[\d.]*\d)", chosen.result)]:
        half = 0.5 * 10.0 ** -len(text.partition(".")[2])
        assert np.any(abs(printed - float(text)) <= half * 1.001), text
    for pvalue in chosen.pvalues.values():
        assert np.isclose(printed, pvalue, atol=0).any()
    written = report.write_up()
    assert chosen.phrase in written.methods
    assert all(estimate.words in written.results for estimate in chosen.estimates)


def test_the_code_of_every_other_method_gives_its_p(crabs, poisons):
    for model in (crabs, poisons):
        for remedy in ts.check(model).analyses:
            if remedy.test:
                result = eval(remedy.code, {"ts": ts, "model": model})
                result = result.test() if remedy.fit else result
                assert result.pvalue == pytest.approx(remedy.test.pvalue)


def test_two_groups_get_the_interval_and_ratio_that_scipy_gives():
    a, b = np.exp(3 + perfect(7)), np.exp(2 + perfect(20) * 0.8)
    test = stats.ttest_ind(np.log(a), np.log(b), equal_var=False)
    chosen = ts.check(groups({"a": a, "b": b})).recommended
    assert (chosen.method, chosen.pvalue) == ("Welch on log(y)", pytest.approx(test.pvalue))
    expected = [stats.gmean(a) / stats.gmean(b), *np.exp(test.confidence_interval())]
    assert chosen.estimates[0].numbers == pytest.approx(expected)


def test_each_term_is_quoted_and_never_all_of_them_together():
    report = ts.check(Model(d.npk(), "yield", ["N", "P", "K"]))
    # R: anova(lm(yield ~ N * P * K, npk))
    assert "There is evidence of an effect of N (p = 0.025)" in report.recommended.result
    assert "only weak evidence of an effect of K (p = 0.097)" in report.recommended.result
    assert "F(1, 16) = 6.16," in report.write_up().results


def test_an_interaction_is_shown_by_its_simple_effects_with_the_largest_first():
    chosen = ts.check(Model(d.tooth_growth(), "len", ["supp", "dose"])).recommended
    # R: pairs(emmeans(lm(len ~ supp * factor(dose), ToothGrowth), ~ supp | dose))
    sizes = [estimate.numbers[0] for estimate in chosen.estimates]
    assert sizes == pytest.approx([5.93, 0.08, 5.25])


def test_a_mistyped_value_is_named_even_when_a_rank_test_tolerates_it():
    sprays = d.insect_sprays()
    sprays["root"] = np.sqrt(sprays["count"])
    sprays.loc[30, "root"] *= 10
    report = ts.check(Model(sprays, "root", "spray"))
    assert report.recommended.method == "Kruskal-Wallis"
    text = " ".join(str(report).split())
    assert "Row 30 (value" in text and "Check the data for mistakes" in text


def test_the_pvalue_is_the_factors_beside_blocks_or_a_covariate():
    blocked = ts.check(Model(d.stools(), "effort", "Type", blocks="Subject")).recommended
    assert blocked.pvalue == pytest.approx(3.935e-07, rel=1e-3)  # R: aov(effort ~ Subject + Type)
    x = np.tile(np.arange(10.0), 2)
    model = Model(
        {"y": x + perfect(20), "x": x, "g": [0] * 10 + [1] * 10}, "y", "g", covariates="x"
    )
    assert ts.check(model).recommended.pvalue == ts.anova(model).table.loc["g", "pvalue"] > 0.01


def test_one_sample_has_nothing_to_recommend():
    report = ts.check(perfect(20))
    assert report.recommended is None
    with pytest.raises(ts.DataError, match="one sample"):
        report.write_up()
