"""A live chart of the best plan's cost and of the lower bound, below which no plan can cost."""

from __future__ import annotations

import time
from typing import NamedTuple

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ...i18n import tr

# The first figures are far off. The chart shows this many times the present gap beyond each line.
_MARGIN_GAPS = 2


class _Sample(NamedTuple):
    time_s: float
    cost: float
    bound: float


class ConvergenceChart(QWidget):
    """Draws the two lines against time, as they close in on each other during the search."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(5 * self.fontMetrics().height())
        self.points: list[_Sample] = []
        self.clear()

    def clear(self) -> None:
        """Empty the chart, and hide it until the next point is added."""
        self.points = []
        self.hide()

    def add(self, cost: float, bound: float) -> None:
        """Record the best cost and the lower bound at this moment, and redraw."""
        # A stretch without change needs only its two ends.
        if [(point.cost, point.bound) for point in self.points[-2:]] == [(cost, bound)] * 2:
            self.points.pop()
        self.points.append(_Sample(time.monotonic(), cost, bound))
        self.show()
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if not self.points:
            return
        painter = QPainter(self)
        box = QRectF(self.rect())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(box, QColor("#FFFFFF"))
        first, last = self.points[0], self.points[-1]
        margin = _MARGIN_GAPS * max(last.cost - last.bound, 1e-3 * last.cost, 1e-9)
        top = last.cost + margin
        bottom = last.bound - margin
        duration_s = max(last.time_s - first.time_s, 1e-3)
        align = Qt.AlignmentFlag

        def draw_line(values: list[float], colour: str, label: str, side: Qt.AlignmentFlag) -> None:
            # A value far off the chart is drawn at most one chart height outside it.
            line = [
                QPointF(
                    box.width() * (point.time_s - first.time_s) / duration_s,
                    box.height() * min(max((top - value) / (top - bottom), -1), 2),
                )
                for point, value in zip(self.points, values)
            ]
            painter.setPen(QPen(QColor(colour), 2))
            painter.drawPolyline(QPolygonF(line))
            text = label.format(cost=values[-1])
            painter.drawText(box.adjusted(0, 2, -4, -2), align.AlignRight | side, text)

        costs = [point.cost for point in self.points]
        bounds = [point.bound for point in self.points]
        draw_line(costs, "#CC3311", tr("Best plan {cost:,.0f}"), align.AlignTop)
        draw_line(bounds, "#004488", tr("Lower bound {cost:,.0f}"), align.AlignBottom)
        painter.end()
