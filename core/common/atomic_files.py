"""Writes files and folders so that they appear whole or not at all, and reads JSON files.

Output goes to a draft, a hidden temporary file or folder beside the target, which is renamed once
it is complete. A failure to read or write becomes an InputError that gives the reason.
"""

from __future__ import annotations

import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...i18n import tr
from .errors import InputError


def read_json(path: Path, newest_format: int) -> Any:
    """Return the content of one of this program's JSON files, in UTF-8 or UTF-16.

    A file whose "format" version is above `newest_format` is refused.
    """
    try:
        document = json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        message = tr(
            "{file} is not valid JSON at line {line}, column {column}: {cause}. Mend it there."
        )
        raise InputError(
            message.format(file=path.name, line=error.lineno, column=error.colno, cause=error.msg)
        ) from None
    except (ValueError, RecursionError):
        message = tr("{file} is not a JSON file in UTF-8. Choose another, or save it as UTF-8.")
        raise InputError(message.format(file=path.name)) from None
    except OSError as error:
        message = tr("Cannot read {file}: {cause}. Check the path.")
        raise InputError(message.format(file=path, cause=error.strerror)) from None
    found = document.get("format") if isinstance(document, dict) else None
    if isinstance(found, int) and found > newest_format:
        message = tr(
            "{file} has format {found}, and this version reads formats up to {known}. "
            "Update Substation Planner."
        )
        raise InputError(message.format(file=path.name, found=found, known=newest_format))
    return document


@contextmanager
def replace_file(path: Path, what: str) -> Iterator[Path]:
    """Yield a draft path to write to, which replaces `path` if the block ends without an error.

    The draft lies beside `path` and has its extension. `what` names the content in error messages.
    """
    draft = path.with_name(f".unfinished-{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        yield draft
        _flush(draft)
        draft.replace(path)
    except OSError as error:
        raise _cannot_write(what, path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Yield a draft folder beside `path` that becomes `path` once it is complete.

    `path` must be absent or empty, so an earlier result is never overwritten.
    """
    draft = path.resolve().parent / f".unfinished-{uuid.uuid4().hex[:8]}"
    try:
        path = path.resolve()
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            message = tr(
                "{folder} already holds files, which are never overwritten. Name a new folder."
            )
            raise InputError(message.format(folder=path))
        draft.mkdir(parents=True)
        yield draft
        for file in draft.rglob("*"):
            if file.is_file():
                _flush(file)
        if path.exists():
            path.rmdir()  # fails if anything has appeared there meanwhile
        draft.rename(path)
    except OSError as error:
        raise _cannot_write(tr("the results"), path, error) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _flush(file: Path) -> None:
    """Force the file onto the disk, so that a power cut after the rename cannot leave it empty."""
    with file.open("rb+") as handle:
        os.fsync(handle.fileno())


def _cannot_write(what: str, path: Path, error: OSError) -> InputError:
    message = tr(
        "Cannot write {what} to {path}: {cause}. Free some space, close any program that holds "
        "the file, or choose another folder."
    )
    return InputError(message.format(what=what, path=path, cause=error.strerror or error))
