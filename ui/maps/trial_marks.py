"""Draw a network that is edited by hand over the map, and fade what lies below it.

The marks are rubber bands, and belong to no layer. So the project and its files stay as they are.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...core.model.network import LINK, SUBSTATION
from ...core.workflow.edit_network import NetworkEditor
from ...i18n import tr
from .highlight import CHOSEN_COLOUR
from .network_styles import classed_sections
from .overlay import VEIL

COLOURINGS = {"feeder": tr("Feeder"), "loading": tr("Loading"), "voltage_drop": tr("Voltage")}
_BLACK, _GREY, _WHITE, _RED, _NEW = "#111111", "#8A8A8A", "#FFFFFF", "#FF3B30", "#AA3377"
_ICONS = QgsRubberBand.IconType


class Key(NamedTuple):
    """An entry of the legend: a character that stands for a mark, its colour and its meaning."""

    sign: str
    colour: str
    text: str


class TrialMarks:
    """The marks of the edited network, and those that follow the mouse."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas, self._crs = canvas, QgsCoordinateReferenceSystem()
        self.bands: list[QgsRubberBand] = []
        self.pointer: list[QgsRubberBand] = []

    def show(self, editor: NetworkEditor, colouring: str) -> list[Key]:
        """Draw the network as it now is, in one of the `COLOURINGS`. Return the legend."""
        self.clear()
        now, lines = editor.now, editor.lines
        is_switch = np.array([x.device not in ("", LINK) for x in now.sections], dtype=bool)
        is_dark, legend = (now.feeder < 0) & ~now.is_open, []
        sites = shapely.points([(x.x, x.y) for x in editor.network.nodes if x.kind == SUBSTATION])
        ground = shapely.buffer(shapely.box(*shapely.total_bounds(lines)), 20_000, quad_segs=1)
        self._add(self.bands, ground, VEIL, 0, VEIL)
        glows = (
            (editor.is_over_limit, "#FF9C96", 14, tr("Over a limit")),
            (now.is_on_loop, CHOSEN_COLOUR, 9, tr("Loop")),
            (is_dark, _GREY, 7, tr("No supply")),
        )
        for mask, colour, width, text in glows:
            if self._lines(lines[mask], colour, width):
                legend.append(Key("█", colour, text))
        for mask, colour, text in _classes(editor, colouring):
            if self._lines(lines[mask & (now.feeder >= 0)], colour, 2) and text:
                legend.append(Key("━", colour, text))
        self._lines(lines[is_dark], _WHITE, 2)
        if band := self._lines(lines[now.is_open], _GREY, 2):
            band.setLineStyle(Qt.PenStyle.DotLine)
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        edited = middles[[edit.position for edit in editor.edits]]
        dark = shapely.points(np.reshape([(x.x, x.y) for x in now.dark.values()], (-1, 2)))
        marks = (
            (dark, _ICONS.ICON_CIRCLE, 7, _GREY, _GREY, None),
            (
                middles[is_switch & ~now.is_open],
                _ICONS.ICON_FULL_BOX,
                4,
                _GREY,
                _BLACK,
                ("▪", tr("Closed switch")),
            ),
            (middles[now.is_open], _ICONS.ICON_CIRCLE, 9, _BLACK, _WHITE, ("○", tr("Open"))),
            (sites, _ICONS.ICON_FULL_BOX, 13, _BLACK, _WHITE, None),
            (edited, _ICONS.ICON_CIRCLE, 20, _NEW, "#00000000", ("◯", tr("Edited"))),
        )
        for points, icon, size, outline, fill, key in marks:
            if len(points):
                band = self._add(
                    self.bands, shapely.multipoints(points), outline, 1 + (size > 10), fill
                )
                band.setIcon(icon)
                band.setIconSize(size)
                legend += [Key(key[0], outline, key[1])] if key else []
        return legend

    def use_crs(self, crs: str) -> None:
        """Take the CRS of the places and lines that follow."""
        self._crs = QgsCoordinateReferenceSystem(crs)

    def point_at(self, places: list[tuple[float, float]], line: shapely.Geometry | None) -> None:
        """Ring the places and light the line that the next click is about."""
        self._remove(self.pointer)
        if line is not None:
            self._add(self.pointer, line, _RED, 4)
        if places:
            band = self._add(self.pointer, shapely.multipoints(places), _RED, 2, "#00000000")
            band.setIcon(_ICONS.ICON_CIRCLE)
            band.setIconSize(15)

    def clear(self) -> None:
        """Remove every mark."""
        self._remove(self.bands)
        self._remove(self.pointer)

    def _remove(self, bands: list[QgsRubberBand]) -> None:
        while bands:
            self._canvas.scene().removeItem(bands.pop())

    def _lines(self, lines: np.ndarray, colour: str, width: int) -> QgsRubberBand | None:
        """Draw lines as few long ones, which is quicker. Return None if there is none."""
        lines = lines[shapely.length(lines) > 0]
        if not len(lines):
            return None
        merged = shapely.line_merge(shapely.multilinestrings(lines))
        return self._add(self.bands, merged, colour, width)

    def _add(
        self,
        bands: list[QgsRubberBand],
        shape: shapely.Geometry,
        colour: str,
        width: int,
        fill: str = _WHITE,
    ) -> QgsRubberBand:
        geometry = QgsGeometry()
        geometry.fromWkb(shape.wkb)
        band = QgsRubberBand(self._canvas, geometry.type())
        bands.append(band)
        band.setStrokeColor(QColor(colour))
        band.setFillColor(QColor(fill))
        band.setWidth(width)
        band.setToGeometry(geometry, self._crs)
        return band


def _classes(editor: NetworkEditor, colouring: str) -> Iterator[tuple[np.ndarray, str, str]]:
    """Yield the sections of each colour, with what it means. A feeder's colour needs no text."""
    now = editor.now
    if colouring == "feeder":
        colours = np.array([editor.colours.get(bay, _NEW) for bay in now.bays] or [_GREY])
        for colour in np.unique(colours).tolist():
            yield colours[now.feeder] == colour, colour, ""
        return
    values = now.loading if colouring == "loading" else 1 - now.voltage_pu
    renderer = classed_sections(colouring, editor.study)
    ranges = renderer.ranges()
    rank = np.searchsorted([x.upperValue() for x in ranges[:-1]], values)
    for number, one in enumerate(ranges):
        yield (rank == number) & np.isfinite(values), one.symbol().color().name(), one.label()
    yield np.isnan(values), _GREY, tr("No power flow")
