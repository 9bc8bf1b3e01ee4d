"""Sort the files that were handed in by student, and notice those that need a decision."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from teachstat.assign.grading.marks_and_decisions import Decisions
from teachstat.assign.grading.notebook_contents import Submission
from teachstat.assign.issuing.key import Key, Variant
from teachstat.assign.lms.file_names import Senders, Upload, upload_in
from teachstat.assign.questions.saved_answers import SavedAnswer
from teachstat.core.display.wording import listing


@dataclass(frozen=True, eq=False)
class UsableFile:
    """A file to mark, with the variants that its answers may be marked against."""

    file: Submission
    variants: list[Variant]
    withheld: Collection[str] = ()  # the variants whose answers await the instructor's decision

    def variant_for(self, answer: SavedAnswer) -> Variant | None:
        """The variant that an answer names, or else the first. None if the answer must wait."""
        named = [variant for variant in self.variants if variant.code == answer.variant]
        if named:
            return named[0]
        return None if answer.variant in self.withheld else self.variants[0]


@dataclass(eq=False)
class StudentFiles:
    """One student's files."""

    usable: list[UsableFile] = field(default_factory=list)
    wrong_variant: list[Submission] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)  # a sentence on each
    remarks: list[str] = field(default_factory=list)  # for the instructor
    uploads: list[Upload] = field(default_factory=list)  # for sending feedback to the LMS


def sort_by_student(
    key: Key, files: list[Submission], decisions: Decisions
) -> tuple[dict[str, StudentFiles], list[str]]:
    """Each student's files by id, and a sentence on each file that matches no student."""
    sorter = _Sorter(key, decisions)
    for file in files:
        sorter.add(file)
    sorter.accept_uncertain_uploads()
    return sorter.by_student, sorter.unmatched


class _Sorter:
    """Matches files to students, by the variant in each file and by the file's name."""

    def __init__(self, key: Key, decisions: Decisions) -> None:
        self.by_student: dict[str, StudentFiles] = defaultdict(StudentFiles)
        self.unmatched: list[str] = []
        self._by_code = {variant.code: variant for variant in key.variants}
        self._by_id = {variant.student.id: variant for variant in key.variants}
        self._senders = Senders(variant.student for variant in key.variants)
        self._decisions = decisions
        self._uncertain_uploads: dict[str, list[Upload]] = defaultdict(list)

    def add(self, file: Submission) -> None:
        decision = self._decisions.on(file)
        if decision == "ignore":
            return
        variants = [self._by_code[code] for code in file.codes if code in self._by_code]
        named = self._senders.of(file.own_path)
        senders = _possible_senders(variants, set() if decision == "owner" else named)
        fault = file.fault or _why_not_gradable(file, variants, has_sender=len(senders) == 1)
        if len(senders) != 1:
            self._add_unmatched(file, variants, fault)
            return
        sender = self._by_id[senders[0]]
        # A file that is credited to its owner may have been uploaded by someone else.
        if not (decision == "owner" and named):
            self._add_upload(file, sender, is_certain=len(named) == 1)
        if fault:
            files = self.by_student[sender.student.id]
            files.unreadable.append(f"{file.name}: {fault}")
            files.remarks.append(f"{file.name}: {fault}")
        else:
            self._add_readable(file, sender, variants, is_decided=bool(decision))

    def _add_unmatched(self, file: Submission, variants: list[Variant], fault: str) -> None:
        problem = fault
        if not fault:
            problem = (
                f"The file holds the variant of {_owners(variants)}, but its name fits several "
                "other students."
            )
            self._decisions.ask(file, problem)
        self.unmatched.append(f"{file.name}: {problem}")

    def _add_upload(self, file: Submission, sender: Variant, is_certain: bool) -> None:
        upload = upload_in(file.own_path)
        if upload and is_certain:
            self.by_student[sender.student.id].uploads.append(upload)
        elif upload:  # the file may be a copy that someone else sent
            self._uncertain_uploads[sender.student.id].append(upload)

    def _add_readable(
        self, file: Submission, sender: Variant, variants: list[Variant], is_decided: bool
    ) -> None:
        files = self.by_student[sender.student.id]
        if not variants:
            files.usable.append(UsableFile(file, [sender]))
            files.remarks.append(f"{file.name}: The file names no variant, so its name was used.")
            return
        others = [variant for variant in variants if variant is not sender]
        if is_decided or not others:
            files.usable.append(UsableFile(file, variants))
            return

        # A student who opened a classmate's id, and then their own, has both in the outputs only.
        other_codes = {variant.code for variant in others}
        questions = [q for q, answer in file.answers.items() if answer.variant in other_codes]
        problem = (
            f"The file comes from {sender.student.label} and holds the variant of "
            f"{_owners(others)}."
        )
        if sender in variants and other_codes.isdisjoint(file.source_codes):
            files.usable.append(UsableFile(file, [sender], other_codes))
            if not questions:
                files.remarks.append(f"{file.name}: {problem} No answer belongs to that variant.")
                return
            problem += f" The answers to {listing(questions)} belong to that variant."
        files.wrong_variant.append(file)
        files.remarks.append(f"{file.name}: {problem}")
        self._decisions.ask(file, problem)

    def accept_uncertain_uploads(self) -> None:
        """Give these to a student who has no other uploads, if they all come from one account."""
        for student, uploads in self._uncertain_uploads.items():
            accounts = {upload.number or upload.part for upload in uploads}
            if len(accounts) == 1 and not self.by_student[student].uploads:
                self.by_student[student].uploads = uploads


def _possible_senders(variants: list[Variant], named: set[str]) -> list[str]:
    """Who may have sent a file. The variant decides if its name fits nobody, or several people."""
    for variant in variants:
        if not named or variant.student.id in named:
            return [variant.student.id]
    return sorted(named)


def _owners(variants: list[Variant]) -> str:
    return listing(variant.student.label for variant in variants)


def _why_not_gradable(file: Submission, variants: list[Variant], has_sender: bool) -> str:
    if variants:
        return ""
    if file.codes:
        return "The file belongs to another assignment, or to another build of this one."
    if not (file.answers or file.is_single):
        return "The file is not a notebook of this assignment."
    if not has_sender:
        return "The file names no variant and no student. Rename it to the student's id."
    return ""
