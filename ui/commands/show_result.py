"""Put finished work on the map and announce it in the message bar.

The functions that return `Steps` are generators. QGIS handles its events at each yield, so the
window never stalls. A layer's role is its name in the GeoPackage, such as "substations".
"""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ...core.anchoring.overrides import AnchoredOverrides
from ...core.outputs.report.summary import headline
from ...i18n import tr
from ..maps.canvas import zoom_to_layers
from ..maps.input_layers import hide_unstyled_layers
from ..maps.result_folder import ResultFolder
from ..maps.result_layers import (
    WHOLE_MAP_KINDS,
    add_group,
    open_result_layer,
    roles_in,
    store_style,
)
from ..views.run_bar import Steps
from .session import Session


def present_result(session: Session, result: ResultFolder, notes: tuple[str, ...] = ()) -> Steps:
    """Put a new run on the map and the Result tab, and announce it with `notes`."""
    yield from add_layers(session, result.geopackage, result.folder.name, "plan")
    session.form.overrides.adopt_anchors(AnchoredOverrides.of(result.study))
    session.show_result(result)
    announce(session, headline(result.plan, result.study.currency), (*notes, *result.plan.warnings))


def add_layers(session: Session, geopackage: Path, title: str, kind: str) -> Steps:
    """Style the layers of a GeoPackage, and add them to the map as a group named `title`.

    `kind` is "plan", "needs", "preview", "comparison" or "scenarios". The map zooms to the first
    three.
    """
    roles = roles_in(geopackage)
    for role in roles:
        store_style(geopackage, role)
        yield
    layers = []
    for role in roles:
        layers.append(open_result_layer(geopackage, role))
        yield
    add_group(layers, title, kind)
    pickers = (*session.form.customers.pickers, session.form.wards)
    hide_unstyled_layers(picker.layers.currentLayer() for picker in pickers)
    yield
    if kind in WHOLE_MAP_KINDS:
        zoom_to_layers(session.iface.mapCanvas(), layers[-1:])


def open_file(session: Session, path: Path) -> None:
    """Open a file or folder in the system's usual program, or warn that none did."""
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        session.messages.warning(
            tr("No program opened {file}. Open it yourself.").format(file=path)
        )


def announce(session: Session, text: str, warnings: tuple[str, ...]) -> None:
    """Show `text` in the message bar: as a success, or together with the warnings if any."""
    if warnings:
        session.messages.warning("\n".join([text, *warnings]))
    else:
        session.messages.success(text)
