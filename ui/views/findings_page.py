"""The page that counts what is wrong with the lines' data, and lists the places of each kind."""

from __future__ import annotations

from qgis.core import QgsFeature
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QListView, QListWidget, QSizePolicy, QWidget

from ...core.model.data_findings import FINDING_TITLES
from ...i18n import tr
from ..common.widgets import choice, plain_label, stack
from ..maps.result_folder import FlowFolder

_MOST_LISTED = 1000
_LEAST_LINES = 6


class FindingsPage(QWidget):
    """`finding_chosen` carries the row, in the layer of findings, that the planner has marked."""

    finding_chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._run: FlowFolder | None = None
        self._rows: list[QgsFeature] = []
        self.counts, self.note = plain_label(), plain_label()
        self.kinds = choice(tr("The kind of finding whose places are listed."))
        self.places = QListWidget()
        self.places.setWordWrap(True)
        self.places.setAlternatingRowColors(True)
        self.places.setLayoutMode(QListView.LayoutMode.Batched)
        self.places.setResizeMode(QListView.ResizeMode.Adjust)
        self.places.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.places.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.places.setFixedHeight(_LEAST_LINES * self.fontMetrics().height())
        stack(self, self.counts, self.kinds, self.places, self.note)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.kinds.currentIndexChanged.connect(self._list_places)
        self.places.currentRowChanged.connect(self._on_marked)
        self.places.itemClicked.connect(lambda: self._on_marked(self.places.currentRow()))

    def show_flow(self, run: FlowFolder) -> None:
        """Count a run's findings by their kind, and list those of the gravest."""
        self._run, found = run, run.flow.findings
        labels = {x: f"{title}: {found[x]:,}" for x, title in FINDING_TITLES.items() if x in found}
        nothing = tr("The checks of the lines and switches found nothing.")
        self.counts.setText("\n".join(labels.values()) or nothing)
        self.counts.setVisible(len(labels) != 1)
        self.kinds.clear()
        for kind, label in labels.items():
            self.kinds.addItem(label, kind)
        for widget in (self.kinds, self.places, self.note):
            widget.setVisible(bool(labels))

    def _list_places(self, *_: object) -> None:
        kind = self.kinds.currentData()
        self._rows = []
        self.places.clear()
        if self._run and kind:
            self._rows = self._run.findings(kind, _MOST_LISTED)
            self.places.addItems([row["text"] for row in self._rows])
            note = tr("Click one to zoom to it. Your own layers are not changed.")
            if self._run.flow.findings[kind] > _MOST_LISTED:
                more = tr("These are the first {count:,}. The layer of findings has them all.")
                note = f"{note} {more.format(count=_MOST_LISTED)}"
            self.note.setText(note)

    def _on_marked(self, row: int) -> None:
        if 0 <= row < len(self._rows):
            self.finding_chosen.emit(self._rows[row])
