"""A result folder, as the panel and the print layout need it."""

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
    folder: Path
    study: Study
    plan: Plan

    @classmethod
    def read(cls, folder: Path) -> ResultFolder:
        return cls(folder, load_study(folder / STUDY_FILE), read_plan(folder))

    @property
    def geopackage(self) -> Path:
        return self.folder / PLAN_LAYERS_FILE

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Its layers in the project, by role. They are added again if the main ones are gone."""
        if not {"substations", "service_areas"} <= layers_of(self.geopackage).keys():
            layers = [
                open_result_layer(self.geopackage, role) for role in roles_in(self.geopackage)
            ]
            add_group(layers, self.folder.name, "plan")
        return layers_of(self.geopackage)
