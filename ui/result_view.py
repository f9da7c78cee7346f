"""The summary of a plan: what to build, the five costs, and the substations."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ..core.model.plan import COST_LABELS, Substation
from ..core.outputs.summary import assurance, headline
from ..core.wording import money, units_text
from ..i18n import tr
from .form.settings_form import section, stack
from .messages import plain_label
from .result import Result

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class ResultView(QWidget):
    substation_clicked = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.headline = _bold(plain_label())
        self.assurance, self.warnings = plain_label(), plain_label()
        self._warnings_box = section(tr("Warnings"), self.warnings, folded=True)
        self.amounts = {term: plain_label() for term in COST_LABELS}
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setAlternatingRowColors(True)
        self.table.setHeaderLabels(
            [tr("Substation"), tr("Has"), tr("Add"), tr("Load"), tr("Loading")]
        )
        self.table.setToolTip(tr("Transformers and load in MVA. Click a row to see it on the map."))
        header = self.table.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.table.setMinimumHeight(9 * self.fontMetrics().height())
        self.table.itemClicked.connect(self._announce)
        self.table.itemActivated.connect(self._announce)

        icon = QgsApplication.getThemeIcon
        self.export_button = QPushButton(icon("/mActionSaveAsPDF.svg"), tr("Export map…"))
        self.layout_button = QPushButton(icon("/mActionNewLayout.svg"), tr("Edit map"))
        self.layout_button.setToolTip(tr("Open the print layout. Export map keeps your edits."))
        self.folder_button = QPushButton(icon("/mIconFolderOpen.svg"), tr("Files"))
        self.folder_button.setToolTip(tr("Open the folder that holds this result."))
        buttons = QHBoxLayout()
        for button in (self.export_button, self.layout_button, self.folder_button):
            buttons.addWidget(button)

        column = stack(self, self.headline, margin=6)
        column.setSpacing(6)
        column.addLayout(self._cost_grid())
        column.addWidget(self.assurance)
        column.addWidget(self.table, 1)
        column.addWidget(self._warnings_box)
        column.addLayout(buttons)

    def show_result(self, result: Result) -> None:
        plan, currency = result.plan, result.study.currency
        self.headline.setText(headline(plan, currency))
        self.assurance.setText(assurance(plan))
        for term, label in self.amounts.items():
            label.setText(money(getattr(plan.costs, term), currency))
        self.warnings.setText("\n\n".join(plan.warnings))
        self._warnings_box.setTitle(tr("Warnings ({count})").format(count=len(plan.warnings)))
        self._warnings_box.setVisible(bool(plan.warnings))
        self.table.clear()
        works_first = sorted(
            plan.substations, key=lambda s: (not s.added_mva, bool(s.installed_mva))
        )
        self.table.addTopLevelItems([_row(substation) for substation in works_first])

    def _cost_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(1)
        for row, (term, text) in enumerate(COST_LABELS.items()):
            self.amounts[term].setAlignment(_RIGHT)
            for column, label in enumerate((QLabel(text), self.amounts[term])):
                grid.addWidget(_bold(label) if term == "total" else label, row, column)
        return grid

    def _announce(self, item: QTreeWidgetItem) -> None:
        self.substation_clicked.emit(item.data(0, Qt.ItemDataRole.UserRole))


def _row(substation: Substation) -> QTreeWidgetItem:
    row = QTreeWidgetItem(
        [
            substation.name,
            units_text(substation.installed_mva) or tr("new"),
            units_text(substation.added_mva) or "–",
            f"{substation.load_mva:,.1f}",
            f"{substation.loading:.0%}",
        ]
    )
    row.setData(0, Qt.ItemDataRole.UserRole, substation.id)
    for column in range(1, row.columnCount()):
        row.setTextAlignment(column, _RIGHT)
    return row


def _bold(label: QLabel) -> QLabel:
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    return label
