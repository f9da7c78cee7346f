"""The Study tab: one form for a whole study, which holds the settings of a run.

Its sections come in the order in which a planner fills them in: customers, domains, sites and
assumptions. A "domain" is the small area whose customers are summed into one "load point". "Wards"
are polygons, such as districts, that the planner gives as domains.
"""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ...core.study.assumptions import Economics, NetworkSettings
from ...core.study.layers import Domains
from ...core.study.schema import DEFAULT_CONDUCTORS, DEFAULT_TRANSFORMERS, Study, layer_entries
from ...core.study.solver_settings import SolverSettings
from ...i18n import tr
from ..common.widgets import plain_label, push_button, row, section, stack
from .catalogue import CatalogueTable
from .context_form import ContextForm
from .currency_guess import CurrencyGuess
from .feeder_form import FeederForm
from .figures_label import UNSCALED, FiguresLabel
from .layer_list import LayerList
from .layer_picker import LayerPicker
from .lines_form import LinesForm
from .overrides import Overrides
from .resilience_form import ResilienceForm
from .scenario_form import ScenarioForm
from .settings_form import SettingsForm

# A new study splits its domains, because whole wards overload any conductor. It also has round
# clusters and counts the existing feeders, which a saved study that does not mention them must not.
_DEFAULT_STATE = {
    "domains": {"method": "kmeans", "max_mva": 3.0},
    "network": {"existing_feeders": True},
}
_WIDE_LABEL_CHARS = 22


def candidate_button() -> QPushButton:
    """Return a new button for the map tool that adds, moves and removes candidate sites."""
    tip = tr("Click the map to add a candidate, drag one to move it, or right-click to remove it.")
    return push_button(tr("Add candidates on the map"), tip, "/mActionCapturePoint.svg")


class StudyForm(QWidget):
    """Edits a whole study.

    Its "state" is the study as a dictionary of JSON values, as in the study file, except that each
    layer's `source` is the id of a layer in the project. `file_wanted` carries a picker for which
    the planner wants to choose a file.
    """

    changed = pyqtSignal()
    file_wanted = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.customers = LayerList("customers")
        self.sites = LayerList("sites")
        self.demand_label = FiguresLabel()
        self.sites_label = FiguresLabel()
        self.unscaled_note = plain_label()
        self.unscaled_note.setText(UNSCALED)
        self.unscaled_note.hide()
        self.sites.changed.connect(lambda: self.unscaled_note.setVisible(self.has_peaks))
        self.overrides = Overrides()
        self.candidate_button = candidate_button()
        self.domains = SettingsForm(Domains, [("method",), ("cell_m",), ("max_mva",)])
        self.wards = LayerPicker("domains")
        self.domains.layout().insertWidget(1, self.wards)  # below the row of "method"
        self.preview_button = QPushButton(tr("Preview"))
        self.preview_button.setToolTip(tr("Show the domains and load points, without a search."))
        self.domains.row_of("max_mva").layout().addWidget(self.preview_button)
        self.general = SettingsForm(Study, [("name",), ("currency",), ("crs",)])
        self.general.editors["crs"].widget.setNotSetText(tr("The customers' UTM zone"))
        self.currency_guess = CurrencyGuess(self.general.editors["currency"], self.sites)
        self.results_folder = QgsFileWidget()
        self.results_folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.results_folder.lineEdit().setPlaceholderText(tr("Beside the project, or in Documents"))
        self.results_folder.setToolTip(tr("Each run gets a new folder in here."))
        network = SettingsForm(NetworkSettings, label_chars=_WIDE_LABEL_CHARS)
        economics = SettingsForm(Economics, label_chars=_WIDE_LABEL_CHARS)
        solver = SettingsForm(SolverSettings, label_chars=_WIDE_LABEL_CHARS)
        self.context = ContextForm(network)
        self.feeders = FeederForm(network, solver, _WIDE_LABEL_CHARS)
        self.lines = LinesForm(network, economics, self.feeders)
        self.conductors = CatalogueTable(DEFAULT_CONDUCTORS)
        # The editors of whole sections of the study, by their key in the study.
        self.parts: dict[str, SettingsForm | CatalogueTable] = {
            "network": network,
            "economics": economics,
            "transformers": CatalogueTable(DEFAULT_TRANSFORMERS),
            "conductors": self.conductors,
            "solver": solver,
        }
        self.resilience = ResilienceForm(_WIDE_LABEL_CHARS)
        self.scenarios = ScenarioForm(economics, _WIDE_LABEL_CHARS)
        self._lay_out()
        self._connect_signals()
        self.restore(None)

    def _connect_signals(self) -> None:
        parts: list[QWidget] = [
            self.customers,
            self.sites,
            self.domains,
            self.wards,
            self.general,
            self.overrides,
            self.context,
            self.feeders,
            self.lines,
            self.resilience,
            self.scenarios,
            *self.parts.values(),
        ]
        for part in parts:
            part.changed.connect(self.changed)
        pickers: list[QWidget] = [*self.context.pickers.values(), self.scenarios.customers]
        pickers += [self.lines.picker, self.lines.switches]
        for chooser in [*pickers, self.customers, self.sites, self.wards]:
            chooser.file_wanted.connect(self.file_wanted)
        self.sites_label.counted.connect(lambda figures: self.overrides.set_sites(figures.sites))
        self.demand_label.counted.connect(self.feeders.show_demand)
        for signal in (self.feeders.is_on.toggled, self.customers.changed, self.lines.changed):
            signal.connect(self._show_design_rows)
        for picker in (self.customers.pickers[0], self.lines.picker):
            picker.layers.activated.connect(self._guess_customers_nodes)
        self.results_folder.fileChanged.connect(self.changed)
        self.domains.changed.connect(self._show_domain_rows)

    def _lay_out(self) -> None:
        self.assumptions = section(
            tr("4  Assumptions and options"),
            self.general,
            row(self.results_folder, label=tr("Results in")),
            *(
                section(Study.__dataclass_fields__[key].metadata["label"], part, folded=True)
                for key, part in self.parts.items()
            ),
            section(tr("Streets, barriers and proposed sites"), self.context, folded=True),
            section(tr("Outages and build years"), self.resilience, folded=True),
            section(tr("Scenarios"), self.scenarios, folded=True),
            folded=True,
        )
        currency = self.general.row_of("currency")  # beside the first costs that are asked for
        currency.layout().addWidget(self.candidate_button)
        sites = (self.sites, self.sites_label, currency, self.currency_guess, self.overrides)
        stack(
            self,
            section(tr("1  Customers"), self.customers, self.demand_label, self.unscaled_note),
            section(tr("2  Domains"), self.domains),
            section(tr("3  Sites"), *sites),
            self.feeders,
            self.lines,
            self.assumptions,
            margin=4,
        ).addStretch()

    @property
    def has_peaks(self) -> bool:
        """Whether a layer of sites has a field of measured peaks."""
        return any(layer.get("peak_field") for layer in self.sites.state())

    def state(self) -> dict[str, Any]:
        """Return the state that the form shows. It has not been validated."""
        domains = self.domains.state()
        if domains["method"] == "polygons":
            domains.update(self.wards.state())
        state = {
            **self.scenarios.state(),
            **self.general.state(),
            "customers": self.customers.state(),
            "domains": domains,
            "sites": self.sites.state(),
            **self.overrides.state(),
            **self.context.state(),
            **self.feeders.state(),
            **self.lines.state(),
            **{key: part.state() for key, part in self.parts.items()},
        }
        return self.resilience.add_to(state)

    def restore(self, state: dict[str, Any] | None) -> list[str]:
        """Show a state, or the defaults. Return a warning for each field that its layer lacks."""
        values: dict[str, Any] = state or _DEFAULT_STATE
        # A state that names customers is the planner's choice, so its blanks are left blank.
        has_customers = any(entry["source"] for entry in values.get("customers", []))
        self.general.restore(values)
        is_other_currency = values.get("currency", Study.currency) != Study.currency
        self.currency_guess.start_over(is_chosen=has_customers or is_other_currency)
        self.overrides.restore(values)
        for options in (self.context, self.feeders, self.resilience, self.scenarios):
            options.restore(values)
        self.domains.restore(values["domains"])
        for key, part in self.parts.items():
            if isinstance(part, CatalogueTable):
                part.restore(values.get(key))
            else:
                part.restore(values.get(key, {}))
        self._show_domain_rows()
        return [
            *self.customers.restore(values.get("customers", []), has_customers),
            *self.wards.restore(values["domains"], has_customers),
            *self.sites.restore(values.get("sites", []), has_customers),
            *self.lines.restore(values),
        ]

    def refresh_layers(self) -> None:
        """Update every list of layers from the project, and preselect likely ones where none is.

        If the form had no customers yet and has wards now, the customers are grouped by ward.
        """
        had_no_customers = self.customers.pickers[0].layers.currentLayer() is None
        taken = [entry.get("source") for _, entry in layer_entries(self.state())]
        for pickers in (self.customers.pickers, [self.wards], self.sites.pickers):
            for picker in pickers:
                picker.refresh_layers(picker is pickers[0], list(filter(None, taken)))
        for picker in (
            *self.context.pickers.values(),
            self.scenarios.customers,
            *self.lines.pickers,
        ):
            picker.refresh_layers(suggest=False)
        if had_no_customers and self.wards.layers.currentLayer() is not None:
            self.domains.editors["method"].set("polygons")

    def _show_design_rows(self, *_: object) -> None:
        for picker in (*self.customers.pickers, self.scenarios.customers):
            picker.offer_design_fields(self.feeders.is_on.isChecked(), self.lines.has_lines)

    def _guess_customers_nodes(self, *_: object) -> None:
        if self.lines.has_lines and self.lines.picker.state().get("from_field"):
            for picker in self.customers.pickers:
                picker.guesses.guess_node()

    def _show_domain_rows(self) -> None:
        """Offer only the settings that apply to the chosen way of forming domains."""
        method = self.domains.state()["method"]
        self.wards.setVisible(method == "polygons")
        self.domains.show_row("cell_m", method == "grid")
        self.domains.editors["max_mva"].widget.setEnabled(method != "none")
