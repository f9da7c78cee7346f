"""The dialog in which each conductor that the lines name is matched with the catalogue."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHeaderView,
    QWidget,
)

from ...core.common.errors import InputError
from ...core.common.formatting import abbreviated_list
from ...core.inputs.existing.rows import catalogue_names
from ...core.outputs.formats.columns import Column, ResultTable
from ...core.study.assumptions import Conductor
from ...core.study.existing_lines import LineLayer
from ...core.study.fields import SettingError
from ...core.study.schema import DEFAULT_CONDUCTORS
from ...i18n import tr
from ..common.widgets import bold, choice, plain_label, push_button, row, stack
from ..form.catalogue import CatalogueTable
from ..form.conductor_table import catalogue_rows
from ..form.layer_picker import LayerPicker
from .table_view import TableView

_COLUMNS = (Column(tr("In the lines")), Column(tr("km"), ",.2f"), Column(tr("In the catalogue")))
_CHOICE_COLUMN, _ADD_ROW = 2, 1
_PRICE = "cost_per_km"
_EXAMPLES = [conductor.to_document() for conductor in DEFAULT_CONDUCTORS]


class ConductorDialog(QDialog):
    """Edits a copy of the `catalogue`, and `names`, which gives a layer's name another conductor.

    `km` has the length of the lines by each name that is to be matched.
    """

    def __init__(
        self,
        parent: QWidget,
        km: Mapping[str, float],
        catalogue: list[dict[str, Any]],
        names: Mapping[str, str],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Match the conductors"))
        self.names = dict(names)
        self._km = dict(sorted(km.items(), key=lambda pair: -pair[1]))
        self.source = LayerPicker("conductors")
        self.source.refresh_layers(suggest=False)
        self.load_button = push_button(
            tr("Load into the catalogue"), tr("A row replaces the conductor that has its name.")
        )
        self.catalogue = CatalogueTable(DEFAULT_CONDUCTORS)
        self.catalogue.restore(catalogue)
        self.without_examples = QCheckBox(tr("Build none of the example conductors"))
        self.without_examples.setToolTip(tr("They are marked obsolete, and stay in the catalogue."))
        self.table = TableView(fits_width=True)
        rows = [(name or tr("(blank)"), length, "") for name, length in self._km.items()]
        self.table.show_table(ResultTable("", _COLUMNS, rows))
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(_CHOICE_COLUMN, QHeaderView.ResizeMode.Stretch)
        self.choices: dict[str, QComboBox] = {}
        for number, name in enumerate(self._km):
            box = self.choices[name] = choice(tr("The conductor that these lines have."))
            box.activated.connect(partial(self._on_chosen, name))
            self.table.setCellWidget(number, _CHOICE_COLUMN, box)
        self.table.resizeRowsToContents()
        self.status, self.problem = plain_label(), bold(plain_label())
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self._lay_out()

        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.load_button.clicked.connect(self._load)
        self.without_examples.toggled.connect(self._update)
        self.source.changed.connect(self._update)
        self.catalogue.changed.connect(self._update)
        self._update()

    def conductors(self) -> list[dict[str, Any]]:
        """Return the catalogue's rows, in which a conductor without a price is obsolete."""
        rows = self.catalogue.state()
        drops_examples = self.without_examples.isChecked() and _builds_both_kinds(rows)
        for values in rows:
            if values[_PRICE] is None or (drops_examples and values in _EXAMPLES):
                values.update({_PRICE: values[_PRICE] or 0, "obsolete": True})
        return rows

    def accept(self) -> None:
        """Close the dialog, unless a row of the catalogue is at fault."""
        for number, values in enumerate(self.conductors(), 1):
            try:
                Conductor.from_document(values)
            except SettingError as error:
                label = Conductor.__dataclass_fields__[error.key].metadata["label"]
                text = tr("Catalogue, row {number}, {label}: {problem}")
                self.refuse(text.format(number=number, label=label, problem=error.problem))
                self.catalogue.table.setCurrentCell(number - 1, 0)
                return
        if all(row.get("obsolete") for row in self.conductors()):
            self.refuse(tr("Give a price to at least one conductor that is not obsolete."))
            return
        known = {row["name"] for row in self.conductors()}
        self.names = {name: other for name, other in self.names.items() if other in known}
        super().accept()

    def _lay_out(self) -> None:
        for button in self.findChildren(type(self.load_button)):
            button.setAutoDefault(False)
        right = QWidget()
        column = stack(right, self.source, row(self.load_button))
        column.addWidget(self.catalogue, 1)
        column.addWidget(self.without_examples)
        grid = QGridLayout(self)
        grid.addWidget(bold(plain_label(tr("The names in your lines"))), 0, 0)
        grid.addWidget(bold(plain_label(tr("The catalogue"))), 0, 1)
        grid.addWidget(self.table, 1, 0)
        grid.addWidget(right, 1, 1)
        for number, widget in enumerate((self.status, self.problem, self.buttons), 2):
            grid.addWidget(widget, number, 0, 1, 2)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 3)
        grid.setRowStretch(1, 1)
        self.resize(140 * self.fontMetrics().averageCharWidth(), 36 * self.fontMetrics().height())

    def _load(self) -> None:
        try:
            rows = catalogue_rows(self.source.sample(), self.source.state())
        except InputError as error:
            self.refuse(str(error))
            return
        for loaded in rows:
            self.names.pop(loaded["name"], None)
        self.catalogue.merge(rows)
        self.without_examples.setChecked(True)

    def _on_chosen(self, name: str, index: int) -> None:
        self.names.pop(name, None)
        if index == _ADD_ROW:
            if not name:
                self.names[name] = tr("Unnamed")
            self.catalogue.merge([{"name": self.names.get(name, name)}])
            self.catalogue.table.setFocus()
        elif (conductor := self.choices[name].currentData()) not in (None, name):
            self.names[name] = conductor
        self._update()

    def _update(self, *_: object) -> None:
        """Offer the catalogue's conductors for each name, and say what is left to do."""
        rows = self.conductors()
        known = [row["name"] for row in rows if row["name"]]
        layer = LineLayer("lines", conductor_field="conductor", conductor_names=self.names or None)
        named = [Conductor(name, 0, 0, 1, 0) for name in known]  # Only their names count here.
        matches = catalogue_names(list(self.choices), layer, named)
        for box, match in zip(self.choices.values(), matches):
            box.clear()
            box.addItems([tr("⚠ Choose…"), tr("Add it to the catalogue")])
            for conductor in known:
                box.addItem(conductor, conductor)
            box.setCurrentIndex(max(box.findData(match), 0))
        left = [name for name, box in self.choices.items() if not box.currentIndex()]
        sentences = [tr("Every name is matched.")]
        if left:
            text = tr("Names still to match: {count:,}, on {km:,.1f} km.")
            sentences = [text.format(count=len(left), km=sum(self._km[name] for name in left))]
        if unpriced := sum(row[_PRICE] is None for row in self.catalogue.state()):
            text = tr(
                "Conductors without a price: {count:,}. Type a cost for each that you still "
                "build. The others will be marked obsolete, and are never built new."
            )
            sentences.append(text.format(count=unpriced))
        if built := [row["name"] for row in rows if not row.get("obsolete")]:
            sentences.append(
                tr("New lines may be of {names}.").format(names=abbreviated_list(built, 6))
            )
        self.status.setText(" ".join(sentences))
        self.load_button.setVisible(self.source.layers.currentLayer() is not None)
        self.without_examples.setVisible(_builds_both_kinds(self.catalogue.state()))
        self.problem.hide()

    def refuse(self, text: str) -> None:
        """Say what is wrong, until the next edit."""
        self.problem.setText(f"⚠ {text}")
        self.problem.show()


def _builds_both_kinds(rows: list[dict[str, Any]]) -> bool:
    """Tell whether both examples and conductors of the planner's own may be built."""
    built = [x for x in rows if x[_PRICE] is not None and not x.get("obsolete")]
    return 0 < sum(x in _EXAMPLES for x in built) < len(built)
