"""Read the folder that a run wrote, for the panel and the print layout."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Union

from qgis.core import QgsExpression, QgsFeature, QgsFeatureRequest, QgsVectorLayer

from ...core.model.flow import Flow
from ...core.model.needs import Needs
from ...core.model.plan import Plan
from ...core.outputs.formats.flow_json import FLOW_FILE, read_flow
from ...core.outputs.formats.geopackage import FLOW_LAYERS_FILE, NEEDS_LAYERS_FILE, PLAN_LAYERS_FILE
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

    @property
    def crs(self) -> str:
        """The run's working CRS."""
        return self.plan.crs

    def rows(self, role: str, **equal: object) -> list[QgsFeature]:
        """Return those of a layer's rows whose fields have these values.

        They are read from the file, as the project's layer may be filtered or removed.
        """
        return _rows(self.geopackage, role, equal)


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

    @property
    def crs(self) -> str:
        """The run's working CRS."""
        return self.needs.crs

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Return the run's layers in the project by role, and add them again if they are gone."""
        return _layers(self.geopackage, NEED_ROLES, "needs")


@dataclass(frozen=True)
class FlowFolder:
    """A power flow of the existing lines as they stand."""

    folder: Path
    study: Study
    flow: Flow
    crs: str

    @classmethod
    def read(cls, folder: Path) -> FlowFolder:
        """Read the study and the figures from a run's folder."""
        return cls(folder, load_study(folder / STUDY_FILE), *read_flow(folder))

    @property
    def geopackage(self) -> Path:
        """The file that holds the run's map layers."""
        return self.folder / FLOW_LAYERS_FILE

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Return the run's layers in the project by role, and add them again if they are gone."""
        return _layers(self.geopackage, ("sections",), "flow")

    def rows(self, role: str, **equal: object) -> list[QgsFeature]:
        """Return a layer's rows whose fields have these values, as `ResultFolder.rows` does."""
        return _rows(self.geopackage, role, equal)

    def findings(self, kind: str, most: int) -> list[QgsFeature]:
        """Return the first rows of one kind from the layer of findings."""
        return _rows(self.geopackage, "findings", {"kind": kind}, most)


Run = Union[ResultFolder, NeedsFolder, FlowFolder]


def has_no_plan(folder: Path) -> bool:
    """Tell whether a run's folder holds the needs or a power flow, and no plan."""
    has_other = (folder / NEEDS_FILE).exists() or (folder / FLOW_FILE).exists()
    return has_other and not (folder / PLAN_FILE).exists()


def read_run(folder: Path) -> Run:
    """Read a run's folder of any kind."""
    if not has_no_plan(folder):
        return ResultFolder.read(folder)
    return NeedsFolder.read(folder) if (folder / NEEDS_FILE).exists() else FlowFolder.read(folder)


def worst_served(run: Run) -> QgsFeature | None:
    """Return the supply point with the highest SAIDI, and of equals that with most customers."""
    layer = open_result_layer(run.geopackage, "supply_points", styled=False)
    request = QgsFeatureRequest(QgsExpression("saidi_min > 0 AND (customers > 0 OR mva > 0)"))
    request.addOrderBy("saidi_min", False).addOrderBy("customers", False).setLimit(1)
    return next(layer.getFeatures(request), None)


def _rows(
    geopackage: Path, role: str, equal: dict[str, object], most: int | None = None
) -> list[QgsFeature]:
    layer = open_result_layer(geopackage, role, styled=False)
    tests = (QgsExpression.createFieldEqualityExpression(*pair) for pair in equal.items())
    return list(
        islice(layer.getFeatures(" AND ".join(tests)) if equal else layer.getFeatures(), most)
    )


def _layers(geopackage: Path, main_roles: tuple[str, ...], kind: str) -> dict[str, QgsVectorLayer]:
    if not set(main_roles) <= layers_of(geopackage).keys():
        layers = [open_result_layer(geopackage, role) for role in roles_in(geopackage)]
        add_group(layers, geopackage.parent.name, kind)
    return layers_of(geopackage)
