"""Build the print layout of a run: an ordinary QGIS layout that the planner can open and edit.

An atlas is one layout too: the overview, then a page for each substation. QGIS's own atlas could
not give each page the legend and the room for tables that it needs. A layout belongs to the main
thread, so it is built by generators that yield their progress whenever the window may redraw.
"""

from __future__ import annotations

from collections.abc import Generator, Mapping

from qgis.core import QgsPrintLayout
from qgis.PyQt import sip

from ...core.common.progress import Progress
from ...i18n import tr
from ..maps.base_map import credits_of
from ..maps.themes import SAIDI_THEMES
from .atlas_pages import substation_pages
from .content import Page
from .drawing import ArrangedPage, PageDrawer
from .flow_pages import flow_overview, flow_pages
from .legend import Legend, look_of
from .map_frame import ground_shown
from .map_view import MapView
from .need_pages import need_overview, need_pages
from .overview import overview_page
from .reliability_page import reliability_overview
from .sheet import MANY_WORKS, PAPERS, Paper, arrange

Building = Generator[Progress, None, QgsPrintLayout]

# A layout's property that records what it shows, so that `layout_of` can find it again.
_RESULT_PROPERTY = "substation_planner/result"
# This one has the layers' look when it was built. A layout that is given out for editing has none.
_LOOK_PROPERTY = "substation_planner/look"
_MAX_SUBSTATIONS_ON_A4 = 18
# Portrait is chosen only if it is this much better than landscape, which suits a screen.
_PORTRAIT_HANDICAP = 1.1


def layout_of(view: MapView, paper: str, atlas: bool) -> Building:
    """Return the view's layout in the project, with any edits, or add a new one.

    A layout is reused only if its paper, its kind and all that the view shows are the same. Its
    legends and tables do not follow the layers' styles, so those must be the same too, unless it
    has been given out for editing.
    """
    manager = view.project.layoutManager()
    identity = " ".join([paper, str(atlas), *view.identity])
    look = look_of(view)
    by_look = {
        layout.customProperty(_LOOK_PROPERTY) or "": layout
        for layout in manager.printLayouts()
        if layout.customProperty(_RESULT_PROPERTY) == identity
    }
    if layout := by_look.get("") or by_look.get(look):
        return layout
    layout = yield from build_layout(view, paper, atlas)
    layout.setCustomProperty(_RESULT_PROPERTY, identity)
    layout.setCustomProperty(_LOOK_PROPERTY, look)
    run = view.run.folder.name
    name = tr("Atlas of {name}").format(name=run) if atlas else run
    while manager.layoutByName(name):
        name += "′"
    layout.setName(name)
    manager.addLayout(layout)
    return layout


def for_editing(layout: QgsPrintLayout) -> QgsPrintLayout:
    """Return the layout, which `layout_of` will now reuse even if its layers are restyled."""
    layout.removeCustomProperty(_LOOK_PROPERTY)
    return layout


def build_layout(
    view: MapView, paper_name: str, atlas: bool, only_page: Page | None = None
) -> Building:
    """Return a new layout of the view, which is not yet added to the project.

    With an empty `paper_name`, it is A4 for a few substations and works, and A3 for many. Any
    `only_page` takes the place of the run's overview.
    """
    stage, needs, footer = tr("Laying out the pages"), view.needs, _footer(view)

    def overview(page_of: Mapping[str, int]) -> Page:
        if only_page:
            return only_page
        if view.flow:
            page = flow_overview(view, view.flow, page_of)
        else:
            page = need_overview(view, needs, page_of) if needs else overview_page(view, page_of)
        if view.colouring.theme in SAIDI_THEMES:
            page = reliability_overview(view, page, page_of)
        return page._replace(opens_atlas=atlas)

    def arranged_on(
        paper: Paper, page: Page, done: float
    ) -> Generator[Progress, None, ArrangedPage]:
        return _arranged(view, paper, page, footer, Progress(stage, done))

    yield Progress(stage, 0)
    whole = overview({}).extent
    pages: list[Page] = []
    if atlas:
        others = need_pages(view, needs, whole) if needs else substation_pages(view, whole)
        for page in flow_pages(view, view.flow, whole) if view.flow else others:
            pages.append(page)
            yield Progress(stage, 0)
    yield Progress(stage, 0)

    # The overview lists the substations' pages, and its own length decides their numbers.
    draft = overview({page.focus: 999 for page in pages})
    is_small = len(draft.numbered) <= _MAX_SUBSTATIONS_ON_A4 and draft.works <= MANY_WORKS
    paper = PAPERS[paper_name or ("A4" if is_small else "A3")]
    first = yield from arranged_on(paper, draft, 0)
    upright = yield from arranged_on(paper.turned(), draft, 0)
    if _rank(upright, _PORTRAIT_HANDICAP) > _rank(first, 1):
        paper, first = paper.turned(), upright
    arranged: list[ArrangedPage] = []
    for page in pages:
        arranged.append((yield from arranged_on(paper, page, 0.2 * len(arranged) / len(pages))))
    length = 0
    while atlas and length != _length(first):
        length, page_of = _length(first), {}
        for number, other in enumerate(arranged):
            page_of[other.page.focus] = length + 1 + sum(map(_length, arranged[:number]))
        first = yield from arranged_on(paper, overview(page_of), 0.2)

    layout = QgsPrintLayout(view.project)
    layout.undoStack().blockCommands(True)
    drawer = PageDrawer(layout, view, paper, footer)
    try:
        for number, other in enumerate([first, *arranged]):
            for _ in drawer.add(other):
                yield Progress(stage, 0.2 + 0.8 * number / (len(arranged) + 1))
    except BaseException:
        sip.delete(layout)  # Python's garbage collector might otherwise do it in another thread.
        raise
    layout.undoStack().blockCommands(False)
    return layout


def _arranged(
    view: MapView, paper: Paper, page: Page, footer: str, progress: Progress
) -> Generator[Progress, None, ArrangedPage]:
    """Arrange a page. The map's shape decides what is on it, and so how large its legend is."""
    points = 0.75 * paper.text_points
    yield progress
    legend = Legend(view, page.extent, page.focus, points)
    yield progress
    sheet = arrange(paper, page, footer, legend.height)
    yield progress
    wider = Legend(view, ground_shown(page.extent, sheet.map), page.focus, points)
    if wider.height(sheet.legend.width()) > sheet.legend.height() + 0.01:
        yield progress
        sheet = arrange(paper, page, footer, wider.height)
        wider = Legend(view, ground_shown(page.extent, sheet.map), page.focus, points)
    return ArrangedPage(page, sheet, wider)


def _length(arranged: ArrangedPage) -> int:
    return 1 + len(arranged.sheet.list_pages)


def _rank(arranged: ArrangedPage, handicap: float) -> tuple[int, float]:
    return -_length(arranged), arranged.sheet.merit / handicap


def _footer(view: MapView) -> str:
    text = tr("{title}, in {year}. Grid in metres: {crs}. Made with Substation Planner.").format(
        title=view.run.study.title,
        year=view.year,
        crs=view.crs.description() or tr("Custom CRS"),
    )
    return " ".join([text, *credits_of(view.layers)])
