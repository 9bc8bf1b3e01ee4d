"""A report never contradicts itself or its numbers, and writing it fits nothing."""

import re
from functools import cached_property

import numpy as np
import pytest

import teachstat as ts
from teachstat.core.decision.decide import Decision
from teachstat.core.evidence.assessment import Status
from teachstat.core.model.design import Design
from teachstat.report.assumption_table import assumption_table
from teachstat.report.outlier_list import outlier_blocks
from teachstat.report.report import Report
from tests.report.building import decision, groups, perfect
from tests.report.test_recommendation import MODELS


def prose(report):
    return " ".join(repr(report).split())


@pytest.mark.parametrize("name", MODELS)
def test_presentation_fits_nothing(name, monkeypatch):
    found = decision(MODELS[name]())
    for attribute, value in vars(Decision).items():
        if isinstance(value, cached_property):
            getattr(found, attribute)
    for owner, method in [(Design, "projection"), (ts.Model, "with_response")]:
        monkeypatch.setattr(owner, method, None)
    report = Report(found)
    assert repr(report)
    assert report.to_dict()["recommended"]["result"]
    assert report.write_up().to_markdown()


@pytest.mark.parametrize("name", MODELS)
def test_each_cell_of_the_table_agrees_with_its_pvalue(name):
    for row in assumption_table(decision(MODELS[name]())).rows:
        for cell in (row.before, row.after):
            if quoted := re.search(r"p [=<] (\S+)", cell.words):
                is_rejected = float(quoted[1]) < 0.05
                assert is_rejected == (cell.status is not Status.NO_EVIDENCE) or (
                    cell.status is Status.UNCLEAR
                )


def test_normality_is_shown_to_fail_after_the_log(crabs):
    row = assumption_table(decision(crabs)).rows[0]
    assert (row.assumption, row.after.status) == ("Normality", Status.MINOR)
    assert "p = 0.003" in row.after.words  # the handout's figure


def test_welch_is_explained_when_the_test_of_variances_does_not_reject():
    report = ts.check(groups({i: 50 + sd * perfect(5, i) for i, sd in enumerate([1, 1, 2.8])}))
    assert (report.recommended.method, report.verdicts["equal_variance"].status) == (
        "Welch",
        "no evidence",
    )
    assert "can miss such a difference" in report.recommended.reason


def test_a_transformation_is_explained_when_every_check_passes():
    rng, seen = np.random.default_rng(2), 0
    for _ in range(30):
        report = ts.check(groups({i: np.exp(rng.normal(i / 2, 0.4, 6)) for i in range(3)}))
        if report.transform and all(v.status == "no evidence" for v in report.verdicts.values()):
            seen += 1
            assert "can miss this" in report.recommended.reason
    assert seen


def test_only_a_significant_interaction_is_interpreted(poisons):
    assert "depends on" not in ts.check(poisons).recommended.result
    assert "depends on" in ts.check(MODELS["interaction"]()).recommended.result
    assert "depends on" not in ts.check(MODELS["slopes"]()).recommended.finding()


def test_the_limit_of_the_search_is_not_given_as_a_count_of_outliers(crabs):
    found = decision(crabs)
    assert found.before["outliers"].outlying.reached_limit
    assert "10" not in ts.check(crabs).verdicts["outliers"].fault
    _, table = outlier_blocks(found)
    assert table.text().count("\n") == len(found.before["outliers"].outlying.positions)


def test_a_large_skewness_is_never_called_heavy_tails():
    y = np.append(perfect(59), 40)
    fault = ts.check(groups({"a": y[:30], "b": y[30:]})).verdicts["normality"].fault
    assert "right" in fault
    assert "heavy" not in fault


def test_a_pvalue_near_alpha_is_weak_evidence():
    report = ts.check(groups({"a": 50 + perfect(10), "b": 50.85 + perfect(10, 1)}))
    assert 0.05 < report.recommended.pvalue < 0.1
    assert "only weak evidence" in prose(report)


def test_letters_that_disagree_with_the_test_are_explained(crabs):
    assert "no single pair differs" in prose(ts.check(crabs))
