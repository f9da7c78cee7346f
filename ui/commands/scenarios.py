"""The commands that plan each scenario of a study and show how the plans compare.

A study is the settings of a run, and a scenario is a named variation of them. The regret table
gives the extra cost of building one scenario's substations when another scenario comes true.
"""

from __future__ import annotations

from functools import partial

from ...core.common.atomic_files import new_folder
from ...core.common.progress import Monitor
from ...core.model.comparison import Comparison
from ...core.outputs.formats.geopackage import PLAN_LAYERS_FILE
from ...core.outputs.report.comparison_report import COMPARISON_LAYERS_FILE, common_sites_sentence
from ...core.outputs.report.plan_report import REPORT_FILE
from ...core.study.schema import Study
from ...core.workflow.compare_scenarios import compare_into
from ...i18n import tr
from ..common.folders import unused_folder_path
from ..maps.result_folder import ResultFolder
from ..sources.study_builder import StudyBuilder
from ..views.run_bar import Steps
from .confirmation import after_checking_figures
from .session import Session
from .show_result import add_layers, open_file


def compare(session: Session) -> None:
    """Plan every scenario in the background, then show the first plan and open the report."""
    builder = StudyBuilder(session.form.state(), Study)
    folder = unused_folder_path(
        session.home, tr("{title} scenarios").format(title=builder.settings.title)
    )

    def work(monitor: Monitor) -> Comparison:
        with new_folder(folder) as draft:
            return compare_into(builder.study(draft / "inputs", monitor), draft, monitor)

    def present(comparison: Comparison) -> Steps:
        runs = [folder / scenario.folder for scenario in comparison.scenarios]
        session.result_tab.folders += runs
        yield from add_layers(session, runs[0] / PLAN_LAYERS_FILE, runs[0].name, "plan")
        session.show_result(ResultFolder.read(runs[0]))
        if comparison.sites:
            yield from add_layers(
                session, folder / COMPARISON_LAYERS_FILE, folder.name, "scenarios"
            )
        session.comparison_folder = folder
        session.form.scenarios.report_button.setEnabled(True)
        session.messages.success(
            f"{common_sites_sentence(comparison)} {tr('The report has the regret table.')}"
        )
        show_report(session)

    run = partial(session.run_bar.run, tr("Comparing scenarios"), work, present)
    after_checking_figures(session, builder.settings, run, with_scenarios=True)


def show_report(session: Session) -> None:
    """Open the report of the latest comparison of scenarios, if there has been one."""
    if session.comparison_folder:
        open_file(session, session.comparison_folder / REPORT_FILE)
