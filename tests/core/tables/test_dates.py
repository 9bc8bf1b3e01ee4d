"""An order column of dates or times sorts by the calendar and the clock."""

import datetime as dt

import pandas as pd
import pytest

import teachstat as ts

MOMENTS = [
    dt.datetime(2024, 10, 2, 9, 5),
    dt.datetime(2023, 12, 31, 14, 0),
    dt.datetime(2024, 2, 13, 0, 30),
    dt.datetime(2024, 4, 1, 12, 15),
]


def model(when):
    return ts.Model({"when": when, "y": range(len(when))}, "y", order="when")


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y"),
        *("%d/%m/%y", "%m/%d/%y", "%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%b %Y"),
        *("%b-%y", "%Y-%m", "%m/%Y", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p", "%Y年%m月%d日"),
    ],
)
def test_dates_as_text(form):
    assert model([moment.strftime(form) for moment in MOMENTS]).sequence.tolist() == [1, 2, 3, 0]


@pytest.mark.parametrize(
    "when",
    [
        MOMENTS,
        [moment.date() for moment in MOMENTS],
        pd.PeriodIndex(MOMENTS, freq="M"),
        pd.Categorical(["2 Oct 2024", "31 Dec 2023", "13 Feb 2024", "1 Apr 2024"]),
        [MOMENTS[0], "31 Dec 2023", MOMENTS[2].date(), "1st April 2024"],
        [dt.time(23), dt.time(0, 5), dt.time(9), dt.time(10)],
        ["13:00", "9:05", "9:30:15", "10:00"],
        ["1 pm", "12:30 AM", "9:00 a.m.", "12:15 PM"],
        ["December", "Feb", "sept", "Oct"],
        ["2024-1-1 09:00-05:00", "2024-1-1 12:00+02:00", "2024-01-01T11:00Z", "2024-1-1 12:00"],
        ["10", "1", "2", "9.5"],
    ],
)  # fmt: skip
def test_objects_times_and_months(when):
    assert model(when).sequence.tolist() == [1, 2, 3, 0]


def test_ambiguous_dates_are_refused_only_if_the_order_depends_on_the_reading():
    with pytest.raises(ts.DataError, match=r"day first or month first.*2024-01-31"):
        model(["01/02/2024", "02/01/2024"])
    assert model(["03/01/2024", "01/01/2024", "02/01/2024"]).sequence.tolist() == [1, 2, 0]


def test_missing_dates_drop_their_rows_and_equal_ones_tie():
    fitted = model(["2024-01-02", None, "NA", "2 Jan 2024", " ", "2024-01-01"])
    assert (fitted.dropped, fitted.order_keys.tolist()) == (3, [1, 1, 0])


@pytest.mark.parametrize(
    ("when", "message"),
    [
        (["2024-01-01", "2024-02-30"], "'2024-02-30' cannot be read"),
        (["13/01/2024", "01/13/2024"], "like the others"),
        (["early", "late"], "'early' and 'late' cannot be read"),
        (["2024-01-01", "9:30"], "mixes dates with times"),
        (["1", "2", "3x"], "'3x' in row 2"),
    ],
)
def test_what_is_no_date(when, message):
    with pytest.raises(ts.DataError, match=message):
        model(when)
