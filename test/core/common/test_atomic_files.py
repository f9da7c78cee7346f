import errno
from pathlib import Path

import pytest

from substation_planner.core import Cancelled, InputError
from substation_planner.core.common.atomic_files import new_folder, replace_file


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_file_is_replaced_once_a_scan_has_ended(tmp_path, windows):
    (tmp_path / "map.pdf").write_text("old")
    windows.scan("*.pdf", refusals=2)
    with replace_file(tmp_path / "map.pdf", "the map") as draft:
        draft.write_text("new")
    assert (names_in(tmp_path), (tmp_path / "map.pdf").read_text()) == (["map.pdf"], "new")


def test_a_file_that_stays_locked_is_kept_as_it_is(tmp_path, windows):
    windows.scan("*.pdf")
    with pytest.raises(InputError) as refusal, replace_file(tmp_path / "a.pdf", "it") as draft:
        draft.write_text("new")
    assert f"the finished copy is {draft}" in str(refusal.value)
    assert draft.read_text() == "new"


def test_a_kept_file_overwrites_no_other(tmp_path, windows):
    for name in ("a.pdf", "a (2).pdf"):
        (tmp_path / name).write_text("old")
    windows.scan("a.pdf")
    with pytest.raises(InputError), replace_file(tmp_path / "a.pdf", "it") as draft:
        draft.write_text("new")
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"a.pdf": "old", "a (2).pdf": "old", "a (3).pdf": "new"}


def test_a_result_is_kept_if_its_folder_is_taken_meanwhile(tmp_path, windows):
    folder = tmp_path / "run 10.30"
    with pytest.raises(InputError, match=r"run 10.30 \(2\)"), new_folder(folder) as draft:
        (draft / "ours").touch()
        (folder / "theirs").mkdir(parents=True)
    assert (names_in(folder), names_in(tmp_path / "run 10.30 (2)")) == (["theirs"], ["ours"])


def test_a_file_that_cannot_be_opened_to_flush_it_does_not_lose_the_result(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "In use")

    with new_folder(tmp_path / "out") as draft:
        (draft / "plan.json").write_text("{}")
        monkeypatch.setattr(Path, "open", refuse)
    assert names_in(tmp_path / "out") == ["plan.json"]


def test_a_cancelled_draft_is_removed_once_a_scan_has_ended(tmp_path, windows):
    windows.scan("half", refusals=2)
    with pytest.raises(Cancelled), new_folder(tmp_path / "out") as draft:
        (draft / "half").touch()
        raise Cancelled
    assert names_in(tmp_path) == []
