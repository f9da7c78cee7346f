"""The commands about the existing lines: their conductors, their power flow and their works."""

from __future__ import annotations

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY

from ...core.common.atomic_files import new_folder
from ...core.common.errors import InputError
from ...core.common.progress import Monitor
from ...core.common.remarks import split_warnings
from ...core.model.data_findings import is_about_findings
from ...core.model.works import Work
from ...core.outputs.report.flow_summary import flow_headline
from ...core.study.schema import Study
from ...core.workflow.flow import flow_into
from ...i18n import tr
from ..common.folders import unused_folder_path
from ..maps.existing_styles import MINOR_FINDINGS
from ..maps.result_folder import FlowFolder
from ..sources.study_builder import StudyBuilder
from ..views.conductor_dialog import ConductorDialog
from ..views.run_bar import Steps
from .layer_file import choose_file
from .session import Session
from .show_result import add_layers
from .study import COPIES_FOLDER


def match_conductors(session: Session) -> None:
    """Open the dialog for the conductors that are unknown or have been mapped, and apply it."""
    lines, catalogue = session.form.lines, session.form.conductors
    if lines.label.figures is None:  # They are being counted, or the label says why they cannot be.
        raise InputError(lines.label.text())
    dialog = ConductorDialog(
        session.tabs, lines.km_to_match, catalogue.state(), lines.conductor_names
    )

    def open_table() -> None:
        try:
            choose_file(session, dialog.source)
        except InputError as error:
            dialog.refuse(str(error))

    dialog.source.file_wanted.connect(open_table)
    if dialog.exec():
        lines.conductor_names = dialog.names
        catalogue.restore(dialog.conductors())
    dialog.deleteLater()


def show_flow(session: Session) -> None:
    """Run the power flow of the form's lines in the chosen year, and show it."""
    builder, year = StudyBuilder(session.form.state(), Study), session.form.lines.year
    name = tr("The network in {year}").format(year=builder.settings.economics.calendar_year(year))
    folder = unused_folder_path(session.home, f"{builder.settings.title} {name.lower()}")

    def work(monitor: Monitor) -> FlowFolder:
        with new_folder(folder) as draft:
            study = builder.study(draft / COPIES_FOLDER, monitor)
            flow_into(study, draft, monitor, year, allow_unknown_conductors=True)
        return FlowFolder.read(folder)

    def present(run: FlowFolder) -> Steps:
        yield from add_layers(session, run.geopackage, session.name_run(folder, name), "flow")
        session.show_run(run)
        text, found = flow_headline(run.flow), run.flow.findings
        if faults := sum(count for kind, count in found.items() if kind not in MINOR_FINDINGS):
            text += " " + tr("Places to check in the data: {count:,}.").format(count=faults)
        warnings = [x for x in split_warnings(run.flow.warnings)[0] if not is_about_findings(x)]
        is_well = not (faults or warnings or run.flow.violations)
        show = session.messages.success if is_well else session.messages.warning
        show("\n".join([text, *warnings]))

    session.run_bar.run(tr("Tracing the feeders"), work, present)


def show_finding(session: Session, finding: QgsFeature) -> None:
    """Zoom to a row of the layer of findings, and mark it."""
    if session.flow:
        rows = [*session.flow.rows("finding_lines", row=finding["row"]), finding]
        session.highlight.zoom_to([row.geometry() for row in rows], session.flow.crs)


def show_work(session: Session, work: Work) -> None:
    """Zoom to a work of the shown plan, and mark its lines and its switches."""
    result = session.shown
    roles = ("work_lines", "work_switches")
    shapes = [row.geometry() for role in roles for row in result.rows(role, number=work.number)]
    place = QgsGeometry.fromPointXY(QgsPointXY(work.x, work.y))
    session.highlight.zoom_to(shapes or [place], result.plan.crs)
