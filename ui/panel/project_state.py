"""Store the panel's state in the QGIS project, as one JSON text, and read it back."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from ...core.common.errors import InputError
from ...i18n import tr

FORMAT = 1  # the version of the stored JSON
_SCOPE = "substation_planner"
_KEY = "panel"


@dataclass(frozen=True)
class PanelState:
    """What the panel remembers with a project.

    `form` holds the values of the Study tab, and `results_folder` is where the planner chose to put
    new runs. `runs` are the result folders of the project's runs, and `result` is the one shown.
    `run_names` has the name of each of the runs.
    """

    form: dict[str, Any] | None = None
    results_folder: str = ""
    result: Path | None = None
    runs: tuple[Path, ...] = ()
    run_names: tuple[str, ...] = ()


def write_state(state: PanelState, project: QgsProject) -> None:
    """Store the state in the project.

    Paths follow the project's own rule, relative or absolute, so they stay right when its folder is
    moved.
    """
    document = {
        "format": FORMAT,
        "form": state.form,
        "results_folder": project.writePath(state.results_folder),
        "result": project.writePath(str(state.result or "")),
        "runs": [project.writePath(str(folder)) for folder in state.runs],
        "run_names": state.run_names,
    }
    project.writeEntry(_SCOPE, _KEY, json.dumps(document))


def read_state(project: QgsProject) -> PanelState:
    """Return the stored state, or an empty one. Raises InputError if a newer plugin wrote it."""
    text, found = project.readEntry(_SCOPE, _KEY)
    if not found:
        return PanelState()
    document = json.loads(text)
    if document["format"] > FORMAT:
        raise InputError(tr("A newer Substation Planner saved this project. Update the plugin."))
    result = project.readPath(document["result"])
    folder = project.readPath(document["results_folder"])
    runs = tuple(Path(project.readPath(run)) for run in document["runs"])
    names = tuple(document.get("run_names", ()))
    return PanelState(document["form"], folder, Path(result) if result else None, runs, names)
