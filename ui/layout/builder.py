"""The print layout of a plan: a real one, that the planner can open and edit.

An atlas is one layout too: the overview, then a page for each substation. QGIS's own atlas could
not turn each page to fit its area.
"""

from __future__ import annotations

from collections.abc import Mapping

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
from ...core.model.plan import COST_LABELS
from ...core.outputs.formats.columns import COLUMNS, TABLE_LABELS
from ...core.outputs.report.summary import gap_sentence, headline, work_at
from ...i18n import tr
from ..maps.result_folder import ResultFolder
from ..maps.result_layers import ROLE_PROPERTY, TITLES
from ..maps.styles import CROWDED, FOCUS
from ..maps.themes import theme_of
from .items import add_legend, add_scale_and_north, add_text, place
from .sheet import Sheet
from .tables import add_feeder_table, add_substation_table

_RESULT_PROPERTY = "substation_planner/result"
_MOST_ROWS_ON_A4 = 18
_LEAST_WIDTH_M = 500
_MM2_A_LABEL = 1900
_FIGURES = (
    "loading customers worst_drop feeder_km feeder_loss_mwh transformer_loss_mwh unsupplied_mwh"
)
# More points than this print as a grey smear, and make the file slow to open.
_MOST_POINTS = 50_000


def layout_of(result: ResultFolder, paper: str = "", atlas: bool = False) -> QgsPrintLayout:
    """The result's layout in the project, with any edits. It is made if it is not there yet."""
    project, layers = QgsProject.instance(), result.layers()
    manager, shown = project.layoutManager(), _shown_layers(project, layers)
    identity = " ".join([paper, str(atlas), theme_of(layers), *(layer.id() for layer in shown)])
    for layout in manager.printLayouts():
        if layout.customProperty(_RESULT_PROPERTY) == identity:
            return layout
    layout = compose(project, result, layers, paper, atlas)
    layout.setCustomProperty(_RESULT_PROPERTY, identity)
    name = tr("Atlas of {name}").format(name=result.folder.name) if atlas else result.folder.name
    while manager.layoutByName(name):
        name += "′"
    layout.setName(name)
    manager.addLayout(layout)
    return layout


def compose(
    project: QgsProject,
    result: ResultFolder,
    layers: dict[str, QgsVectorLayer],
    paper: str,
    atlas: bool,
) -> QgsPrintLayout:
    """With no `paper`, A4 for a few substations and A3 for many."""
    paper = paper or ("A4" if len(result.plan.substations) <= _MOST_ROWS_ON_A4 else "A3")
    pages = _Pages(project, result, layers, paper)
    pages.overview()
    if atlas:
        rows = layers["substations"].getFeatures()
        for row in sorted(rows, key=lambda row: row["status"], reverse=True):
            pages.substation(row)
    return pages.layout


class _Pages:
    def __init__(
        self,
        project: QgsProject,
        result: ResultFolder,
        layers: dict[str, QgsVectorLayer],
        paper: str,
    ) -> None:
        self.layout = QgsPrintLayout(project)
        self._plan, self._study, self._layers, self._paper = (
            result.plan,
            result.study,
            layers,
            paper,
        )
        self._shown = _shown_layers(project, layers)
        areas = layers["service_areas"].getFeatures()
        self._extents = {area["substation"]: area.geometry().boundingBox() for area in areas}

    def overview(self) -> None:
        plan, currency = self._plan, self._study.currency
        extent = self._layers["service_areas"].extent()
        extent.combineExtentWith(self._layers["substations"].extent())
        summary = f"{headline(plan, currency)} {gap_sentence(plan)}"
        sheet, map_item = self._sheet(self._study.title, summary, extent)
        self.layout.setReferenceMap(map_item)
        if sheet.map.width() * sheet.map.height() < _MM2_A_LABEL * len(plan.substations):
            QgsExpressionContextUtils.setLayoutItemVariable(map_item, CROWDED, 1)
        costs = {
            COST_LABELS[term]: money(cost, currency) for term, cost in vars(plan.costs).items()
        }
        _add_figures(sheet, tr("Cost at present value"), costs)
        add_substation_table(sheet, self._layers["substations"])

    def substation(self, row: QgsFeature) -> None:
        (substation,) = (x for x in self._plan.substations if x.id == row["substation"])
        extent = QgsRectangle(self._extents.get(substation.id) or row.geometry().boundingBox())
        extent.combineExtentWith(substation.x, substation.y)
        sheet, map_item = self._sheet(substation.name, work_at(substation), extent)
        QgsExpressionContextUtils.setLayoutItemVariable(map_item, FOCUS, substation.id)
        figures = {
            TABLE_LABELS.get(name, COLUMNS[name].label): COLUMNS[name].show(row[name])
            for name in _FIGURES.split()
        }
        _add_figures(
            sheet, tr("In year {years}").format(years=self._study.economics.years), figures
        )
        if "feeders" in self._layers:
            add_feeder_table(sheet, self._layers["feeders"], substation.id, substation.name)

    def _sheet(
        self, title: str, summary: str, extent: QgsRectangle
    ) -> tuple[Sheet, QgsLayoutItemMap]:
        layout = self.layout
        sheet = Sheet(layout, self._paper, standing=extent.height() > extent.width())
        title_points = min(17, max(7, 3.6 * sheet.title.width() / len(title)))
        add_text(layout, "title", title, sheet.title, title_points, bold=True)
        add_text(layout, "summary", summary, sheet.summary, 9.5)

        map_item = place(layout, QgsLayoutItemMap(layout), "map", sheet.map)
        map_item.setCrs(QgsCoordinateReferenceSystem(self._plan.crs))
        map_item.setLayers(self._shown)
        map_item.setKeepLayerSet(True)
        longest = max(extent.width(), extent.height())
        map_item.zoomToExtent(extent.buffered(max(0.06 * longest, (_LEAST_WIDTH_M - longest) / 2)))
        map_item.setMapFlags(QgsLayoutItemMap.MapItemFlags())  # no label is cut by the frame
        map_item.setFrameEnabled(True)
        map_item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
        add_scale_and_north(layout, map_item, sheet.map)
        add_legend(layout, map_item, [x for x in self._shown if _explains_itself(x)], sheet.legend)

        note = tr(
            "{title}, in year {years}. {crs}. Made with Substation Planner. Page {page}."
        ).format(
            title=self._study.title[:60],
            years=self._study.economics.years,
            crs=map_item.crs().description() or tr("Custom CRS"),
            page=layout.pageCollection().pageCount(),
        )
        add_text(layout, "note", note, sheet.note, 6.5)
        return sheet, map_item


def _add_figures(sheet: Sheet, heading: str, figures: Mapping[str, str]) -> None:
    box = sheet.figures.adjusted(0, 5, 87 - sheet.figures.width(), 0)
    add_text(sheet.layout, "figures_title", heading, box.adjusted(0, -5, 0, -box.height()), 8, True)
    add_text(sheet.layout, "figures", "\n".join(figures), box, 7.5)
    values = add_text(sheet.layout, "values", "\n".join(figures.values()), box, 7.5)
    values.setHAlign(Qt.AlignmentFlag.AlignRight)


def _shown_layers(project: QgsProject, layers: dict[str, QgsVectorLayer]) -> list[QgsMapLayer]:
    """The result's ticked layers, over whatever else the planner has on the map."""
    root = project.layerTreeRoot()
    nodes = (root.findLayer(layers[role]) for role in TITLES if role in layers)
    own = [node.layer() for node in nodes if node and node.itemVisibilityChecked()]
    others = [
        layer
        for layer in root.layerOrder()
        if root.findLayer(layer).isVisible()
        and not layer.customProperty(ROLE_PROPERTY)
        and not _is_smear(layer)
    ]
    return own + others


def _is_smear(layer: QgsMapLayer) -> bool:
    return (
        isinstance(layer, QgsVectorLayer)
        and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        and layer.featureCount() > _MOST_POINTS
    )


def _explains_itself(layer: QgsMapLayer) -> bool:
    """The legend has room for the result, and for other layers that are one symbol each."""
    if not isinstance(layer, QgsVectorLayer) or layer.renderer() is None:
        return False
    return bool(layer.customProperty(ROLE_PROPERTY)) or layer.renderer().type() == "singleSymbol"
