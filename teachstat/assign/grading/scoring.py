"""Mark a class's submissions against the key."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum

from teachstat.assign.grading.lateness import is_late_by_status
from teachstat.assign.grading.marks_and_decisions import Decisions, Marks
from teachstat.assign.grading.matching import StudentFiles, UsableFile, sort_by_student
from teachstat.assign.grading.notebook_contents import Submission
from teachstat.assign.issuing.key import Item, Key, Variant
from teachstat.assign.lms.file_names import Upload, upload_in
from teachstat.assign.lms.roster import Student
from teachstat.assign.questions.answer_types import clean, is_blank, shown
from teachstat.assign.questions.problems import Problem, Verdict
from teachstat.assign.questions.saved_answers import SavedAnswer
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
    """The instructor's rules.

    Attributes
    ----------
    attempt : {"best", "latest"}
    late_penalty : float
        In points.
    prefer_typed : bool
        Whether to mark a plain value that was edited and not run, in place of the recorded one.
    statuses : dict
        Each student's status in a Moodle worksheet, which says who was late.
    """

    attempt: str = "best"
    late_penalty: float = 0
    prefer_typed: bool = False
    statuses: Mapping[str, str] = field(default_factory=dict)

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
    """One student's outcome on one question.

    `points` is None until free text is marked. `mismatch` says how the answer's cell differs from
    its output, and `other_answers` has different written answers in the student's other files.
    """

    item: Item
    problem: Problem
    given: str
    verdict: Verdict
    points: float | None
    comment: str
    by_hand: bool
    has_changed: bool = False
    mismatch: str = ""
    other_answers: dict[str, str] = field(default_factory=dict)  # by file name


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
        return bool(self.file and self.file.has_answers)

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
    remarks, status = list(files.remarks), _status(own.student, files)
    if not files.usable:
        scores = [_score(item, own, None, *marks.entered(own, item.id)) for item in key.questions]
        return Grade(own, status, None, scores, remarks, files.uploads, penalty=0)

    attempts = [_attempt(key, own, usable, marks, policy) for usable in files.usable]
    chosen = _latest(attempts) if policy.attempt == "latest" else _best(attempts)
    scores = [_with_other_writing(place, chosen, attempts) for place in range(len(key.questions))]

    # Record what the instructor must decide, mark or know.
    if len(attempts) > 1:
        names = listing(attempt.file.name for attempt in attempts)
        remarks.append(f"Handed in {names}. The {policy.attempt}, {chosen.file.name}, was marked.")
        problem = f"The file is one of {len(attempts)} from {own.student.label}."
        for attempt in attempts:
            decisions.ask(attempt.file, problem)
    for score in scores:
        if score.verdict.correct is None:
            marks.add_answer(own, score.item.id, score.given, score.other_answers)
        if score.mismatch:
            remarks.append(f"{score.item.id}: {score.mismatch}")
    if status is Status.EXCUSED:
        earned = _earned(scores)
        remarks.append(f"Handed in {chosen.file.name} although excused, which earned {earned:g}.")
    return Grade(own, status, chosen.file, scores, remarks, files.uploads, chosen.penalty)


def _attempt(key: Key, own: Variant, usable: UsableFile, marks: Marks, policy: Policy) -> _Attempt:
    """Score one file, with each answer against the variant that it names."""
    file, scores = usable.file, []
    if is_late_by_status(file, policy.statuses.get(own.student.id, "")):
        file = replace(file, is_late=True)
    for item in key.questions:
        saved = file.answers.get(item.id.casefold(), SavedAnswer())
        variant, entered = usable.variant_for(saved), marks.entered(own, item.id)
        if variant is None:
            waiting = Verdict(False, "Not marked: this answer is to someone else's variant.")
            scores.append(replace(_score(item, own, None, *entered), verdict=waiting))
            continue
        value = saved.value(policy.prefer_typed)
        score = _score(item, variant, value, *entered)
        mismatch = _mismatch_text(saved, value, score.problem)
        scores.append(replace(score, has_changed=saved.has_changed, mismatch=mismatch))
    penalty = min(policy.late_penalty, _earned(scores)) if file.is_late else 0
    return _Attempt(file, scores, penalty)


def _mismatch_text(saved: SavedAnswer, marked: object, problem: Problem) -> str:
    """How an answer's cell differs from its output, and which of the two was marked."""
    if saved.mismatch is None:
        return ""
    typed = saved.mismatch.typed.literal
    if marked is None:
        outcome = "There was no value to mark."
    elif marked is typed:
        outcome = "The typed value was marked."
    elif typed is not None and problem.check(typed).correct:
        outcome = "The recorded answer was marked. The typed value is correct."
    else:
        outcome = "The recorded answer was marked."
    return f"{saved.mismatch.description} {outcome}"


def _with_other_writing(place: int, chosen: _Attempt, attempts: list[_Attempt]) -> Score:
    """The chosen attempt's score on a question, with any different written answers beside it."""
    score = chosen.scores[place]
    written = [a for a in attempts if a.scores[place].verdict.correct is None]
    if not written:
        return score
    if chosen not in written:
        score = _latest(written).scores[place]
    others = {a.file.name: a.scores[place].given for a in written}
    return replace(
        score, other_answers={n: text for n, text in others.items() if text != score.given}
    )


def _best(attempts: list[_Attempt]) -> _Attempt:
    """The attempt with the most points after any penalty, then most answers, then the latest."""

    def rank(attempt: _Attempt) -> tuple[float, int]:
        return _earned(attempt.scores) - attempt.penalty, attempt.answered

    best = max(map(rank, attempts))
    return _latest([attempt for attempt in attempts if rank(attempt) == best])


def _latest(attempts: list[_Attempt]) -> _Attempt:
    """The latest attempt with answers: by lateness, Canvas's file number, then student's clock.

    If none of those decides, the attempt with the longest answers is taken as the latest.
    """

    def file_number(attempt: _Attempt) -> int:
        upload = upload_in(attempt.file.own_path)
        return upload.file if upload else 0

    all_are_numbered = all(map(file_number, attempts))

    def rank(attempt: _Attempt) -> tuple[float, ...]:
        file, number = attempt.file, file_number(attempt) if all_are_numbered else 0
        writing = sum(len(s.given) for s in attempt.scores if s.verdict.correct is None)
        return attempt.answered > 0, file.is_late, number, file.time or 0, writing

    return max(reversed(attempts), key=rank)


def _score(item: Item, variant: Variant, value: object, mark: float | None, comment: str) -> Score:
    problem = variant.as_asked(item.id)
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
        return Status.GRADED if files.usable[0].file.is_run else Status.NOT_RUN
    return Status.UNREADABLE if files.unreadable else Status.MISSING
