"""The layers that show one outage, on the canvas and on its page. They are in no project or file.

No fate is told by hue alone: the lines differ in lightness, width and pattern too. A switch that is
closed is filled and one that is opened is hollow, as on the map of works.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsRectangle,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt

from ...core.analysis.outage_effects import BACKFED, DARK, IDLE, MOVED, RECLOSED, UNTOUCHED
from ...core.model.network import LINK, SUBSTATION
from ...core.model.restoration import CLOSE, ISOLATE, LINE_FAULT, OPEN, RECLOSE, TRIP
from ...core.workflow.try_outage import TriedOutage
from ...i18n import tr
from .existing_styles import broken_line, set_classes
from .network_styles import open_point_mark, solid_line
from .symbols import (
    GREY,
    NEAR_BLACK,
    frame_labels,
    label_points,
    label_substations,
    padded,
    text_format,
)
from .works_styles import EXISTING_COLOUR, switch_mark

FAILED_COLOUR = "#D7191C"
# Steps that are nearer to each other than this on the screen or the paper share a label.
_SHARED_LABEL_MM = 5
# Where the affected lines lie closer together than this on average, they are drawn thinner.
_AMPLE_SPACING_MM, _LEAST_WIDTH_SHARE = 14, 0.5
_MARK_OF = {TRIP: TRIP, RECLOSE: TRIP, ISOLATE: OPEN, OPEN: OPEN, CLOSE: CLOSE}
_Classes = dict[object, tuple[str, QgsSymbol]]  # the label and the symbol of each class


class Look(NamedTuple):
    """How the lines of one fate are drawn. The width is in millimetres."""

    label: str
    colour: str
    width: float


# Later ones are drawn on top.
LOOKS = {
    UNTOUCHED: Look(tr("Keeps its supply"), EXISTING_COLOUR, 0.3),
    MOVED: Look(tr("Moved to another feeder"), "#56B4E9", 0.8),
    RECLOSED: Look(tr("Back on its own feeder"), "#F0A81E", 0.7),
    BACKFED: Look(tr("Back over a tie"), "#1A7FD4", 0.9),
    DARK: Look(tr("Stays dark"), "#000000", 1.1),
}
Row = tuple[shapely.Geometry, object, str]  # a shape, its class and its label


class OutageShapes(NamedTuple):
    """The rows of an outage's layers. They touch nothing of QGIS, and so suit any thread."""

    lines: list[Row]
    points: list[Row]
    failed: list[Row]

    @classmethod
    def of(cls, outage: TriedOutage) -> OutageShapes:
        """Join the lines of each fate into a few long ones, which are quicker to draw."""
        network, fates = outage.checked.network, outage.effects
        is_drawn = np.array([x.device != LINK for x in network.sections], dtype=bool)
        is_drawn &= shapely.length(outage.lines) > 0
        lines: list[Row] = [
            (shapely.line_merge(shapely.multilinestrings(own)), fate, "")
            for fate in (IDLE, *LOOKS)
            if len(own := outage.lines[is_drawn & (fates.sections == fate)])
        ]
        operated = {step.section for step in outage.plan.steps}
        still_open = outage.lines[[x.is_open and x.id not in operated for x in network.sections]]
        dark = [
            (x.x, x.y)
            for x, fate in zip(network.nodes, fates.nodes.tolist())
            if fate == DARK and (x.power or x.customers)
        ]
        places = {IDLE: list(map(_middle, still_open)), DARK: dark}
        points: list[Row] = [
            (shapely.multipoints(xy), fate, "") for fate, xy in places.items() if xy
        ]
        if outage.plan.kind == LINE_FAULT:
            failed = outage.lines[[x.id for x in network.sections].index(outage.plan.failed)]
            lines.append((failed, LINE_FAULT, ""))
            place = _middle(failed)
        else:
            place = next((x.x, x.y) for x in network.nodes if x.id == outage.plan.failed)
        return cls(lines, points, [(shapely.Point(place), 0, "")])


class OutageLayers:
    """An outage's layers. `extent` holds all that it affects, in its own CRS."""

    def __init__(self, outage: TriedOutage, shapes: OutageShapes) -> None:
        self._outage = outage
        nodes, is_affected = outage.checked.network.nodes, outage.effects.nodes != UNTOUCHED
        shown = [shapely.MultiPoint([(x.x, x.y) for x in outage.switches]), shapes.failed[0][0]]
        affected = [shape for shape, fate, _ in shapes.lines if fate not in (IDLE, UNTOUCHED)]
        shown.append(shapely.MultiPoint([(x.x, x.y) for x, y in zip(nodes, is_affected) if y]))
        self.extent = QgsRectangle(*shapely.total_bounds([*shown, *affected]))
        self._spacing_m = self.extent.area() / (sum(line.length for line in affected) or 1)
        sites = [
            (shapely.Point(x.x, x.y), 0, outage.site_names[x.id])
            for x in nodes
            if x.kind == SUBSTATION
        ]
        substations = self._layer("Point", sites, {0: (tr("Substation"), _mark("square", 3))})
        label_substations(substations, "''")
        steps = [
            (shapely.Point(s.x, s.y), x.action, "")
            for x, s in zip(outage.plan.steps, outage.switches)
        ]
        self._layers = [
            self._layer("Point", [(x, _MARK_OF[y], z) for x, y, z in steps], _step_classes()),
            self._layer("Point", shapes.failed, {0: (tr("What has failed"), _failure_mark())}),
            substations,
        ]
        self._points = self._layer("MultiPoint", shapes.points, {})
        self._lines = self._layer("MultiLineString", shapes.lines, {})

    def at_scale(self, scale: float) -> list[QgsVectorLayer]:
        """Return the layers, top first, with widths and groups of numbers to suit a map's scale."""
        spacing_mm = 1000 * self._spacing_m / scale
        share = min(max(spacing_mm / _AMPLE_SPACING_MM, _LEAST_WIDTH_SHARE), 1)
        _classify(self._points, _point_classes(share))
        _classify(self._lines, _line_classes(share))
        places = [(switch.x, switch.y) for switch in self._outage.switches]
        groups = _near_groups(places, _SHARED_LABEL_MM * scale / 1000)
        rows = [(shapely.Point(places[x[0]]), 0, _numbers_text(x)) for x in groups]
        numbers = self._layer("Point", rows, {})
        numbers.setRenderer(QgsNullSymbolRenderer())
        label_points(numbers, padded("name"), text_format(9, bold=True), priority=10)
        frame_labels(numbers)
        labels = numbers.labeling().settings()
        labels.placement, labels.dist = QgsPalLayerSettings.Placement.AroundPoint, 2.2
        labels.displayAll, labels.zIndex = True, 11
        numbers.labeling().setSettings(labels)
        return [numbers, *self._layers, self._points, self._lines]

    def _layer(self, shape: str, rows: Iterable[Row], classes: _Classes) -> QgsVectorLayer:
        layer = QgsVectorLayer(f"{shape}?field=class:string(0)&field=name:string(0)", "", "memory")
        layer.setCrs(QgsCoordinateReferenceSystem(self._outage.crs))
        features = []
        for course, kind, label in rows:
            geometry, feature = QgsGeometry(), QgsFeature(layer.fields())
            geometry.fromWkb(course.wkb)
            feature.setGeometry(geometry)
            feature.setAttributes([str(kind), label])
            features.append(feature)
        layer.dataProvider().addFeatures(features)
        _classify(layer, classes)
        return layer


def _classify(layer: QgsVectorLayer, classes: _Classes) -> None:
    set_classes(layer, [(f"class = '{kind}'", *look) for kind, look in classes.items()])


def _step_classes() -> _Classes:
    return {
        OPEN: (tr("Switch to open"), switch_mark(is_closed=False, scale=1.15)),
        CLOSE: (tr("Switch to close"), switch_mark(is_closed=True, scale=1.5)),
        TRIP: (tr("Trips"), _mark("diamond", 2.8, "#FFE14D")),
    }


def _point_classes(share: float) -> _Classes:
    dot = _mark("circle", 1.4 * share, LOOKS[DARK].colour, "#FFFFFF", 0.1)
    return {
        IDLE: (tr("Open point"), open_point_mark(GREY, 1.4)),
        DARK: (tr("Supply point that stays dark"), dot),
    }


def _line_classes(share: float) -> _Classes:
    dashed = Qt.PenStyle.DashLine
    classes: _Classes = {IDLE: (tr("Open or dead line"), broken_line(GREY, 0.3, dashed))}
    for fate, (label, colour, full_width) in LOOKS.items():
        width = full_width * (share + 1) / 2 if fate == UNTOUCHED else full_width * share
        line = broken_line(colour, width, dashed) if fate == MOVED else solid_line(colour, width)
        classes[fate] = label, line
    return {**classes, LINE_FAULT: (tr("The failed line"), solid_line(FAILED_COLOUR, 1.2))}


def _mark(
    shape: str, size: float, fill: str = "#FFFFFF", outline: str = NEAR_BLACK, width: float = 0.35
) -> QgsMarkerSymbol:
    look = {"color": fill, "outline_color": outline, "outline_width": str(width)}
    return QgsMarkerSymbol.createSimple({"name": shape, "size": str(size), **look})


def _failure_mark() -> QgsMarkerSymbol:
    mark = _mark("cross2", 4.6, outline="#FFFFFF", width=1.7)
    cross = _mark("cross2", 4.6, outline=FAILED_COLOUR, width=1.1)
    mark.appendSymbolLayer(cross.symbolLayer(0).clone())
    return mark


def _middle(line: shapely.LineString) -> tuple[float, float]:
    point = line.interpolate(line.length / 2)
    return point.x, point.y


def _near_groups(places: Sequence[tuple[float, float]], reach: float) -> list[list[int]]:
    """Return the places' indexes in groups, each within reach of its first."""
    groups: list[list[int]] = []
    for index, place in enumerate(places):
        if group := next((x for x in groups if math.dist(places[x[0]], place) <= reach), None):
            group.append(index)
        else:
            groups.append([index])
    return groups


def _numbers_text(indexes: Sequence[int]) -> str:
    """Return rising indexes as numbers from 1, such as "1–4, 7"."""
    runs = (
        [x + 1 for _, x in run] for _, run in groupby(enumerate(indexes), lambda x: x[1] - x[0])
    )
    return ", ".join(f"{x[0]}–{x[-1]}" if len(x) > 2 else ", ".join(map(str, x)) for x in runs)
