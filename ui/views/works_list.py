"""The list of a plan's works, with their costs and the reason for the one that is marked."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...core.model.works import Work
from ...core.outputs.formats.columns import Column, ResultTable, money_column
from ...core.outputs.report.works_summary import dearest
from ...i18n import tr
from ..common.widgets import plain_label, stack
from ..maps.result_folder import ResultFolder
from .table_view import TableView

_MOST_LISTED = 500
_LINES = 13


class WorksList(QWidget):
    """`work_chosen` carries the work whose row the planner has marked."""

    work_chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._works: list[Work] = []
        self._hint, self._first_year = "", 0
        self.table = TableView(fits_width=True)
        self.table.setMinimumHeight(_LINES * self.fontMetrics().height())
        self.note = plain_label()
        stack(self, self.table, self.note)
        self.table.row_chosen.connect(self._on_marked)
        self.table.cellClicked.connect(lambda row, _: self._on_marked(row))  # to zoom back to it

    def show_result(self, result: ResultFolder) -> None:
        """List a run's works. The list is hidden if it has none."""
        works, currency = result.plan.works or (), result.study.currency
        self._works = dearest(works, _MOST_LISTED)
        self._first_year = result.study.economics.calendar_year(1)
        rows = [(f"{x.number}. {x.description}", x.cost) for x in self._works]
        rows.append((tr("All works"), result.plan.investment))
        columns = (Column(tr("Work")), money_column(tr("Cost"), currency))
        self.table.show_table(ResultTable("", columns, rows, ends_in_total=True))
        self._hint = tr("Click a work to zoom to it. The costs are at today's prices.")
        if len(works) > _MOST_LISTED:
            text = tr(
                "These are the {shown} dearest of {count:,} works; the workbook has them all."
            )
            self._hint += " " + text.format(shown=_MOST_LISTED, count=len(works))
        self.note.setText(self._hint)
        self.setVisible(bool(works))

    def _on_marked(self, row: int) -> None:
        if row == len(self._works):  # the total
            self.note.setText(self._hint)
            return
        work = self._works[row]
        when = tr("Work {number}, in {year}.")
        year = self._first_year + work.year - 1
        self.note.setText(f"{when.format(number=work.number, year=year)} {work.reason}".strip())
        self.work_chosen.emit(work)
