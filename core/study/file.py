"""Reads and writes the study file, the JSON file that holds the settings of a run.

In memory the paths of the layers are absolute. In the file they are relative to its folder.
"""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from ...i18n import tr
from ..common.atomic_files import read_json, replace_file
from ..common.errors import InputError
from .fields import SettingError
from .schema import FORMAT, Study, with_sources

STUDY_FILE = "study.json"


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read and validate a study file. Raise InputError, naming the key, if it is not valid."""
    path = Path(path)
    try:
        study = Study.from_document(read_json(path, FORMAT))
    except SettingError as error:
        raise InputError(f"{path.name}: {error}") from None
    folder = path.resolve().parent
    return with_sources(study, lambda source: os.path.normpath(folder / source.replace("\\", "/")))


def save_study(study: Study, path: Path) -> None:
    """Write the study with every default filled in. A failure leaves an earlier file as it was."""
    folder = path.resolve().parent
    written = with_sources(study, lambda source: _relative(source, folder)).to_document()
    leading_keys = ("format", "name", "currency", "customers", "domains", "sites")
    document: dict[str, Any] = {key: written[key] for key in leading_keys}
    document.update(written)
    # A single layer is written by itself, not as a list of one.
    for key in ("customers", "sites"):
        if len(document[key]) == 1:
            document[key] = document[key][0]
    with replace_file(path, tr("the study")) as draft:
        draft.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", "utf-8")


def _relative(source: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(source, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return Path(source).as_posix()
