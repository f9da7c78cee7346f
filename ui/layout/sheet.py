"""One page of a layout, and where its parts go. Sizes are in millimetres."""

from __future__ import annotations

from qgis.core import QgsLayoutItemPage, QgsLayoutSize, QgsPrintLayout
from qgis.PyQt.QtCore import QRectF

PAPERS = {"A4": (297, 210), "A3": (420, 297)}
_MARGIN, _GAP, _HEAD, _FOOT = 10, 5, 21, 4
_SIDE, _BAND, _LEGEND, _FIGURES = 98, 78, 33, 34


class Sheet:
    """Adds a page. Lying, it has a column beside the map; standing, a band below it."""

    def __init__(self, layout: QgsPrintLayout, paper: str, standing: bool) -> None:
        self.layout, self.paper, self.standing = layout, paper, standing
        width, height = PAPERS[paper][:: -1 if standing else 1]
        page = QgsLayoutItemPage(layout)
        page.setPageSize(QgsLayoutSize(width, height))
        layout.pageCollection().addPage(page)
        inner = QRectF(0, page.pos().y(), width, height).adjusted(
            _MARGIN, _MARGIN, -_MARGIN, -_MARGIN
        )
        self.title = QRectF(inner.left(), inner.top(), inner.width(), 9)
        self.summary = self.title.translated(0, 10)
        self.note = QRectF(inner.left(), inner.bottom() - _FOOT + 1.5, inner.width(), _FOOT)
        self.body = body = inner.adjusted(0, _HEAD, 0, -_FOOT)
        if standing:
            self.map = body.adjusted(0, 0, 0, -_BAND - _GAP)
            side = QRectF(body.left(), body.bottom() - _BAND, (body.width() - _GAP) / 2, _BAND)
            self.table = side.translated(side.width() + _GAP, 0)
        else:
            self.map = body.adjusted(0, 0, -_SIDE - _GAP, 0)
            side = QRectF(body.right() - _SIDE, body.top(), _SIDE, body.height())
            self.table = side.adjusted(0, _LEGEND + _FIGURES, 0, 0)
        self.legend = QRectF(side.left(), side.top(), side.width(), _LEGEND)
        self.figures = QRectF(side.left(), side.top() + _LEGEND, side.width(), _FIGURES)

    def columns(self) -> list[QRectF]:
        """The body cut into columns, for a table that goes on from the page before."""
        count = int((self.body.width() + _GAP) // (88 + _GAP))
        step = (self.body.width() + _GAP) / count
        first = QRectF(self.body.left(), self.body.top() - 9, step - _GAP, self.body.height() + 9)
        return [first.translated(number * step, 0) for number in range(count)]
