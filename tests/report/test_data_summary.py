"""The account of what went into a model."""

import json

import teachstat as ts
from teachstat.core.display import Document
from teachstat.report.data_summary import DataSummary

FILE = b"Trial\n\ng,y,who\n" + b"a,1,x\na,2,x\n<b>,3,x\n<b>,5,x\n" * 2 + b"a,,x\nc,4,x\n"


def test_it_gives_the_groups_and_all_that_was_left_out():
    model = ts.Model(ts.read(FILE, file_rows=True), "y", by="g")
    account = json.loads(
        json.dumps(DataSummary.of(model.transformed(ts.transforms.Log())).to_dict())
    )
    assert [(g["label"], g["n"]) for g in account["groups"]] == [("<b>", 4), ("a", 4), ("c", 1)]
    title, dropped = account["left_out"]
    assert ("title" in title, "row 12" in dropped) == (True, True)
    assert account["unused_columns"] == ["who"]
    assert "'c'" in account["notes"][0]
    assert "<b>" not in Document("", DataSummary.of(model).blocks()).html().replace("<b>Note", "")


def test_blocks_and_units_are_in_the_model():
    assert not DataSummary.of(
        ts.Model(ts.datasets.npk(), "yield", ["N", "P", "K"], blocks="block")
    ).unused_columns
