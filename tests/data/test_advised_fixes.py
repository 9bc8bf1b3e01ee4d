"""Each fix that an error, a note or the report offers for a sample file gives a model."""

import pytest

import teachstat as ts
from teachstat.core.display.messages import fix_style, fixes_in
from teachstat.core.tables.metadata import skipped
from tests.data.sample_files import SAMPLES

READING = {"sheet", "sheets", "encoding", "sep", "decimal", "header", "cells", "missing"}
# What a user would try first. Every file is also tried as a table with a column for each group.
FIRST_TRIES = {
    "all_99.csv": {"y": "Kill", "by": "Agent"},
    "blocks_in_columns.csv": {"rows": "Variety"},
    "control_plus_factorial.csv": {"y": "y", "by": ["source", "rate"]},
    "missing_mark.csv": {"y": "y", "by": "Group"},
    "plate_two_reads.txt": {"rows": "column1"},
    "two_way_label_once.xlsx": {"rows": "Soil"},
    "two_way_table.csv": {"rows": "Soil"},
    "undetermined.csv": {"y": "Ct", "by": "Gene"},
    "wide_mixed.csv": {"units": "id"},
}
# These have no response that could be compared across columns.
LONG_ONLY = {"likert_words.csv", "undetermined.csv"}
CASES = [
    *((path.name, {}) for path in sorted(SAMPLES.iterdir()) if path.name not in LONG_ONLY),
    *FIRST_TRIES.items(),
]


def fit(name, settings):
    table = ts.read(SAMPLES / name, **{k: v for k, v in settings.items() if k in READING})
    design = {k: v for k, v in settings.items() if k not in READING}
    if "formula" in design and "y" in design:
        return ts.Model.from_formula(design["formula"], table)
    if "y" in design:
        return ts.Model(table, **design)
    formula = design.pop("formula", None)
    model = ts.Model.from_groups(table, **design)
    return model if formula is None else model.changed(formula=formula)


def changes(fixes):
    """The arguments to set for each fix that has a value. y and by are offered as a pair."""
    fixes = [fix for fix in fixes if fix.value is not ... and fix.name != "compare"]
    pair = {fix.name: fix.value for fix in fixes if fix.name in ("y", "by")}
    return [pair if fix.name in pair else {fix.name: fix.value} for fix in fixes]


def attempt(name, settings):
    """The ANOVA of a model or None, and the changes that are offered."""
    try:
        model = fit(name, settings)
        anova = ts.anova(model)
    except ts.DataError as error:
        assert changes(error.fixes), f"{settings}: {error}"
        return None, changes(error.fixes)
    offered = [fix for note in (*model.notes, *skipped(model.data)) for fix in fixes_in(note)]
    with fix_style(offered.append):
        str(ts.check(model))
    return anova, changes(offered)


def assert_leads_to_a_model(name, settings, questions=2):
    """A fix may lead to another question, as when a sheet is chosen and then its layout."""
    try:
        ts.anova(fit(name, settings))
    except ts.DataError as error:
        assert questions and changes(error.fixes), f"{settings}: {error}"
        for change in changes(error.fixes):
            assert_leads_to_a_model(name, settings | change, questions - 1)


@pytest.mark.parametrize(("name", "first_try"), CASES, ids=str)
def test_every_offered_fix_gives_a_model(name, first_try):
    if name.endswith(".sav"):
        pytest.importorskip("pyreadstat")
    anova, offered = attempt(name, first_try)
    assert anova is not None or offered
    for change in offered:
        is_about_reading = READING.issuperset(change)
        assert_leads_to_a_model(name, first_try | change, questions=int(is_about_reading))
