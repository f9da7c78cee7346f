"""Build the print layout of a plan: an ordinary QGIS layout that the planner can open and edit.

An atlas is one layout too: the overview, then a page for each substation. QGIS's own atlas could
not turn each page to portrait or landscape to fit its service area. A result's layers are passed
around by role, which is a layer's name in the result's GeoPackage. Page sizes are in millimetres.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsLayoutItemMap,
    QgsLayoutMeasurement,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt

from ...core.common.formatting import money
from ...core.model.needs import Needs
from ...core.model.plan import COST_LABELS
from ...core.outputs.formats.columns import COLUMNS, TABLE_LABELS
from ...core.outputs.report.claims import gap_sentence
from ...core.outputs.report.needs_summary import needs_headline, worst_first
from ...core.outputs.report.summary import headline, substation_sentence
from ...core.outputs.tables.today_tables import needs_table
from ...i18n import tr
from ..maps.result_folder import ResultFolder
from ..maps.result_layers import LAYER_TITLES, ROLE_PROPERTY
from ..maps.styles import CROWDED_VARIABLE, FOCUS_VARIABLE
from ..maps.themes import THEMES, colouring_of
from .items import add_legend, add_scale_and_north, add_text, place
from .sheet import SUMMARY_POINTS, Sheet
from .tables import add_feeder_table, add_needs_table, add_substation_table

# A layout's property that records what it shows, so that `layout_of` can find it again.
_RESULT_PROPERTY = "substation_planner/result"
_MAX_SUBSTATIONS_ON_A4 = 18
_MIN_MAP_SPAN_M = 500
# With less map area than this for each substation, only those that get new units are labelled.
_MAP_MM2_PER_LABEL = 1900
# The columns of the substations layer that are listed on a substation's own page.
_FIGURE_COLUMNS = (
    "loading",
    "firm_headroom_mva",
    "customers",
    "worst_drop",
    "feeder_km",
    "feeder_loss_mwh",
    "transformer_loss_mwh",
    "unsupplied_mwh",
)
# More points than this print as a grey smear, and make the file slow to open.
_MAX_PRINTED_POINTS = 50_000


def layout_of(result: ResultFolder, paper: str = "", atlas: bool = False) -> QgsPrintLayout:
    """Return the result's layout in the project, with any edits, or add a new one.

    A layout is reused only if its paper, kind, colouring and visible layers are all the same.
    """
    project = QgsProject.instance()
    layers = result.layers()
    manager = project.layoutManager()
    shown = _shown_layers(project, layers)
    style = colouring_of(layers).style_name
    identity = " ".join([paper, str(atlas), style, *(layer.id() for layer in shown)])
    for layout in manager.printLayouts():
        if layout.customProperty(_RESULT_PROPERTY) == identity:
            return layout
    layout = build_layout(project, result, layers, paper, atlas)
    layout.setCustomProperty(_RESULT_PROPERTY, identity)
    name = tr("Atlas of {name}").format(name=result.folder.name) if atlas else result.folder.name
    while manager.layoutByName(name):
        name += "′"
    layout.setName(name)
    manager.addLayout(layout)
    return layout


def build_layout(
    project: QgsProject,
    result: ResultFolder,
    layers: dict[str, QgsVectorLayer],
    paper: str,
    atlas: bool,
) -> QgsPrintLayout:
    """Return a new layout of the result, which is not yet added to the project.

    With an empty `paper`, it is A4 for a few substations and A3 for many.
    """
    paper = paper or ("A4" if len(result.plan.substations) <= _MAX_SUBSTATIONS_ON_A4 else "A3")
    pages = _PageBuilder(project, result, layers, paper)
    if pages.shows_no_plan and result.plan.needs:
        pages.add_needs(result.plan.needs, atlas)
        return pages.layout
    pages.add_overview()
    if atlas:
        rows = layers["substations"].getFeatures()
        # In reverse alphabetical order, the statuses are new, expanded, existing.
        for row in sorted(rows, key=lambda row: row["status"], reverse=True):
            pages.add_substation(row)
    return pages.layout


class _PageBuilder:
    """Adds the pages of one result to a new layout."""

    def __init__(
        self,
        project: QgsProject,
        result: ResultFolder,
        layers: dict[str, QgsVectorLayer],
        paper: str,
    ) -> None:
        self.layout = QgsPrintLayout(project)
        self._plan = result.plan
        self._study = result.study
        self._layers = layers
        self._paper = paper
        economics = result.study.economics
        self._last_year = economics.calendar_year(economics.years)
        self.shows_no_plan = THEMES[colouring_of(layers).theme].role == "today_areas"
        self._is_firm = bool(result.study.network.firm) and (
            "firm_headroom_mva" in layers["substations"].fields().names()
        )
        self._shown = _shown_layers(project, layers)
        areas = layers["service_areas"].getFeatures()
        self._extents = {area["substation"]: area.geometry().boundingBox() for area in areas}

    def add_overview(self) -> None:
        """Add the page with the whole plan, its costs and its table of substations."""
        plan = self._plan
        currency = self._study.currency
        extent = self._layers["service_areas"].extent()
        extent.combineExtentWith(self._layers["substations"].extent())
        summary = f"{headline(plan, currency)} {gap_sentence(plan)}"
        sheet, map_item = self._add_map_page(self._study.title, summary, extent)
        self.layout.setReferenceMap(map_item)
        if sheet.map.width() * sheet.map.height() < _MAP_MM2_PER_LABEL * len(plan.substations):
            QgsExpressionContextUtils.setLayoutItemVariable(map_item, CROWDED_VARIABLE, 1)
        costs = {
            COST_LABELS[term]: money(cost, currency) for term, cost in vars(plan.costs).items()
        }
        _add_figures(sheet, tr("Cost at present value"), costs)
        add_substation_table(sheet, self._layers["substations"], self._is_firm)

    def add_needs(self, needs: Needs, atlas: bool) -> None:
        """Add the page of doing nothing. An `atlas` adds one for each of today's substations."""
        areas = self._layers["today_areas"]
        whole = areas.extent()
        whole.combineExtentWith(self._layers["today_substations"].extent())
        needs = replace(needs, substations=worst_first(needs))
        sheet, map_item = self._add_map_page(self._study.title, needs_headline(needs), whole)
        self.layout.setReferenceMap(map_item)
        add_needs_table(sheet, needs_table(needs))
        extents = {x["substation"]: x.geometry().boundingBox() for x in areas.getFeatures()}
        for need in needs.substations if atlas else ():
            own = replace(needs, substations=(need,))
            summary = tr("What happens at this substation if nothing is done.")
            sheet, _ = self._add_map_page(need.name, summary, extents.get(need.id, whole))
            add_needs_table(sheet, needs_table(own))

    def add_substation(self, row: QgsFeature) -> None:
        """Add the page of one substation, given its row of the substations layer."""
        (substation,) = (site for site in self._plan.substations if site.id == row["substation"])
        extent = QgsRectangle(self._extents.get(substation.id) or row.geometry().boundingBox())
        extent.combineExtentWith(substation.x, substation.y)
        sheet, map_item = self._add_map_page(
            substation.name, substation_sentence(substation), extent
        )
        QgsExpressionContextUtils.setLayoutItemVariable(map_item, FOCUS_VARIABLE, substation.id)
        figures = {
            TABLE_LABELS.get(name, COLUMNS[name].label): COLUMNS[name].show(row[name])
            for name in _FIGURE_COLUMNS
            if self._is_firm or name != "firm_headroom_mva"
        }
        _add_figures(sheet, tr("In {year}").format(year=self._last_year), figures)
        if "feeders" in self._layers:
            add_feeder_table(sheet, self._layers["feeders"], substation.id, substation.name)

    def _add_map_page(
        self, title: str, summary: str, extent: QgsRectangle
    ) -> tuple[Sheet, QgsLayoutItemMap]:
        """Add a page with a title, a summary, a map of `extent`, a legend and a footnote."""
        layout = self.layout
        sheet = Sheet(
            layout, self._paper, portrait=extent.height() > extent.width(), summary=summary
        )
        colouring = colouring_of(self._layers)
        if THEMES[colouring.theme].shows:  # The map may then be of another year, or of no plan.
            title = tr("{title}. Map: {theme}").format(title=title, theme=colouring.label)
        # The font shrinks so that a long title fits the page.
        title_points = min(17, max(7, 3.6 * sheet.title.width() / len(title)))
        add_text(layout, "title", title, sheet.title, title_points, bold=True)
        add_text(layout, "summary", summary, sheet.summary, SUMMARY_POINTS)

        map_item = place(layout, QgsLayoutItemMap(layout), "map", sheet.map)
        map_item.setCrs(QgsCoordinateReferenceSystem(self._plan.crs))
        map_item.setLayers(self._shown)
        map_item.setKeepLayerSet(True)
        longest = max(extent.width(), extent.height())
        map_item.zoomToExtent(extent.buffered(max(0.06 * longest, (_MIN_MAP_SPAN_M - longest) / 2)))
        map_item.setMapFlags(QgsLayoutItemMap.MapItemFlags())  # no label is cut by the frame
        map_item.setFrameEnabled(True)
        map_item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
        add_scale_and_north(layout, map_item, sheet.map)
        legend_layers = [layer for layer in self._shown if _belongs_in_legend(layer)]
        if self.shows_no_plan:  # Its entries are long, and there are no costs to list.
            add_legend(layout, map_item, legend_layers, sheet.legend.united(sheet.figures), 1)
        else:
            add_legend(layout, map_item, legend_layers, sheet.legend, 3)

        note = tr("{title}, in {year}. {crs}. Made with Substation Planner. Page {page}.").format(
            title=self._study.title[:60],
            year=colouring.year or self._last_year,
            crs=map_item.crs().description() or tr("Custom CRS"),
            page=layout.pageCollection().pageCount(),
        )
        add_text(layout, "note", note, sheet.note, 6.5)
        return sheet, map_item


def _add_figures(sheet: Sheet, heading: str, figures: Mapping[str, str]) -> None:
    """Add a heading and a list of figures, with names on the left and values on the right."""
    box = sheet.figures.adjusted(0, 5, 87 - sheet.figures.width(), 0)
    heading_box = box.adjusted(0, -5, 0, -box.height())
    add_text(sheet.layout, "figures_title", heading, heading_box, 8, bold=True)
    add_text(sheet.layout, "figures", "\n".join(figures), box, 7.5)
    values = add_text(sheet.layout, "values", "\n".join(figures.values()), box, 7.5)
    values.setHAlign(Qt.AlignmentFlag.AlignRight)


def _shown_layers(project: QgsProject, layers: dict[str, QgsVectorLayer]) -> list[QgsMapLayer]:
    """Return the result's ticked layers, then whatever else the planner has on the map."""
    root = project.layerTreeRoot()
    nodes = (root.findLayer(layers[role]) for role in LAYER_TITLES if role in layers)
    own = [node.layer() for node in nodes if node and node.itemVisibilityChecked()]
    others = [
        layer
        for layer in root.layerOrder()
        if root.findLayer(layer).isVisible()
        and not layer.customProperty(ROLE_PROPERTY)
        and not _has_too_many_points(layer)
    ]
    return own + others


def _has_too_many_points(layer: QgsMapLayer) -> bool:
    return (
        isinstance(layer, QgsVectorLayer)
        and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        and layer.featureCount() > _MAX_PRINTED_POINTS
    )


def _belongs_in_legend(layer: QgsMapLayer) -> bool:
    """The legend has room only for the result's layers, and for others with a single symbol."""
    if not isinstance(layer, QgsVectorLayer) or layer.renderer() is None:
        return False
    return bool(layer.customProperty(ROLE_PROPERTY)) or layer.renderer().type() == "singleSymbol"
