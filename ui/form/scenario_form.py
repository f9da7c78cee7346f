"""The form that lists the scenarios of a study, which holds the settings of a run.

A scenario is a named variant of the study, with other growth, other prices or further customers.
The planner adds ready-made sets of them, or defines their own.
"""

from __future__ import annotations

import copy
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QListWidget, QWidget

from ...core.study.assumptions import Economics
from ...core.study.layers import CustomerLayer
from ...core.study.scenario_sets import SCENARIO_SETS
from ...core.study.schema import Scenario
from ...i18n import tr
from ..common.widgets import push_button, row, section, stack
from .layer_picker import LayerPicker
from .settings_form import SettingsForm

_PRICE_SETTINGS = ("loss_cost_per_kwh", "interruption_cost_per_kwh", "interest_rate")


class ScenarioForm(QWidget):
    """Edits the list of scenarios, and holds the buttons that compare them and open the report.

    A custom scenario's prices start from those in the study's `economics` form.
    """

    changed = pyqtSignal()

    def __init__(self, economics: SettingsForm, label_chars: int) -> None:
        super().__init__()
        self._economics = economics
        self._study_prices = economics.state()
        self._scenarios: list[dict[str, Any]] = []
        self.list = QListWidget()
        self.list.setFixedHeight(6 * self.fontMetrics().height())
        self.set_buttons = {
            "growth": push_button(
                tr("Add growth set"), tr("Two points a year less, the same, and two more.")
            ),
            "interruptions": push_button(
                tr("Add interruptions set"), tr("With and without their cost.")
            ),
        }
        self.name = SettingsForm(Scenario, [("name",)], label_chars)
        self.growth = SettingsForm(CustomerLayer, [("extra_growth",)], label_chars)
        self.prices = SettingsForm(Economics, [(name,) for name in _PRICE_SETTINGS], label_chars)
        self.customers = LayerPicker("customers")
        self.add_button = push_button(
            tr("Add this scenario"), tr("With what differs from the study.")
        )
        self.remove_button = push_button(tr("Remove"), tr("Remove the marked scenario."))
        self.compare_button = push_button(
            tr("Compare"),
            tr("Plan every scenario, and try each plan under the others."),
            "/mActionStart.svg",
        )
        self.report_button = push_button(
            tr("Report"), tr("Open the last comparison's report."), "/mActionAddHtml.svg"
        )
        self.report_button.setEnabled(False)
        custom_widgets = (
            self.name,
            self.growth,
            self.prices,
            QLabel(tr("Further customers")),
            self.customers,
            self.add_button,
        )
        stack(
            self,
            row(*self.set_buttons.values()),
            section(tr("Your own"), *custom_widgets, folded=True),
            self.list,
            row(self.remove_button, self.compare_button, self.report_button),
        )
        for key, button in self.set_buttons.items():
            button.clicked.connect(partial(self._add_set, key))
        self.add_button.clicked.connect(self._add_custom)
        self.remove_button.clicked.connect(self._remove_current)
        economics.changed.connect(self._follow_study_prices)

    def state(self) -> dict[str, Any]:
        """Return a copy of the scenarios under the key `scenarios`, or {} if there are none."""
        return {"scenarios": copy.deepcopy(self._scenarios)} if self._scenarios else {}

    def restore(self, state: dict[str, Any]) -> None:
        """Show the scenarios in a whole study's settings."""
        self._set_scenarios(state.get("scenarios", []))
        self.prices.restore(self._study_prices)

    def _follow_study_prices(self) -> None:
        """Show the study's new prices, except where the planner has typed another."""
        before, self._study_prices = self._study_prices, self._economics.state()
        for name, editor in self.prices.editors.items():
            if editor.get() == before[name]:
                editor.set(self._study_prices[name])

    def _add_set(self, key: str, *_: object) -> None:
        self._add([scenario.to_document() for scenario in SCENARIO_SETS[key]])

    def _add_custom(self) -> None:
        """Add the scenario that the planner has defined, with only what differs from the study."""
        growth = {key: value for key, value in self.growth.state().items() if value}
        prices = {
            key: value
            for key, value in self.prices.state().items()
            if value != self._study_prices[key]
        }
        changes = {}
        if growth:
            changes["customers"] = growth
        if prices:
            changes["economics"] = prices
        default_name = tr("Scenario {number}").format(number=len(self._scenarios) + 1)
        scenario = {"name": self.name.state()["name"].strip() or default_name, "changes": changes}
        customers = self.customers.state()
        if customers["source"]:
            scenario["extra_customers"] = customers
        # One scenario alone is compared with the study as it stands.
        self._add([scenario] if self._scenarios else [{"name": tr("As studied")}, scenario])

    def _add(self, scenarios: list[dict[str, Any]]) -> None:
        """Add scenarios to the list. Each replaces any that has the same name."""
        by_name = {scenario["name"]: scenario for scenario in self._scenarios + scenarios}
        self._set_scenarios(list(by_name.values()))

    def _remove_current(self) -> None:
        current = self.list.currentRow()
        kept = [scenario for index, scenario in enumerate(self._scenarios) if index != current]
        self._set_scenarios(kept)

    def _set_scenarios(self, scenarios: list[dict[str, Any]]) -> None:
        self._scenarios = scenarios
        self.list.clear()
        self.list.addItems([scenario["name"] for scenario in scenarios])
        self.changed.emit()
