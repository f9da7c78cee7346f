"""Add a page's map, with its grid, scale bar and north arrow, and its locator, to a layout."""

from __future__ import annotations

from collections.abc import Generator, Sequence

from qgis.core import (
    QgsExpressionContextUtils,
    QgsFillSymbol,
    QgsLayoutItem,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutItemShape,
    QgsLayoutMeasurement,
    QgsLineSymbol,
    QgsMapLayer,
    QgsPrintLayout,
    QgsRectangle,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QColor

from ...core.common.formatting import round_down
from ...i18n import tr
from ..maps.highlight import CHOSEN_COLOUR
from ..maps.symbols import FOCUS_VARIABLE, GREY, text_format
from ..maps.years import whole_year
from .content import Page
from .items import add_text, place
from .label_places import place_labels, substation_places
from .map_view import MapView
from .thinning import thinned_styles
from .typesetting import line_height, text_width

_LAND_COLOUR = "#F7F6F2"
_GRID_SPACING_MM = 65  # at most
_GRID_POINTS = 5.5
_RING_RADIUS_MM = 3.8
_SMALL_POINTS = 6
_CLEAR_MM = 4  # between a substation and the scale bar or the north arrow
_VEIL = QColor(255, 255, 255, 200)


def ground_shown(extent: QgsRectangle, box: QRectF) -> QgsRectangle:
    """Return the extent, widened to the shape of the box that shows it."""
    per_mm = max(extent.width() / box.width(), extent.height() / box.height())
    return QgsRectangle.fromCenterAndSize(
        extent.center(), per_mm * box.width(), per_mm * box.height()
    )


def add_map(
    layout: QgsPrintLayout, view: MapView, page: Page, box: QRectF
) -> Generator[None, None, QgsLayoutItemMap]:
    """Add the page's main map, and return it. It yields whenever the window may redraw."""
    item = _add_map_item(layout, view, "map", view.layers, page.extent, box, page.focus)
    item.setMapFlags(QgsLayoutItemMap.MapItemFlags())  # no label is cut by the frame
    _add_grid(item)
    furniture = [_add_scale_bar(item, box), _add_north_arrow(item, box)]
    substations = substation_places(view, item)
    for other, way in zip(furniture, (1, -1)):
        _move_off(other, substations, way * box.width() / 2)
        item.addLabelBlockingItem(other)
    _ring_chosen_site(view, item)
    key = tr("The table names the numbered substations.")
    key_box = QRectF(0, 0, text_width(key, _SMALL_POINTS) + 1, line_height(_SMALL_POINTS) + 0.5)
    key_box.moveBottomRight(box.bottomRight() - QPointF(1, 1))
    taken = [x.mapRectToScene(x.rect()) for x in furniture] + ([key_box] if page.numbered else [])
    if (yield from place_labels(view, item, page.numbered, taken)):
        label = add_text(layout, "number_key", key, key_box, _SMALL_POINTS)
        label.setBackgroundColor(_VEIL)
        label.setBackgroundEnabled(True)
        item.addLabelBlockingItem(label)
    return item


def add_locator(
    view: MapView, main: QgsLayoutItemMap, whole: QgsRectangle, box: QRectF, focus: str
) -> None:
    """Add a small map of all the service areas, with a frame around what the `main` map shows."""
    item = _add_map_item(main.layout(), view, "locator", [view.areas], whole, box, focus)
    frame = {"style": "no", "outline_color": "#004488", "outline_width": "0.4"}
    item.overview().setLinkedMap(main)
    item.overview().setFrameSymbol(QgsFillSymbol.createSimple(frame))


def _add_map_item(
    layout: QgsPrintLayout,
    view: MapView,
    name: str,
    layers: list[QgsMapLayer],
    extent: QgsRectangle,
    box: QRectF,
    focus: str,
) -> QgsLayoutItemMap:
    item = place(layout, QgsLayoutItemMap(layout), name, box)
    item.setCrs(view.crs)
    item.setLayers(layers)
    item.setKeepLayerSet(True)
    if styles := thinned_styles(layers):
        item.setKeepLayerStyles(True)
        item.setLayerStyleOverrides(styles)
    item.zoomToExtent(extent)
    item.setBackgroundColor(QColor(_LAND_COLOUR))
    item.setFrameEnabled(True)
    item.setFrameStrokeColor(QColor(GREY))
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    if view.playing_year:
        item.setIsTemporal(True)
        item.setTemporalRange(whole_year(view.playing_year))
    if focus:
        QgsExpressionContextUtils.setLayoutItemVariable(item, FOCUS_VARIABLE, focus)
    return item


def _move_off(item: QgsLayoutItem, substations: Sequence[QPointF], furthest: float) -> None:
    """Slide an item to the right, by no more than `furthest`, until it is clear of substations."""
    box = item.mapRectToScene(item.rect()).adjusted(-_CLEAR_MM, -_CLEAR_MM, _CLEAR_MM, _CLEAR_MM)
    shifts = (furthest * step / 8 for step in range(9))
    item.attemptMoveBy(
        min(shifts, key=lambda x: sum(map(box.translated(x, 0).contains, substations))), 0
    )


def _add_grid(item: QgsLayoutItemMap) -> None:
    """Draw a grid of crosses, with its coordinates above the map and to its left.

    QGIS draws a grid on top of the map, where whole lines would run through the labels.
    """
    grid, kind = item.grid(), QgsLayoutItemMapGrid
    interval = round_down(_GRID_SPACING_MM * item.extent().width() / item.rect().width())
    grid.setEnabled(True)
    grid.setIntervalX(interval)
    grid.setIntervalY(interval)
    grid.setStyle(kind.GridStyle.Cross)
    grid.setCrossLength(1.1)
    grid.setLineSymbol(QgsLineSymbol.createSimple({"color": "#8A93A0", "width": "0.1"}))
    grid.setAnnotationEnabled(True)
    grid.setAnnotationFormat(kind.AnnotationFormat.CustomFormat)
    grid.setAnnotationExpression(_grid_number(item.extent()))
    grid.setAnnotationTextFormat(text_format(_GRID_POINTS, colour=GREY))
    grid.setAnnotationFrameDistance(0.7)
    grid.setAnnotationDirection(kind.AnnotationDirection.Vertical, kind.BorderSide.Left)
    for side in (kind.BorderSide.Right, kind.BorderSide.Bottom):
        grid.setAnnotationDisplay(kind.DisplayMode.HideAll, side)
    item.updateBoundingRect()


def _grid_number(extent: QgsRectangle) -> str:
    """Return a QGIS expression for a grid's number, which is blank if it would overhang a corner.

    There it could touch a number of the other side.
    """
    edges = (extent.xMinimum(), extent.xMaximum(), extent.yMinimum(), extent.yMaximum())
    half_mm = max(text_width(f"{edge:.0f}", _GRID_POINTS) for edge in edges) / 2
    room = "min(@grid_number - {0}_min(@map_extent), {0}_max(@map_extent) - @grid_number)"
    room_m = f"if(@grid_axis = 'x', {room.format('x')}, {room.format('y')})"
    return f"if({room_m} < {half_mm:.2f} * @map_scale / 1000, '', to_int(round(@grid_number)))"


def _add_scale_bar(item: QgsLayoutItemMap, frame: QRectF) -> QgsLayoutItem:
    bar = QgsLayoutItemScaleBar(item.layout())
    bar.setLinkedMap(item)
    bar.setStyle("Single Box")
    segment_m = round_down(item.extent().width() / 10)
    in_km, unit = segment_m >= 1000, QgsUnitTypes.DistanceUnit
    bar.setUnits(unit.DistanceKilometers if in_km else unit.DistanceMeters)
    bar.setUnitLabel("km" if in_km else "m")
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setUnitsPerSegment(segment_m / 1000 if in_km else segment_m)
    bar.setHeight(1)
    bar.setBackgroundColor(_VEIL)
    bar.setBackgroundEnabled(True)
    bar.setLabelBarSpace(0.7)
    bar.setTextFormat(text_format(_SMALL_POINTS))
    place(item.layout(), bar, "scale_bar", QRectF(frame.left() + 1, frame.bottom() - 7, 20, 5))
    bar.resizeToMinimumWidth()
    return bar


def _add_north_arrow(item: QgsLayoutItemMap, frame: QRectF) -> QgsLayoutItem:
    arrow = QgsLayoutItemPicture(item.layout())
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    arrow.setLinkedMap(item)
    box = QRectF(frame.right() - 7.5, frame.top() + 2, 5.5, 7.5)
    return place(item.layout(), arrow, "north_arrow", box)


def _ring_chosen_site(view: MapView, item: QgsLayoutItemMap) -> None:
    site = view.choices.site
    if site is None or not item.extent().contains(*site.place):
        return
    to_paper, _ = item.layoutToMapCoordsTransform().inverted()
    box = QRectF(0, 0, 2 * _RING_RADIUS_MM, 2 * _RING_RADIUS_MM)
    box.moveCenter(to_paper.map(QPointF(*site.place)))
    ring = QgsLayoutItemShape(item.layout())
    ring.setShapeType(QgsLayoutItemShape.Shape.Ellipse)
    line = {"style": "no", "outline_color": CHOSEN_COLOUR, "outline_width": "0.8"}
    ring.setSymbol(QgsFillSymbol.createSimple(line))
    item.addLabelBlockingItem(place(item.layout(), ring, "chosen_site", box))
