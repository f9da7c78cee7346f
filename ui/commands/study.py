"""What the buttons of the Study tab do."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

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
from ..maps.result_folder import ResultFolder
from ..sources.study_builder import StudyBuilder
from ..views.run_bar import Steps
from .session import STUDY_TAB, Session
from .show_result import add_layers, announce, present_result

_COPIES = "inputs"


def plan(session: Session, start: Plan | None = None) -> None:
    state = session.form.state()
    request = StudyBuilder(state, Study)
    folder = fresh_folder(session.home, request.title)

    def work(monitor: Monitor) -> ResultFolder:
        with new_folder(folder) as draft:
            plan_into(request.study(draft / _COPIES, monitor), draft, monitor, start)
        return ResultFolder.read(folder)

    present = partial(present_result, session)
    session.run_bar.run(tr("Planning substations"), work, present, state["currency"])


def preview(session: Session) -> None:
    request = StudyBuilder(session.form.state(), DemandStudy)
    folder = fresh_folder(session.home, tr("Preview"))

    def work(monitor: Monitor) -> Any:
        with new_folder(folder) as draft:
            return preview_into(request.study(draft / _COPIES, monitor), draft, monitor)

    def present(outcome: Any) -> Steps:
        points, warnings = outcome
        yield from add_layers(
            session, folder / PREVIEW_FILE, tr("Preview of load points"), "preview"
        )
        text = tr(
            "{count:,} load points of {least:.3g} to {most:.3g} MVA, {total:,.1f} MVA in all."
        )
        mva = points.mva
        announce(
            session,
            text.format(count=len(mva), least=mva.min(), most=mva.max(), total=mva.sum()),
            warnings,
        )

    session.run_bar.run(tr("Forming load points"), work, present)


def try_sample(session: Session, study_name: str = STUDY_FILE) -> None:
    folder = fresh_folder(session.home, tr("Sample town files"))

    def present(_: Path) -> None:
        _show_study(session, load_study(folder / study_name), folder)
        session.messages.note(tr("This town is generated: nothing in it is real. Press Plan."))

    session.run_bar.run(tr("Generating the sample town"), lambda _: write_sample(folder), present)


def open_study(session: Session) -> None:
    if path := dialogs.file_to_open(
        session.tabs, tr("Open a study"), session.home, tr("Study (*.json)")
    ):
        session.messages.clear()
        _show_study(session, load_study(path))


def save_study_as(session: Session) -> None:
    request = StudyBuilder(session.form.state(), Study)
    path = dialogs.file_to_save(
        session.tabs, tr("Save the study"), session.home / STUDY_FILE, {".json": tr("Study")}
    )
    if path is not None:
        _save(session, request, path)


def _save(session: Session, request: StudyBuilder[Study], path: Path) -> None:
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
    session.run_bar.run(tr("Saving the study"), work, lambda _: session.messages.success(done))


def _show_study(session: Session, study: Study, scenery_folder: Path | None = None) -> None:
    state, layers = load_study_layers(study, session.home, scenery_folder)
    if warnings := session.form.restore(state):
        session.messages.warning("\n".join(warnings))
    session.tabs.setCurrentIndex(STUDY_TAB)
    zoom_to_layers(session.iface.mapCanvas(), layers[:1])
