import json

import pytest

from teachstat import DataError
from teachstat.site.output_folder import MANIFEST, write_site


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.name != MANIFEST}


def test_a_folder_that_it_did_not_make_is_refused_whatever_the_flags(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(DataError, match="not made by teachstat site"):
        write_site(tmp_path, {"index.html": "ours"}, overwrite=True)
    with pytest.raises(DataError, match="is a file"):
        write_site(tmp_path / "index.html", {})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_second_build_replaces_and_removes_its_own_files_only(tmp_path):
    write_site(tmp_path, {"a": "1", "stale": "1", "edited": "1"})
    (tmp_path / "CNAME").write_text("mine")
    (tmp_path / "edited").write_text("mine")
    write_site(tmp_path, {"a": "2"})
    assert contents(tmp_path) == {"a": "2", "CNAME": "mine", "edited": "mine"}


@pytest.mark.parametrize("name", ["a", "added"])
def test_an_edited_or_added_page_stops_the_build_unless_asked(tmp_path, name):
    write_site(tmp_path, {"a": "1", "b": "1"})
    (tmp_path / name).write_text("mine")
    with pytest.raises(DataError, match="--overwrite"):
        write_site(tmp_path, {"b": "2", name: "2"})
    assert (contents(tmp_path)[name], contents(tmp_path)["b"]) == ("mine", "1")
    write_site(tmp_path, {name: "2"}, overwrite=True)
    assert contents(tmp_path) == {name: "2"}


def test_a_manifest_reaches_nothing_outside_its_folder(tmp_path):
    site = tmp_path / "site"
    write_site(site, {"a": "same"})
    (tmp_path / "a").write_text("same")
    manifest = json.loads((site / MANIFEST).read_text())
    manifest["files"]["../a"] = manifest["files"]["a"]
    (site / MANIFEST).write_text(json.dumps(manifest))
    write_site(site, {})
    assert (tmp_path / "a").exists() and not (site / "a").exists()
