"""Write a file atomically, and never overwrite one by accident."""

import os
import secrets
from pathlib import Path

from teachstat.core.display.messages import Message
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix

_USE_OVERWRITE = Message("use ", Fix("overwrite", True))


def save(
    path: str | os.PathLike[str],
    content: str | bytes,
    *,
    overwrite: bool = False,
    how: str = _USE_OVERWRITE,
) -> Path:
    """Write text (as UTF-8) or bytes to `path`, creating its folder if necessary.

    A file that already holds something else is replaced only if `overwrite` is true; `how` tells
    the user how to ask for that. An interrupted call leaves the old file, or none.
    """
    path = Path(path).expanduser()
    data = content.encode("utf-8") if isinstance(content, str) else content
    temporary = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        if path.is_dir():
            raise DataError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and not overwrite:
            if path.read_bytes() == data:
                return path
            raise DataError(
                f"{path} already exists. Choose another name, or ", how, " to replace it."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(data)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise DataError(f"Cannot write {path}: {error.strerror or error}.") from None
    return path
