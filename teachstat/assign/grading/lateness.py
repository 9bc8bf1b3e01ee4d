"""Read lateness from a Moodle worksheet, and notice when it cannot be read at all."""

import re
from collections.abc import Mapping

from teachstat.assign.grading.notebook_contents import Submission
from teachstat.assign.lms.file_names import upload_in


def is_late_by_status(file: Submission, status: str) -> bool:
    """Whether Moodle's status, such as "Submitted for grading - 2 days 23 hours late", says late.

    Moodle translates the status. In any language, a part of it with a number is the lateness of a
    submission, the date of an extension, or how long a missing submission is overdue.
    """
    _, *parts = re.split(r"\s+[-–]\s+", status)
    durations = [p for p in parts if re.search(r"\d", p) and not re.search(r"\d{4}|\d:\d", p)]
    if _lms_of(file) == "moodle":  # so the submission is not missing
        return any("overdue" not in part for part in durations)
    return any(part.endswith(" late") for part in durations)


def is_lateness_known(file: Submission, student: str, statuses: Mapping[str, str]) -> bool:
    """Canvas puts lateness in a file's name, and Moodle only in the grading worksheet."""
    return file.is_late or _lms_of(file) == "canvas" or student in statuses


def _lms_of(file: Submission) -> str:
    upload = upload_in(file.own_path)
    return upload.lms if upload else ""
