"""What the buttons of the Study tab do."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.common.atomic_files import new_folder
from ...core.common.progress import Monitor
from ...core.model.plan import Plan
from ...core.outputs.formats.geopackage import PREVIEW_FILE
from ...core.sample.files import write_sample
from ...core.study.file import STUDY_FILE, load_study, save_study
from ...core.study.schema import DemandStudy, Study, with_sources
from ...core.workflow.run import plan_into, preview_into
from ...i18n import tr
from ..common import dialogs
from ..common.folders import fresh_folder
from ..maps.canvas import zoom_to_layers
from ..maps.input_layers import load_study_layers
from ..maps.result_folder import Result
from ..sources.study_builder import Request
from ..views.run_bar import Steps
from .show_result import add_layers, announce, present_result

if TYPE_CHECKING:
    from ..panel.dock import Panel

_COPIES = "inputs"


def plan(panel: Panel, start: Plan | None = None) -> None:
    state = panel.form.state()
    request = Request(state, Study)
    folder = fresh_folder(panel.home, request.title)

    def work(monitor: Monitor) -> Result:
        with new_folder(folder) as draft:
            plan_into(request.study(draft / _COPIES, monitor), draft, monitor, start)
        return Result.read(folder)

    present = partial(present_result, panel)
    panel.runner.run(tr("Planning substations"), work, present, state["currency"])


def preview(panel: Panel) -> None:
    request = Request(panel.form.state(), DemandStudy)
    folder = fresh_folder(panel.home, tr("Preview"))

    def work(monitor: Monitor) -> Any:
        with new_folder(folder) as draft:
            return preview_into(request.study(draft / _COPIES, monitor), draft, monitor)

    def present(outcome: Any) -> Steps:
        points, warnings = outcome
        yield from add_layers(panel, folder / PREVIEW_FILE, tr("Preview of load points"), "preview")
        text = tr(
            "{count:,} load points of {least:.3g} to {most:.3g} MVA, {total:,.1f} MVA in all."
        )
        mva = points.mva
        announce(
            panel,
            text.format(count=len(mva), least=mva.min(), most=mva.max(), total=mva.sum()),
            warnings,
        )

    panel.runner.run(tr("Forming load points"), work, present)


def try_sample(panel: Panel, study_name: str = STUDY_FILE) -> None:
    folder = fresh_folder(panel.home, tr("Sample town files"))

    def present(_: Path) -> None:
        _show_study(panel, load_study(folder / study_name), folder)
        panel.messages.note(tr("This town is generated: nothing in it is real. Press Plan."))

    panel.runner.run(tr("Generating the sample town"), lambda _: write_sample(folder), present)


def open_study(panel: Panel) -> None:
    if path := dialogs.file_to_open(panel, tr("Open a study"), panel.home, tr("Study (*.json)")):
        panel.messages.clear()
        _show_study(panel, load_study(path))


def save_study_as(panel: Panel) -> None:
    request = Request(panel.form.state(), Study)
    path = dialogs.file_to_save(
        panel, tr("Save the study"), panel.home / STUDY_FILE, {".json": tr("Study")}
    )
    if path is not None:
        _save(panel, request, path)


def _save(panel: Panel, request: Request[Study], path: Path) -> None:
    def work(monitor: Monitor) -> None:
        copies = fresh_folder(path.parent, f"{path.stem} {_COPIES}")
        if not request.needs_copies:
            save_study(request.study(copies, monitor), path)
            return
        with new_folder(copies) as draft:
            study = request.study(draft, monitor)
        save_study(
            with_sources(study, lambda source: source.replace(str(draft), str(copies))), path
        )

    done = tr("The study is saved as {file}").format(file=path)
    if request.needs_copies:
        done += " " + tr("Layers that are not plain files were copied into a folder beside it.")
    panel.runner.run(tr("Saving the study"), work, lambda _: panel.messages.success(done))


def _show_study(panel: Panel, study: Study, scenery_folder: Path | None = None) -> None:
    state, layers = load_study_layers(study, panel.home, scenery_folder)
    if warnings := panel.form.restore(state):
        panel.messages.warning("\n".join(warnings))
    panel.tabs.setCurrentIndex(0)
    zoom_to_layers(panel.iface.mapCanvas(), layers[:1])
