"""Durations as the response are seconds."""

import datetime as dt

import pandas as pd
import pytest

import teachstat as ts


@pytest.mark.parametrize(
    ("values", "seconds"),
    [
        (pd.to_timedelta([61, 3600.5], unit="s"), [61, 3600.5]),
        ([dt.time(0, 1, 1), dt.timedelta(days=1, seconds=2)], [61, 86402]),
        (["0:01:01", "25:00:00", "1 day, 0:00:02", None, "NA"], [61, 90000, 86402]),
        (["1:01", "75:30,5"], [61, 4530.5]),
        (["59.3", "1:00.2", "1:02.5"], [59.3, 60.2, 62.5]),
        (["1h 5m", "2m 3s", "45 s", "1.5 min"], [3900, 123, 45, 90]),
    ],
)
def test_durations_are_seconds_with_a_note(values, seconds):
    for model in (ts.Model({"y": values}, "y"), ts.Model.from_groups({"y": values})):
        assert model.y.tolist() == pytest.approx(seconds)
        assert "converted to seconds" in model.notes[0]


@pytest.mark.parametrize(
    ("values", "cited"),
    [
        (["1:01", "1:05", "DNF"], "DNF"),
        (["12.5", "13.1", "12:30"], "12:30"),
        (["5 m", "7 m"], "5 m"),
    ],
)
def test_what_is_no_duration_is_cited(values, cited):
    with pytest.raises(ts.DataError, match=f"'{cited}'"):
        ts.Model({"y": values}, "y")


def test_durations_in_a_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (
        ["a", "b"],
        [dt.time(0, 1, 2, 500000), dt.timedelta(hours=26)],
        [dt.time(0, 2)] * 2,
    ):
        book.active.append(row)
    book.save(tmp_path / "laps.xlsx")
    model = ts.Model.from_groups(ts.read(tmp_path / "laps.xlsx"))
    assert model.y.tolist() == pytest.approx([62.5, 120, 93600, 120])
