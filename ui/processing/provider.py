"""Lists the plugin's algorithms in QGIS's Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ... import resources
from ...i18n import tr
from .algorithms import (
    AggregateLoads,
    ExportMap,
    ExportNetwork,
    FindNeeds,
    PlanSubstations,
    RunFlow,
    RunStudy,
)


class Provider(QgsProcessingProvider):
    """The plugin's group in the toolbox. Its id is public: saved models and scripts use it."""

    def id(self) -> str:
        return "substationplanner"

    def name(self) -> str:
        return tr("Substation Planner")

    def icon(self) -> QIcon:
        return QIcon(str(resources.FOLDER / "icon.svg"))

    def loadAlgorithms(self) -> None:
        runs = AggregateLoads, FindNeeds, RunFlow, PlanSubstations, RunStudy
        for algorithm_class in (*runs, ExportMap, ExportNetwork):
            self.addAlgorithm(algorithm_class())
