"""One student's version of an assignment, with its solutions, as a page for the instructor."""

from collections.abc import Iterator
from pathlib import Path

from teachstat.assign.files.versions import digest
from teachstat.assign.files.written_files import ADD_OVERWRITE
from teachstat.assign.issuing.key import Item
from teachstat.assign.issuing.notebooks import points_text
from teachstat.assign.issuing.spec import Spec
from teachstat.assign.issuing.variants import issue
from teachstat.assign.lms.roster import Student
from teachstat.assign.questions.display_blocks import Folded
from teachstat.assign.questions.own_text import Markdown
from teachstat.assign.questions.problems import Problem
from teachstat.core.display import Bullets, Content, Document, Heading, Paragraph, Table
from teachstat.core.display.wording import plural, quoted
from teachstat.data.saving import save

_SIGNED = "<!-- teachstat preview "


def write_preview(spec: Spec, student: str, path: Path, overwrite: bool) -> None:
    """Write the page. An earlier preview is replaced, unless it was edited."""
    page = _page(spec, student)
    if path.is_file():
        body, _, signature = path.read_bytes().decode(errors="replace").rpartition(_SIGNED)
        overwrite = overwrite or signature == f"{digest(body)} -->\n"
    save(path, f"{page}{_SIGNED}{digest(page)} -->\n", overwrite=overwrite, how=ADD_OVERWRITE)


def _page(spec: Spec, student: str) -> str:
    """The page for the student with this id. A build would give them the same problems."""
    key = issue(spec, [Student(student, "")])
    (variant,) = key.variants
    blocks: list[Content] = [
        Paragraph(
            f"This is the version for the id {quoted(student)}: "
            f"{plural(len(key.questions), 'question')}, {points_text(key.possible)}.",
            "It has the solutions, so do not hand it out.",
        ),
        Markdown(key.instructions),
    ]
    for item in key.questions:
        has_own_table = not variant.same_data_as(item.id)
        blocks += _question(item, variant.as_asked(item.id), has_own_table, key.hints)
    return Document(f"Preview: {key.title}", blocks).page()


def _question(item: Item, problem: Problem, has_own_table: bool, hints: bool) -> Iterator[Content]:
    yield Heading(f"{item.id} ({points_text(item.points)})")
    yield from problem.statement()
    yield Paragraph("", lead=problem.request)
    if problem.data is not None and has_own_table:
        table = Table(problem.data, index=False, digits=15, most=len(problem.data))
        yield Folded(f"The data: {plural(len(problem.data), 'row')}", table)
    if hints and problem.hints:
        yield Folded("Hints", Bullets(problem.hints))
    if problem.mistakes:
        lines = [
            f"{problem.label(value)}: {words}{_credit(item.share(problem, words))}"
            for words, value in problem.mistakes.items()
        ]
        yield Folded("Known mistakes, and the answers that they give", Bullets(lines))
    solution = problem.explain()
    if problem.form != "text":
        yield Folded(f"Solution: {problem.label(problem.answer)}", solution)
    elif solution.text():
        yield Folded("Model answer and rubric", solution)


def _credit(share: float) -> str:
    return f" This earns {share:.0%} of the points." if share else ""
