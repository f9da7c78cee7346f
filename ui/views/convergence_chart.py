"""The best cost and the lower bound closing in on each other, as the search runs."""

from __future__ import annotations

import time

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ...i18n import tr

# The first figures are far off. The chart shows this many times the present gap beyond each line.
_MARGIN_GAPS = 2


class ConvergenceChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(5 * self.fontMetrics().height())
        self.points: list[tuple[float, float, float]] = []
        self.clear()

    def clear(self) -> None:
        self.points = []
        self.hide()

    def add(self, cost: float, bound: float) -> None:
        # A stretch without change needs only its two ends.
        if [point[1:] for point in self.points[-2:]] == [(cost, bound)] * 2:
            self.points.pop()
        self.points.append((time.monotonic(), cost, bound))
        self.show()
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if not self.points:
            return
        painter, box = QPainter(self), QRectF(self.rect())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(box, QColor("#FFFFFF"))
        (start, _, _), (now, cost, bound) = self.points[0], self.points[-1]
        margin = _MARGIN_GAPS * max(cost - bound, 1e-3 * cost, 1e-9)
        top, bottom = cost + margin, bound - margin
        sides = Qt.AlignmentFlag
        for column, colour, label, side in (
            (1, "#CC3311", tr("Best plan {cost:,.0f}"), sides.AlignTop),
            (2, "#004488", tr("Lower bound {cost:,.0f}"), sides.AlignBottom),
        ):
            line = [
                QPointF(
                    box.width() * (point[0] - start) / max(now - start, 1e-3),
                    box.height() * min(max((top - point[column]) / (top - bottom), -1), 2),
                )
                for point in self.points
            ]
            painter.setPen(QPen(QColor(colour), 2))
            painter.drawPolyline(QPolygonF(line))
            text = label.format(cost=self.points[-1][column])
            painter.drawText(box.adjusted(0, 2, -4, -2), sides.AlignRight | side, text)
        painter.end()
