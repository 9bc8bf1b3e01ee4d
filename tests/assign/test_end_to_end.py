"""Notebooks executed by a real kernel, and then graded by teachstat or by nbgrader."""

import json
import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import KernelManager
from nbclient import NotebookClient

import teachstat as ts
from teachstat.assign.issuing.spec import READY
from tests.assign.classroom import HEAD, QUESTIONS, read_csv, run, write_csv, zipped
from tests.assign.lms import importers
from tests.assign.lms.exports import CANVAS_SPLIT, GERMAN_WORKSHEET

SPEC = HEAD + '[[question]]\nkind = "brown-forsythe"\npoints = 16\n'
SPEC += '[[question]]\nkind = "advise"\npoints = 4\n'
# A student's own work on the first question, with scipy.
WORK = """\
from scipy.stats import levene
groups = [rows.iloc[:, 1] for _, rows in data_q1.groupby(data_q1.columns[0])]
ts.answer("q1", round(levene(*groups, center="{}").statistic, 2))"""


@pytest.fixture(scope="module", autouse=True)
def kernels_find_this_checkout(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(ts.__file__).parents[1]))
        patch.setenv("IPYTHONDIR", str(tmp_path_factory.mktemp("ipython")))
        yield


@pytest.fixture(scope="module")
def executed(kernels_find_this_checkout, tmp_path_factory):
    """Runs a notebook. One kernel serves them all, and forgets each before the next."""
    manager = KernelManager()
    manager.start_kernel(cwd=tmp_path_factory.mktemp("student"))
    forget = (
        "%reset -f\nfrom teachstat.assign.questions import recording as r\n"
        "r._notebook = r._Notebook()"
    )

    def execute(notebook):
        notebook.cells.insert(0, nbformat.v4.new_code_cell(forget + "; del r"))
        client = NotebookClient(notebook, km=manager, timeout=300)
        client.execute()
        client.kc.stop_channels()
        del notebook.cells[0]
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        assert {output.output_type for output in outputs} == {"display_data"}
        return notebook

    yield execute
    manager.shutdown_kernel(now=True)


def done(notebook, centre, id_=""):
    """A notebook with a student's id and answers typed in."""
    for cell in notebook.cells:
        cell.source = (
            cell.source.replace("YOUR ID", id_)
            .replace('ts.answer("q1", ...)', WORK.format(centre))
            .replace('"q2", ...', '"q2", "I would plot the residuals."')
        )
    return notebook


def test_a_moodle_class_is_handed_its_work_graded_and_handed_it_back(empty, executed, capsys):
    assert empty.build(spec=SPEC, roster=GERMAN_WORKSHEET) == 0
    received = importers.moodle_feedback(empty.folder / "notebooks-moodle.zip")
    uploads = {}
    for number, name, centre in ((880, "Student A", "median"), (881, "Student B", "mean")):
        notebook = nbformat.reads(received[number]["Homework 1.ipynb"].decode(), 4)
        assert name in notebook.cells[0].source
        uploads[f"{name}_{number}_assignsubmission_file/hw.ipynb"] = executed(
            done(notebook, centre)
        )
    empty.hand_in("STAT_301_2027_F-Homework 1-5512.zip", zipped(uploads))
    empty.grade()
    write_csv(empty.marks, [row | {"mark": "2,5"} for row in read_csv(empty.marks)])

    worksheet = empty.gradebook("moodle-worksheet", "--roster", empty.roster)
    assert [(row[0], row[4]) for row in worksheet[1:]] == [
        ("Teilnehmer/in880", "18,5"),
        ("Teilnehmer/in881", "2,5"),
    ]
    users = {"a@example.org": 880, "b@example.org": 881}
    table = empty.gradebook("moodle")
    field = re.search("map from '(.*?)'", (told := capsys.readouterr()).out)[1]
    assert importers.moodle_grades(table, field, users) == {880: "18.5", 881: "2.5"}
    assert "WARNING" not in told.err
    pages = importers.moodle_feedback(empty.folder / "feedback-moodle.zip")
    assert b"18.5 of 20 points" in pages[880]["feedback.html"]
    assert b"That is Levene" in pages[881]["feedback.html"]


def test_a_canvas_class_shares_one_notebook_and_is_handed_it_back(empty, executed, capsys):
    assert empty.build("--single", spec=SPEC, roster=CANVAS_SPLIT) == 0
    assert "your student id (or your username, if you have none)" in empty.single().cells[0].source
    uploads = {
        "astudent_4101_71_homework.ipynb": executed(done(empty.single(), "median", "0012345")),
        "bstudent_LATE_4102_72_mine.ipynb": executed(done(empty.single(), "median", "sb")),
    }
    empty.hand_in("submissions.zip", zipped(uploads))
    table = empty.gradebook(
        "canvas", "--late-penalty", "10%", inbox=empty.inbox / "submissions.zip"
    )
    assert importers.canvas_grades(table) == (5512, {4101: "16", 4102: "14", 4103: "EX"})
    assert "WARNING" not in capsys.readouterr().err
    submitted = {(4101, 71): "homework.ipynb", (4102, 72): "mine.ipynb"}
    comments = importers.canvas_comments(empty.folder / "feedback-canvas.zip", submitted)
    for user, words in ((4101, "16 of 20 points"), (4102, "late, which cost 2 points")):
        name, content = comments[user]
        assert name.endswith(".ipynb")
        nbformat.validate(nbformat.from_dict(json.loads(content)))
        assert words in content.decode()


@pytest.mark.parametrize("ready", sorted(path.stem for path in READY.glob("*.toml")))
def test_a_solved_notebook_gets_every_mark_and_a_blank_one_none(empty, executed, ready):
    assert run("new", empty.spec, "--from", ready) == 0
    assert empty.build() == 0
    empty.hand_in("upload.ipynb", executed(empty.notebook("001", "instructor")))
    empty.hand_in("upload (1).ipynb", executed(empty.notebook("002")))
    grades = empty.grade()
    assert (grades["002"], grades["003"]) == (("graded", 0), ("missing", 0))
    to_mark = read_csv(empty.marks) if empty.marks.exists() else []
    by_hand = sum(float(row["possible"]) for row in to_mark)
    assert grades["001"] == ("graded", float(read_csv(empty.out)[0]["possible"]) - by_hand)


def test_a_correction_made_after_a_kernel_restart_counts(empty, executed):
    assert empty.build() == 0
    record = empty.variant("001")["records"]["q1"]

    def sitting(*values):
        notebook = empty.notebook("001")
        first = next(cell for cell in notebook.cells if cell.cell_type == "code")
        answers = [nbformat.v4.new_code_cell(f"ts.answer('q1', {value})") for value in values]
        notebook.cells = [first, *answers]
        return executed(notebook)

    before, after = sitting(-5, -6), sitting(record["answer"])
    after.cells += before.cells[1:]  # lower on the page, and with a higher count
    empty.hand_in("001.ipynb", after)
    assert empty.grade()["001"] == ("graded", 2)


@pytest.mark.filterwarnings("ignore")  # nbgrader's own, and its database's
def test_real_nbgrader_gives_full_marks_for_the_solution_and_none_otherwise(empty, monkeypatch):
    api = pytest.importorskip("nbgrader.api")
    from nbgrader.converters import Autograde, GenerateAssignment
    from nbgrader.coursedir import CourseDirectory

    monkeypatch.setattr(api, "get_alembic_version", lambda: "0")  # a process, to stamp the database
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(empty.root / "config"))
    course = empty.root / "course"
    empty.spec.write_text(HEAD + QUESTIONS + '[[question]]\nkind = "qq-plot"\n')
    assert run("build", empty.spec, "--nbgrader", "--out", course) == 0

    folders = CourseDirectory(root=str(course), assignment_id="hw1")
    GenerateAssignment(coursedir=folders).start()
    source, release = (course / part / "hw1" / "hw1.ipynb" for part in ("source", "release"))
    handed_out = release.read_text(encoding="utf-8")
    assert not any(words in handed_out for words in ("allclose", "casefold() ==", "They estimate"))
    wrong = nbformat.read(release, 4)
    for cell in wrong.cells:
        guess = "answer_q1 = -5; answer_q2 = (8, 9); answer_q3 = answer_q5 = False"
        cell.source = cell.source.replace("raise NotImplementedError()", guess)
    students = {
        "solved": nbformat.read(source, 4),
        "blank": nbformat.read(release, 4),
        "wrong": wrong,
    }
    for student, notebook in students.items():
        (folder := course / "submitted" / student / "hw1").mkdir(parents=True)
        nbformat.write(notebook, folder / "hw1.ipynb")
    Autograde(coursedir=folders).start()
    with api.Gradebook(folders.db_url) as gradebook:
        found = {student: gradebook.find_submission("hw1", student) for student in students}
        assert [each.score for each in found.values()] == [7, 0, 0]
        assert (found["solved"].max_code_score, found["solved"].max_score) == (7, 11)
        assert found["solved"].needs_manual_grade
