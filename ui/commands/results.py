"""The commands of the Result tab, which open, compare, colour and export planning runs.

A run is kept in a result folder. Its map layers are looked up by role, which is a layer's name in
the folder's GeoPackage. A domain is a small area whose customers are summed into one load point,
and a theme is a ready-made way to colour the layers.
"""

from __future__ import annotations

from pathlib import Path
from typing import Callable

from qgis.core import QgsProject

from ...core.common.atomic_files import new_folder
from ...core.common.progress import Monitor
from ...core.outputs.formats.flow_json import FLOW_FILE
from ...core.outputs.formats.geopackage import write_layers
from ...core.outputs.formats.needs_json import NEEDS_FILE
from ...core.outputs.formats.plan_json import PLAN_FILE
from ...core.outputs.formats.shapefiles import write_shapefiles
from ...core.outputs.report.claims import years_model_sentence
from ...core.outputs.report.differences import changed_domains
from ...core.outputs.tables.today_tables import moved_load_table
from ...i18n import tr
from ..common import dialogs
from ..common.folders import unused_folder_path
from ..maps.base_map import lower_base_map
from ..maps.canvas import zoom_to_layers, zoom_to_substation
from ..maps.drawn_tables import tick_drawings
from ..maps.result_folder import ResultFolder, read_run
from ..maps.result_layers import KEYED_ROLES, show_only
from ..maps.themes import DEFAULT_THEME, THEMES, apply_colouring
from ..views.run_bar import Steps
from .session import Session
from .show_result import add_layers, open_file

_CHANGES_FILE = "changes.gpkg"


def open_result(session: Session) -> None:
    """Ask for a result's plan, needs or flow file, then show that run and zoom to it."""
    kind = tr("Result ({file})").format(file=f"{PLAN_FILE} {NEEDS_FILE} {FLOW_FILE}")
    if path := dialogs.file_to_open(session.tabs, tr("Open a result"), session.home, kind):
        show_run(session, path.resolve().parent)
        role = "service_areas" if session.result else "sections" if session.flow else "today_areas"
        zoom_to_layers(session.iface.mapCanvas(), [session.run.layers()[role]])


def show_run(session: Session, folder: Path) -> None:
    """Show the run in `folder` in the panel and on the map, and hide the other runs' layers."""
    run = read_run(folder)
    layers = run.layers()
    any_layer = next(iter(layers.values()))
    show_only(any_layer)
    lower_base_map(any_layer)
    tick_drawings(False)
    session.show_run(run)


def compare(
    session: Session,
    folder: Path,
    then: Callable[[], None] | None = None,
    cancelled: Callable[[], None] | None = None,
) -> None:
    """Show how the shown run differs from the one in `folder`, and map the reassigned domains.

    `then` is called once that is done, or else `cancelled` if the planner cancels it.
    """
    before = ResultFolder.read(folder)
    after = session.shown
    comparison_folder = unused_folder_path(session.home, tr("Comparison"))

    def work(monitor: Monitor) -> int | None:
        changed = changed_domains(before.plan, after.plan, before.folder, after.folder)
        if changed is not None and len(changed):
            with new_folder(comparison_folder) as draft:
                write_layers({"changes": changed}, draft / _CHANGES_FILE, monitor)
        return None if changed is None else len(changed)

    def present(count: int | None) -> Steps:
        session.result_tab.show_comparison(before, after, count)
        show_only(after.layers()["substations"])  # which hides an earlier comparison
        if count:
            title = tr("Compared with {name}").format(name=session.result_tab.name_of(folder))
            yield from add_layers(session, comparison_folder / _CHANGES_FILE, title, "comparison")
        if then:
            then()

    session.run_bar.run(tr("Comparing"), work, present, cancelled=cancelled)


def colour_by(session: Session) -> None:
    """Apply the theme and the year that are chosen on the Result tab to the shown run."""
    tab, layers = session.result_tab, session.run.layers()
    colouring = tab.colours.colouring
    if THEMES[colouring.theme].shows and tab.play_button.isChecked():
        tab.play_button.click()  # The animation would hide the layers that this theme shows.
    if session.result:
        tab.answers.show_headroom(session.result, tab.colours.year)
    coloured = apply_colouring(layers, colouring, session.run.study)
    for role, layer in layers.items():  # unfold the legend that explains the colours
        if node := QgsProject.instance().layerTreeRoot().findLayer(layer):
            is_keyed = role == (coloured if colouring.theme != DEFAULT_THEME else "sections")
            node.setExpanded(is_keyed or role in KEYED_ROLES)


def export_shapefiles(session: Session) -> None:
    """Write the shown run's layers as shapefiles, into a new folder inside its own."""
    result_folder = session.shown.folder
    folder = unused_folder_path(result_folder, tr("Shapefiles"))
    done = tr("The shapefiles are in {folder}").format(folder=folder)
    session.run_bar.run(
        tr("Writing shapefiles"),
        lambda _: write_shapefiles(result_folder, folder),
        lambda _: session.messages.success(done),
    )


def show_file(session: Session, name: str) -> None:
    """Open a file of the shown run in its usual program. An empty name opens the folder."""
    open_file(session, session.run.folder / name)


def play_years(session: Session) -> None:
    """Turn the year-by-year animation of the plan on or off, as the Play button now stands."""
    is_on = session.result_tab.play_button.isChecked()
    shown, colours = session.shown, session.result_tab.colours
    if is_on and THEMES[colours.colouring.theme].shows:
        colours.choose_theme(DEFAULT_THEME)
        colour_by(session)
    session.show_years(shown, shown.layers())
    if is_on and shown.plan.network:
        note = tr("The feeders are shown only in the last year, which they are designed for.")
        if shown.plan.works:
            note = tr("Each work is shown from its year on.")
        session.messages.note(f"{note} {years_model_sentence(shown.plan)}")


def show_substation(session: Session, site_id: str) -> None:
    """Zoom to a substation and its service area, and choose it on the What if tab."""
    layers = session.shown.layers()
    shapes = layers["service_areas"], layers["substations"]
    zoom_to_substation(session.iface.mapCanvas(), shapes, site_id)
    session.what_if.choose_site(site_id)


def show_moved_load(session: Session, row: int) -> None:
    """Ring the load points of one row of the table of moved load. The total rings them all."""
    plan = session.shown.plan
    today = plan.needs.assignment if plan.needs else plan.assignment
    names, rows = plan.site_names(), moved_load_table(plan).rows
    points = [x for x in plan.load_points if today[x.id] != plan.assignment[x.id]]
    if row < len(rows) - 1:
        move = tuple(rows[row][:2])
        points = [x for x in points if (names[today[x.id]], names[plan.assignment[x.id]]) == move]
    session.highlight.show([(point.x, point.y) for point in points], plan.crs)
