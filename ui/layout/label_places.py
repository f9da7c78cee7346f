"""Give each substation's label a place on a printed map where it hides no label or substation.

QGIS tries only the places next to a point, and leaves a label out if those are taken. Here it moves
further off, and its style then draws a leader line. Lengths are in millimetres on the paper.
"""

from __future__ import annotations

import json
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from qgis.core import (
    QgsExpression,
    QgsExpressionContextUtils,
    QgsLayoutItemMap,
    QgsPalLayerSettings,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QPointF, QRectF

from ..maps.symbols import CROWDED_VARIABLE, NAMES_VARIABLE, PLACES_VARIABLE
from .map_view import MapView, role_of
from .short_names import row_numbers, without_shared_word
from .typesetting import line_height, text_width

# The gaps that are tried between a substation's middle and its label. The first needs no leader.
_GAPS = (2.5, 5.5, 8.5, 12, 16, 21, 27)
# The directions that are tried, in degrees anticlockwise from east, with the clearest first.
_DIRECTIONS = (90, 270, 0, 180, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 290, 250)
# A leader and a label keep this far from other substations, so that each label is nearest its own.
_CLEARANCES = (1.6, 3.2)
_LABEL_MARGIN = 0.5
# Labels may cover these shares of a map with whole names, with their details, and with any names.
_ROOMY_COVER, _AMPLE_COVER, _MOST_COVER = 0.05, 0.08, 0.13
_FEW_LABELS = 12  # So few keep their details for as long as they keep their names.
# A label moves up to two gaps further, if it then keeps this far from the points of these roles.
_AVOIDED_ROLES, _CLEARANCE = ("unbuilt_sites", "works", "work_switches"), 1.2
# Substations within this distance of each other compete for room.
_NEIGHBOURHOOD = 18


class _Label(NamedTuple):
    key: str
    site: str
    anchor: QPointF
    width: float
    height: float
    is_bold: bool


class _Room(NamedTuple):
    """The map's frame, the boxes on it that are `taken`, and the markers that labels `avoid`."""

    frame: QRectF
    taken: Sequence[QRectF]
    avoid: Sequence[shapely.Geometry]


def place_labels(
    view: MapView, map_item: QgsLayoutItemMap, numbered: Sequence[str], taken: Sequence[QRectF]
) -> Generator[None, None, bool]:
    """Store the labels' places in the map's variables. They keep out of the `taken` boxes.

    The labels get shorter until they fit. First they lose a word that most names share, and then
    their details. Then the numbers of the `numbered` substations replace long names, last where the
    label is bold. A label that still finds no room is left to QGIS. Return whether any is a number.
    It yields whenever the window may redraw.
    """
    frame = map_item.mapRectToScene(map_item.rect())
    if not (labels := _labels(view, map_item)):
        return False
    room = _Room(frame.adjusted(1, 1, -1, -1), taken, _other_markers(view, map_item))
    bold = {label.site for label in labels if label.is_bold}
    names = without_shared_word(view.site_names)
    numbers, has_numbers = row_numbers(names, numbered, bold), False
    plain_numbers = {site: number for site, number in numbers.items() if site not in bold}
    shortenings = [
        (NAMES_VARIABLE, json.dumps(names), _ROOMY_COVER, False),
        (CROWDED_VARIABLE, "1", _AMPLE_COVER if len(labels) > _FEW_LABELS else _MOST_COVER, False),
        (NAMES_VARIABLE, json.dumps(names | plain_numbers), _MOST_COVER, bool(plain_numbers)),
        (NAMES_VARIABLE, json.dumps(names | numbers), _MOST_COVER, bool(numbers)),
    ]
    for variable, value, most_cover, is_numbered in shortenings:
        cover = sum(x.width * x.height for x in labels) / (frame.width() * frame.height())
        # A longer leader line is better than a number.
        gaps = _GAPS[:3] if most_cover < _MOST_COVER else _GAPS[:5]
        places = _places(labels, room, gaps) if cover <= most_cover else {}
        if len(places) == len(labels):
            break
        QgsExpressionContextUtils.setLayoutItemVariable(map_item, variable, value)
        labels, has_numbers = _labels(view, map_item), is_numbered
        yield
    else:
        places = _places(labels, room, _GAPS)
    to_ground = map_item.layoutToMapCoordsTransform()
    middles = {key: to_ground.map(middle) for key, middle in places.items()}
    text = json.dumps({key: (round(at.x(), 2), round(at.y(), 2)) for key, at in middles.items()})
    QgsExpressionContextUtils.setLayoutItemVariable(map_item, PLACES_VARIABLE, text)
    return has_numbers


def substation_places(view: MapView, map_item: QgsLayoutItemMap) -> list[QPointF]:
    """Return where on the paper the map has its substations."""
    return [label.anchor for label in _labels(view, map_item)]


def _other_markers(view: MapView, map_item: QgsLayoutItemMap) -> list[shapely.Geometry]:
    to_paper, _ = map_item.layoutToMapCoordsTransform().inverted()
    layers = (layer for layer in view.layers if role_of(layer) in _AVOIDED_ROLES)
    sites = (site for layer in layers for site, _ in view.drawn(layer, map_item.extent()))
    middles = (to_paper.map(site.geometry().asPoint().toQPointF()) for site in sites)
    return [shapely.Point(at.x(), at.y()).buffer(_CLEARANCE, 2) for at in middles]


def _labels(view: MapView, map_item: QgsLayoutItemMap) -> list[_Label]:
    """Return the size of each label whose style takes its place from the map."""
    labels, key = [], QgsPalLayerSettings.Property
    to_paper, _ = map_item.layoutToMapCoordsTransform().inverted()
    for layer in view.layers:
        if not isinstance(layer, QgsVectorLayer) or not layer.labelsEnabled():
            continue
        if not isinstance(layer.labeling(), QgsVectorLayerSimpleLabeling):
            continue
        settings = layer.labeling().settings()
        properties = settings.dataDefinedProperties()
        if PLACES_VARIABLE not in properties.property(key.PositionX).expressionString():
            continue
        context, expression = map_item.createExpressionContext(), QgsExpression(settings.fieldName)
        context.setFields(layer.fields())
        for feature, _ in view.drawn(layer, map_item.extent()):
            context.setFeature(feature)
            text = str(expression.evaluate(context) or "")
            points, _ = properties.valueAsDouble(key.Size, context, settings.format().size())
            is_bold, _ = properties.valueAsBool(key.Bold, context, True)
            labels.append(
                _Label(
                    f"{layer.id()} {feature.id()}",
                    feature["substation"] if "substation" in layer.fields().names() else "",
                    to_paper.map(feature.geometry().asPoint().toQPointF()),
                    text_width(text, points, is_bold) + 2 * _LABEL_MARGIN,
                    (text.count("\n") + 1) * line_height(points) + _LABEL_MARGIN,
                    is_bold,
                )
            )
    return labels


def _places(labels: Sequence[_Label], room: _Room, gaps: Sequence[float]) -> dict[str, QPointF]:
    """Return the middles of the labels that find room.

    Bold labels choose first, and of those the ones with the most substations around them. Those
    that find no room go first in a retry.
    """
    xy = np.array([complex(label.anchor.x(), label.anchor.y()) for label in labels])
    crowds = np.maximum(_NEIGHBOURHOOD - abs(xy[:, None] - xy), 0).sum(axis=1)
    labels = [labels[n] for n in np.lexsort((-crowds, [not label.is_bold for label in labels]))]
    best: dict[str, QPointF] = {}
    for _ in range(2):
        places = _first_free_places(labels, room, gaps)
        best = max(best, places, key=len)
        if len(best) == len(labels):
            break
        labels = sorted(labels, key=lambda label: label.key in places)
    return best


def _first_free_places(
    labels: Sequence[_Label], room: _Room, gaps: Sequence[float]
) -> dict[str, QPointF]:
    """Give each label in turn the nearest place at which it and its leader line touch nothing."""
    anchors = shapely.points([(x.anchor.x(), x.anchor.y()) for x in labels])
    markers, surroundings = (shapely.buffer(anchors, x, quad_segs=2) for x in _CLEARANCES)
    obstacles, places = [shapely.box(*box.getCoords()) for box in room.taken], {}
    for number, label in enumerate(labels):
        boxes = _boxes_around(label, room.frame, gaps)
        leaders = shapely.shortest_line(boxes, anchors[number])
        others = np.delete(markers, number)
        # A leader cannot help starting under a marker that overlaps its own.
        crossed = [*others[~shapely.intersects(others, anchors[number])], *obstacles]
        is_free = ~_touch(boxes, [*np.delete(surroundings, number), *obstacles])
        is_clear = is_free & ~_touch(leaders, crossed)
        # A substation that is ringed by others gets a leader across them, if all gaps are allowed.
        allowed = np.flatnonzero(is_clear if is_clear.any() or gaps != _GAPS else is_free)
        ranks = allowed + 2 * len(_DIRECTIONS) * _touch(boxes[allowed], room.avoid)
        for free in allowed[np.argsort(ranks)[:1]]:
            places[label.key] = QPointF(*shapely.centroid(boxes[free]).coords[0])
            obstacles += [boxes[free], leaders[free]]
    return places


def _touch(shapes: np.ndarray, others: Sequence[shapely.Geometry]) -> np.ndarray:
    """Return whether each shape touches any of the others."""
    touching, _ = shapely.STRtree(others).query(shapes, "intersects")
    return np.isin(np.arange(len(shapes)), touching)


def _boxes_around(label: _Label, frame: QRectF, gaps: Sequence[float]) -> np.ndarray:
    """Return the label's box at each gap from its substation and in each direction, if it fits."""
    angles = np.radians(_DIRECTIONS)
    ways = np.column_stack([np.cos(angles), -np.sin(angles)])
    half = np.array([label.width, label.height]) / 2
    touching = (label.anchor.x(), label.anchor.y()) + half * ways / abs(ways).max(1, keepdims=True)
    middles = np.concatenate([touching + gap * ways for gap in gaps])
    boxes = shapely.box(*(middles - half).T, *(middles + half).T)
    return boxes[shapely.within(boxes, shapely.box(*frame.getCoords()))]
