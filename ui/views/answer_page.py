"""A page that answers one question about a plan, with a sentence in bold, a table and a note."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtWidgets import QWidget

from ...core.outputs.formats.columns import ResultTable
from ...i18n import tr
from ..common.widgets import bold, plain_label, push_button, stack
from .table_view import TableView


class AnswerPage(QWidget):
    """`again_button` is offered where the answer, or a better one, takes a further search."""

    def __init__(self, fits_width: bool = False) -> None:
        super().__init__()
        self.headline = bold(plain_label())
        self.note = plain_label()
        self.table = TableView(fits_width)
        self.again_button = push_button(
            "",
            tr("Make a new run with this run's settings, going on from its plan."),
            "/mActionStart.svg",
        )
        column = stack(self, self.headline, self.again_button)
        column.addWidget(self.table, 1)
        column.addWidget(self.note)
        column.addStretch()

    def show_answer(
        self, headline: str, note: str, table: ResultTable, columns: Sequence[int] = ()
    ) -> None:
        """Show an answer, with all of the table or only the `columns` with these numbers."""
        self.headline.setText(headline)
        self.note.setText(note)
        self.table.show_table(table, columns)
        self.table.setVisible(bool(table.rows))
        self.again_button.hide()

    def show_no_answer(self, reason: str, remedy: str = "") -> None:
        """Say why there is no answer, and offer a further search under the name `remedy`."""
        self.show_answer(reason, "", ResultTable("", (), ()))
        self.offer_search(remedy)

    def offer_search(self, text: str) -> None:
        """Show the button for a further search with this text, unless that is empty."""
        self.again_button.setText(text)
        self.again_button.setVisible(bool(text))
