"""Writes files and folders so that they appear whole or not at all, and reads JSON files.

Output goes to a draft, a hidden temporary file or folder beside the target, which is renamed once
it is complete. A complete draft is never deleted, even if it cannot be renamed. A failure to read
or write becomes an InputError that gives the reason.
"""

from __future__ import annotations

import itertools
import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...i18n import tr
from .errors import InputError
from .file_locks import discard, retry_while_locked

_DRAFT_PREFIX = ".unfinished-"


class KeptElsewhere(InputError):
    """A complete file or folder could not be given its name. It lies at `kept` instead."""

    def __init__(self, message: str, kept: Path) -> None:
        super().__init__(message)
        self.kept = kept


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
    # A new file in a draft folder needs no draft of its own, and so no rename that might fail.
    is_hidden = not path.exists() and any(x.name.startswith(_DRAFT_PREFIX) for x in path.parents)
    draft = path if is_hidden else path.with_name(_draft_name() + path.suffix)
    with _discarded_on_failure(draft, what, path):
        yield draft
        _flush(draft)
    if is_hidden:
        return
    try:
        retry_while_locked(lambda: draft.replace(path))
    except OSError as error:
        raise _keep(draft, what, path, error) from None


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Yield a draft folder beside `path` that becomes `path` once it is complete.

    `path` must be absent or empty, so an earlier result is never overwritten.
    """
    path = path.resolve()
    draft = path.parent / _draft_name()
    what = tr("the results")
    with _discarded_on_failure(draft, what, path):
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
    try:
        if path.exists():
            retry_while_locked(path.rmdir)  # fails if anything has appeared there meanwhile
        retry_while_locked(lambda: draft.rename(path))
    except OSError as error:
        raise _keep(draft, what, path, error) from None


def _draft_name() -> str:
    return _DRAFT_PREFIX + uuid.uuid4().hex[:8]


@contextmanager
def _discarded_on_failure(draft: Path, what: str, path: Path) -> Iterator[None]:
    """Remove the draft if the block fails, and turn an OSError into a message about `path`."""
    try:
        yield
    except BaseException as error:
        discard(draft)
        if isinstance(error, OSError):
            raise _cannot_write(what, path, error) from error
        raise


def _flush(file: Path) -> None:
    """Force the file onto the disk, so that a power cut after the rename cannot leave it empty.

    A file that another program has locked is passed over, as it is complete all the same.
    """
    with suppress(PermissionError), file.open("rb+") as handle:
        os.fsync(handle.fileno())


def _keep(draft: Path, what: str, path: Path, error: OSError) -> KeptElsewhere:
    """Keep a complete draft that cannot become `path`, and return the error that says where.

    If only `path` is in the way, the draft gets the next free name beside it, as in "map (2).pdf".
    """
    stem, suffix = (path.name, "") if draft.is_dir() else (path.stem, path.suffix)
    others = (path.with_name(f"{stem} ({number}){suffix}") for number in itertools.count(2))
    kept = draft
    with suppress(OSError):
        kept = draft.rename(next(other for other in others if not other.exists()))
    message = tr(
        "Cannot write {what} to {path}: {cause}. Nothing is lost: the finished copy is {kept}. "
        "Use it there, or close any program that holds either of them, and rename it."
    )
    text = message.format(what=what, path=path, cause=error.strerror or error, kept=kept)
    return KeptElsewhere(text, kept)


def _cannot_write(what: str, path: Path, error: OSError) -> InputError:
    message = tr(
        "Cannot write {what} to {path}: {cause}. Free some space, close any program that holds "
        "the file, or choose another folder."
    )
    return InputError(message.format(what=what, path=path, cause=error.strerror or error))
