"""The table of a plan's substations: what each has, gets, gives up and carries."""

from __future__ import annotations

from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ...core.common.formatting import units_text
from ...core.model.capacity import firm_capacity_mva
from ...core.model.plan import Plan, Substation
from ...core.study.assumptions import Economics, FirmCapacity
from ...i18n import tr

_REMOVED_COLUMN, _YEAR_COLUMN, _FIRM_COLUMN = 3, 4, 7
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_NAME_CHARS = 13


class SubstationTable(QTreeWidget):
    """Has a row for each substation. `substation_clicked` carries a site's id."""

    substation_clicked = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setAlternatingRowColors(True)
        works = [tr("Substation"), tr("Has"), tr("Add"), tr("Remove"), tr("Year")]
        self.setHeaderLabels([*works, tr("Load"), tr("Loading"), tr("Firm\nheadroom")])
        self.setToolTip(tr("Transformers and load in MVA. Click a row to see it on the map."))
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.itemClicked.connect(self._emit_substation_clicked)
        self.itemActivated.connect(self._emit_substation_clicked)

    def sizeHint(self) -> QSize:
        """Ask for the least height only, so that the tab scrolls no sooner than it must."""
        return QSize(super().sizeHint().width(), self.minimumHeight())

    def show_plan(self, plan: Plan, firm: FirmCapacity | None, economics: Economics) -> None:
        """List the new substations, then the expanded ones, the rest, and those that are closed.

        A column that says nothing about this plan is hidden. `firm` is the study's N-1 rule.
        """
        self.clear()
        for row in sorted(plan.substations, key=lambda s: (not s.added_mva, bool(s.installed_mva))):
            self._add_row(row.id, _cells(row, firm, economics))
        in_service = {row.id for row in plan.substations}
        closed = [
            x for x in (plan.needs.substations if plan.needs else ()) if x.id not in in_service
        ]
        for site in closed:
            self._add_row(site.id, [site.name, units_text(site.installed_mva), "–", tr("retired")])
        has_removals = closed or any(row.removed_mva for row in plan.substations)
        self.setColumnHidden(_REMOVED_COLUMN, not has_removals)
        self.setColumnHidden(_YEAR_COLUMN, not plan.stages)
        self.setColumnHidden(_FIRM_COLUMN, firm is None)
        # With further columns the table scrolls sideways, so that the names stay readable.
        is_wide = has_removals or firm is not None
        self.setMinimumHeight((8 if is_wide else 5) * self.fontMetrics().height())
        modes = QHeaderView.ResizeMode
        self.header().setSectionResizeMode(0, modes.Interactive if is_wide else modes.Stretch)
        self.setColumnWidth(0, _NAME_CHARS * self.fontMetrics().averageCharWidth())

    def _add_row(self, site_id: str, cells: list[str]) -> None:
        item = QTreeWidgetItem(cells)
        item.setData(0, Qt.ItemDataRole.UserRole, site_id)
        for column in range(1, len(cells)):
            item.setTextAlignment(column, _RIGHT)
        self.addTopLevelItem(item)

    def _emit_substation_clicked(self, item: QTreeWidgetItem) -> None:
        self.substation_clicked.emit(item.data(0, Qt.ItemDataRole.UserRole))


def _cells(substation: Substation, firm: FirmCapacity | None, economics: Economics) -> list[str]:
    # This is worked out again, because a plan from the first release has not recorded it.
    firm_mva = firm_capacity_mva(substation.units, firm)
    return [
        substation.name,
        units_text(substation.installed_mva) or tr("new"),
        units_text(substation.added_mva) or "–",
        units_text(substation.removed_mva) or "–",
        ", ".join(
            str(economics.calendar_year(x)) for x in sorted(set(substation.added_years or ()))
        ),
        f"{substation.load_mva:,.1f}",
        f"{substation.loading:.0%}",
        "–" if firm_mva is None else f"{firm_mva - substation.load_mva:,.1f}",
    ]
