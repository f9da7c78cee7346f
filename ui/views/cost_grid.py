"""A small table of a plan's five cost terms and their total."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ...core.common.formatting import money
from ...core.model.evaluation import Costs
from ...core.model.plan import COST_LABELS
from ...i18n import tr
from ..common.widgets import bold, plain_label


class CostGrid(QWidget):
    """Shows one row for each cost: its name, its amount, and its change from another plan."""

    def __init__(self) -> None:
        super().__init__()
        self.amounts = {term: plain_label() for term in COST_LABELS}
        self.changes = {term: plain_label() for term in COST_LABELS}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        grid.setColumnStretch(0, 1)
        for line, (term, text) in enumerate(COST_LABELS.items()):
            for column, label in enumerate((QLabel(text), self.amounts[term], self.changes[term])):
                label.setWordWrap(False)
                if column:
                    label.setAlignment(Qt.AlignmentFlag.AlignRight)
                grid.addWidget(bold(label) if term == "total" else label, line, column)

    def show_costs(self, costs: Costs, currency: str, before: Costs | None = None) -> None:
        """Show the costs and, if `before` is given, how much each differs from it."""
        for term, cost in vars(costs).items():
            self.amounts[term].setText(money(cost, currency))
            self.changes[term].setVisible(before is not None)
            self.changes[term].setText(f"{round(cost - getattr(before, term, cost)):+,}")

    def show_no_costs(self) -> None:
        """Show no figures, for a plan that breaks a limit. It would look cheaper than it is."""
        for term in COST_LABELS:
            self.amounts[term].setText(tr("none, as a limit is broken") if term == "total" else "–")
            self.changes[term].clear()
