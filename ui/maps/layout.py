"""The print layout of a plan: a real one, that the planner can open and edit."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutItemMap,
    QgsLayoutMeasurement,
    QgsLayoutSize,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QRectF, Qt

from ...core.model.plan import COST_LABELS
from ...core.outputs.summary import assurance, headline
from ...core.wording import money
from ...i18n import tr
from ..result import Result
from .layout_items import add_legend, add_scale_and_north, add_substation_table, add_text, place
from .result_layers import ROLE_PROPERTY, TITLES

_RESULT_PROPERTY = "substation_planner/result"
_A4, _A3 = (297, 210), (420, 297)
_MOST_ROWS_ON_A4 = 18
_MARGIN = 10
# More points than this print as a grey smear, and make the file slow to open.
_MOST_POINTS = 50_000


def layout_of(result: Result) -> QgsPrintLayout:
    """The result's layout in the project, with any edits. It is made if it is not there yet."""
    manager, layers = QgsProject.instance().layoutManager(), result.layers()
    identity = layers["substations"].id()
    for layout in manager.printLayouts():
        if layout.customProperty(_RESULT_PROPERTY) == identity:
            return layout
    layout = _compose(result, layers)
    layout.setCustomProperty(_RESULT_PROPERTY, identity)
    name = result.folder.name
    while manager.layoutByName(name):
        name += "′"
    layout.setName(name)
    manager.addLayout(layout)
    return layout


def _compose(result: Result, layers: dict[str, QgsVectorLayer]) -> QgsPrintLayout:
    plan, study = result.plan, result.study
    layout = QgsPrintLayout(QgsProject.instance())
    layout.initializeDefaults()
    width, height = _A4 if len(plan.substations) <= _MOST_ROWS_ON_A4 else _A3
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))
    inner, side = width - 2 * _MARGIN, 0.32 * width
    top, bottom, left = 29, height - _MARGIN - 4, width - _MARGIN - side

    title_points = min(17, max(7, 3.6 * inner / len(study.title)))
    add_text(
        layout, "title", study.title, QRectF(_MARGIN, _MARGIN, inner, 9), title_points, bold=True
    )
    summary = f"{headline(plan, study.currency)} {assurance(plan)}"
    add_text(layout, "summary", summary, QRectF(_MARGIN, 20, inner, 8), 9.5)

    frame = QRectF(_MARGIN, top, inner - side - 5, bottom - top)
    shown = _shown_layers(layers)
    map_item = _add_map(layout, frame, shown, layers, plan.crs)
    add_scale_and_north(layout, map_item, frame)
    add_legend(
        layout, map_item, [x for x in shown if _explains_itself(x)], QRectF(left, top, side, 28)
    )

    costs = QRectF(left, top + 36, side, 22)
    add_text(
        layout,
        "costs_title",
        tr("Cost at present value"),
        costs.adjusted(0, -5, 0, -22),
        8,
        bold=True,
    )
    add_text(layout, "cost_terms", "\n".join(COST_LABELS.values()), costs, 7.5)
    amounts = (money(getattr(plan.costs, term), study.currency) for term in COST_LABELS)
    add_text(layout, "cost_amounts", "\n".join(amounts), costs, 7.5).setHAlign(
        Qt.AlignmentFlag.AlignRight
    )
    table_top = costs.bottom() + 2
    add_substation_table(
        layout, layers["substations"], QRectF(left, table_top, side, bottom - table_top)
    )

    note = tr(
        "Demand in {years} years: {mva:,.1f} MVA. Feeders are drawn as straight lines. {crs}. "
        "Made with Substation Planner."
    ).format(
        years=study.economics.years,
        mva=sum(point.mva for point in plan.load_points),
        crs=map_item.crs().description() or tr("Custom CRS"),
    )
    add_text(layout, "note", note, QRectF(_MARGIN, bottom + 1.5, inner, 4), 6.5)
    return layout


def _add_map(
    layout: QgsPrintLayout,
    frame: QRectF,
    shown: list[QgsMapLayer],
    layers: dict[str, QgsVectorLayer],
    crs: str,
) -> QgsLayoutItemMap:
    map_item = place(layout, QgsLayoutItemMap(layout), "map", frame)
    map_item.setCrs(QgsCoordinateReferenceSystem(crs))
    map_item.setLayers(shown)
    map_item.setKeepLayerSet(True)
    extent = layers["service_areas"].extent()
    extent.combineExtentWith(layers["substations"].extent())
    extent.scale(1.08)
    map_item.zoomToExtent(extent)
    map_item.setFrameEnabled(True)
    map_item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    layout.setReferenceMap(map_item)
    return map_item


def _shown_layers(layers: dict[str, QgsVectorLayer]) -> list[QgsMapLayer]:
    """The result's ticked layers, over whatever else the planner has on the map."""
    root = QgsProject.instance().layerTreeRoot()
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
