"""Put finished work on the map and announce it in the message bar.

The functions that return `Steps` are generators. QGIS handles its events at each yield, so the
window never stalls. A layer's role is its name in the GeoPackage, such as "substations".
"""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ...core.anchoring.overrides import AnchoredOverrides
from ...core.common.errors import InputError
from ...core.common.remarks import split_warnings
from ...core.model.data_findings import is_about_findings
from ...core.outputs.formats.plan_json import PLAN_FILE
from ...core.outputs.report.summary import headline
from ...i18n import tr
from ..maps.canvas import zoom_to_layers
from ..maps.drawn_tables import tick_drawings
from ..maps.input_layers import hide_unstyled_layers, untick
from ..maps.result_folder import ResultFolder
from ..maps.result_layers import (
    WHOLE_MAP_KINDS,
    add_group,
    open_result_layer,
    roles_in,
    store_style,
)
from ..views.run_bar import Steps
from .run_names import run_name
from .session import Session


def present_result(
    session: Session, result: ResultFolder, notes: tuple[str, ...] = (), name: str = ""
) -> Steps:
    """Put a new run on the map and the Result tab, and announce it with the warnings in `notes`.

    Without a `name` it is named by what has changed.
    """
    title = session.name_run(result.folder, name or _name_by_changes(session, result))
    yield from add_layers(session, result.geopackage, title, "plan")
    session.form.overrides.adopt_anchors(AnchoredOverrides.of(result.study))
    session.show_result(result)
    announce_plan(session, result, *notes)


def announce_plan(session: Session, result: ResultFolder, *notes: str) -> None:
    """Say what a run builds, with any warnings. Its remarks are left to the Result tab."""
    warnings, _ = split_warnings(result.plan.warnings)
    if any(map(is_about_findings, warnings)):  # They would cover half of the map.
        warnings = [text for text in warnings if not is_about_findings(text)]
        warnings.append(tr("The lines' data has places to check: see Warnings on the Result tab."))
    announce(session, headline(result.plan, result.study.currency), (*notes, *warnings))


def _name_by_changes(session: Session, result: ResultFolder) -> str:
    """Name a run by how it differs from the plan that is shown, or else from the latest one."""
    folders = session.result_tab.folders
    plans = [folder for folder in folders if (folder / PLAN_FILE).exists()]
    before = session.result
    if before is None and plans:
        with suppress(InputError):
            before = ResultFolder.read(plans[-1])
    name = run_name(before, result, session.form.overrides.sites)
    if before and before.folder in plans[:-1]:
        text = tr("{name} (from run {number})")
        return text.format(name=name, number=folders.index(before.folder) + 1)
    return name


def add_layers(session: Session, geopackage: Path, title: str, kind: str) -> Steps:
    """Style the layers of a GeoPackage, and add them to the map as a group named `title`.

    `kind` is "plan", "needs", "flow", "preview", "comparison" or "scenarios". The map zooms to the
    first four.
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
    draws_lines = "sections" in roles or "today_feeders" in roles
    if draws_lines and session.form.lines.has_lines:  # The run draws these itself.
        repeated = (*session.form.lines.pickers, *session.form.customers.pickers)
        untick(picker.layers.currentLayer() for picker in repeated)
    yield
    if kind in WHOLE_MAP_KINDS:
        tick_drawings(kind == "preview")  # A run has its own customers and sites.
        whole = layers[roles.index("sections")] if kind == "flow" else layers[-1]
        zoom_to_layers(session.iface.mapCanvas(), [whole])


def open_file(session: Session, path: Path) -> None:
    """Open a file or folder in the system's usual program, or warn that none did."""
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        session.messages.warning(
            tr("No program opened {file}. Open it yourself.").format(file=path)
        )


def announce(session: Session, text: str, notes: tuple[str, ...]) -> None:
    """Show `text` and the notes in the message bar, as a success unless one is a real warning."""
    warnings, remarks = split_warnings(notes)
    show = session.messages.warning if warnings else session.messages.success
    show("\n".join([text, *warnings, *remarks]))
