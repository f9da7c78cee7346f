"""The panel asks before it plans on doubtful figures. The `panel` fixture fails other questions."""

from unittest import mock

import pytest
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication

from substation_planner.ui.common import dialogs
from support.driving import counted, layer_named, open_study, press
from support.studies import write_study


@pytest.fixture
def ask(panel, tmp_path, monkeypatch):
    """The question, in a panel with a small study. The planner goes back, unless told otherwise."""
    open_study(panel, write_study(tmp_path, [(1, 0, 4), (2, 0, 5)], [(0, 0, "30", "")]))
    monkeypatch.setattr(dialogs, "plan_despite", mock.Mock(return_value=False))
    return dialogs.plan_despite


def asked(ask):
    return " ".join(ask.call_args.args[1])


@pytest.mark.parametrize("is_copied", [False, True])
def test_installed_left_blank_is_asked_about_until_it_is_overruled(panel, ask, tmp_path, is_copied):
    picker = panel.form.sites.pickers[0]
    picker.form.editors["installed_field"].set(None)
    layer_named("Sites").selectAll()
    picker.selected_only.setChecked(is_copied)
    press(panel, panel.run_bar.plan_button)
    assert "some seem to exist, by “installed”" in asked(ask)
    assert (panel.session.result, (tmp_path / "results").exists()) == (None, False)
    ask.return_value = True
    for _ in range(2):
        assert "no Installed field" in press(panel, panel.run_bar.plan_button)
    assert ask.call_count == 2


@pytest.mark.parametrize("waits_for_count", [False, True])
def test_the_figures_of_the_moment_are_judged(panel, ask, waits_for_count):
    counted(panel)
    panel.form.customers.pickers[0].form.editors["demand_unit"].set("kVA")
    if waits_for_count:
        counted(panel)
    press(panel, panel.run_bar.plan_button)
    assert "0.009 MVA is very small" in asked(ask)


def test_a_comparison_asks_about_a_scenarios_own_customers(panel, ask):
    scenarios = panel.form.scenarios
    scenarios.customers.layers.setLayer(layer_named("Sites"))
    scenarios.add_button.click()
    press(panel, scenarios.compare_button)
    assert "no Demand field" in asked(ask)
    assert panel.session.comparison_folder is None


@pytest.mark.parametrize(("button", "answer"), [("Plan anyway", True), ("Go back", False)])
def test_the_dialog_gives_the_planners_answer(qgis_app, button, answer):
    def click():
        box = QApplication.activeModalWidget()
        next(each for each in box.buttons() if each.text() == button).click()

    QTimer.singleShot(0, click)
    assert dialogs.plan_despite(None, ["A doubt."]) is answer
