"""The commands that dress the map and print it, as the canvas and the panel show it."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt import sip

from ...core.common.errors import Cancelled, InputError
from ...core.common.formatting import file_name
from ...core.common.progress import Progress
from ...i18n import tr
from ..common import dialogs
from ..layout.builder import Building, for_editing, layout_of
from ..layout.export import FORMATS, export_layout
from ..layout.map_view import MapView, PanelChoices
from ..maps.base_map import toggle_base_map
from ..maps.highlight import ChosenSite
from ..maps.result_folder import ResultFolder
from ..maps.years import pause_years
from .session import WHAT_IF_TAB, Session

_Work = Generator[Progress, None, None]


def export_map(session: Session) -> None:
    """Ask for a file name, and export the shown run's print layout to it."""
    view = _view(session)
    suggested = view.run.folder / f"{file_name(view.run.study.title)}.pdf"
    path = dialogs.file_to_save(session.tabs, tr("Export the map"), suggested, FORMATS)

    def ask(older: Sequence[Path]) -> None:
        if not dialogs.replace_pages(session.tabs, older):
            raise Cancelled

    def work(file: Path) -> _Work:
        yield from export_layout(_layout(session, view), file, ask)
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
