"""The R blocks of a lesson, and the data files that they read."""

import shutil

import pandas as pd
import pytest

import teachstat as ts
from teachstat.lessons import r_code

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def block(code, output=""):
    return f"```r\n{code}\n```\n\n```text\n{output}```"


@needs_r
def test_each_block_gets_its_own_output_from_one_session():
    read = 'crabs <- read.csv("crabs.csv")\n\ndim(crabs)'
    cells = [block(read, "stale\n") + "\n\nProse.", "None.", block("max(crabs$site)")]
    assert r_code.with_outputs(cells) == [
        block(read, "[1] 150   3\n") + "\n\nProse.",
        "None.",
        block("max(crabs$site)", "[1] 6\n"),
    ]


@needs_r
def test_an_error_in_r_is_reported():
    with pytest.raises(ts.DataError, match="'unknown' not found"):
        r_code.with_outputs([block("unknown")])


def test_r_code_needs_a_block_for_its_output():
    with pytest.raises(ts.DataError, match="```text"):
        r_code.with_outputs(["```r\n1\n```\n\nProse."])


def test_the_section_says_once_how_to_get_the_data():
    once = r_code.with_outputs([f"{r_code.HEADING}\n\nProse."])
    assert once == r_code.with_outputs(once)
    assert once[0].count("ts.lessons.save_data()") == 1


def test_the_data_files_are_the_data_sets_and_a_students_edits_are_kept(tmp_path):
    (tmp_path / "gas.csv").write_text("mine")
    ts.lessons.save_data(tmp_path)
    assert (tmp_path / "gas.csv").read_text() == "mine"
    assert {path.stem for path in tmp_path.iterdir()} == set(ts.datasets.__all__)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "poisons.csv"), ts.datasets.poisons())
