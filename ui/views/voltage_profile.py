"""A chart of the voltage along one feeder, against the distance from its substation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen
from qgis.PyQt.QtWidgets import QWidget

from ...core.common.formatting import round_down
from ...i18n import tr
from ..maps.symbols import GREY, NEAR_BLACK

_LIMIT_COLOUR, _GRID_COLOUR = "#CC3311", "#E4E4E4"
_HEIGHT_IN_LINES = 9
_ALIGN = Qt.AlignmentFlag


class Span(NamedTuple):
    """A section of the feeder. The attributes are fields of the layer of sections."""

    from_km: float
    to_km: float
    from_pu: float
    to_pu: float
    to_node: str


class VoltageProfile(QWidget):
    """Draws a line for each section in `spans`, so the chart branches where the feeder does."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(_HEIGHT_IN_LINES * self.fontMetrics().height())
        self.spans: Sequence[Span] = ()
        self.limit_pu = 0.0
        self._colour, self._most_km, self._voltages = NEAR_BLACK, 1.0, (0.0, 1.0)

    def show_feeder(self, spans: Sequence[Span], colour: str, limit_pu: float) -> None:
        """Draw a feeder's sections, and the lowest voltage that is allowed."""
        self.spans, self._colour, self.limit_pu = spans, colour, limit_pu
        self._most_km = max([0.01, *(span.to_km for span in spans)])
        highest = max([limit_pu + 0.001, *(max(span.from_pu, span.to_pu) for span in spans)])
        self._voltages = limit_pu - 0.05 * (highest - limit_pu), highest
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if not self.spans:
            return
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor("#FFFFFF"))
        font = painter.font()
        font.setPointSizeF(0.85 * self.fontInfo().pointSizeF())
        painter.setFont(font)
        self._draw_axes(painter)

        limit = QLineF(self.point(0, self.limit_pu), self.point(self._most_km, self.limit_pu))
        painter.setPen(QPen(QColor(_LIMIT_COLOUR), 1.5, Qt.PenStyle.DashLine))
        painter.drawLine(limit)
        text = tr("Limit {voltage:.1%}").format(voltage=self.limit_pu)
        _write(painter, limit.p1() + QPointF(4, -1), _ALIGN.AlignLeft | _ALIGN.AlignBottom, text)

        painter.setPen(QPen(QColor(self._colour), 1.6))
        painter.setBrush(QColor(self._colour))
        for span in self.spans:
            end = self.point(span.to_km, span.to_pu)
            painter.drawLine(self.point(span.from_km, span.from_pu), end)
            painter.drawEllipse(end, 1.1, 1.1)
        painter.end()

    def point(self, km: float, voltage_pu: float) -> QPointF:
        """Return where a distance and a voltage lie in the widget."""
        line, (low, high) = self.fontMetrics().height(), self._voltages
        left = self.fontMetrics().horizontalAdvance("100.0%")
        box = QRectF(self.rect()).adjusted(left, line / 2, -line, -2 * line)
        return QPointF(
            box.left() + box.width() * km / self._most_km,
            box.top() + box.height() * (high - voltage_pu) / (high - low),
        )

    def _draw_axes(self, painter: QPainter) -> None:
        low, high = self._voltages
        step = round_down((high - low) / 3)
        for pu in (step * n for n in range(math.ceil(low / step), int(high / step + 1e-6) + 1)):
            painter.setPen(QColor(_GRID_COLOUR))
            painter.drawLine(self.point(0, pu), self.point(self._most_km, pu))
            painter.setPen(QColor(GREY))
            place = self.point(0, pu) - QPointF(3, 0)
            _write(painter, place, _ALIGN.AlignRight | _ALIGN.AlignVCenter, f"{100 * pu:.4g}%")
        step, below = round_down(self._most_km / 3), _ALIGN.AlignHCenter | _ALIGN.AlignTop
        for km in (step * n for n in range(int(self._most_km / step) + 1)):
            painter.setPen(QColor(_GRID_COLOUR))
            painter.drawLine(self.point(km, high), self.point(km, low))
            painter.setPen(QColor(GREY))
            _write(painter, self.point(km, low), below, f"{km:.4g}")
        title = tr("Voltage against km along the feeder")
        painter.drawText(QRectF(self.rect()), _ALIGN.AlignHCenter | _ALIGN.AlignBottom, title)


def _write(painter: QPainter, place: QPointF, alignment: Qt.AlignmentFlag, text: str) -> None:
    """Write a text with the sides that `alignment` names at `place`."""
    painter.drawText(QRectF(place, place), int(alignment) | int(Qt.TextFlag.TextDontClip), text)
