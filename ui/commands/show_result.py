"""Bringing finished work onto the map, a step at a time, so that the window never stalls."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ...core.outputs.report.summary import headline
from ...i18n import tr
from ..maps.canvas import zoom_to_layers
from ..maps.input_layers import untick_loud_layers
from ..maps.result_folder import ResultFolder
from ..maps.result_layers import add_group, open_result_layer, roles_in, store_style
from ..views.run_bar import Steps
from .session import Session


def present_result(session: Session, result: ResultFolder) -> Steps:
    yield from add_layers(session, result.geopackage, result.folder.name, "plan")
    session.show_result(result)
    announce(session, headline(result.plan, result.study.currency), result.plan.warnings)


def add_layers(session: Session, geopackage: Path, title: str, kind: str) -> Steps:
    roles, layers = roles_in(geopackage), []
    for role in roles:
        store_style(geopackage, role)
        yield
    for role in roles:
        layers.append(open_result_layer(geopackage, role))
        yield
    add_group(layers, title, kind)
    pickers = (*session.form.customers.pickers, session.form.wards)
    untick_loud_layers(picker.layers.currentLayer() for picker in pickers)
    yield
    if kind in ("plan", "preview"):
        zoom_to_layers(session.iface.mapCanvas(), layers[-1:])


def open_file(session: Session, path: Path) -> None:
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        session.messages.warning(
            tr("No program opened {file}. Open it yourself.").format(file=path)
        )


def announce(session: Session, text: str, warnings: tuple[str, ...]) -> None:
    if warnings:
        session.messages.warning("\n".join([text, *warnings]))
    else:
        session.messages.success(text)
