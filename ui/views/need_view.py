"""The page that answers "What if we do nothing?" with a sentence, a table and a chart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Callable

from qgis.PyQt.QtCore import QByteArray, QEvent, QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QWidget

from ...core.model.capacity import SubstationYear
from ...core.model.needs import Needs
from ...core.outputs.report.need_chart import need_chart_svg, one_feeder_chart_svg
from ...core.outputs.report.needs_summary import needs_headline, worst_first
from ...core.outputs.tables.feeder_need_tables import feeder_needs_table, worst_feeders_first
from ...core.outputs.tables.today_tables import needs_table
from ...core.study.schema import Study
from ...i18n import tr
from .answer_page import AnswerPage
from .table_view import TableView

# The first years come first, because the panel is too narrow for the whole table.
_COLUMN_ORDER = (0, 6, 7, 8, 10, 9, 4, 5, 2, 3, 1)
_CHART_LINES, _TABLE_LINES = 14, 16


class NeedView(AnswerPage):
    """Lists today's substations, the worst first, above the chart of the chosen one.

    A study with existing lines has the same for its feeders, above those.
    """

    def __init__(self) -> None:
        super().__init__()
        self._charts: list[str] = []
        self.headline.setFont(self.note.font())  # It is too long to be bold.
        self.table.setMinimumHeight(_TABLE_LINES * self.fontMetrics().height())
        self.chart = _SvgView()
        self.feeders, self.feeder_chart = TableView(), _SvgView()
        self.feeders.setMinimumHeight(_TABLE_LINES * self.fontMetrics().height())
        self._feeder_charts: list[Callable[[], str]] = []
        for widget in (self.feeders, self.feeder_chart):
            self.layout().insertWidget(self.layout().indexOf(self.table), widget)
        self.feeders.row_chosen.connect(
            lambda row: self.feeder_chart.show_svg(self._feeder_charts[row]())
        )
        self.layout().insertWidget(self.layout().indexOf(self.table) + 1, self.chart)
        self.table.row_chosen.connect(lambda row: self.chart.show_svg(self._charts[row]))

    def show_needs(
        self, needs: Needs, study: Study, with_plan: Sequence[SubstationYear] = ()
    ) -> None:
        """Show the needs. The charts also draw the years `with_plan`, if there is one."""
        ordered = replace(needs, substations=worst_first(needs))
        self._charts = [need_chart_svg(x, needs.first_year, with_plan) for x in ordered.substations]
        note = tr("Click a row for its chart. Doing nothing has no total: overload has no price.")
        self.show_answer(needs_headline(needs), note, needs_table(ordered), _COLUMN_ORDER)
        self.chart.show()
        self.table.setCurrentCell(0, 0)
        self._feeder_charts = [
            partial(one_feeder_chart_svg, needs, need, study) for need in worst_feeders_first(needs)
        ]
        self.feeders.show_table(feeder_needs_table(needs))
        self.feeders.setCurrentCell(0, 0)
        for widget in (self.feeders, self.feeder_chart):
            widget.setVisible(bool(needs.feeders))

    def show_no_answer(self, reason: str, remedy: str = "") -> None:
        super().show_no_answer(reason, remedy)
        for widget in (self.chart, self.feeders, self.feeder_chart):
            widget.hide()


class _SvgView(QWidget):
    """Draws the picture `svg` as large as it fits."""

    def __init__(self) -> None:
        super().__init__()
        self.svg = ""
        self.setFixedHeight(_CHART_LINES * self.fontMetrics().height())

    def show_svg(self, svg: str) -> None:
        """Show this picture in place of the one before."""
        self.svg = svg
        self.update()

    def paintEvent(self, _event: QEvent) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        if self.svg:
            renderer = QSvgRenderer(QByteArray(self.svg.encode()))
            size = renderer.viewBoxF().size()
            size.scale(QSizeF(self.size()), Qt.AspectRatioMode.KeepAspectRatio)
            left = (self.width() - size.width()) / 2
            renderer.render(painter, QRectF(left, 0, size.width(), size.height()))
        painter.end()
