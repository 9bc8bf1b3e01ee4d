"""Get the content of a path, bytes or a file object, and enforce the size limits."""

import os
import re
from pathlib import Path
from typing import IO, Any

from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError, did_you_mean

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

MOST_BYTES = 200_000_000
_CHUNK = 1 << 22


def content_of(source: Source) -> bytes | str:
    """The content of `source`: text if it is a file opened as text, and otherwise bytes."""
    if isinstance(source, bytes | bytearray | memoryview):
        _check_size(memoryview(source).nbytes)
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        return _from_path(os.fsdecode(source))
    if not hasattr(source, "read"):
        raise DataError(f"read needs a path, bytes or an open file, not {type(source).__name__}.")
    try:
        return _read_all(source)
    except UnicodeError:
        raise DataError(
            "The file was opened as text in the wrong encoding. Give its path, or open it with "
            "mode 'rb'."
        ) from None


def check_not_too_sparse(rows: int, columns: int, filled: int) -> None:
    """Raise DataError if a sheet is so large and sparse that its empty cells would fill memory."""
    if rows * columns > max(5_000_000, 50 * filled):
        raise DataError(
            f"The cells reach row {rows} and column {columns}, but nearly all between are empty. "
            "Delete whatever lies far from the table, or copy the table to a new file."
        )


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise DataError(
            f"The file is larger than the limit of {MOST_BYTES // 10**6} MB. "
            "Save only the columns and rows that you need."
        )


def _read_all(file: IO[Any]) -> bytes | str:
    chunks, size = [], 0
    while chunk := file.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
        _check_size(size)
    if chunks and isinstance(chunks[0], str):
        return "".join(chunks)
    return b"".join(chunks)


def _from_path(name: str) -> bytes | str:
    if "\n" in name:
        raise DataError("This is a table's text, not a file's name. Wrap it in io.StringIO(...).")
    if re.match(r"(https?|ftp)://", name):
        raise DataError(f"{quoted(name)} is a web address. Download the file, and give its path.")
    path = Path(os.path.expanduser(name))
    try:
        if path.is_dir():
            raise DataError(f"{path} is a folder. Give the name of a file in it.")
        _check_size(path.stat().st_size)
        with path.open("rb") as file:
            return _read_all(file)
    except FileNotFoundError:
        neighbours = [other.name for other in path.parent.glob("*")]
        raise DataError(
            f"There is no file {quoted(path.name)} in {path.parent.resolve()}."
            + (did_you_mean(path.name, neighbours) or " Check its name and folder.")
        ) from None
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror or error}.") from None
