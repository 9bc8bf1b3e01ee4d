"""Errors that say where in the instructor's files they arose."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from teachstat.core.errors import DataError


@contextmanager
def explaining_locked_files() -> Iterator[None]:
    """Explain a refusal to write. Windows refuses while another program has the file open."""
    advice = "If the file is open in Excel or another program, close it, and try again."
    try:
        yield
    except PermissionError as error:
        raise DataError(f"Cannot open {error.filename}: {error.strerror}. {advice}") from None
    except DataError as error:
        if isinstance(error.__context__, PermissionError):
            raise DataError(error.message, f" {advice}") from None
        raise


@contextmanager
def locating_errors(place: object) -> Iterator[None]:
    """Put `place` before the message of any error, and add the line if a plugin raised it."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{place}: ", error.message) from None
    except Exception as error:
        package = str(Path(__file__).parents[2])
        frames = traceback.extract_tb(error.__traceback__)
        plugin_frames = [f for f in frames if not f.filename.startswith(package)] or frames
        line = f" ({Path(plugin_frames[0].filename).name}, line {plugin_frames[0].lineno})"
        where = "" if isinstance(error, SyntaxError) else line
        raise DataError(f"{place}: {type(error).__name__}: {error}{where}") from error
