"""Answers that were saved with release 8f817cd open whole, and are judged as they were then.

The archive is a fixture, and is never edited. Its made-up student k chose the k-th option of every
choice, so together the students chose every option.
"""

import json
import zipfile
from pathlib import Path

import pytest

from teachstat.lessons import answers, items

ARCHIVE = Path(__file__).with_name("lesson_answers_8f817cd.zip")
with zipfile.ZipFile(ARCHIVE) as archive:
    FILES = {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("lesson", sorted({Path(name).stem for name in FILES}))
def test_every_saved_answer_keeps_its_verdict(lesson, tmp_path):
    source = items.load(lesson)
    for name in [name for name in FILES if Path(name).stem == lesson]:
        path = tmp_path / f"{lesson}.json"
        path.write_bytes(FILES[name])
        saved, opened = json.loads(FILES[name])["answers"], answers.read(path)
        assert opened.keys() == saved.keys()
        for item, record in opened.items():
            assert record["status"] == saved[item]["status"]
            correct = source.items[item].problem.check(record["answer"]).correct
            assert {True: "right", False: "wrong", None: "written"}[correct] == record["status"]
