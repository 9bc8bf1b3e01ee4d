"""``teachstat assignment``: write a spec, build each student's notebook, and grade them."""

import argparse
import glob
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from teachstat.cli.flags import roster_flag, spec_setting

if TYPE_CHECKING:
    from teachstat.assign.lms.roster import Roster
    from teachstat.core.display.messages import FixStyle

_COLUMNS = {
    "id": "the heading or position of the column of student ids",
    "name": "the column of names; give the flag twice for given and family names",
    "email": "the column of email addresses",
    "login": "the column of usernames",
    "grade": "the column for this assignment, in a Canvas export or a Moodle worksheet",
}


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _expanded(paths: list[Path]) -> list[Path]:
    """The paths with their wildcards expanded, which Windows's shells leave to the program."""
    expanded = []
    for path in paths:
        pattern = str(path).replace("[", "[[]")
        matches = [] if path.exists() else sorted(glob.glob(pattern))
        expanded += [Path(match) for match in matches] or [path]
    return expanded


def add_commands(commands: Any) -> None:
    """Add ``assignment`` and its steps."""
    parser = commands.add_parser("assignment", help="set and grade personal assignments")
    parser.set_defaults(fix_style=spec_setting)
    steps = parser.add_subparsers(title="steps", metavar="STEP", required=True)
    _add_new(steps)
    steps.add_parser("kinds", help="list the kinds of question").set_defaults(run=_kinds)
    _add_preview(steps)
    _add_build(steps)
    _add_grade(steps)
    _add_quiz(steps)


def _add_new(steps: Any) -> None:
    new = steps.add_parser("new", help="write a spec, with a fresh secret seed")
    new.add_argument("spec", type=_path, metavar="SPEC", help="the file to write, such as hw1.toml")
    new.add_argument(
        "--from",
        dest="ready",
        default="starter",
        metavar="NAME",
        help="a ready-made assignment: conditions, transformations, ranks-and-counts, designs "
        "or case-study",
    )
    _add_overwrite(new)
    new.set_defaults(run=_new)


def _add_preview(steps: Any) -> None:
    preview = steps.add_parser("preview", help="write one student's version and its solutions")
    preview.add_argument("spec", type=_path, metavar="SPEC")
    preview.add_argument(
        "--student", default="preview", metavar="ID", help="whose version; any id will do"
    )
    preview.add_argument("--out", type=_path, metavar="FILE", help="default: SPEC-preview.html")
    _add_overwrite(preview)
    preview.set_defaults(run=_preview)


def _add_build(steps: Any) -> None:
    build = steps.add_parser("build", help="write each student's notebook, and the key")
    build.add_argument("spec", type=_path, metavar="SPEC")
    _add_roster(build, "a table with id and name, or a Canvas or Moodle export")
    form = build.add_mutually_exclusive_group()
    form.add_argument(
        "--single",
        action="store_true",
        help="also write one notebook to post for everyone, in which each enters their id",
    )
    form.add_argument(
        "--nbgrader",
        action="store_true",
        help="write one shared variant to DIR/source, for an nbgrader course in DIR",
    )
    build.add_argument("--out", type=_path, metavar="DIR", help="default: SPEC without .toml")
    _add_overwrite(build)
    build.set_defaults(run=_build)


def _add_grade(steps: Any) -> None:
    grade = steps.add_parser("grade", help="grade submissions, without running them")
    grade.add_argument("folder", type=_path, metavar="DIR", help="the folder that build wrote")
    grade.add_argument(
        "submissions", type=_path, nargs="+", metavar="SUBMISSIONS", help="folders, zips or files"
    )
    grade.add_argument("--out", type=_path, metavar="FILE", help="default: DIR/grades.csv")
    layouts = ["csv", "canvas", "moodle", "moodle-worksheet"]
    grade.add_argument("--format", choices=layouts, default="csv")
    several = {"type": _path, "action": "append", "default": []}
    grade.add_argument(
        "--marks", metavar="FILE", help="a file saved by the marking page", **several
    )
    grade.add_argument("--late", metavar="PATH", help="submissions that came late", **several)
    grade.add_argument(
        "--late-penalty",
        default="0",
        metavar="N",
        help="in points, or a percentage of the total, such as 10%%",
    )
    grade.add_argument(
        "--attempt",
        choices=["best", "latest"],
        default="best",
        help="which of a student's notebooks counts (default: best)",
    )
    grade.add_argument(
        "--prefer-typed",
        action="store_true",
        help="where an answer was edited but not run again, mark the edited value",
    )
    grade.add_argument(
        "--replace-grades",
        action="store_true",
        help="also replace the grades in the LMS that teachstat did not give",
    )
    grade.add_argument(
        "--no-solutions", action="store_true", help="leave the solutions out of the feedback"
    )
    _add_roster(
        grade, "a current export: it shows who has a grade, was late, is excused or has left"
    )
    _add_overwrite(grade)
    grade.set_defaults(run=_grade, fix_style=roster_flag)


def _add_quiz(steps: Any) -> None:
    quiz = steps.add_parser("quiz", help="write pools of variants, for a Moodle or Canvas quiz")
    quiz.add_argument("spec", type=_path, metavar="SPEC")
    quiz.add_argument(
        "--format", choices=["moodle", "qti"], required=True, help="Moodle XML, or QTI for Canvas"
    )
    quiz.add_argument("--variants", type=int, default=30, metavar="N", help="default: 30")
    quiz.add_argument("--out", type=_path, metavar="FILE", help="default: SPEC as .xml or .zip")
    _add_overwrite(quiz)
    quiz.set_defaults(run=_quiz)


def _add_overwrite(step: argparse.ArgumentParser) -> None:
    step.add_argument("--overwrite", action="store_true", help="replace existing files")


def _add_roster(step: argparse.ArgumentParser, purpose: str) -> None:
    group = step.add_argument_group("the roster")
    group.add_argument("--roster", type=_path, help=purpose)
    group.add_argument("--sheet", help="the sheet, if the roster is a workbook")
    group.add_argument("--encoding", help="the text encoding, such as cp1252")
    for role, description in _COLUMNS.items():
        group.add_argument(f"--{role}-column", action="append", metavar="COLUMN", help=description)


def _roster(options: argparse.Namespace, title: str) -> "Roster":
    from teachstat.assign.lms.roster import read_roster
    from teachstat.core.errors import DataError

    named = {role: vars(options)[f"{role}_column"] or [] for role in _COLUMNS}
    reading = {"sheet": options.sheet, "encoding": options.encoding}
    try:
        roster = read_roster(options.roster, title, named, **reading)
    except DataError as error:
        raise DataError(_rendered(error.message, roster_flag)) from None
    print(roster.account())
    return roster._replace(notes=[_rendered(note, roster_flag) for note in roster.notes])


def _new(options: argparse.Namespace) -> None:
    from teachstat.assign.issuing.spec import new_spec
    from teachstat.data.saving import save

    path = save(
        options.spec, new_spec(options.ready), overwrite=options.overwrite, how="add --overwrite"
    )
    print(f"Wrote {path}. It contains the secret seed, so keep it from students. Next:")
    print(f"  teachstat assignment preview {path}")
    print(f"  teachstat assignment build {path} --roster roster.csv")


def _kinds(options: argparse.Namespace) -> None:
    from teachstat.assign.questions.registry import kinds

    for topic, table in kinds().groupby("topic", sort=False):
        print(topic)
        for name, row in table.iterrows():
            marked_name = f"{name} *" if row["own_data"] else name
            call = f" [{row['one_call']}]" if row["one_call"] else ""
            print(f"  {marked_name:<25}{row['asks']}{call}")
    print("\n*  can use your own data")
    print("[] a single call of this function prints the answer")


def _preview(options: argparse.Namespace) -> None:
    from teachstat.assign.issuing.preview import write_preview
    from teachstat.assign.issuing.spec import read_spec
    from teachstat.core.errors import DataError

    spec = read_spec(options.spec)
    out = options.out or options.spec.with_name(f"{options.spec.stem}-preview.html")
    if out.suffix.lower() not in (".html", ".htm"):
        raise DataError(f"The preview is a web page. Call the file {out.with_suffix('.html')}.")
    write_preview(spec, options.student, out, options.overwrite)
    print(f"Wrote {out}. Open it in a browser. It has the solutions, so keep it from students.")
    _print_notes(*spec.notes)


def _build(options: argparse.Namespace) -> None:
    from teachstat.assign.issuing.build import build, build_for_nbgrader
    from teachstat.assign.issuing.spec import read_spec
    from teachstat.assign.lms.grade_history import remember_export
    from teachstat.core.display.wording import plural
    from teachstat.core.errors import DataError

    spec, folder = read_spec(options.spec), options.out or options.spec.with_suffix("")
    if options.nbgrader:
        name = re.sub(r"[^\w-]", "_", options.spec.stem)
        path = build_for_nbgrader(spec, folder, name, options.overwrite)
        unused = ", so the roster is not used" if options.roster else ""
        print(f"Wrote {path}. Everyone gets this variant{unused}. Next, in {folder}:")
        print(f"  nbgrader generate_assignment {name}")
        _print_notes(*spec.notes)
        return
    if options.roster is None:
        raise DataError("Say who the assignment is for: add --roster FILE, or --nbgrader.")
    roster = _roster(options, spec.title)
    built = build(spec, roster.students, folder, options.overwrite, options.single)
    remember_export(folder, roster, [variant.student for variant in built.key.variants])
    print(f"Wrote {plural(len(built.written), 'notebook')} to hand out in {folder / 'students'}")
    kept = len(roster.students) - len(built.written)
    if kept:
        print(f"Left the {kept} already there untouched.")
    if built.single:
        print(f"Or post this one for everyone: {built.single}")
    if built.moodle:
        print(f"Or upload them all to Moodle, as feedback files in a zip: {built.moodle}")
    print(f"Keep {folder / 'instructor'} private: it has the solutions and the key.")
    _print_notes(*roster.notes, *spec.notes, *built.notes)
    _print_warnings(*roster.warnings)


def _grade(options: argparse.Namespace) -> int:
    from teachstat.assign.grading.grade import grade
    from teachstat.assign.grading.scoring import Policy
    from teachstat.assign.grading.summary_page import tally
    from teachstat.assign.issuing.key import read_key
    from teachstat.core.display.wording import plural
    from teachstat.core.errors import DataError

    if not options.roster and any(vars(options)[f"{role}_column"] for role in _COLUMNS):
        raise DataError("The --…-column flags name columns of a roster. Add --roster FILE.")
    key = read_key(options.folder)
    default_name = "grades.csv" if options.format == "csv" else f"grades-{options.format}.csv"
    roster = _roster(options, key.title) if options.roster else None
    policy = Policy.of(options.attempt, options.late_penalty, key.possible)
    outcome = grade(
        options.folder,
        key,
        _expanded(options.submissions),
        options.out or options.folder / default_name,
        late=_expanded(options.late),
        policy=replace(policy, prefer_typed=options.prefer_typed),
        roster=roster,
        new_marks=_expanded(options.marks),
        layout=options.format,
        solutions=not options.no_solutions,
        overwrite=options.overwrite,
        replace_grades=options.replace_grades,
    )
    print(f"{plural(len(outcome.graded.grades), 'student')}: {tally(outcome.graded)}.")
    for what, path in outcome.places.items():
        print(f"{what + ':':<12}{path}")
    _print_notes(*(roster.notes if roster else ()), *outcome.notes)
    _print_warnings(*outcome.warnings)
    return 0 if outcome.graded.has_any_file else 1


def _quiz(options: argparse.Namespace) -> None:
    from teachstat.assign.issuing.spec import read_spec
    from teachstat.assign.quizzes.canvas_qti import canvas_qti
    from teachstat.assign.quizzes.moodle_xml import moodle_xml
    from teachstat.assign.quizzes.pools import draw_pools
    from teachstat.core.display.wording import plural
    from teachstat.core.errors import DataError, whole
    from teachstat.data.saving import save

    spec, is_moodle = read_spec(options.spec), options.format == "moodle"
    suffix = ".xml" if is_moodle else ".zip"
    out = options.out or options.spec.with_suffix(suffix)
    if out.resolve() == options.spec.resolve():
        raise DataError(f"{out} is the spec itself. Call the file {out.with_suffix(suffix)}.")
    pools = draw_pools(spec, whole("--variants", options.variants, least=1))
    content = moodle_xml(spec, pools) if is_moodle else canvas_qti(spec, pools)
    save(out, content, overwrite=options.overwrite, how="add --overwrite")
    size = f"{plural(options.variants, 'variant')} of {plural(len(pools), 'question')}"
    print(f"Wrote {size} to {out}. It contains the answers, so keep it from students. Next:")
    if is_moodle:
        print("  Import it into the question bank as Moodle XML. In a quiz, add one random")
        print("  question from each of these categories, and give it these points:")
        print("  " + ", ".join(f"{pool.item.id}: {pool.item.points:g}" for pool in pools))
    else:
        print("  In Canvas, choose Settings, Import Course Content, and QTI .zip file.")
    _print_notes(*spec.notes)
    if spec.data and not spec.data.is_whole:
        _print_notes("An LMS draws each question separately, so each has its own sample of [data].")
    if out.suffix.lower() != suffix:
        _print_notes(f"The LMS expects the file's name to end in {suffix}. Rename it.")
    if not is_moodle and any(pool.item.partial_credit for pool in pools):
        _print_notes("Canvas gives all of a question's points or none, so no partial credit.")


def _print_notes(*notes: str) -> None:
    for note in notes:
        print("Note:", _rendered(note, spec_setting))


def _print_warnings(*warnings: str) -> None:
    """Print warnings to standard error, so that they are seen even if the output is redirected."""
    sys.stdout.flush()
    for warning in warnings:
        print("\nWARNING:", _rendered(warning, roster_flag), file=sys.stderr)


def _rendered(message: str, style: "FixStyle") -> str:
    from teachstat.core.display.messages import fix_style, render

    with fix_style(style):
        return render(message)
