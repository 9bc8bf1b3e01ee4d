"""Check that the words in a spec's ``partial_credit`` tables match the feedback on mistakes."""

from collections.abc import Container, Iterable
from typing import Any

from teachstat.assign.issuing.key import Item, Key, Variant
from teachstat.core.display.wording import listing, quoted


def partial_credit_notes(key: Key, already_issued: Container[str]) -> list[str]:
    """Notes on words that earn nobody partial credit, or that miss some new students.

    The key keeps the feedback as it was issued. So a student who is added after an upgrade may get
    reworded feedback. Issuing matches that to the earlier wording, unless the kind's draws changed.
    """
    earlier = [variant for variant in key.variants if variant.student.id in already_issued]
    new = [variant for variant in key.variants if variant.student.id not in already_issued]
    notes = []
    for item in key.questions:
        if not isinstance(item.partial_credit, dict):
            continue
        for words in item.partial_credit:
            if not _credited_answers(key.variants, item, words):
                notes.append(
                    f"No mistake of {item.id} has the words {quoted(words)}, so they earn no "
                    "partial credit. A solved notebook lists the mistakes."
                )
            elif students := _students_missed(earlier, new, item, words):
                notes.append(
                    f"No mistake of {item.id} has the words {quoted(words)} for "
                    f"{listing(students)}, though the earlier variants have them. If the same "
                    "mistake is worded differently in the new solved notebook, add some of its "
                    "words to partial_credit."
                )
    return notes


def _credited_answers(variants: Iterable[Variant], item: Item, words: str) -> list[Any]:
    """The wrong answers, in these variants, whose feedback contains the words."""
    return [
        answer
        for variant in variants
        for feedback, answer in variant.records[item.id]["mistakes"].items()
        if item.is_described_by(words, feedback)
    ]


def _students_missed(
    earlier: list[Variant], new: list[Variant], item: Item, words: str
) -> list[str]:
    """The new students whom the words can earn nothing, though they can for earlier students."""
    credited = _credited_answers(earlier, item, words)
    if not credited:
        return []
    return [
        variant.student.label
        for variant in new
        if not _credited_answers([variant], item, words)
        # In a choice, the credited option has no feedback where it is the right answer.
        and variant.records[item.id]["answer"] not in credited
    ]
