"""The commands about a run's feeders: showing one of them, and exporting them all."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import QPoint

from ...core.common.errors import InputError
from ...core.workflow.export_network import EXPORT_FORMATS, export_network
from ...i18n import tr
from ..common import dialogs
from ..common.programs import PROGRAMS
from ..maps.feeder_clicks import feeder_at, hold_view
from ..maps.result_layers import layers_of
from ..views.feeder_page import FEEDERS
from ..views.voltage_profile import Span
from .session import RESULT_TAB, Session


def show_feeder(session: Session, feeder_id: str, keeps_view: bool = False) -> None:
    """Show a feeder's voltage profile, and mark the feeder and its lowest voltage on the map.

    The map moves to the feeder, unless it `keeps_view`.
    """
    result, tab = session.flow or session.shown, session.result_tab
    view = tab.flow if session.flow else tab
    sections = result.rows("sections", feeder=feeder_id)
    if not sections:
        message = tr("The layers in {file} cannot be read. Put the file back, or plan again.")
        raise InputError(message.format(file=result.geopackage))
    view.questions.turn_to(FEEDERS)
    solved = [row for row in sections if isinstance(row["to_pu"], float)]
    spans = [Span(*(row[name] for name in Span._fields)) for row in solved]
    view.feeders.show_profile(feeder_id, spans, sections[0]["colour"])
    routes = QgsGeometry.collectGeometry([row.geometry() for row in sections])
    lowest = min(solved, key=lambda row: row["to_pu"], default=sections[0]).geometry()
    end = QgsGeometry(lowest.vertexAt(lowest.constGet().nCoordinates() - 1)) if solved else None
    session.highlight.show_feeder(routes, end, result.crs, keeps_view)


def zoom_to_feeder(session: Session, feeder_id: str) -> None:
    """Outline a feeder on the map, and leave the panel as it is."""
    run = session.flow or session.shown
    for row in run.rows("feeders", feeder=feeder_id):
        session.highlight.show_feeder(row.geometry(), None, run.crs, keeps_view=False)


def show_clicked_feeder(session: Session, pixel: QPoint) -> None:
    """If the Result tab is in sight, show the feeder of its run that is drawn at this pixel."""
    is_in_sight = session.tabs.currentIndex() == RESULT_TAB and not session.run_bar.busy
    if not (is_in_sight and (session.flow or (session.result and session.result.plan.network))):
        return
    canvas, layer = session.iface.mapCanvas(), layers_of(session.run.geopackage).get("sections")
    if layer in canvas.layers() and (feeder_id := feeder_at(canvas, layer, pixel)):
        hold_view(canvas)
        show_feeder(session, feeder_id, keeps_view=True)


def export_feeders(session: Session, file_format: str) -> None:
    """Ask for a file name, and write the shown run's network to it for a power flow program."""
    folder, program = session.run.folder, PROGRAMS[file_format]
    suggested = folder / EXPORT_FORMATS[file_format].file_name
    title = tr("Export to {program}").format(program=program)

    def present(file: Path) -> None:
        text = tr("The network is saved for {program} as {file}")
        session.messages.success(text.format(program=program, file=file))

    if path := dialogs.file_to_save(session.tabs, title, suggested, {suggested.suffix: program}):
        session.run_bar.run(title, lambda _: export_network(folder, file_format, path), present)
