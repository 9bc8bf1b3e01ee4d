"""The fast way through a large file changes nothing but the time."""

import io

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import teachstat as ts
from teachstat.data.reading import fast_csv, load

LINES = ["g,plot,n,y", *(f"{'abé'[i % 3]},1.{i % 2 + 1},{i},{i / 7}" for i in range(400))]


@pytest.fixture(autouse=True)
def small_files_count_as_large(monkeypatch):
    monkeypatch.setattr(fast_csv, "_LARGE", 0)
    monkeypatch.setattr(fast_csv, "_END", 500)


def outcome(source):
    try:
        found = load(source)
    except ts.DataError as error:
        return pd.DataFrame(), str(error)
    return found.frame, (found.frame.attrs, found.rows.tolist(), found.steps)


@pytest.mark.parametrize(("sep", "decimal"), [(",", "."), ("\t", "."), (";", ",")])
@pytest.mark.parametrize("title", [[], ["Field trial", ""]])
def test_a_clean_file_is_read_by_pandas(sep, decimal, title):
    content = "\r\n".join(title + LINES).replace(",", sep).replace(".", decimal).encode("utf-8-sig")
    found = fast_csv.read_with_pandas(content, lambda ends: load(io.StringIO(ends.decode())))
    assert_frame_equal(found.frame, pd.read_csv(io.StringIO("\n".join(LINES))))
    assert found.frame["y"].tolist() == [i / 7 for i in range(400)]
    assert found.rows[-1] == len(title + LINES)


@pytest.mark.parametrize("sep", [",", ";"])
@pytest.mark.parametrize(
    "line",
    [
        *("", ",,,", "a,1.1", "a,1.1,5,2.5,9", '"a,1.1,5,2.5', '"a\nb",1.1,5,2.5', LINES[0]),
        *(f"{label},1.1,5,2.5" for label in (" a", "a\xa0", "e\u0301", "NA", "#N/A", "", "7")),
        *(f"a,1.1,5,{y}" for y in ("12a", "<5", "-", "NA", "inf", "−2.5", "1 234.5", " 2.5 ")),
        *(f"a,1.1,{n},2.5" for n in ("", "1.000", "1e3", "12345678901234567", "TRUE")),
        *(f"a,1.1,{n},2.5" for n in ("007", '"007"', " 007", "007,2.5\na,1.1,", "-07")),
        "a,1.1,5,02.5",
        "a,1.10,5,2.5",
    ],
)
def test_an_odd_line_far_from_either_end(line, sep):
    text = "\n".join([*LINES[:200], line, *LINES[200:]])
    text = text.replace(",", sep).replace(".", "," if sep == ";" else ".")
    fast, careful = outcome(text.encode()), outcome(io.StringIO(text))
    assert_frame_equal(fast[0], careful[0], check_exact=True)
    assert fast[1] == careful[1]
