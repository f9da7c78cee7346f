"""The page of the What if tab on which a planner switches and draws lines, and sees the outcome."""

from __future__ import annotations

import html
from collections.abc import Sequence

from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QLabel, QWidget

from ...core.outputs.formats.columns import ResultTable
from ...core.study.schema import Study
from ...core.workflow.edit_network import NetworkEditor
from ...i18n import tr
from ..common.widgets import bold, choice, plain_label, push_button, row, set_italic, stack
from ..maps.trial_marks import COLOURINGS, Key
from . import trial_texts as texts

_MOST_FEEDERS = 12


class NetworkEditView(QWidget):
    """`shown_changed` says that the page has come into sight or left it."""

    shown_changed = pyqtSignal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.networks = choice(tr("The network to try changes on. Each keeps its own edits."))
        self.years = QComboBox()
        self.years.setToolTip(tr("The flows are those of this year's peak. Costs cover all years."))
        self.switch_button = push_button(
            tr("Open or close"),
            tr("Click a switch or a line on the map."),
            "/mActionSplitFeatures.svg",
        )
        self.draw_button = push_button(
            tr("Draw a line"), tr("Click one node, and then another."), "/mActionCaptureLine.svg"
        )
        for button in (self.switch_button, self.draw_button):
            button.setCheckable(True)
        self.conductors = choice(tr("What the next line is built of."))
        self._conductor_row = row(self.conductors, label=tr("Conductor"))
        self.colourings = choice(tr("What the colours of the lines show."))
        for key, label in COLOURINGS.items():
            self.colourings.addItem(label, key)
        self.legend = QLabel()
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self.legend.setWordWrap(True)
        self.status, self.hint, self.verdict = plain_label(), plain_label(), bold(plain_label())
        self.figures, self.feeders = _Grid(), _Grid()
        self.violations, self.edits = plain_label(), plain_label()
        self.violations.setStyleSheet("color: #CC3311")
        self.undo_button = push_button(
            tr("Undo"), tr("Take back the last edit."), "/mActionUndo.svg"
        )
        self.reset_button = push_button(tr("Reset"), tr("Take back all the edits."))
        self.save_button = push_button(
            tr("Save"),
            tr("Write the edited network as network.json, in a new folder of the results."),
            "/mActionFileSave.svg",
        )
        self._body = QWidget()
        stack(
            self._body,
            row(self.switch_button, self.draw_button),
            self._conductor_row,
            row(self.undo_button, self.reset_button, self.save_button),
            row(self.colourings, label=tr("Colour by")),
            self.legend,
            self.hint,
            self.verdict,
            self.figures,
            self.feeders,
            self.edits,
            self.violations,
        )
        top = row(self.networks, self.years, label=tr("Network"))
        stack(self, top, self.status, self._body, margin=4).addStretch()
        self.show_tool(None)

    def offer(self, study: Study, has_plan: bool) -> None:
        """List a run's networks, years and conductors. A network's data tells if it is today's."""
        for box in (self.networks, self.years, self.conductors):
            box.clear()
        if has_plan:
            self.networks.addItem(tr("The plan's"), False)
        if study.lines:
            self.networks.addItem(tr("Today's"), True)
        for year in range(study.economics.years + 1):
            self.years.addItem(str(study.economics.calendar_year(year)))
        self.years.setCurrentIndex(study.economics.years)
        self.conductors.addItem(tr("The cheapest that fits"), "")
        for conductor in (x for x in study.conductors if not x.obsolete):
            text = tr("{name} ({amps:,.0f} A)")
            self.conductors.addItem(
                text.format(name=conductor.name, amps=conductor.max_current_a), conductor.name
            )

    def show_status(self, text: str) -> None:
        """Show a text in place of the tools and the figures."""
        self.status.setText(text)
        self.status.show()
        self._body.hide()

    def show_tool(self, button: QWidget | None) -> None:
        """Press the button of the tool that has the map's clicks, or neither."""
        for one in (self.switch_button, self.draw_button):
            one.setChecked(one is button)
        self._conductor_row.setVisible(button is self.draw_button)

    def show_trial(self, editor: NetworkEditor, legend: Sequence[Key]) -> None:
        """Show the figures of the network as it now is, its edits, and the map's legend."""
        self.status.hide()
        self._body.show()
        entry = '<span style="color:{}">{}</span>&nbsp;{}'
        entries = (
            entry.format(x.colour, x.sign, html.escape(x.text).replace(" ", "&nbsp;"))
            for x in legend
        )
        self.legend.setText(" &nbsp; ".join(entries))
        self.verdict.setText(texts.verdict(editor))
        self.figures.show_table(texts.figures_table(editor))
        feeders = texts.feeders_table(editor)
        self.feeders.show_table(feeders._replace(rows=feeders.rows[:_MOST_FEEDERS]))
        self.edits.setText("\n".join(texts.edit_texts(editor)))
        self.violations.setText(texts.violations(editor.now))
        for widget in (self.undo_button, self.reset_button, self.save_button):
            widget.setEnabled(bool(editor.edits))

    def showEvent(self, event: QEvent) -> None:
        if not event.spontaneous():  # Restoring a minimised window is no new visit.
            self.shown_changed.emit(True)

    def hideEvent(self, event: QEvent) -> None:
        if not event.spontaneous():
            self.shown_changed.emit(False)


class _Grid(QWidget):
    """A few rows of text under their headings, as tall as they need. `rows` has their texts."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._labels: dict[tuple[int, int], QLabel] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 2, 0, 2)
        self._grid.setVerticalSpacing(0)
        self._grid.setHorizontalSpacing(12)
        self._grid.setColumnStretch(0, 1)

    def show_table(self, table: ResultTable) -> None:
        """Show a table of texts, or hide if it has no rows."""
        self.rows = [list(cells) for cells in table.rows]
        self.setVisible(bool(self.rows))
        for label in self._labels.values():
            label.hide()
        for line, cells in enumerate([[x.label for x in table.columns], *self.rows]):
            for column, text in enumerate(cells):
                if (line, column) not in self._labels:
                    self._add_label(line, column)
                self._labels[line, column].setText(text)
                self._labels[line, column].show()

    def _add_label(self, line: int, column: int) -> None:
        label = self._labels[line, column] = plain_label()
        label.setWordWrap(False)
        set_italic(label, line == 0)
        if column:
            label.setAlignment(Qt.AlignmentFlag.AlignRight)
        else:
            label.setMinimumWidth(1)  # A long name is cut, so that it does not widen the panel.
        self._grid.addWidget(label, line, column)
