"""Record which files teachstat wrote, so that it never replaces a file that someone edited."""

import hashlib
import json
from pathlib import Path

from teachstat.core.progress import with_progress
from teachstat.data.saving import save

ADD_OVERWRITE = "add --overwrite"


class WrittenFiles:
    """Digests of the files written for an assignment. A file that matches one is unedited."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "instructor" / ".written.json"
        try:
            self._digests = set(json.loads(self.path.read_bytes()))
        except (OSError, ValueError, TypeError):
            self._digests = set()

    def may_replace(self, path: Path, content: bytes) -> bool:
        if not path.is_file():
            return True
        old = path.read_bytes()
        return old == content or hashlib.sha256(old).hexdigest() in self._digests

    def write(self, files: dict[Path, bytes]) -> None:
        if not files:
            return
        self._digests |= {hashlib.sha256(content).hexdigest() for content in files.values()}
        save(self.path, json.dumps(sorted(self._digests)), overwrite=True)
        for path, content in with_progress(files.items(), len(files), "Writing files"):
            save(path, content, overwrite=True)
