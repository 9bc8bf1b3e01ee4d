"""Draw each student's problems from the secret seed, keeping those already issued."""

import base64
import hmac
import json
from contextlib import suppress

import numpy as np
import pandas as pd

from teachstat.assign.files.error_locations import locating_errors
from teachstat.assign.issuing.key import Item, Key, Record, Variant, as_shown, to_record
from teachstat.assign.issuing.spec import Question, Spec
from teachstat.assign.lms.roster import Student, with_issued_ids
from teachstat.assign.questions.problems import Problem
from teachstat.assign.questions.registry import draw, with_tolerance
from teachstat.assign.questions.studies import Study, Subsamples
from teachstat.core.errors import DataError
from teachstat.core.progress import with_progress

_SAMPLE_TRIES = 50
_MOST_REDRAWN = 40  # earlier students, in looking for the earlier wording of a mistake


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
    recipes = {question.id: question.recipe for question in spec.questions}
    unchanged = {item.id: item for item in earlier.questions if recipes.get(item.id) == item.recipe}
    issued = {variant.student.id: variant for variant in earlier.variants}
    roster = with_issued_ids(roster, [variant.student for variant in earlier.variants])
    enrolled = {student.id for student in roster}
    everyone = roster + [v.student for v in issued.values() if v.student.id not in enrolled]
    for student in with_progress(everyone, len(everyone), "Drawing variants"):
        old = issued.get(student.id)
        kept = {
            question.id: _reissued(spec, old, unchanged[question.id], question)
            for question in spec.questions
            if old and question.id in unchanged
        }
        records = _records(spec, student, kept)
        code = _variant_code(spec, student, records, old)
        key.variants.append(Variant(student, code, records, student.id in enrolled))

    late = [variant for variant in key.variants if variant.student.id not in issued]
    for item, question in zip(key.questions, spec.questions, strict=True):
        if item.id in unchanged and issued:
            item.rewordings.extend(unchanged[item.id].rewordings)
            _match_rewordings(spec, question, item, list(issued.values()), late)
    return key


def _records(spec: Spec, student: Student, kept: dict[str, Record]) -> dict[str, Record]:
    """A student's problems, in order: those that are kept, and new ones for the other questions."""
    records = kept | _on_one_sample(spec, student, kept)
    return {
        question.id: records.get(question.id) or _drawn(spec, student, question)
        for question in spec.questions
    }


def _on_one_sample(spec: Spec, student: Student, kept: dict[str, Record]) -> dict[str, Record]:
    """The problems on the student's sample: the one they have, or the first that suits them all."""
    questions = [question for question in spec.questions if question.uses_sample]
    if spec.data is None or not questions:
        return {}
    if known := [kept[question.id] for question in questions if question.id in kept]:
        study = _sample_in(spec, known[0])
        with suppress(DataError):
            return {q.id: kept.get(q.id) or _drawn(spec, student, q, study) for q in questions}

    rng = _generator(spec, "sample", student.id)
    for _ in range(0 if spec.data.is_whole else _SAMPLE_TRIES):
        with suppress(DataError):
            study = spec.data.draw(rng)
            return {q.id: _drawn(spec, student, q, study) for q in questions}
    study = spec.data.draw(rng)  # the last try, whose error is reported
    return {q.id: _drawn(spec, student, q, study) for q in questions}


def _sample_in(spec: Spec, record: Record) -> Study | None:
    """The student's sample, if this problem was set on it."""
    if spec.data is None or "sample_story" not in record:
        return None
    return spec.data.study(pd.DataFrame(record["data"]))


def _match_rewordings(
    spec: Spec, question: Question, item: Item, earlier: list[Variant], late: list[Variant]
) -> None:
    """Add to `item` any feedback that late students get in other words than their classmates.

    Drawing an earlier student's problem again gives the same wrong answers in today's words, so a
    mistake is identified by the answer that it gives.
    """

    def feedback_in(variants: list[Variant]) -> set[str]:
        return {words for variant in variants for words in variant.records[item.id]["mistakes"]}

    unmatched = feedback_in(late) - feedback_in(earlier)
    for variant in earlier[:_MOST_REDRAWN]:
        if not unmatched:
            return
        then = variant.problem(item.id)
        study = _sample_in(spec, variant.records[item.id])
        try:
            now = _drawn(spec, variant.student, question, study)
        except DataError:
            continue
        if now["data"] != variant.records[item.id]["data"]:
            continue
        for words, value in now["mistakes"].items():
            old_words = then.check(value).mistake
            if old_words and words in unmatched and words != old_words:
                _add_rewording(item.rewordings, old_words, words)
        unmatched -= now["mistakes"].keys()


def _add_rewording(rewordings: list[list[str]], old: str, new: str) -> None:
    wordings = next((each for each in rewordings if old in each), None)
    if wordings is None:
        rewordings.append([old, new])
    elif new not in wordings:
        wordings.append(new)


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
    redrawn = _drawn(spec, variant.student, question, _sample_in(spec, record))
    if all(redrawn[name] == record[name] for name in ("data", "answer")):
        return record | {"tolerance": redrawn["tolerance"]}
    return redrawn


def _drawn(spec: Spec, student: Student, question: Question, sample: Study | None = None) -> Record:
    with locating_errors(f"Question {question.id}"):
        record = to_record(_draw(spec, question, sample, "problem", student.id))
    return record | {"sample_story": sample.story} if sample else record


def pool(spec: Spec, question: Question, size: int) -> list[Problem]:
    """Variants for a quiz. They differ from the homework variants, so they reveal no answers."""
    data = spec.data if question.uses_sample else None
    with locating_errors(f"Question {question.id}"):
        numbers = with_progress(range(size), size, f"Drawing {question.id}")
        return [_draw(spec, question, data, "quiz", number) for number in numbers]


def _draw(
    spec: Spec, question: Question, data: Study | Subsamples | None, *purpose: object
) -> Problem:
    rng = _generator(spec, *purpose, question.id, question.kind)
    arguments = question.arguments | {"data": data} if data else question.arguments
    return draw(question.kind, rng, **arguments)


def _generator(spec: Spec, *parts: object) -> np.random.Generator:
    return np.random.default_rng(int.from_bytes(_keyed_hash(spec, *parts), "big"))
