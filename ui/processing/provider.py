"""The provider that lists the algorithms in the toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ... import resources
from ...i18n import tr
from .algorithms import AggregateLoads, ExportMap, PlanSubstations, RunStudy


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "substationplanner"

    def name(self) -> str:
        return tr("Substation Planner")

    def icon(self) -> QIcon:
        return QIcon(str(resources.FOLDER / "icon.svg"))

    def loadAlgorithms(self) -> None:
        for kind in (AggregateLoads, PlanSubstations, RunStudy, ExportMap):
            self.addAlgorithm(kind())
