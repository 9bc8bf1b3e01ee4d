"""The version number that every stored file carries, and the digests that they hold."""

import hashlib
import json
import re

from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError

FORMAT = 1  # of every file but the key and a lesson's answers
KEY_FORMAT = 3


def digest(*parts: object) -> str:
    """A fingerprint of plain values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def require_format(found: object, what: object, newest: int = FORMAT) -> int:
    """The format that `what` declares. Raises DataError unless this release reads it."""
    text = re.sub(r"[.,]0+$", "", str(found))  # a spreadsheet may write 1.00
    if text in map(str, range(1, newest + 1)):
        return int(text)
    if re.fullmatch(r"[1-9]\d*", text):
        raise DataError(
            f"{what} has format {quoted(found)}, and this teachstat reads up to format {newest}. "
            "Upgrade teachstat."
        )
    has = "has none" if found in (None, "") else f"has {quoted(found)}"
    raise DataError(f"{what} must have format = {newest}, but {has}.")
