"""One notebook for the whole class, which shows each student their own variant."""

import base64
import io
import json
import re
from collections import Counter
from pathlib import Path

from teachstat.assign.files.encryption import encrypt_parts, normalized_id
from teachstat.assign.files.versions import digest
from teachstat.assign.issuing.key import Item, Key, Record, Variant
from teachstat.assign.issuing.notebooks import (
    HOW_TO_ANSWER,
    IMPORTS,
    answer_cells,
    code,
    escape_markdown,
    heading,
    last_cells,
    markdown,
    notebook_json,
    points_text,
)
from teachstat.assign.lms.roster import Student
from teachstat.assign.questions.own_text import has_markup
from teachstat.assign.questions.recording import quoting_advice
from teachstat.assign.questions.unlocking import PLACEHOLDER
from teachstat.core.display.wording import listing, plural
from teachstat.core.errors import DataError

_WINDOW = 20_000  # zlib looks back 32 kB, and the part itself needs the rest


def class_notebook(key: Key) -> str:
    """The text of the notebook. It holds what each student is asked, and nothing about them."""
    enrolled = key.enrolled
    typed = [_id_to_type(variant.student) for variant in enrolled]
    parts = {id_: _part(key, variant) for (id_, _), variant in zip(typed, enrolled, strict=True)}
    if len(parts) < len(enrolled):
        raise DataError("Two students would enter the same id. Choose another with --id-column.")
    id_prompt = _id_prompt({id_type for _, id_type in typed})
    salt = digest(key.seed_digest, "salt")[:32]
    encrypted = encrypt_parts(parts, _common_text(parts), salt, id_prompt)

    size = f"{plural(len(key.questions), 'question')}, {points_text(key.possible)}."
    start = (
        f"Put {id_prompt} in the third code cell below, and run the first three code cells. "
        "Then run each question's first cell to see the question."
    )
    hidden = {"metadata": {"jupyter": {"source_hidden": True}, "cellView": "form"}}
    title = "# @title Everyone's questions, locked. Run this cell, and leave it as it is."
    cells = [
        markdown(
            "title",
            f"# {escape_markdown(key.title)}",
            size,
            key.instructions,
            HOW_TO_ANSWER.format(start=start),
        ),
        code("imports", f"{key.setup}\n\n{IMPORTS}".lstrip()),
        code("locked", f'{title}\nLOCKED = """\n{encrypted}\n"""') | hidden,
        code(
            "begin",
            f"# Put {id_prompt} between the quotes.\n"
            f'mine = ts.questions.unlock("{PLACEHOLDER}", LOCKED)',
        ),
    ]
    for item in key.questions:
        show = f'mine.question("{item.id}")'
        if any(variant.records[item.id]["data"] for variant in enrolled):
            show = f"data_{item.id} = {show}"
        cells += [
            markdown(f"{item.id}-question", heading(item)),
            code(f"{item.id}-data", show),
            *answer_cells(item),
        ]
    return notebook_json(cells + last_cells(), single=True)


def require_ids_that_students_know(key: Key) -> None:
    """Refuse a roster for anonymous marking, which has only Moodle's participant numbers."""
    for student in (variant.student for variant in key.enrolled):
        if _id_to_type(student)[0] == student.details.get("participant"):
            raise DataError(
                "--single needs an id that each student knows, but this worksheet has only "
                "Moodle's participant numbers, as with anonymous marking. Build without --single, "
                "and upload notebooks-moodle.zip, which gives each student their own notebook."
            )


def is_class_notebook(path: Path) -> bool:
    """Whether a build has left a notebook for the whole class here."""
    return path.is_file() and b"ts.questions.unlock(" in path.read_bytes()


def similar_id_notes(key: Key) -> list[str]:
    """A note if one wrong character can turn a student's id into a classmate's."""
    ids = [normalized_id(_id_to_type(variant.student)[0]) for variant in key.enrolled]
    # Two ids differ in one character if they have the same text before and after that character.
    patterns = [[(id_[:i], id_[i + 1 :]) for i in range(len(id_))] for id_ in ids]
    counts = Counter(pattern for of_one_id in patterns for pattern in of_one_id)
    similar = sum(any(counts[pattern] > 1 for pattern in of_one_id) for of_one_id in patterns)
    if not similar:
        return []
    return [
        f"{similar} ids differ from another in one character, so a typing mistake can open a "
        "classmate's variant. Grading points out any such file, and lets you credit it to its "
        "sender."
    ]


def _id_prompt(id_types: set[str]) -> str:
    """What students are asked to type, such as "your student id"."""
    first, *others = sorted(id_types, key=["student id", "username", "email address"].index)
    if others:
        return f"your {first} (or your {listing(others, 'or')}, if you have none)"
    return f"your {first}"


def _id_to_type(student: Student) -> tuple[str, str]:
    """The id that a student types, and its type. Students do not know an LMS's internal numbers."""
    details, id_ = student.details, student.id
    if id_ in (details.get("canvas_id"), details.get("participant")):
        id_ = details.get("login") or details.get("email") or id_
    elif id_ == details.get("identifier"):  # as an earlier release read some worksheets
        id_ = details.get("email") or id_
    if "@" in id_:
        return id_, "email address"
    is_login = id_ == details.get("login") and id_ not in map(details.get, ("sis_id", "id_number"))
    return id_, "username" if is_login else "student id"


def _part(key: Key, variant: Variant) -> Record:
    questions = {item.id: _asked(item, variant, key.hints) for item in key.questions}
    return {"variant": variant.code, "questions": questions}


def _asked(item: Item, variant: Variant, hints: bool) -> Record:
    """What a student is shown of a problem. Each field is listed, so that no answer can leak."""
    problem, record = variant.as_asked(item.id), variant.records[item.id]
    picture = record["picture"]
    if picture and "recipe" in picture:  # drawn in the student's kernel, to save room
        picture = {"recipe": picture["recipe"]}
    elif problem.picture:
        picture = {"png": _fewer_colours(problem.picture.png), "alt": problem.picture.alt}
    own_text = {}
    if has_markup(problem.markdown):  # an earlier release ignores these, and shows the paragraphs
        own_text = {"text": problem.text, "markdown": problem.markdown}
    return own_text | {
        "form": problem.form,
        "paragraphs": problem.paragraphs,
        "options": record.get("options"),
        "request": problem.request + quoting_advice(problem),
        "hints": record["hints"] if hints else [],
        "picture": picture,
        "data": record["data"],
    }


def _fewer_colours(png: bytes) -> str:
    from PIL import Image  # which matplotlib brings

    buffer = io.BytesIO()
    picture = Image.open(io.BytesIO(png)).convert("RGBA")
    picture.quantize(32).save(buffer, "PNG", optimize=True)
    return base64.b64encode(min(buffer.getvalue(), png, key=len)).decode("ascii")


def _common_text(parts: dict[str, Record]) -> bytes:
    """The sentences that several students are shown, with the commonest last."""
    counts: Counter[str] = Counter()
    for part in parts.values():
        words = [asked | {"data": None, "picture": None} for asked in part["questions"].values()]
        counts.update(set(re.split(r"(?<=\. )|(?<=\",)", json.dumps(words, separators=(",", ":")))))
    shared = sorted((count, sentence) for sentence, count in counts.items() if count > 1)
    return (" " + "".join(sentence for _, sentence in shared)).encode()[-_WINDOW:]
