"""The legend of a printed map, which lists only what is on that map. Lengths are in millimetres."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import (
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsLineSymbol,
    QgsMapLayerLegendUtils,
    QgsRectangle,
    QgsSimpleLineSymbolLayer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ...i18n import tr
from ..maps.base_map import is_base_map
from ..maps.styles import OPACITY_OUT_OF_FOCUS
from .items import place, set_type
from .map_view import MapView, role_of
from .thinning import sampling_step
from .typesetting import line_height, text_width, wrap

_SYMBOL_WIDTH, _SYMBOL_HEIGHT, _LARGEST_MARKER = 5.5, 2.6, 3.6
_ROW_GAP, _COLUMN_GAP, _LABEL_GAP = 0.7, 3, 1.5
_LABEL_WIDTH_PER_POINT = 6.2
# A layer with more classes than this on the page gets one entry, striped in their colours.
_MOST_CLASSES = 8
_MOST_STRIPES = 4


class _Entry(NamedTuple):
    """A layer's legend item by its `number`, with another symbol if `stripes` has colours."""

    layer: QgsVectorLayer
    number: int
    label: str
    stripes: Sequence[QColor] = ()


class Legend:
    """The entries for what a map of `extent` draws. `focus` is the substation that it is about."""

    def __init__(self, view: MapView, extent: QgsRectangle, focus: str, points: float) -> None:
        self._points = points
        self._entries: list[_Entry] = []
        for layer in view.layers:
            if is_base_map(layer):  # It hides the layers under it.
                break
            if isinstance(layer, QgsVectorLayer) and layer.renderer() is not None:
                step = sampling_step(layer)
                text = tr("{label} (1 in {step} shown)") if step > 1 else "{label}"
                for entry in _entries(view, layer, extent, focus):
                    label = text.format(label=entry.label, step=step)
                    label = wrap(label, _LABEL_WIDTH_PER_POINT * points, points)
                    self._entries.append(entry._replace(label=label))

    def height(self, width: float) -> float:
        """Return the height that the legend needs at this width."""
        return max((sum(map(self._row_height, x)) for x in self._columns(width)), default=0)

    def add_to(self, map_item: QgsLayoutItemMap, box: QRectF) -> None:
        """Add the legend to the layout of its map."""
        legend = QgsLayoutItemLegend(map_item.layout())
        legend.setAutoUpdateModel(False)
        root = legend.model().rootGroup()
        root.removeAllChildren()
        columns = self._columns(box.width())
        column_starts = [column[0] for column in columns[1:]]
        for layer in dict.fromkeys(entry.layer for entry in self._entries):
            node, entries = root.addLayer(layer), [x for x in self._entries if x.layer is layer]
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, [x.number for x in entries])
            for entry in entries:
                label = entry.label.replace("[%", "[\u200b%")  # which a legend would evaluate
                node.setCustomProperty("legend/title-label", label)
                QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, entry.number, label)
                if entry in column_starts and entry is entries[0]:
                    node.setCustomProperty("legend/column-break", True)
                elif entry in column_starts:
                    QgsMapLayerLegendUtils.setLegendNodeColumnBreak(node, entry.number, True)
                if entry.stripes:
                    symbol = _striped(entry.stripes)
                    QgsMapLayerLegendUtils.setLegendNodeCustomSymbol(node, entry.number, symbol)
            legend.model().refreshLayerLegend(node)
        legend.setLinkedMap(map_item)
        for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
            set_type(legend.rstyle(part), self._points)
        side = QgsLegendStyle.Side
        legend.rstyle(QgsLegendStyle.Style.Title).setMargin(0)
        legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(side.Top, _ROW_GAP)
        legend.rstyle(QgsLegendStyle.Style.SymbolLabel).setMargin(side.Left, _LABEL_GAP)
        legend.setSymbolWidth(_SYMBOL_WIDTH)
        legend.setSymbolHeight(_SYMBOL_HEIGHT)
        legend.setMaximumSymbolSize(_LARGEST_MARKER)
        legend.setBoxSpace(0)
        legend.setSplitLayer(True)
        legend.setColumnCount(max(len(columns), 1))
        legend.setColumnSpace(_COLUMN_GAP)
        legend.setResizeToContents(False)
        legend.setBackgroundEnabled(False)
        place(map_item.layout(), legend, "legend", box.adjusted(0, 0, 0, 2))

    def _row_height(self, entry: _Entry) -> float:
        lines = entry.label.count("\n") + 1
        return max(_LARGEST_MARKER, lines * line_height(self._points) + lines - 1) + _ROW_GAP

    def _columns(self, width: float) -> list[list[_Entry]]:
        """Return the entries in the shortest columns that fit. QGIS would make them uneven."""
        entries, beside = self._entries, _SYMBOL_WIDTH + _LABEL_GAP + _COLUMN_GAP + 1
        widths = [beside + text_width(entry.label, self._points) for entry in entries]
        for rows in range(1, len(entries) + 1):
            starts = range(0, len(entries), rows)
            if sum(max(widths[n : n + rows]) for n in starts) <= width or len(starts) == 1:
                return [entries[n : n + rows] for n in starts]
        return []


def look_of(view: MapView) -> str:
    """Return a digest of the layers' order, names, filters, classes and colours."""
    look: list[object] = [layer.id() for layer in view.layers]
    for layer in view.layers:
        if isinstance(layer, QgsVectorLayer) and (renderer := layer.renderer()) is not None:
            look += [layer.name(), layer.subsetString()]
            look += [
                (
                    x.label(),
                    x.symbol().color().rgba(),
                    renderer.legendSymbolItemChecked(x.ruleKey()),
                )
                for x in renderer.legendSymbolItems()
                if x.symbol()
            ]
    return hashlib.sha256(repr(look).encode()).hexdigest()


def _entries(
    view: MapView, layer: QgsVectorLayer, extent: QgsRectangle, focus: str
) -> list[_Entry]:
    """Return the entries for those of a layer's classes that the map draws."""
    items = layer.renderer().legendSymbolItems()
    keys = [item.ruleKey() for item in items]
    opacity = OPACITY_OUT_OF_FOCUS.get(role_of(layer), 100) if focus else 100
    if 0 < opacity < 100 and _is_faded(layer):
        return _area_entries(view, layer, extent, focus)
    found: set[str] = set()
    for _, drawn_as in view.drawn(layer, extent, only=focus if opacity == 0 else ""):
        found.update(drawn_as or keys[:1])
        if len(found) >= len(keys):
            break
    shown = [n for n, item in enumerate(items) if item.ruleKey() in found and item.symbol()]
    colours = {number: items[number].symbol().color() for number in shown}
    if layer is view.coloured_areas and shown:
        return [_Entry(layer, shown[0], tr("Service areas"), list(colours.values()))]
    if len(shown) > _MOST_CLASSES:
        return [_Entry(layer, shown[0], layer.name(), list(colours.values()))]
    return [_Entry(layer, number, items[number].label() or layer.name()) for number in shown]


def _is_faded(layer: QgsVectorLayer) -> bool:
    """Tell whether the layer's style pales the other areas on the page of one substation."""
    symbols = (item.symbol() for item in layer.renderer().legendSymbolItems() if item.symbol())
    fill = QgsSymbolLayer.Property.PropertyFillColor
    return any(x.symbolLayer(0).dataDefinedProperties().isActive(fill) for x in symbols)


def _area_entries(
    view: MapView, layer: QgsVectorLayer, extent: QgsRectangle, focus: str
) -> list[_Entry]:
    """Return an entry for the area of the substation in `focus`, and one for the paler others."""
    items = layer.renderer().legendSymbolItems()
    number_of = {item.ruleKey(): number for number, item in enumerate(items)}
    entries, colours = [], []
    for area, drawn_as in view.drawn(layer, extent):
        for number in (number_of[key] for key in drawn_as if key in number_of):
            if area["substation"] != focus:
                colours.append(pale := items[number].symbol().color())
                pale.setAlphaF(pale.alphaF() * OPACITY_OUT_OF_FOCUS[role_of(layer)] / 100)
            elif layer is view.coloured_areas:
                entries.append(_Entry(layer, number, tr("Its service area")))
            else:
                entries.append(_Entry(layer, number, items[number].label()))
    # The stripes take the place of any other legend item.
    spare = sorted(set(number_of.values()) - {x.number for x in entries}) if colours else []
    return entries + [_Entry(layer, n, tr("Other service areas"), colours) for n in spare[:1]]


def _striped(colours: Sequence[QColor]) -> QgsSymbol:
    """Return a patch with a stripe in each of the first few different colours."""
    different = list({colour.rgba(): colour for colour in colours}.values())[:_MOST_STRIPES]
    width = _SYMBOL_HEIGHT / len(different)
    patch = QgsLineSymbol()
    for number, colour in enumerate(different):
        stripe = QgsSimpleLineSymbolLayer(colour, width)
        stripe.setOffset((number + 0.5) * width - _SYMBOL_HEIGHT / 2)
        stripe.setPenCapStyle(Qt.PenCapStyle.FlatCap)
        patch.appendSymbolLayer(stripe)
    patch.deleteSymbolLayer(0)  # the line that a new symbol has
    return patch
