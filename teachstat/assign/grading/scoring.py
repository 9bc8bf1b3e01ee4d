"""Mark a class's submissions against the key."""

from dataclasses import dataclass
from enum import Enum

from teachstat.assign.grading.marks_and_decisions import Decisions, Marks
from teachstat.assign.grading.matching import StudentFiles, sort_by_student
from teachstat.assign.grading.notebook_contents import Submission
from teachstat.assign.issuing.key import Item, Key, Variant
from teachstat.assign.lms.file_names import Upload, upload_in
from teachstat.assign.lms.roster import Student
from teachstat.assign.questions.answer_types import clean, is_blank, shown
from teachstat.assign.questions.problems import Problem, Verdict
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.progress import with_progress


class Status(Enum):
    """The status of a student's submission, as the table of grades shows it."""

    GRADED = "graded"
    MISSING = "missing"
    NOT_RUN = "not run"
    UNREADABLE = "unreadable"
    SUBMITTED_TWICE = "submitted twice"
    WRONG_VARIANT = "another's variant"
    EXCUSED = "excused"


@dataclass(frozen=True)
class Policy:
    """The instructor's rules. `attempt` is "best" or "latest", and `late_penalty` is in points."""

    attempt: str = "best"
    late_penalty: float = 0

    @classmethod
    def of(cls, attempt: str, late_penalty: str, possible: float) -> "Policy":
        """From a penalty in points, or in per cent of those `possible`."""
        number = late_penalty.strip().removesuffix("%")
        try:
            points = float(number) * (possible / 100 if "%" in late_penalty else 1)
        except ValueError:
            points = -1
        if not 0 <= points <= possible:
            raise DataError(
                f"--late-penalty must be from 0 to {possible:g} points, or a percentage such as "
                f"10%, not {quoted(late_penalty)}."
            )
        return cls(attempt, points)


@dataclass(frozen=True, eq=False)
class Score:
    """One student's outcome on one question. `points` is None until free text is marked."""

    item: Item
    problem: Problem
    given: str
    verdict: Verdict
    points: float | None
    comment: str
    by_hand: bool


@dataclass(frozen=True, eq=False)
class Grade:
    """One student's outcome. `file` is the one that was marked, if any was."""

    variant: Variant
    status: Status
    file: Submission | None
    scores: list[Score]
    remarks: list[str]
    uploads: list[Upload]
    penalty: float

    @property
    def student(self) -> Student:
        return self.variant.student

    @property
    def is_late(self) -> bool:
        return bool(self.file and self.file.is_late)

    @property
    def has_answers(self) -> bool:
        return bool(self.file and self.file.answers)

    @property
    def needs_decision(self) -> bool:
        """Whether the instructor should decide how one of the student's files counts."""
        return self.status in (Status.WRONG_VARIANT, Status.SUBMITTED_TWICE)

    @property
    def total(self) -> float:
        return round(_earned(self.scores) - self.penalty, 9)


@dataclass(frozen=True, eq=False)
class Graded:
    """A class's outcome, with a sentence on each file that is unmatched or unreadable."""

    key: Key
    policy: Policy
    grades: list[Grade]
    unmatched: list[str]
    unreadable: list[str]

    @property
    def skipped(self) -> list[str]:
        """A sentence on each file that was not graded."""
        return self.unmatched + self.unreadable

    @property
    def has_any_file(self) -> bool:
        """Whether some file was traced to a student."""
        return any(grade.file or grade.remarks for grade in self.grades)

    @property
    def unmarked(self) -> int:
        """How many answers in free text await a mark."""
        return sum(score.points is None for grade in self.grades for score in grade.scores)


def grade_class(
    key: Key, files: list[Submission], marks: Marks, decisions: Decisions, policy: Policy
) -> Graded:
    """Grade everyone, adding to `marks` and `decisions` whatever needs the instructor."""
    by_student, unmatched = sort_by_student(key, files, decisions)
    variants = [v for v in key.variants if v.on_roster or v.student.id in by_student]
    grades = [
        _grade(
            key,
            variant,
            by_student.get(variant.student.id, StudentFiles()),
            marks,
            decisions,
            policy,
        )
        for variant in with_progress(variants, len(variants), "Grading")
    ]
    unreadable = [remark for files in by_student.values() for remark in files.unreadable]
    return Graded(key, policy, grades, unmatched, unreadable)


def _earned(scores: list[Score]) -> float:
    return sum(score.points or 0 for score in scores)


@dataclass(frozen=True, eq=False)
class _Attempt:
    """One of a student's files, scored. `penalty` is for lateness."""

    file: Submission
    scores: list[Score]
    penalty: float

    @property
    def answered(self) -> int:
        return sum(bool(score.given) for score in self.scores)


def _grade(
    key: Key, own: Variant, files: StudentFiles, marks: Marks, decisions: Decisions, policy: Policy
) -> Grade:
    def scores_of(answers: dict[str, object], variant: Variant) -> list[Score]:
        answers = {name.casefold(): value for name, value in answers.items()}
        return [
            _score(item, variant, answers.get(item.id.casefold()), *marks.entered(own, item.id))
            for item in key.questions
        ]

    remarks, status = list(files.remarks), _status(own.student, files)
    if not files.usable:
        return Grade(own, status, None, scores_of({}, own), remarks, files.uploads, penalty=0)

    # Score every file, and choose the one that counts.
    attempts = []
    for file, variant in files.usable:
        scores = scores_of(file.answers, variant)
        penalty = min(policy.late_penalty, _earned(scores)) if file.is_late else 0
        attempts.append(_Attempt(file, scores, penalty))
    chosen = _latest(attempts) if policy.attempt == "latest" else _best(attempts)

    # Record what the instructor must decide, mark or know.
    if len(attempts) > 1:
        names = listing(attempt.file.name for attempt in attempts)
        remarks.append(f"Handed in {names}. The {policy.attempt}, {chosen.file.name}, was marked.")
        problem = f"The file is one of {len(attempts)} from {own.student.label}."
        for attempt in attempts:
            decisions.ask(attempt.file, problem)
    for score in chosen.scores:
        if score.verdict.correct is None:
            marks.add_answer(own, score.item.id, score.given)
    if status is Status.EXCUSED:
        earned = _earned(chosen.scores)
        remarks.append(f"Handed in {chosen.file.name} although excused, which earned {earned:g}.")
    return Grade(own, status, chosen.file, chosen.scores, remarks, files.uploads, chosen.penalty)


def _best(attempts: list[_Attempt]) -> _Attempt:
    """The attempt with the most points after any penalty, and then with the most answers."""

    def rank(attempt: _Attempt) -> tuple[float, ...]:
        total = _earned(attempt.scores) - attempt.penalty
        return total, attempt.answered, bool(attempt.file.answers)

    return max(reversed(attempts), key=rank)


def _latest(attempts: list[_Attempt]) -> _Attempt:
    """The latest attempt with answers: by lateness, Canvas's file number, then student's clock."""

    def file_number(attempt: _Attempt) -> int:
        upload = upload_in(attempt.file.own_path)
        return upload.file if upload else 0

    all_are_numbered = all(map(file_number, attempts))

    def rank(attempt: _Attempt) -> tuple[float, ...]:
        number = file_number(attempt) if all_are_numbered else 0
        return attempt.answered > 0, attempt.file.is_late, number, attempt.file.time or 0

    return max(reversed(attempts), key=rank)


def _score(item: Item, variant: Variant, value: object, mark: float | None, comment: str) -> Score:
    problem = variant.problem(item.id)
    verdict = problem.check(value)
    try:
        given = "" if is_blank(value) else shown(clean(value))
    except DataError:
        given = "(not in a form that can be shown)"
    if mark is not None:
        return Score(item, problem, given, verdict, mark, comment, by_hand=True)
    points: float | None = 0.0
    if verdict.correct:
        points = item.points
    elif verdict.mistake:
        points = item.points * item.share(problem, verdict.mistake)
    elif verdict.correct is None and item.points > 0:
        points = None  # until the instructor marks it
    return Score(item, problem, given, verdict, points, comment, by_hand=False)


def _status(student: Student, files: StudentFiles) -> Status:
    if student.is_excused:
        return Status.EXCUSED
    if files.wrong_variant:
        return Status.WRONG_VARIANT
    if len(files.usable) > 1:
        return Status.SUBMITTED_TWICE
    if files.usable:
        file, _ = files.usable[0]
        return Status.GRADED if file.answers else Status.NOT_RUN
    return Status.UNREADABLE if files.unreadable else Status.MISSING
