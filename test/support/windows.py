"""Windows' rule that an open file cannot be removed, renamed or replaced, imitated on Linux.

Ask for the fixture `windows`. It finds the open files in /proc/self/fd, so it sees those that QGIS,
GDAL and SQLite hold too. It guards Python's own file operations, not those of these libraries.
"""

import errno
import os
from contextlib import suppress
from pathlib import Path

import pytest


class Windows:
    """`refused` lists the paths of the refusals so far."""

    def __init__(self):
        self.refused = []
        self._scans = {}

    def scan(self, pattern, refusals=float("inf")):
        """Have another program hold each path that matches, for that many refusals."""
        self._scans[pattern] = refusals

    def end_scans(self):
        self._scans.clear()

    def check(self, path, folder_descriptor=None):
        """Raise what Windows raises if `path`, or any file below it, is open."""
        folder = "" if folder_descriptor is None else f"/proc/self/fd/{folder_descriptor}"
        path = Path(folder, os.fsdecode(path))
        path = path.parent.resolve() / path.name
        if open_files(path) or self._is_scanned(path):
            # scipy tries to remove an open file of its own, and does it later if Windows refuses.
            if not path.name.startswith("scipy-"):
                self.refused.append(path)
            cause = "The process cannot access the file because it is being used by another process"
            raise PermissionError(errno.EACCES, cause, str(path))

    def _is_scanned(self, path):
        for pattern, refusals in self._scans.items():
            if refusals and path.exists() and any(x.match(pattern) for x in _with_contents(path)):
                self._scans[pattern] -= 1
                return True
        return False


def open_files(path):
    """The files at or below `path` that this process holds open."""
    held = set()
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):  # it was closed meanwhile
            held.add(descriptor.readlink())
    # Shared memory is a file only on Linux, where Python removes it while it is open.
    held = {file for file in held if not file.is_relative_to("/dev/shm")}
    return sorted(file for file in held if file.is_relative_to(path) and file.is_file())


def _with_contents(path):
    return [path, *path.rglob("*")] if path.is_dir() else [path]


@pytest.fixture
def windows(monkeypatch):
    """Open files cannot be removed or renamed, and waiting for them takes no time."""
    system = Windows()

    def guard_removal(remove):
        def guarded(path, *, dir_fd=None):
            system.check(path, dir_fd)
            remove(path, dir_fd=dir_fd)

        return guarded

    def guard_renaming(rename):
        def guarded(source, target, *, src_dir_fd=None, dst_dir_fd=None):
            system.check(source, src_dir_fd)
            system.check(target, dst_dir_fd)
            rename(source, target, src_dir_fd=src_dir_fd, dst_dir_fd=dst_dir_fd)

        return guarded

    for name in ("remove", "unlink", "rmdir"):
        monkeypatch.setattr(os, name, guard_removal(getattr(os, name)))
    for name in ("rename", "replace"):
        monkeypatch.setattr(os, name, guard_renaming(getattr(os, name)))
    monkeypatch.setattr("substation_planner.core.common.file_locks.sleep", lambda _seconds: None)
    return system
