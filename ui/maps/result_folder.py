"""Read the folder that a run wrote, for the panel and the print layout."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsExpression, QgsFeature, QgsVectorLayer

from ...core.model.needs import Needs
from ...core.model.plan import Plan
from ...core.outputs.formats.geopackage import NEEDS_LAYERS_FILE, PLAN_LAYERS_FILE
from ...core.outputs.formats.needs_json import NEEDS_FILE, read_needs
from ...core.outputs.formats.plan_json import PLAN_FILE, read_plan
from ...core.study.file import STUDY_FILE, load_study
from ...core.study.schema import Study
from .result_layers import NEED_ROLES, add_group, layers_of, open_result_layer, roles_in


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
        return _layers(self.geopackage, ("substations", "service_areas"), "plan")

    def rows(self, role: str, **equal: str) -> list[QgsFeature]:
        """Return those of a layer's rows whose fields have these values.

        They are read from the file, as the project's layer may be filtered or removed.
        """
        layer = open_result_layer(self.geopackage, role, styled=False)
        tests = (QgsExpression.createFieldEqualityExpression(*pair) for pair in equal.items())
        return list(layer.getFeatures(" AND ".join(tests)) if equal else layer.getFeatures())


@dataclass(frozen=True)
class NeedsFolder:
    """A run without a search, which worked out what happens if nothing is built."""

    folder: Path
    study: Study
    needs: Needs

    @classmethod
    def read(cls, folder: Path) -> NeedsFolder:
        """Read the study and the needs from a run's folder."""
        return cls(folder, load_study(folder / STUDY_FILE), read_needs(folder))

    @property
    def geopackage(self) -> Path:
        """The file that holds the run's map layers."""
        return self.folder / NEEDS_LAYERS_FILE

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Return the run's layers in the project by role, and add them again if they are gone."""
        return _layers(self.geopackage, NEED_ROLES, "needs")


def has_only_needs(folder: Path) -> bool:
    """Tell whether a run's folder holds the needs and no plan."""
    return (folder / NEEDS_FILE).exists() and not (folder / PLAN_FILE).exists()


def read_run(folder: Path) -> ResultFolder | NeedsFolder:
    """Read a run's folder of either kind."""
    return NeedsFolder.read(folder) if has_only_needs(folder) else ResultFolder.read(folder)


def _layers(geopackage: Path, main_roles: tuple[str, ...], kind: str) -> dict[str, QgsVectorLayer]:
    if not set(main_roles) <= layers_of(geopackage).keys():
        layers = [open_result_layer(geopackage, role) for role in roles_in(geopackage)]
        add_group(layers, geopackage.parent.name, kind)
    return layers_of(geopackage)
