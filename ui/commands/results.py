"""What the buttons of the Result tab do."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsPrintLayout, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.utils import OverrideCursor

from ...core.common.atomic_files import new_folder
from ...core.common.formatting import file_name
from ...core.common.progress import Monitor
from ...core.outputs.formats.geopackage import write_layers
from ...core.outputs.formats.plan_json import PLAN_FILE
from ...core.outputs.formats.shapefiles import write_shapefiles
from ...core.outputs.layers.yearly_layers import first_year
from ...core.outputs.report.differences import changed_domains
from ...i18n import tr
from ..common import dialogs
from ..common.folders import fresh_folder
from ..layout.builder import layout_of
from ..layout.export import FORMATS, export_layout
from ..maps.canvas import zoom_to_layers, zoom_to_substation
from ..maps.result_folder import Result
from ..maps.result_layers import show_only
from ..maps.themes import THEMES, apply_theme, theme_of
from ..maps.years import show_years
from ..views.run_bar import Steps
from .show_result import add_layers, open_file

if TYPE_CHECKING:
    from ..panel.dock import Panel

_CHANGES_FILE = "changes.gpkg"


def open_result(panel: Panel) -> None:
    kind = tr("Result ({file})").format(file=PLAN_FILE)
    if path := dialogs.file_to_open(panel, tr("Open a result"), panel.home, kind):
        show_run(panel, path.resolve().parent)
        zoom_to_layers(panel.iface.mapCanvas(), [panel.shown.layers()["service_areas"]])


def show_run(panel: Panel, folder: Path) -> None:
    result = Result.read(folder)
    layers = result.layers()
    show_only(layers["substations"])
    panel.show_result(result)
    panel.result_view.show_theme(theme_of(layers))


def compare(panel: Panel, folder: Path) -> None:
    """The run that is shown, against the one in `folder`."""
    before, after = Result.read(folder), panel.shown
    place = fresh_folder(panel.home, tr("Comparison"))

    def work(monitor: Monitor) -> int | None:
        changed = changed_domains(before.plan, after.plan, after.folder)
        if changed is not None and len(changed):
            with new_folder(place) as draft:
                write_layers({"changes": changed}, draft / _CHANGES_FILE, monitor)
        return None if changed is None else len(changed)

    def present(count: int | None) -> Steps:
        panel.result_view.show_comparison(before, after, count)
        if count:
            title = tr("Compared with {name}").format(name=folder.name)
            yield from add_layers(panel, place / _CHANGES_FILE, title, "comparison")

    panel.runner.run(tr("Comparing"), work, present)


def colour_by(panel: Panel, theme: str) -> None:
    layers = panel.shown.layers()
    apply_theme(layers, theme, panel.shown.study)
    for role, layer in layers.items():  # unfold the key to the colours
        if node := QgsProject.instance().layerTreeRoot().findLayer(layer):
            node.setExpanded(role in ("substations", THEMES[theme].role))


def export_map(panel: Panel) -> None:
    suggested = panel.shown.folder / f"{file_name(panel.shown.study.title)}.pdf"
    if path := dialogs.file_to_save(panel, tr("Export the map"), suggested, FORMATS):
        with OverrideCursor(Qt.CursorShape.WaitCursor):
            export_layout(_layout(panel), path)
        panel.messages.success(tr("The map is saved as {file}").format(file=path))


def edit_map(panel: Panel) -> None:
    panel.iface.openLayoutDesigner(_layout(panel))


def export_shapefiles(panel: Panel) -> None:
    result = panel.shown.folder
    folder = fresh_folder(result, tr("Shapefiles"))
    done = tr("The shapefiles are in {folder}").format(folder=folder)
    panel.runner.run(
        tr("Writing shapefiles"),
        lambda _: write_shapefiles(result, folder),
        lambda _: panel.messages.success(done),
    )


def show_file(panel: Panel, name: str) -> None:
    open_file(panel, panel.shown.folder / name)


def play_years(panel: Panel) -> None:
    is_on, shown = panel.result_view.play_button.isChecked(), panel.shown
    show_years(panel.iface, shown.layers(), first_year(shown.study), len(shown.plan.stages), is_on)


def show_substation(panel: Panel, site_id: str) -> None:
    layers = panel.shown.layers()
    shapes = layers["service_areas"], layers["substations"]
    zoom_to_substation(panel.iface.mapCanvas(), shapes, site_id)
    panel.what_if.choose_site(site_id)


def _layout(panel: Panel) -> QgsPrintLayout:
    return layout_of(panel.shown, *panel.result_view.pages.currentData())
