"""What the four algorithms are called, take and give. Their work is in `work`."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
)

from ...i18n import tr
from ..common.dependencies import missing_libraries
from .parameters import (
    Parameters,
    context_parameters,
    demand_parameters,
    site_parameters,
    study_file,
    time_limit,
)

Values = dict[str, Any]


class _Algorithm(QgsProcessingAlgorithm):
    """Its id is its class's name in lower case."""

    title = about = ""

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.about

    def createInstance(self) -> _Algorithm:
        return type(self)()

    def prepareAlgorithm(self, *_: object) -> bool:
        if advice := missing_libraries():
            raise QgsProcessingException(advice)
        from . import execute as work

        self._work = work
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        return self._work.perform(self, values, context, feedback)

    def _take(self, parameters: Parameters) -> None:
        for parameter in parameters:
            self.addParameter(parameter)

    def _give_a_plan(self) -> None:
        folder = QgsProcessingParameterFolderDestination(
            "OUTPUT", tr("Result folder (new or empty)")
        )
        self._take([time_limit(), folder])
        self.addOutput(QgsProcessingOutputNumber("TOTAL_COST", tr("Total cost")))
        self.addOutput(QgsProcessingOutputNumber("LOWER_BOUND", tr("Lower bound")))
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report")))
        self.addOutput(QgsProcessingOutputVectorLayer("SUBSTATIONS", tr("Substations")))
        self.addOutput(QgsProcessingOutputVectorLayer("SERVICE_AREAS", tr("Service areas")))
        self.addOutput(QgsProcessingOutputVectorLayer("FEEDERS", tr("Feeders")))


class AggregateLoads(_Algorithm):
    title = tr("Sum customers into load points")
    about = tr(
        "Groups customers by ward, or into compact clusters, and sums each group's demand at the "
        "horizon into one load point. A domain should hold about one feeder's load, so larger "
        "ones are split."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        kinds = QgsProcessing.SourceType
        points = QgsProcessingParameterFeatureSink(
            "OUTPUT", tr("Load points"), kinds.TypeVectorPoint
        )
        domains = QgsProcessingParameterFeatureSink(
            "OUTPUT_DOMAINS", tr("Domains"), kinds.TypeVectorPolygon, optional=True
        )
        self._take([*demand_parameters(), points, domains])


class PlanSubstations(_Algorithm):
    title = tr("Plan substations")
    about = tr(
        "Finds the cheapest sites, transformers and service areas for the customers. A site whose "
        "installed field is blank is a candidate; others are written as 30, 15+15 or 2x15. Prices, "
        "limits and catalogues are the defaults, unless you name a saved study to take them from."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self._take([*demand_parameters(), *site_parameters(), *context_parameters()])
        self._give_a_plan()


class RunStudy(_Algorithm):
    title = tr("Run a saved study")
    about = tr(
        "Plans a study that was saved from the panel. The folder gets the plan, its layers, a "
        "report and a workbook. With no time limit, the search stops by itself."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self._take([study_file("STUDY", tr("Study file"), False)])
        self._give_a_plan()


class ExportMap(_Algorithm):
    title = tr("Export the map of a plan")
    about = tr(
        "Draws a result folder as a PDF, PNG or SVG map. An atlas has an overview, and a page for "
        "each substation; as images, the further pages get _2, _3 and so on."
    )

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading  # layouts need it

    def initAlgorithm(self, _config: Any = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        formats = "PDF (*.pdf);;PNG (*.png);;SVG (*.svg)"
        papers = [tr("Automatic"), "A4", "A3"]
        self._take(
            [
                QgsProcessingParameterFile("PLAN", tr("Result folder"), folder),
                QgsProcessingParameterBoolean("ATLAS", tr("A page for each substation"), False),
                QgsProcessingParameterEnum("PAPER", tr("Paper"), papers, defaultValue=0),
                QgsProcessingParameterFileDestination("OUTPUT", tr("Map"), formats),
            ]
        )
