"""Answers that were saved in each format open whole, and are judged as they were then.

The archives are fixtures, and are never edited. In each, the made-up student k chose the k-th
option of every choice, so together the students chose every option.
"""

import json
import zipfile
from pathlib import Path

import pytest

from teachstat.lessons import answers, items, start

ARCHIVES = {"format-1": "lesson_answers_8f817cd.zip", "format-2": "lesson_answers_format_2.zip"}
FILES = {}
for version, file_name in ARCHIVES.items():
    with zipfile.ZipFile(Path(__file__).with_name(file_name)) as archive:
        FILES |= {f"{version}/{name}": archive.read(name) for name in archive.namelist()}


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


@pytest.mark.parametrize("name", FILES)
def test_run_all_in_an_old_notebook_changes_no_verdict(name, tmp_path, monkeypatch):
    """The student's cells still pass the old wording of each option."""
    monkeypatch.chdir(tmp_path)
    saved = json.loads(FILES[name])["answers"]
    source, path = items.load(Path(name).stem), Path(answers.FOLDER, Path(name).name)
    lesson = start(source.name)
    for item, record in saved.items():
        lesson.check(item, record["answer"])
    from_cells = answers.read(path)

    path.write_bytes(FILES[name])
    from_file = answers.read(path)
    for item, record in saved.items():
        assert from_cells[item]["answer"] == from_file[item]["answer"]
        assert from_cells[item]["status"] == record["status"]
        lesson.check(item, record.get("cell", ...))
    assert answers.read(path) == from_file


@pytest.mark.parametrize(
    ("version", "lesson"), sorted({(Path(name).parts[0], Path(name).stem) for name in FILES})
)
def test_different_options_stay_different(version, lesson):
    names = [name for name in FILES if name.startswith(version) and Path(name).stem == lesson]
    students = [json.loads(FILES[name])["answers"] for name in names]
    for item in items.load(lesson).items.values():
        if item.formerly:
            chosen = {records[item.id]["answer"] for records in students if item.id in records}
            present = {item.current_wording(option) for option in chosen}
            assert len(present) == len(chosen)
            assert present <= set(item.problem.options)
