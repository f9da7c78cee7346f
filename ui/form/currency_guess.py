"""Labels a study's money with the currency of the sites' costs, and says so."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QLabel

from ...core.inputs.guessing.site_fields import guess_currency
from ...core.inputs.parsing.units import currency_in
from ...core.study.schema import Study
from ...i18n import tr
from ..common.widgets import as_plain, set_italic
from .editors import Editor
from .layer_list import LayerList


class CurrencyGuess(QLabel):
    """A note below the `editor` of the currency, which follows the costs until it is chosen.

    A chosen currency is never changed, but the note says if the costs of `sites` name another.
    """

    def __init__(self, editor: Editor, sites: LayerList) -> None:
        super().__init__()
        set_italic(as_plain(self, ""), True)
        self._editor = editor
        self._sites = sites
        self._is_chosen = self._is_guessing = False
        self._read_from: object = None  # the layers and fields whose costs have been looked at
        self._of_costs: str | None = None
        sites.changed.connect(self._read_costs)
        editor.changed.connect(self._on_edited)
        self.hide()

    def start_over(self, is_chosen: bool) -> None:
        """Take the currency that is shown as the planner's own, or as only the default."""
        self._is_chosen = is_chosen
        self._update()

    def _read_costs(self) -> None:
        fields = [(x, x.form.editors["cost_field"].get()) for x in self._sites.pickers]
        read_from = [(picker.revision, field) for picker, field in fields]
        if read_from != self._read_from:
            self._read_from = read_from
            columns = (picker.sample().column(field) for picker, field in fields if field)
            currencies = (guess_currency(column) for column in columns if column)
            self._of_costs = next(filter(None, currencies), None)
            self._update()

    def _on_edited(self) -> None:
        if not self._is_guessing:
            self.start_over(is_chosen=True)

    def _update(self) -> None:
        # A bare sign may stand for any dollar, krone or yen, so it contradicts no label.
        is_definite = self._of_costs not in (None, "$", "kr", "¥")
        if not self._is_chosen:
            self._is_guessing = True
            self._editor.set(self._of_costs or Study.currency)
            self._is_guessing = False
        label, text = self._editor.get(), ""
        if self._of_costs and not self._is_chosen:
            text = tr("Guessed from the sites' costs. The example prices are not converted.")
        elif is_definite and currency_in(label) not in (None, self._of_costs):
            text = tr("⚠ The sites' costs are in {costs}, not {label}. No price is converted.")
        self.setText(text.format(costs=self._of_costs, label=label))
        self.setVisible(bool(text))
        set_italic(self._editor.widget, bool(text) and not self._is_chosen)
