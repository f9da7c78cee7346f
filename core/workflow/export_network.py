"""Exporting the network of a finished run to a power flow program."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Callable, NamedTuple

from ...i18n import tr
from ..common.atomic_files import replace_file
from ..common.errors import InputError
from ..outputs.formats.network_json import read_network
from ..outputs.formats.opendss_script import OPENDSS_START, opendss_text
from ..outputs.formats.pandapower_json import PANDAPOWER_START, pandapower_text
from ..outputs.formats.plan_json import find_network
from ..outputs.formats.power_flow_case import PowerFlowCase
from ..study.file import STUDY_FILE, load_study


class ExportFormat(NamedTuple):
    """A program's file: its usual name, the text that it starts with, and its whole text."""

    file_name: str
    start: str
    text: Callable[[PowerFlowCase], str]


EXPORT_FORMATS = {
    "pandapower": ExportFormat("pandapower.json", PANDAPOWER_START, pandapower_text),
    "opendss": ExportFormat("network.dss", OPENDSS_START, opendss_text),
}


def export_network(
    plan: str | os.PathLike[str], file_format: str, out: str | os.PathLike[str]
) -> Path:
    """Write a plan's network as one file for "pandapower" or "opendss", and return its path.

    `plan` is a result folder, or the plan.json or network.json in it. `out` is the file to write,
    or an existing folder for it. Only a file of the same kind is replaced. Neither program is
    needed, nor are the study's layers. A plan without a network raises InputError.
    """
    if file_format not in EXPORT_FORMATS:
        message = tr("There is no format {name!r}. Choose one of {choices}.")
        raise InputError(message.format(name=file_format, choices=", ".join(EXPORT_FORMATS)))
    kind, path = EXPORT_FORMATS[file_format], Path(out)
    text = kind.text(_read_case(Path(plan)))
    path = path / kind.file_name if path.is_dir() else path
    with replace_file(path, tr("the network")) as draft:
        if path.exists() and not _starts_with(path, kind.start):
            message = tr("{file} is not an earlier export, and is not replaced. Name another file.")
            raise InputError(message.format(file=path))
        draft.write_text(text, encoding="utf-8")
    return path


def _starts_with(path: Path, start: str) -> bool:
    with path.open("rb") as file:
        return file.read(len(start)) in (start.encode(), b"")


def _read_case(plan: Path) -> PowerFlowCase:
    file = find_network(plan)
    if file is None:
        message = tr(
            "The plan {plan} has no network. Turn on the design of feeders (feeder_design), "
            "and plan again."
        )
        raise InputError(message.format(plan=plan))
    study = load_study(file.with_name(STUDY_FILE))
    saved = read_network(file, study.network.power_factor)
    return PowerFlowCase(
        name=study.name,
        crs=saved.crs,
        network=saved.network,
        conductors={conductor.name: conductor for conductor in study.conductors},
        voltage_kv=study.network.voltage_kv,
        source_pu=study.network.source_voltage_pu or 1.0,
    )
