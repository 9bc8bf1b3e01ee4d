"""Write a site into a folder, and never replace a file that an earlier build did not write."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from teachstat.assign.files.versions import FORMAT, require_format
from teachstat.core.errors import DataError
from teachstat.data.saving import save

MANIFEST = ".teachstat-site.json"  # for each generated file, its possible SHA-256 digests


def generated_files(folder: Path) -> dict[str, list[str]]:
    """The files that earlier builds wrote, with their digests.

    Raises DataError unless the folder is new, is empty or was made by an earlier build.
    """
    manifest = folder / MANIFEST
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file. Give the name of a new folder.")
    if not manifest.exists():
        if folder.exists() and any(folder.iterdir()):
            raise DataError(f"{folder} was not made by teachstat site. Give a new or empty folder.")
        return {}
    try:
        stored = json.loads(manifest.read_text(encoding="utf-8"))
        version, files = stored["format"], {n: list(d) for n, d in stored["files"].items()}
    except (ValueError, LookupError, TypeError, AttributeError):
        raise DataError(f"{manifest} is damaged. Give a new or empty folder.") from None
    require_format(version, manifest)
    root = folder.resolve()
    return {name: known for name, known in files.items() if root in (root / name).resolve().parents}


def write_site(folder: Path, files: Mapping[str, str | bytes], overwrite: bool = False) -> None:
    """Write these files, and remove those of an earlier build that are no longer wanted."""
    old = generated_files(folder)
    contents = {n: c.encode("utf-8") if isinstance(c, str) else c for n, c in files.items()}
    new = {name: [_digest(content)] for name, content in contents.items()}
    old_or_new = {name: old.get(name, []) + new.get(name, []) for name in old | new}
    edited = [
        name
        for name, known in old_or_new.items()
        if (folder / name).is_file() and _digest((folder / name).read_bytes()) not in known
    ]
    conflicts = [name for name in edited if name in new]
    if conflicts and not overwrite:
        raise DataError(
            f"{folder / conflicts[0]} was edited or added by hand, so nothing was written. "
            "Move it away, or add --overwrite to replace it."
        )
    _write_manifest(folder, old_or_new)  # so that an interrupted build can be run again
    for name, content in contents.items():
        save(folder / name, content, overwrite=True)
    for name in old.keys() - new.keys() - set(edited):
        (folder / name).unlink(missing_ok=True)
    _write_manifest(folder, new)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _write_manifest(folder: Path, files: dict[str, list[str]]) -> None:
    save(folder / MANIFEST, json.dumps({"format": FORMAT, "files": files}), overwrite=True)
