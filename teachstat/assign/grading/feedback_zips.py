"""Everyone's feedback in one zip, for one upload to Moodle or Canvas."""

import re

from teachstat.assign.files.zips import zipped
from teachstat.assign.grading.scoring import Grade
from teachstat.assign.issuing.notebooks import html_for_markdown, markdown, notebook_json
from teachstat.assign.lms.bulk_uploads import moodle_zip
from teachstat.core.display import Document
from teachstat.core.display.wording import listing


def feedback_zips(
    feedback: list[tuple[Grade, Document, bytes]],
) -> tuple[dict[str, bytes], list[str]]:
    """A zip for each LMS that is in use, from each student's feedback and page; and notes."""
    canvas: dict[str, bytes] = {}
    moodle, left_out = [], []
    for grade, document, page in feedback:
        numbers = [upload.number for upload in grade.uploads if upload.lms == "moodle"]
        if number := grade.student.details.get("participant") or next(iter(numbers), ""):
            moodle.append((grade.student, number, "feedback.html", page))
        if attached := _for_canvas(grade, document, page):
            canvas |= attached
        elif grade.file and not number:
            left_out.append(grade.student.label)
    zips = {}
    if moodle:
        zips["moodle"] = moodle_zip(moodle)
    if canvas:
        zips["canvas"] = zipped(canvas)
    notes = []
    if zips and left_out:
        notes.append(
            f"The zip of feedback has nothing for {listing(left_out)}, whose files did not come "
            "through the LMS. Send them their pages."
        )
    return zips, notes


def _for_canvas(grade: Grade, document: Document, page: bytes) -> dict[str, bytes]:
    """Canvas gives a comment's attachment the name of the student's own file, whatever it holds.

    So feedback on a notebook must be a notebook, and feedback on a zip a zip.
    """
    names = [upload.part for upload in grade.uploads if upload.lms == "canvas"]
    names.sort(key=lambda name: not (grade.file and name in grade.file.name))
    for name in names:
        if re.search(r"\.(ipynb|json|txt)$", name, re.IGNORECASE):
            cells = [markdown("feedback", html_for_markdown(document.html()))]
            return {name: notebook_json(cells).encode(errors="replace")}
        if name.lower().endswith(".zip"):
            return {name: zipped({"feedback.html": page})}
    return {}
