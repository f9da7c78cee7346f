"""The view in which a planner asks where a new load fits, and reads the answer."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

from qgis.PyQt.QtCore import QEvent, QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from ...core.analysis.connection import Connection
from ...core.analysis.joining import Joining
from ...core.common.formatting import estimate
from ...core.study.fields import Number, Settings, setting
from ...core.workflow.connect_load import LoadConnector
from ...i18n import tr
from ..common.widgets import bold, plain_label, push_button, row, stack, tool_button
from ..form.settings_form import SettingsForm
from .connection_texts import HEADINGS
from .joining_texts import way_name, way_text

CONNECT = "connect"
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CHOICE = Qt.ItemDataRole.UserRole


@dataclass(frozen=True)
class _Question(Settings):
    mva: float = setting(
        5.0, Number(0.001, 1e4), tr("Load"), "MVA", tr("Its peak, which does not grow.")
    )
    year: int = setting(
        0, Number(0, 9999, whole=True), tr("From"), tip=tr("The year from which it draws power.")
    )


class ConnectLoadView(QWidget):
    """Takes a load's MVA and year, and shows each substation's answer.

    `shown_changed` says that the view has come into sight or left it. `substation_chosen` carries
    the id of the site whose row the planner has chosen, and `joining_chosen` the number of the way
    to join the lines.
    """

    shown_changed = pyqtSignal(bool)
    substation_chosen = pyqtSignal(str)
    joining_chosen = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.question = SettingsForm(_Question, (("mva", "year"),), label_chars=0)
        self.mva, self.year = (self.question.editors[name].widget for name in ("mva", "year"))
        for box in (self.mva, self.year):
            box.setShowClearButton(False)
        self.mva.setKeyboardTracking(True)
        self.year.setEnabled(False)
        self.pick_button = tool_button(
            "/mActionCapturePoint.svg", tip=tr("Click the load's place on the map")
        )
        self.pick_button.setCheckable(True)
        self.verdict = bold(plain_label())
        self.details = plain_label()
        self.kept_note = plain_label()
        self.reinforce_button = push_button(
            tr("Find a reinforcement"), tr("Search for the cheapest addition to the plan.")
        )
        self.stop_button = push_button(tr("Stop"), tr("End the search, and show its best answer."))
        self.keep_button = push_button(
            tr("Keep this load"),
            tr("Add it to the study, in a layer of its own, for the next plan."),
        )
        self._make_table()
        column = stack(
            self,
            row(self.question, self.pick_button),
            self.verdict,
            self.details,
            self.kept_note,
            row(self.reinforce_button, self.stop_button, self.keep_button),
        )
        column.addWidget(self.table, 1)
        column.addStretch()
        self.show_kept(0)
        self.show_status("")

    def offer_years(self, years: range) -> None:
        """Allow these calendar years, which start today. One outside them becomes the next year."""
        year = self.year.value()
        self.question.blockSignals(True)
        self.year.setRange(years[0], years[-1])
        self.year.setValue(year if year in years else years[1])
        self.question.blockSignals(False)
        self.year.setEnabled(True)

    def show_status(self, text: str) -> None:
        """Show a text in place of any answer."""
        self.show_texts("", text)
        self.table.clear()
        for widget in (self.table, self.reinforce_button, self.stop_button, self.keep_button):
            widget.hide()

    def show_texts(self, verdict: str, details: str) -> None:
        """Show the answer in one bold sentence, and more about it below."""
        self.verdict.setText(verdict)
        self.verdict.setVisible(bool(verdict))
        self.details.setText(details)

    def show_connections(self, answers: Sequence[Connection], first_year: int) -> None:
        """List the substations under their obstacles. `first_year` is today's calendar year."""
        groups = {
            heading: [_table_row(x, first_year) for x in answers if x.obstacle == obstacle]
            for obstacle, heading in HEADINGS.items()
        }
        tip = tr(
            "The feeder's length and cost, and the headroom and firm headroom in MVA before the "
            "load. Click a row to see its route."
        )
        labels = [tr("Substation"), tr("km"), tr("Cost"), tr("Headroom"), tr("Firm")]
        self._show_groups(labels, tip, groups)

    def show_joinings(self, connector: LoadConnector, joinings: Sequence[Joining]) -> None:
        """List the ways to join the lines, the new feeders, and the ways that do not fit."""
        headings = tr("Join a feeder"), tr("Build a new feeder"), tr("Cannot take it")
        groups: dict[str, list[QTreeWidgetItem]] = {heading: [] for heading in headings}
        for number, way in enumerate(joinings):
            km = f"{way.km:,.2f}" if isfinite(way.km) else "–"
            cost = "–" if way.obstacle else estimate(way.cost, "")
            cells = [way_name(connector, way), km, cost, f"{way.room_mva:,.2f}"]
            item = _item(cells, way_text(connector, way), number)
            groups[headings[2 if way.obstacle else not way.feeder]].append(item)
        tip = tr(
            "The new line's length, its cost with any bay, and the least room in MVA where it "
            "starts, in any year from the load's first. Click a row to see its route."
        )
        self._show_groups([tr("From"), tr("km"), tr("Cost"), tr("Room")], tip, groups)

    def _show_groups(
        self, labels: Sequence[str], tip: str, groups: Mapping[str, Sequence[QTreeWidgetItem]]
    ) -> None:
        self.table.clear()
        self.table.setColumnCount(len(labels))
        self.table.setHeaderLabels(labels)
        self.table.setToolTip(tip)
        for heading, rows in groups.items():
            if rows:
                group = QTreeWidgetItem(self.table, [f"{heading} ({len(rows)})"])
                font = self.table.font()
                font.setBold(True)
                group.setFont(0, font)
                group.setFlags(Qt.ItemFlag.ItemIsEnabled)
                group.setFirstColumnSpanned(True)
                group.addChildren(rows)
        self.table.expandAll()
        self.table.show()
        self.keep_button.show()

    def show_kept(self, count: int) -> None:
        """Say how many kept loads the answers leave out, because they came after the plan."""
        text = tr("Loads kept since this run: {count}. The answers leave them out until you plan.")
        self.kept_note.setText(text.format(count=count) if count else "")
        self.kept_note.setVisible(bool(count))

    def showEvent(self, event: QEvent) -> None:
        if not event.spontaneous():  # Restoring a minimised window is no new visit.
            self.shown_changed.emit(True)

    def hideEvent(self, event: QEvent) -> None:
        if not event.spontaneous():
            self.shown_changed.emit(False)

    def _make_table(self) -> None:
        self.table = _Table()
        self.table.setRootIsDecorated(False)
        self.table.setIndentation(6)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        header = self.table.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.table.setMinimumHeight(9 * self.fontMetrics().height())
        self.table.currentItemChanged.connect(self._emit_choice)

    def _emit_choice(self, item: QTreeWidgetItem | None) -> None:
        choice = None if item is None else item.data(0, _CHOICE)
        if isinstance(choice, int):
            self.joining_chosen.emit(choice)
        elif choice:
            self.substation_chosen.emit(choice)


class _Table(QTreeWidget):
    """A table that asks only for its least height, so the texts above it are never cut off."""

    def sizeHint(self) -> QSize:
        return QSize(0, self.minimumHeight())


def _table_row(answer: Connection, first_year: int) -> QTreeWidgetItem:
    feeder, firm_mva, name = answer.feeder, answer.firm_headroom_mva, answer.name
    if answer.later_year is not None:
        name = tr("{name} (from {year})").format(name=name, year=first_year + answer.later_year)
    cells = [
        name,
        f"{feeder.length_km:,.1f}" if feeder else "–",
        estimate(feeder.cost, "") if feeder and feeder.within_limits else "–",
        f"{answer.headroom_mva:,.1f}",
        "–" if firm_mva is None else f"{firm_mva:,.1f}",
    ]
    return _item(cells, name, answer.substation if feeder else "")


def _item(cells: Sequence[str], tip: str, choice: str | int) -> QTreeWidgetItem:
    item = QTreeWidgetItem(cells)
    item.setToolTip(0, f"<p>{html.escape(tip)}</p>")
    item.setData(0, _CHOICE, choice)
    for column in range(1, item.columnCount()):
        item.setTextAlignment(column, _RIGHT)
    return item
