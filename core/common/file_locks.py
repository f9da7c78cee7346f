"""Copes with files that another program holds open.

Windows refuses to remove, rename or replace an open file, or a folder that holds one. A virus
scanner, a search index or a backup opens each new file for a moment, so a refusal often passes.
"""

from __future__ import annotations

import atexit
import errno
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import sleep
from typing import Callable

# The pauses between tries, about five seconds in all.
_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2.0)
# Windows calls a folder not empty while a file that was removed from it is still open.
_PASSING_ERRORS = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ENOTEMPTY)


def retry_while_locked(action: Callable[[], object]) -> None:
    """Call `action` until no open file refuses it. After a few seconds, raise its OSError."""
    for pause_s in _PAUSES_S:
        try:
            action()
            return
        except OSError as error:
            if error.errno not in _PASSING_ERRORS:
                raise
        sleep(pause_s)
    action()


def discard(path: Path) -> None:
    """Remove a file or folder of our own that is no longer needed, if it is there.

    This never fails, because the work is done by then. What stays locked is tried again when the
    program ends.
    """
    try:
        retry_while_locked(lambda: _remove(path))
    except OSError:
        _remove_what_is_free(path)
        atexit.register(_remove_what_is_free, path)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Yield a new temporary folder, and discard it afterwards.

    Do not open its files as QGIS layers. QGIS holds a file for a while after its layer is gone.
    """
    folder = Path(tempfile.mkdtemp(prefix="substation-planner-"))
    try:
        yield folder
    finally:
        discard(folder)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    elif path.exists():
        path.unlink()


def _remove_what_is_free(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
