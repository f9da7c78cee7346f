"""Writing and reading needs.json, whose keys are the attributes of `Needs` and a format number."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ....i18n import tr
from ...common.atomic_files import read_json
from ...common.errors import InputError
from ...model.needs import FORMAT, FeederNeed, Needs, SubstationNeed

NEEDS_FILE = "needs.json"


def write_needs(needs: Needs, folder: Path) -> None:
    """Write needs.json into a folder."""
    text = json.dumps({"format": FORMAT, **asdict(needs)}, indent=1, ensure_ascii=False)
    (folder / NEEDS_FILE).write_text(text + "\n", encoding="utf-8")


def read_needs(folder: Path) -> Needs:
    """Read the needs.json in a folder."""
    document = read_json(folder / NEEDS_FILE, FORMAT)
    try:
        return needs_from({key: value for key, value in document.items() if key != "format"})
    except (AttributeError, KeyError, TypeError) as error:
        message = tr("{file} is not whole ({cause!r}). Work out the needs again.")
        raise InputError(message.format(file=folder / NEEDS_FILE, cause=error)) from None


def needs_from(document: dict[str, Any]) -> Needs:
    """Turn the JSON form of the needs back into records."""
    substations = tuple(SubstationNeed(**with_tuples(row)) for row in document["substations"])
    feeders = tuple(FeederNeed(**with_tuples(row)) for row in document.get("feeders", ()))
    return Needs(**{**with_tuples(document), "substations": substations, "feeders": feeders})


def with_tuples(row: dict[str, Any]) -> dict[str, Any]:
    """Return a JSON object with its lists as tuples, which is how the records hold them."""
    return {key: tuple(value) if isinstance(value, list) else value for key, value in row.items()}
