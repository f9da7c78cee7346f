import sys

import pytest
from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsMessageBar
from qgis.PyQt import sip

from substation_planner.ui.common import dialogs
from substation_planner.ui.panel.dock import Panel
from support.driving import wait_until


@pytest.fixture
def panel(qgis_iface, tmp_path, monkeypatch, windows):
    """The panel on an empty project, as on Windows. An exception in any Qt slot fails the test."""
    faults, bar = [], QgsMessageBar()
    monkeypatch.setattr(sys, "excepthook", lambda *fault: faults.append(fault))
    monkeypatch.setattr(qgis_iface, "messageBar", lambda: bar)
    # Nobody would answer a question, so one that the test does not expect is a fault too.
    monkeypatch.setattr(dialogs, "plan_despite", lambda _, doubts: faults.append(doubts))
    QgsProject.instance().clear()
    panel = Panel(qgis_iface)
    panel.form.results_folder.setFilePath(str(tmp_path / "results"))
    yield panel
    panel.shut_down()
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    sip.delete(panel)
    QgsProject.instance().clear()
    assert not faults
