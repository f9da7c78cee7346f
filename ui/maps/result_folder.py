"""Read the folder that a planning run wrote, for the panel and the print layout."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsVectorLayer

from ...core.model.plan import Plan
from ...core.outputs.formats.geopackage import PLAN_LAYERS_FILE
from ...core.outputs.formats.plan_json import read_plan
from ...core.study.file import STUDY_FILE, load_study
from ...core.study.schema import Study
from .result_layers import add_group, layers_of, open_result_layer, roles_in


@dataclass(frozen=True)
class ResultFolder:
    """A finished run: its folder, its study (the settings that it ran with) and its plan."""

    folder: Path
    study: Study
    plan: Plan

    @classmethod
    def read(cls, folder: Path) -> ResultFolder:
        """Read the study and the plan from a run's folder."""
        return cls(folder, load_study(folder / STUDY_FILE), read_plan(folder))

    @property
    def geopackage(self) -> Path:
        """The file that holds the run's map layers."""
        return self.folder / PLAN_LAYERS_FILE

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Return the run's layers in the project by role, which is their name in the GeoPackage.

        They are added to the project again if the substations or the service areas are gone.
        """
        if not {"substations", "service_areas"} <= layers_of(self.geopackage).keys():
            layers = [
                open_result_layer(self.geopackage, role) for role in roles_in(self.geopackage)
            ]
            add_group(layers, self.folder.name, "plan")
        return layers_of(self.geopackage)
