"""Building and grading a class of 300, against a class a quarter of the size."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, seconds
from teachstat.assign.grading.grade import grade
from teachstat.assign.grading.scoring import Graded
from teachstat.assign.issuing.build import build
from teachstat.assign.issuing.key import Key, read_key
from teachstat.assign.issuing.spec import new_spec, read_spec
from teachstat.assign.lms.roster import Student
from teachstat.assign.questions.recording import record

LARGE, SMALL = 300, 75


def _write_submissions(key: Key, folder: Path, inbox: Path) -> None:
    """Write each student's notebook, with the right answers, under an uninformative name."""
    inbox.mkdir()
    for number, variant in enumerate(key.variants):
        notebook = json.loads((folder / "students" / f"{variant.student.stem}.ipynb").read_bytes())
        cells = {cell["id"]: cell for cell in notebook["cells"]}
        for question, problem in variant.records.items():
            line = record(question, problem["answer"], variant.code)
            cells[f"{question}-answer"]["outputs"] = [{"data": {"text/plain": line}}]
        (inbox / f"upload-{number}.ipynb").write_text(json.dumps(notebook))


def _build_and_grade_seconds(size: int) -> tuple[float, float]:
    """The seconds to build, and to grade, the ready-made assignment ``conditions``."""
    with tempfile.TemporaryDirectory() as scratch:
        spec, folder, inbox = (Path(scratch) / name for name in ("hw.toml", "hw", "inbox"))
        spec.write_text(new_spec("conditions"), encoding="utf-8")
        roster = [Student(f"s{i:04}", f"Student {i:04}") for i in range(size)]
        start = time.perf_counter()
        key = build(read_spec(spec), roster, folder, single=True).key
        building = time.perf_counter() - start
        _write_submissions(key, folder, inbox)

        def grade_all() -> Graded:
            return grade(folder, read_key(folder), [inbox], folder / "grades.csv").graded

        graded = grade_all()
        grading = seconds(grade_all, 3, warm_up=False)
    assert all(each.total == 16 for each in graded.grades)  # all but the free text
    return building, grading


def rows() -> Iterator[Row]:
    _build_and_grade_seconds(2)  # a warm-up, so that the imports are not timed
    for verb, large, small in zip(
        ("build --single", "grade"),
        _build_and_grade_seconds(LARGE),
        _build_and_grade_seconds(SMALL),
        strict=True,
    ):
        yield Row(
            f"`assignment {verb}`, {LARGE} students, 9 questions",
            f"itself for {SMALL} students",
            large,
            small,
            target=1.5 * LARGE / SMALL,
            at_most=True,
            limit=60,
        )
