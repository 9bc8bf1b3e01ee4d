"""What a web page records. tests/browser/test_variants.py checks how the player uses it."""

import itertools
import threading

import pytest

from teachstat.explore.player.recording import MAX_BYTES
from tests.explore.sandbox import Counter


def small(**budget):
    explorer = Counter()
    vars(explorer).update({"page_variants": 4} | budget)
    return explorer


def test_recording_a_page_leaves_the_explorer_as_it_was(tmp_path):
    explorer = small(page_variants=8)
    explorer.controls["add"].click()
    explorer.controls["colour"].value = "green"
    explorer.lock = threading.Lock()  # which cannot be copied
    counts, sentence, png = explorer.counts, explorer.readout.sentence, explorer.png()
    explorer.to_html(tmp_path / "page.html")
    assert explorer.counts is counts
    assert counts == [0, 1]
    assert (explorer.readout.sentence, explorer.png()) == (sentence, png)
    explorer.controls["size"].value = 20
    assert explorer.readout.sentence == "x 1, count 1, green, size 20, heights [2 5]."


def test_a_page_is_the_same_on_a_slow_machine(tmp_path, monkeypatch):
    fast = small().to_html(tmp_path / "fast.html").read_bytes()
    monkeypatch.setattr("time.perf_counter", itertools.count(0, 100).__next__)
    assert small().to_html(tmp_path / "slow.html").read_bytes() == fast


def test_every_control_gets_one_variant_before_any_gets_a_second():
    opening, *others = (variant.summary for variant in small()._record_variants(MAX_BYTES))
    assert opening["presses"] == {"add": [1], "reset": [0]}
    assert [summary["values"]["colour"] for summary in others] == [0, 1, 0, 0]
    assert [summary["values"]["size"] for summary in others] == [10, 10, 30, 10]
    assert others[-1]["drag"] == (0, 0)


def test_the_budget_of_bytes_limits_the_variants():
    variants = small(page_variants=24, page_bytes=9000)._record_variants(MAX_BYTES)
    assert 1 < len(variants) < 8
    assert sum(len(str(variant.message)) for variant in variants) <= 9000


def test_an_option_that_fails_is_left_out_with_a_warning():
    class Faulty(Counter):
        page_variants = 4

        def changed(self, name):
            if self["colour"] == "green":
                raise KeyError("green")

    explorer = Faulty()
    with pytest.warns(UserWarning, match="'colour' could not be recorded"):
        variants = explorer._record_variants(MAX_BYTES)
    assert 1 not in [variant.summary["values"]["colour"] for variant in variants]
    assert explorer["colour"] == "red"
