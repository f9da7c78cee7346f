"""Add a page to a print layout, and work out where its parts go. Sizes are in millimetres."""

from __future__ import annotations

from qgis.core import QgsLayoutItemPage, QgsLayoutSize, QgsPrintLayout
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFont, QFontMetricsF

PAPERS = {"A4": (297, 210), "A3": (420, 297)}  # width and height in landscape
TABLE_WIDTH = 88  # every table is this wide, so that it fits the narrowest box that it may get
_MARGIN = 10
_GAP = 5
SUMMARY_POINTS = 9.5
_LEAST_SUMMARY_HEIGHT = 9
_MM_PER_POINT = 25.4 / 72
_FOOTER_HEIGHT = 4
_SIDEBAR_WIDTH = 98
_BOTTOM_BAND_HEIGHT = 78
_LEGEND_HEIGHT = 33
_FIGURES_HEIGHT = 34


class Sheet:
    """A new page at the end of a layout, with a rectangle for each of its parts.

    `title` and `summary` are at the top, and `note` at the bottom. Between them, `body` holds
    `map`, `legend`, `figures` (a short list of numbers) and `table`. The last three stand in a
    column beside the map in landscape, and in a band below it in portrait. The box `summary` is as
    high as the text of that name needs.
    """

    def __init__(
        self, layout: QgsPrintLayout, paper: str, portrait: bool, summary: str = ""
    ) -> None:
        self.layout = layout
        self.paper = paper
        self.portrait = portrait
        width, height = PAPERS[paper]
        if portrait:
            width, height = height, width
        page = QgsLayoutItemPage(layout)
        page.setPageSize(QgsLayoutSize(width, height))
        layout.pageCollection().addPage(page)
        inner = QRectF(0, page.pos().y(), width, height).adjusted(
            _MARGIN, _MARGIN, -_MARGIN, -_MARGIN
        )
        self.title = QRectF(inner.left(), inner.top(), inner.width(), 9)
        self.summary = self.title.translated(0, 10)
        self.summary.setHeight(max(_LEAST_SUMMARY_HEIGHT, _text_height(summary, inner.width())))
        self.note = QRectF(
            inner.left(), inner.bottom() - _FOOTER_HEIGHT + 1.5, inner.width(), _FOOTER_HEIGHT
        )
        self.body = body = inner.adjusted(
            0, self.summary.bottom() + 2 - inner.top(), 0, -_FOOTER_HEIGHT
        )
        if portrait:
            self.map = body.adjusted(0, 0, 0, -_BOTTOM_BAND_HEIGHT - _GAP)
            side = QRectF(
                body.left(),
                body.bottom() - _BOTTOM_BAND_HEIGHT,
                (body.width() - _GAP) / 2,
                _BOTTOM_BAND_HEIGHT,
            )
            self.table = side.translated(side.width() + _GAP, 0)
        else:
            self.map = body.adjusted(0, 0, -_SIDEBAR_WIDTH - _GAP, 0)
            side = QRectF(body.right() - _SIDEBAR_WIDTH, body.top(), _SIDEBAR_WIDTH, body.height())
            self.table = side.adjusted(0, _LEGEND_HEIGHT + _FIGURES_HEIGHT, 0, 0)
        self.legend = QRectF(side.left(), side.top(), side.width(), _LEGEND_HEIGHT)
        self.figures = QRectF(
            side.left(), side.top() + _LEGEND_HEIGHT, side.width(), _FIGURES_HEIGHT
        )

    def columns(self) -> list[QRectF]:
        """Return the body cut into columns, for a table that goes on from the page before."""
        count = int((self.body.width() + _GAP) // (TABLE_WIDTH + _GAP))
        step = (self.body.width() + _GAP) / count
        first = QRectF(self.body.left(), self.body.top() - 9, step - _GAP, self.body.height() + 9)
        return [first.translated(number * step, 0) for number in range(count)]


def _text_height(text: str, width: float) -> float:
    """Return the height of a summary that wraps at this width, with a little to spare."""
    font = QFont()
    font.setPixelSize(100)
    mm_per_pixel = SUMMARY_POINTS * _MM_PER_POINT / 100
    box = QRectF(0, 0, 0.96 * width / mm_per_pixel, 0)
    wrapped = QFontMetricsF(font).boundingRect(box, Qt.TextFlag.TextWordWrap, text)
    return float(wrapped.height() * mm_per_pixel + 1)
