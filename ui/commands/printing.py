"""The commands that dress the map and print it, as the canvas and the panel show it."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsProject
from qgis.PyQt import sip

from ...core.common.errors import Cancelled, InputError
from ...core.common.formatting import file_name
from ...core.common.progress import Progress
from ...core.workflow.try_outage import TriedOutage
from ...i18n import tr
from ..common import dialogs
from ..layout.builder import Building, build_layout, for_editing, layout_of
from ..layout.export import FORMATS, export_layout
from ..layout.map_view import MapView, PanelChoices
from ..layout.outage_page import outage_page
from ..maps.base_map import toggle_base_map
from ..maps.highlight import ChosenSite
from ..maps.outage_layers import OutageLayers
from ..maps.result_folder import ResultFolder
from ..maps.years import pause_years
from .session import WHAT_IF_TAB, Session

_Work = Generator[Progress, None, None]
# The map of an outage is about this long on the paper.
_MAP_MM = 160


def export_map(session: Session) -> None:
    """Ask for a file name, and export the shown run's print layout to it."""
    view = _view(session)
    _export(session, view, view.run.study.title, partial(_layout, session, view))


def export_outage(
    session: Session, outage: TriedOutage, layers: OutageLayers, network: str
) -> None:
    """Ask for a file name, and export the page of an outage. Its layout is not kept.

    `network` is a sentence that says which network it is about.
    """
    view, page = _view(session), outage_page(outage, layers, network)
    longest_m = max(page.extent.width(), page.extent.height())
    view.show_instead(layers.at_scale(1000 * longest_m / _MAP_MM), outage.year)
    built = []

    def layout() -> Building:
        paper = session.result_tab.pages.currentData().paper
        built.append((yield from build_layout(view, paper, False, page)))
        return built[0]

    _export(session, view, page.title, layout, lambda: [*map(sip.delete, built)])


def _export(
    session: Session,
    view: MapView,
    title: str,
    layout: Callable[[], Building],
    tidy_up: Callable[[], object] = lambda: None,
) -> None:
    suggested = view.run.folder / f"{file_name(title)}.pdf"
    path = dialogs.file_to_save(session.tabs, tr("Export the map"), suggested, FORMATS)

    def ask(older: Sequence[Path]) -> None:
        if not dialogs.replace_pages(session.tabs, older):
            raise Cancelled

    def work(file: Path) -> _Work:
        try:
            yield from export_layout(layout(), file, ask)
        finally:
            tidy_up()
        session.messages.success(tr("The map is saved as {file}").format(file=file))

    if path:
        session.run_bar.run_in_steps(_undisturbed(session, view, work(path)))


def edit_map(session: Session) -> None:
    """Open the shown run's print layout in QGIS's layout designer."""
    view = _view(session)

    def work() -> _Work:
        session.iface.openLayoutDesigner(for_editing((yield from _layout(session, view))))

    session.run_bar.run_in_steps(_undisturbed(session, view, work()))


def show_base_map(session: Session) -> None:
    """Put OpenStreetMap under the shown run, or take it away again."""
    toggle_base_map(next(iter(session.run.layers().values())))


def mark_chosen_site(session: Session, is_picked: bool = False) -> None:
    """Ring the site of the What if tab. On other tabs the ring stays only if it `is_picked`."""
    tab, before = session.what_if, session.highlight.site
    site_id = tab.sites.currentData()
    is_picked = is_picked or bool(before and before.is_picked and before.id == site_id)
    if not (
        tab.is_loaded and site_id and (is_picked or session.tabs.currentIndex() == WHAT_IF_TAB)
    ):
        session.highlight.mark_site(None)
        return
    result, prepared = tab.loaded
    site = next(x for x in prepared.instance.sites if x.id == site_id)
    chosen = ChosenSite(site.id, site.name, (site.x, site.y), is_picked)
    session.highlight.mark_site(chosen, result.plan.crs)


def _view(session: Session) -> MapView:
    """Return what the canvas and the panel now show of the run."""
    run, folder = session.run, session.result_tab.baseline
    choices = PanelChoices(pause_years(session.iface.mapCanvas()), site=session.highlight.site)
    if folder and session.result:
        name = session.result_tab.name_of(folder)
        choices = choices._replace(baseline=ResultFolder.read(folder), baseline_name=name)
    return MapView(QgsProject.instance(), run, run.layers(), choices)


def _layout(session: Session, view: MapView) -> Building:
    """Start on the view's print layout, in the page format that is chosen on the Result tab."""
    page_format = session.result_tab.pages.currentData()
    return layout_of(view, page_format.paper, page_format.is_atlas)


def _undisturbed(session: Session, view: MapView, work: _Work) -> _Work:
    """Do the work with the Result tab disabled, and end it if a layer of the map is removed."""
    session.result_tab.setEnabled(False)
    try:
        with closing(work):
            for progress in work:
                yield progress
                if any(map(sip.isdeleted, (*view.layers, *view.by_role.values()))):
                    raise InputError(tr("A layer was removed while the map was drawn. Try again."))
    finally:
        session.result_tab.setEnabled(True)
