"""The page that answers how reliable the supply is, and what more ties would cost and save."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...core.outputs.tables.backfeed_table import (
    backfeed_figures,
    backfeed_remarks,
    backfeed_sentences,
    backfeed_table,
)
from ...i18n import tr
from ..common.widgets import bold, plain_label, push_button, stack
from ..layout.reliability_page import RunReliability, worst_point_sentence
from ..maps.result_folder import ResultFolder, Run
from .table_view import TableView

RELIABILITY, RELIABILITY_QUESTION = "reliability", tr("How reliable is the supply?")


class ReliabilityView(QWidget):
    """`feeder_chosen` carries the id of the feeder whose row the planner has marked."""

    feeder_chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.headline, self.note, self.remarks = bold(plain_label()), plain_label(), plain_label()
        self.worst_point = plain_label()
        self.indices, self.options, self.feeders = (
            TableView(fits_width=True, shows_all=True) for _ in range(3)
        )
        self.feeders.setToolTip(tr("Click a feeder to zoom to it."))
        self.feeders.row_chosen.connect(
            lambda row: self.feeder_chosen.emit(self.feeders.item(row, 0).text())
        )
        self.compare_button = push_button(
            tr("Compare the three kinds of backfeed"),
            tr("Make a new run that also plans the two other kinds, to set all side by side."),
            "/mActionStart.svg",
        )
        comparison = self.compare_button, self.remarks, self.options
        figures = self.headline, self.worst_point, self.indices
        stack(self, *figures, *comparison, self.feeders, self.note).addStretch()

    def show_run(self, run: Run) -> bool:
        """Fill the page, and tell whether the run has anything for it."""
        if (said := RunReliability.of(run)) is None:
            return False
        self.headline.setText(said.sentence)
        self.worst_point.setText(worst_point_sentence(run))
        self.note.setText(said.note)
        self.indices.show_table(said.indices)
        self.feeders.show_table(said.worst_feeders)
        network = run.plan.network if isinstance(run, ResultFolder) else None
        options = network.backfeed_options if network else ()
        self.compare_button.setVisible(bool(network) and not options)
        for widget in (self.options, self.remarks):
            widget.setVisible(bool(options))
        if options:
            table = backfeed_table(options, run.study.currency)
            self.options.show_table(backfeed_figures(table))
            caveat = tr("None is proven to be the cheapest. Savings are against no new ties.")
            answers = [*backfeed_sentences(options, run.study), *backfeed_remarks(table)]
            self.remarks.setText("\n".join([*answers, caveat]))
        return True
