"""The page of the What if tab on which a planner switches and draws lines, and tries outages."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import QEvent, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ...core.study.schema import Study
from ...core.workflow.edit_network import NetworkEditor
from ...i18n import tr
from ..common.widgets import bold, choice, plain_label, push_button, row, stack
from ..maps.trial_marks import COLOURINGS, Key
from . import trial_texts as texts
from .outage_view import OutageView, outage_button
from .text_grid import KeyLabel, TextGrid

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
        self.outage_button = outage_button()
        self.tool_buttons = self.switch_button, self.draw_button, self.outage_button
        for button in self.tool_buttons:
            button.setCheckable(True)
        self.tie_button = push_button(
            "", tr("Build the line with an open switch, which is closed only after a fault.")
        )
        self.outage = OutageView()
        self.conductors = choice(tr("What the next line is built of."))
        self._conductor_row = row(self.conductors, label=tr("Conductor"))
        self.colourings = choice(tr("What the colours of the lines show."))
        for key, label in COLOURINGS.items():
            self.colourings.addItem(label, key)
        self.legend = KeyLabel()
        self.status, self.hint, self.verdict = plain_label(), plain_label(), bold(plain_label())
        self.figures, self.feeders = TextGrid(), TextGrid()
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
        self._body, self._edit_part = QWidget(), QWidget()
        stack(
            self._edit_part,
            self._conductor_row,
            row(self.undo_button, self.reset_button, self.save_button),
            row(self.colourings, label=tr("Colour by")),
            self.legend,
            self.verdict,
            self.tie_button,
            self.figures,
            self.feeders,
            self.edits,
            self.violations,
        )
        column = stack(self._body, row(*self.tool_buttons), self.hint, self._edit_part)
        column.addWidget(self.outage, 1)
        column.addStretch()
        self.outage.hide()
        top = row(self.networks, self.years, label=tr("Network"))
        column = stack(self, top, self.status, margin=4)
        column.addWidget(self._body, 1)
        column.addStretch()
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
        """Press the button of the tool that has the map's clicks, or none."""
        for one in self.tool_buttons:
            one.setChecked(one is button)
        self._conductor_row.setVisible(button is self.draw_button)

    def show_part(self, is_of_outage: bool) -> None:
        """Show the tools, above either the outage or the edits."""
        self.status.hide()
        self._body.show()
        self._edit_part.setVisible(not is_of_outage)
        self.outage.setVisible(is_of_outage)

    def show_trial(self, editor: NetworkEditor, legend: Sequence[Key]) -> None:
        """Show the figures of the network as it now is, its edits, and the map's legend."""
        self.legend.show_keys(legend)
        self.tie_button.setVisible((tie := editor.possible_tie) is not None and editor.allows_ties)
        if tie is not None:
            self.tie_button.setText(tr("Keep {id} as a tie").format(id=editor.now.sections[tie].id))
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
