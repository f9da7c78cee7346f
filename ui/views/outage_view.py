"""The part of the What if tab that tells what one outage does, and which switches to operate."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QPushButton, QRadioButton, QWidget

from ...core.model.restoration import CLOSE, LINE_FAULT, TRIP
from ...core.workflow.try_outage import TriedOutage
from ...i18n import tr
from ..common.widgets import bold, plain_label, push_button, row, stack
from ..layout import outage_texts as texts
from ..maps.outage_layers import FAILED_COLOUR, LOOKS
from ..maps.symbols import NEAR_BLACK
from ..maps.trial_marks import Key
from .table_view import TableView
from .text_grid import KeyLabel, TextGrid


def outage_button() -> QPushButton:
    """Return a new button that starts the tool."""
    tip = tr("Click a line or a substation, and see what goes dark and which switches to operate.")
    return push_button(tr("Try an outage"), tip, "/mIconWarning.svg")


class OutageView(QWidget):
    """Shows one outage, or nothing. For a substation it asks how much of that fails."""

    def __init__(self) -> None:
        super().__init__()
        self.unit_choice = QRadioButton(tr("Its largest transformer"))
        self.whole_choice = QRadioButton(tr("All of it"))
        self.unit_choice.setChecked(True)
        self._choices = row(self.unit_choice, self.whole_choice, label=tr("What fails"))
        self.headline, self.conditions = bold(plain_label()), plain_label()
        self.loads, self.legend = TextGrid(), KeyLabel()
        self.steps = TableView(fits_width=True)
        self.steps.setToolTip(tr("Click a step to zoom to its switch."))
        self.zoom_button = push_button(
            tr("Zoom to the outage"), tr("Show all that it affects."), "/mActionZoomToSelected.svg"
        )
        self.export_button = push_button(
            tr("Export page…"), tr("As PDF, PNG or SVG."), "/mActionSaveAsPDF.svg"
        )
        self._body = QWidget()
        self.steps.horizontalHeader().hide()
        figures = self.headline, self.loads, self.conditions
        buttons = row(self.zoom_button, self.export_button)
        column = stack(self._body, self._choices, *figures, buttons, self.legend)
        column.addWidget(self.steps, 1)
        column.addStretch()
        stack(self, self._body)
        self.show_outage(None)

    def show_outage(self, outage: TriedOutage | None) -> None:
        """Show an outage in place of the one before."""
        self._body.setVisible(outage is not None)
        if outage is None:
            return
        self._choices.setVisible(outage.plan.kind != LINE_FAULT)
        self.headline.setText(f"{texts.title(outage)}. {texts.outcome(outage)}")
        loads, fates = texts.loads_table(outage)
        self.loads.show_table(loads, [LOOKS[fate].colour for fate in fates])
        self.legend.show_keys(_keys(outage))
        self.steps.show_table(texts.steps_table(outage))
        self.steps.setVisible(bool(outage.plan.steps))
        self.conditions.setText(texts.conditions(outage))


def _keys(outage: TriedOutage) -> list[Key]:
    actions = {step.action for step in outage.plan.steps}
    keys = [Key("✖", FAILED_COLOUR, tr("Failed"))]
    marks = (
        (TRIP in actions, Key("◆", "#D9B300", tr("Trips"))),
        (bool(actions - {TRIP}), Key("○", NEAR_BLACK, tr("Open"))),
        (CLOSE in actions, Key("●", "#00502F", tr("Close"))),
    )
    return keys + [key for is_shown, key in marks if is_shown]
