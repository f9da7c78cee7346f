"""Comparing the study's scenarios."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.model.comparison import Comparison
from ...core.monitor import Monitor
from ...core.outputs.comparison_files import COMPARISON_LAYERS_FILE, no_regret
from ...core.outputs.geopackage import PLAN_LAYERS_FILE
from ...core.outputs.report import REPORT_FILE
from ...core.scenarios import compare_into
from ...core.storage import new_folder
from ...core.study.schema import Study
from ...i18n import tr
from ..folders import fresh_folder
from ..request import Request
from ..result import Result
from ..runner import Steps
from .presenting import add_layers, open_file

if TYPE_CHECKING:
    from ..panel import Panel


def compare(panel: Panel) -> None:
    request = Request(panel.form.state(), Study)
    folder = fresh_folder(panel.home, tr("{title} scenarios").format(title=request.title))

    def work(monitor: Monitor) -> Comparison:
        with new_folder(folder) as draft:
            return compare_into(request.study(draft / "inputs", monitor), draft, monitor)

    def present(comparison: Comparison) -> Steps:
        runs = [folder / scenario.folder for scenario in comparison.scenarios]
        panel.result_view.folders += runs
        yield from add_layers(panel, runs[0] / PLAN_LAYERS_FILE, runs[0].name, "plan")
        panel.show_result(Result.read(runs[0]))
        if comparison.sites:
            yield from add_layers(panel, folder / COMPARISON_LAYERS_FILE, folder.name, "scenarios")
        panel.comparison_folder = folder
        panel.form.scenarios.report_button.setEnabled(True)
        panel.messages.success(f"{no_regret(comparison)} {tr('The report has the regret table.')}")
        show_report(panel)

    panel.runner.run(tr("Comparing scenarios"), work, present)


def show_report(panel: Panel) -> None:
    if panel.comparison_folder:
        open_file(panel, panel.comparison_folder / REPORT_FILE)
