import atexit
import errno
import zipfile

import pytest

from substation_planner.core.common.file_locks import retry_while_locked, temporary_folder
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.formats.open_layer import read_rows
from substation_planner.core.study.layers import Layer


def test_an_error_that_will_not_pass_is_not_waited_for():
    tries = []

    def fail():
        tries.append(1)
        raise OSError(errno.ENOSPC, "No space")

    with pytest.raises(OSError, match="No space"):
        retry_while_locked(fail)
    assert len(tries) == 1


def test_a_temporary_file_that_stays_open_is_removed_at_the_end(windows, monkeypatch):
    at_exit = []
    monkeypatch.setattr(atexit, "register", lambda *call: at_exit.append(call))
    with temporary_folder() as folder:
        (folder / "free").touch()
        held = (folder / "held").open("w")
    assert [path.name for path in folder.iterdir()] == ["held"]
    held.close()
    ((remove, path),) = at_exit
    remove(path)
    assert not folder.exists()


def test_a_scan_of_an_unzipped_file_does_not_fail_its_reading(tmp_path, windows):
    with zipfile.ZipFile(tmp_path / "c.zip", "w") as archive:
        archive.writestr("c.csv", "x,y\n1,2\n3,4\n")
    windows.scan("c.csv", refusals=4)
    assert len(read_rows(Layer(str(tmp_path / "c.zip"), x_field="x", y_field="y"), NO_MONITOR)) == 2
    assert len(windows.refused) == 4
