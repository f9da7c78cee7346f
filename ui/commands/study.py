"""The commands that plan, preview, open and save a study, which is the settings of a run.

Each hands the run bar a function to run in the background (`work`), and one that shows its result
on the main thread (`present`). A domain is a small area whose customers are summed into one load
point.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path

from ...core.aggregation.load_points import LoadPoints
from ...core.common.atomic_files import KeptElsewhere, new_folder
from ...core.common.progress import Monitor
from ...core.model.plan import Plan
from ...core.outputs.formats.geopackage import PREVIEW_FILE
from ...core.sample.files import write_sample
from ...core.study.file import STUDY_FILE, load_study, save_study
from ...core.study.schema import DemandStudy, Study, with_sources
from ...core.workflow.run import plan_into, preview_into
from ...i18n import tr
from ..common import dialogs
from ..common.folders import unused_folder_path
from ..form.figures_label import UNSCALED
from ..maps.canvas import zoom_to_layers
from ..maps.input_layers import load_study_layers
from ..maps.result_folder import ResultFolder
from ..sources.study_builder import StudyBuilder
from ..views.run_bar import Steps
from .confirmation import after_checking_figures
from .results import compare
from .session import STUDY_TAB, Session
from .show_result import add_layers, announce, announce_plan, present_result

# Layers that are not plain files are copied into a folder of this name.
COPIES_FOLDER = "inputs"


def plan(session: Session, start: Plan | None = None, notes: tuple[str, ...] = ()) -> None:
    """Plan the study in the form, and show the result.

    With a `start`, the search goes on from it, and the result is compared with the run that was
    shown. `notes` are shown with the result's warnings.
    """
    state = session.form.state()
    builder = StudyBuilder(state, Study)
    folder = unused_folder_path(session.home, builder.settings.title)

    def work(monitor: Monitor) -> ResultFolder:
        with new_folder(folder) as draft:
            plan_into(builder.study(draft / COPIES_FOLDER, monitor), draft, monitor, start)
        return ResultFolder.read(folder)

    def present(result: ResultFolder) -> Steps:
        before = session.result
        yield from present_result(session, result, notes)
        if start and before and before.geopackage.exists():
            tell = partial(announce_plan, session, result, *notes)
            note = tr("The comparison was cancelled. The new plan is saved.")
            compare(session, before.folder, then=tell, cancelled=partial(tell, note))

    run = partial(session.run_bar.run, tr("Planning substations"), work, present, state["currency"])
    after_checking_figures(session, builder.settings, run)


def preview(session: Session) -> None:
    """Form the domains and load points, without a search, and put them on the map."""
    builder = StudyBuilder(session.form.state(), DemandStudy)
    folder = unused_folder_path(session.home, tr("Preview"))
    caveat = f" {UNSCALED}" if session.form.has_peaks else ""

    def work(monitor: Monitor) -> tuple[LoadPoints, tuple[str, ...]]:
        with new_folder(folder) as draft:
            return preview_into(builder.study(draft / COPIES_FOLDER, monitor), draft, monitor)

    def present(outcome: tuple[LoadPoints, tuple[str, ...]]) -> Steps:
        points, warnings = outcome
        yield from add_layers(
            session, folder / PREVIEW_FILE, tr("Preview of load points"), "preview"
        )
        text = tr(
            "{count:,} load points of {least:.3g} to {most:.3g} MVA, {total:,.1f} MVA in all."
        )
        mva = points.mva
        text = text.format(count=len(mva), least=mva.min(), most=mva.max(), total=mva.sum())
        announce(session, text + caveat, warnings)

    session.run_bar.run(tr("Forming load points"), work, present)


def try_sample(session: Session, study_name: str = STUDY_FILE) -> None:
    """Generate the sample town's files, and open its study file `study_name` in the form."""
    folder = unused_folder_path(session.home, tr("Sample town files"))

    def present(_: Path) -> None:
        _show_study(session, load_study(folder / study_name), folder)
        session.messages.note(tr("This town is generated: nothing in it is real. Press Plan."))

    session.run_bar.run(tr("Generating the sample town"), lambda _: write_sample(folder), present)


def open_study(session: Session) -> None:
    """Ask for a study file, and load it into the form and its layers into the project."""
    if path := dialogs.file_to_open(
        session.tabs, tr("Open a study"), session.home, tr("Study (*.json)")
    ):
        session.messages.clear()
        _show_study(session, load_study(path))


def save_study_as(session: Session) -> None:
    """Ask for a file name, and save the form's study under it."""
    builder = StudyBuilder(session.form.state(), Study)
    path = dialogs.file_to_save(
        session.tabs, tr("Save the study"), session.home / STUDY_FILE, {".json": tr("Study")}
    )
    if path is not None:
        _save(session, builder, path)


def _save(session: Session, builder: StudyBuilder[Study], path: Path) -> None:
    """Save the study in the background, with copies of the layers that are not plain files."""

    def work(monitor: Monitor) -> None:
        copies = unused_folder_path(path.parent, f"{path.stem} {COPIES_FOLDER}")
        if not builder.needs_copies:
            save_study(builder.study(copies, monitor), path)
            return
        try:
            with new_folder(copies) as draft:
                study = builder.study(draft, monitor)
        except KeptElsewhere as refusal:  # the study can name its copies wherever they are
            copies = refusal.kept
        save_study(
            with_sources(study, lambda source: source.replace(str(draft), str(copies))), path
        )

    done = tr("The study is saved as {file}").format(file=path)
    if builder.needs_copies:
        done += " " + tr("Layers that are not plain files were copied into a folder beside it.")
    session.run_bar.run(tr("Saving the study"), work, lambda _: session.messages.success(done))


def _show_study(session: Session, study: Study, background_folder: Path | None = None) -> None:
    """Fill the form from a study, add its layers to the project, and zoom to the first."""
    state, layers = load_study_layers(study, session.home, background_folder)
    if warnings := session.form.restore(state):
        session.messages.warning("\n".join(warnings))
    session.tabs.setCurrentIndex(STUDY_TAB)
    zoom_to_layers(session.iface.mapCanvas(), layers[:1])
