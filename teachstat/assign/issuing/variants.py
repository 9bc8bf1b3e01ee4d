"""Draw each student's problems from the secret seed, keeping those already issued."""

import base64
import hmac
import json

import numpy as np

from teachstat.assign.files.error_locations import locating_errors
from teachstat.assign.issuing.key import Item, Key, Record, Variant, as_shown, to_record
from teachstat.assign.issuing.spec import Question, Spec
from teachstat.assign.lms.roster import Student, with_issued_ids
from teachstat.assign.questions.problems import Problem
from teachstat.assign.questions.registry import draw, with_tolerance
from teachstat.core.progress import with_progress


def _keyed_hash(spec: Spec, *parts: object) -> bytes:
    """An HMAC of `parts`, from which the secret seed cannot be recovered."""
    return hmac.digest(spec.secret_seed.encode(), json.dumps(parts).encode(), "sha256")


def empty_key(spec: Spec) -> Key:
    """The key of an assignment, without any variants."""
    items = [
        Item(q.id, q.kind, q.points, q.recipe, q.arguments["tolerance"], q.partial_credit)
        for q in spec.questions
    ]
    seed_digest = _keyed_hash(spec, "digest").hex()
    return Key(spec.title, spec.instructions, spec.hints, spec.setup, seed_digest, items, [])


def issue(spec: Spec, roster: list[Student], earlier: Key | None = None) -> Key:
    """The key for a class. A question that has not changed keeps its problems from `earlier`."""
    key = empty_key(spec)
    if earlier is None or earlier.seed_digest != key.seed_digest:
        earlier = key
    before = {item.id: item for item in earlier.questions}
    issued = {variant.student.id: variant for variant in earlier.variants}
    roster = with_issued_ids(roster, [variant.student for variant in earlier.variants])
    enrolled = {student.id for student in roster}
    everyone = roster + [v.student for v in issued.values() if v.student.id not in enrolled]
    for student in with_progress(everyone, len(everyone), "Drawing variants"):
        old = issued.get(student.id)
        records = {}
        for question in spec.questions:
            old_item = before.get(question.id)
            if old and old_item and old_item.recipe == question.recipe:
                records[question.id] = _reissued(spec, old, old_item, question)
            else:
                records[question.id] = _drawn(spec, student, question)
        code = _variant_code(spec, student, records, old)
        key.variants.append(Variant(student, code, records, student.id in enrolled))
    return key


def _variant_code(
    spec: Spec, student: Student, records: dict[str, Record], old: Variant | None
) -> str:
    """The code depends only on what the student is shown, so correcting an answer keeps it."""
    shown = {name: as_shown(record) for name, record in records.items()}
    if old and all(as_shown(old.records.get(name, {})) == shown[name] for name in shown):
        return old.code
    letters = base64.b32encode(_keyed_hash(spec, "code", student.id, shown)).decode().lower()
    return f"{letters[:4]}-{letters[4:8]}-{letters[8:12]}"


def _reissued(spec: Spec, variant: Variant, old_item: Item, question: Question) -> Record:
    """A problem that was already issued, with the tolerance that the spec now gives it."""
    record, tolerance = variant.records[question.id], question.arguments["tolerance"]
    if tolerance is not None:
        with locating_errors(f"Question {question.id}"):
            changed = to_record(with_tolerance(variant.problem(question.id), tolerance))
        return record | {"tolerance": changed["tolerance"]}
    if old_item.tolerance is None:
        return record
    # The spec no longer sets a tolerance, and only a new draw gives the kind's own. If that draw is
    # the same problem, keep the issued wording, so that the student's notebook is still graded.
    redrawn = _drawn(spec, variant.student, question)
    if all(redrawn[name] == record[name] for name in ("data", "answer")):
        return record | {"tolerance": redrawn["tolerance"]}
    return redrawn


def _drawn(spec: Spec, student: Student, question: Question) -> Record:
    with locating_errors(f"Question {question.id}"):
        return to_record(_draw(spec, question, "problem", student.id))


def pool(spec: Spec, question: Question, size: int) -> list[Problem]:
    """Variants for a quiz. They differ from the homework variants, so they reveal no answers."""
    with locating_errors(f"Question {question.id}"):
        numbers = with_progress(range(size), size, f"Drawing {question.id}")
        return [_draw(spec, question, "quiz", number) for number in numbers]


def _draw(spec: Spec, question: Question, *purpose: object) -> Problem:
    seed = int.from_bytes(_keyed_hash(spec, *purpose, question.id, question.kind), "big")
    return draw(question.kind, np.random.default_rng(seed), **question.arguments)
