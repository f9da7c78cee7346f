"""Declares the id, help, parameters and outputs of each of the Processing algorithms.

Their work is done in `execute`, which is imported only when one runs, because it needs the
scientific libraries. A "study" is the settings of a run. A "domain" is the small area whose
customers are summed into one "load point".
"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
)

from ...i18n import tr
from ..common.dependencies import missing_libraries
from ..common.programs import PROGRAMS
from .parameters import (
    Parameters,
    context_parameters,
    demand_parameters,
    design_fields,
    design_parameters,
    site_parameters,
    study_file,
    time_limit,
    today_parameters,
)

Values = dict[str, Any]


class _Algorithm(QgsProcessingAlgorithm):
    """The base of the algorithms. Each sets its id, its title and its help text.

    The id is public: saved models and scripts call the algorithm by it, so it must never change.
    """

    algorithm_id = ""
    title = ""
    help_text = ""

    def name(self) -> str:
        return self.algorithm_id

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.help_text

    def createInstance(self) -> _Algorithm:
        return type(self)()

    def prepareAlgorithm(self, *_: object) -> bool:
        if advice := missing_libraries():
            raise QgsProcessingException(advice)
        from . import execute  # only now that its libraries are known to be there

        self._execute = execute
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        return self._execute.run_algorithm(self, values, context, feedback)

    def _add_parameters(self, parameters: Parameters) -> None:
        for parameter in parameters:
            self.addParameter(parameter)

    def _add_reliability_outputs(self) -> None:
        self.addOutput(QgsProcessingOutputNumber("SAIFI", tr("SAIFI (interruptions a year)")))
        self.addOutput(QgsProcessingOutputNumber("SAIDI_MINUTES", tr("SAIDI (minutes a year)")))

    def _add_time_limit_and_plan_outputs(self) -> None:
        folder = QgsProcessingParameterFolderDestination(
            "OUTPUT", tr("Result folder (new or empty)")
        )
        self._add_parameters([*design_parameters(), time_limit(), folder])
        self.addOutput(QgsProcessingOutputNumber("TOTAL_COST", tr("Total cost")))
        self.addOutput(QgsProcessingOutputNumber("LOWER_BOUND", tr("Lower bound")))
        self._add_reliability_outputs()
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report")))
        self.addOutput(QgsProcessingOutputVectorLayer("SUBSTATIONS", tr("Substations")))
        self.addOutput(QgsProcessingOutputVectorLayer("SERVICE_AREAS", tr("Service areas")))
        self.addOutput(QgsProcessingOutputVectorLayer("FEEDERS", tr("Feeders")))
        self.addOutput(QgsProcessingOutputVectorLayer("SECTIONS", tr("Designed sections")))
        self.addOutput(QgsProcessingOutputVectorLayer("SUPPLY_POINTS", tr("Supply points")))
        self.addOutput(QgsProcessingOutputFile("NETWORK", tr("Designed network")))


class AggregateLoads(_Algorithm):
    """Sums customers into load points, and gives those and their domains as layers."""

    algorithm_id = "aggregateloads"
    title = tr("Sum customers into load points")
    help_text = tr(
        "Groups customers by ward, or into compact clusters, and sums each group's demand at the "
        "horizon into one load point. A domain should hold about one feeder's load, so larger "
        "ones are split."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        source_types = QgsProcessing.SourceType
        points = QgsProcessingParameterFeatureSink(
            "OUTPUT", tr("Load points"), source_types.TypeVectorPoint
        )
        domains = QgsProcessingParameterFeatureSink(
            "OUTPUT_DOMAINS", tr("Domains"), source_types.TypeVectorPolygon, optional=True
        )
        self._add_parameters([*demand_parameters(), points, domains])


class FindNeeds(_Algorithm):
    """Works out what becomes of today's substations if nothing is built, and writes a folder."""

    algorithm_id = "findneeds"
    title = tr("Find the need: what if we do nothing")
    help_text = tr(
        "Follows today's substations of a saved study through the years, with no search and no "
        "need for candidates. The folder gets each one's load, headroom and first year over each "
        "limit, as layers and a report."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        folder = QgsProcessingParameterFolderDestination(
            "OUTPUT", tr("Result folder (new or empty)")
        )
        self._add_parameters([study_file("STUDY", tr("Study file"), optional=False), folder])
        self.addOutput(QgsProcessingOutputNumber("OVERLOADED", tr("Substations over their limit")))
        self.addOutput(QgsProcessingOutputNumber("FIRST_YEAR", tr("First year over a limit")))
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report")))
        self.addOutput(QgsProcessingOutputVectorLayer("SUBSTATIONS", tr("Substations today")))
        self.addOutput(QgsProcessingOutputVectorLayer("SERVICE_AREAS", tr("Service areas today")))
        self.addOutput(QgsProcessingOutputVectorLayer("HEADROOM", tr("Headroom by year")))


class RunFlow(_Algorithm):
    """Runs the power flow of the existing lines as they stand, and writes a result folder."""

    algorithm_id = "runflow"
    title = tr("Run the power flow of the existing lines")
    help_text = tr(
        "Traces the feeders of a saved study that has lines, and runs their power flow in one "
        "year. The folder gets the layers, a report, and what is wrong with the data. It is "
        "written even if limits are broken. The year is a calendar year, or 0 for today, 1 for "
        "the plan's first year, and so on. Without one it is the horizon."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self._add_parameters(
            [
                study_file("STUDY", tr("Study file"), optional=False),
                QgsProcessingParameterNumber("YEAR", tr("Year"), optional=True),
                QgsProcessingParameterFolderDestination(
                    "OUTPUT", tr("Result folder (new or empty)")
                ),
            ]
        )
        self.addOutput(QgsProcessingOutputNumber("VIOLATIONS", tr("Limits broken")))
        self.addOutput(QgsProcessingOutputNumber("LOSS_KW", tr("Line loss (kW)")))
        self.addOutput(QgsProcessingOutputNumber("LOWEST_VOLTAGE", tr("Lowest voltage (pu)")))
        self.addOutput(QgsProcessingOutputNumber("HIGHEST_LOADING", tr("Highest line loading")))
        self._add_reliability_outputs()
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report")))
        self.addOutput(QgsProcessingOutputVectorLayer("SUBSTATIONS", tr("Substations")))
        self.addOutput(QgsProcessingOutputVectorLayer("SECTIONS", tr("Sections")))
        self.addOutput(QgsProcessingOutputVectorLayer("SUPPLY_POINTS", tr("Supply points")))
        self.addOutput(QgsProcessingOutputVectorLayer("FINDINGS", tr("Findings in the data")))
        self.addOutput(QgsProcessingOutputFile("NETWORK", tr("Network")))


class PlanSubstations(_Algorithm):
    """Makes a plan from layers that are given as parameters, and writes a result folder."""

    algorithm_id = "plansubstations"
    title = tr("Plan substations")
    help_text = tr(
        "Finds the cheapest sites, transformers and service areas for the customers. A site whose "
        "installed field is blank is a candidate; others are written as 30, 15+15 or 2x15. Prices, "
        "limits and catalogues are the defaults, unless you name a saved study to take them from. "
        "Designed feeders are branched, sized, and checked by a power flow. Their plan has no "
        "lower bound."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self._add_parameters([*demand_parameters(), *site_parameters(), *context_parameters()])
        self._add_parameters([*today_parameters(), *design_fields()])
        self._add_time_limit_and_plan_outputs()


class RunStudy(_Algorithm):
    """Makes a plan from a study file, and writes a result folder."""

    algorithm_id = "runstudy"
    title = tr("Run a saved study")
    help_text = tr(
        "Plans a study that was saved from the panel. The folder gets the plan, its layers, a "
        "report and a workbook. With no time limit, the search stops by itself."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        self._add_parameters([study_file("STUDY", tr("Study file"), optional=False)])
        self._add_time_limit_and_plan_outputs()


class ExportNetwork(_Algorithm):
    """Writes the network in a result folder for a power flow program."""

    algorithm_id = "exportnetwork"
    title = tr("Export the network to pandapower or OpenDSS")
    help_text = tr(
        "Writes the network of a plan or of a power flow, with the loads of its year, as one "
        "file: .json for pandapower, or .dss for OpenDSS. Neither program is needed for that."
    )

    def initAlgorithm(self, _config: Any = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        programs, kinds = list(PROGRAMS.values()), "pandapower (*.json);;OpenDSS (*.dss)"
        self._add_parameters(
            [
                QgsProcessingParameterFile("PLAN", tr("Result folder"), folder),
                QgsProcessingParameterEnum("FORMAT", tr("Program"), programs, defaultValue=0),
                QgsProcessingParameterFileDestination("OUTPUT", tr("Network"), kinds),
            ]
        )


class ExportMap(_Algorithm):
    """Draws the plan in a result folder as a PDF, PNG or SVG map."""

    algorithm_id = "exportmap"
    title = tr("Export the map of a plan")
    help_text = tr(
        "Draws the plan or the need in a result folder as a PDF, PNG or SVG map. An atlas has an "
        "overview, and a page for each substation; as images, the further pages get _2, _3 and so "
        "on."
    )

    def flags(self) -> Any:
        # A print layout can be drawn only on the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def initAlgorithm(self, _config: Any = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        formats = "PDF (*.pdf);;PNG (*.png);;SVG (*.svg)"
        papers = [tr("Automatic"), "A4", "A3"]
        self._add_parameters(
            [
                QgsProcessingParameterFile("PLAN", tr("Result folder"), folder),
                QgsProcessingParameterBoolean("ATLAS", tr("A page for each substation"), False),
                QgsProcessingParameterEnum("PAPER", tr("Paper"), papers, defaultValue=0),
                QgsProcessingParameterFileDestination("OUTPUT", tr("Map"), formats),
            ]
        )
