import sys

import pytest
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgsMessageBar
from qgis.PyQt import sip

from substation_planner.ui.common import dialogs
from substation_planner.ui.panel.dock import Panel
from support.driving import wait_until


@pytest.fixture(scope="session", autouse=True)
def _lasting_project(qgis_app):
    """Keep the project's Python object until the end.

    If it is collected as part of a cycle, PyQt drops the functions that are connected to its
    signals, and pytest-qgis then fails to disconnect its own.
    """
    qgis_app.lasting_project = QgsProject.instance()


@pytest.fixture
def panel(qgis_iface, tmp_path, monkeypatch, windows):
    """The panel on an empty project, as on Windows. An exception in any Qt slot fails the test."""
    faults, bar = [], QgsMessageBar()
    monkeypatch.setattr(sys, "excepthook", lambda *fault: faults.append(fault))
    monkeypatch.setattr(qgis_iface, "messageBar", lambda: bar)
    # Nobody would answer a question, so one that the test does not expect is a fault too.
    monkeypatch.setattr(dialogs, "plan_despite", lambda _, doubts: faults.append(doubts))
    monkeypatch.setattr(dialogs, "replace_pages", lambda _, files: faults.append(files))
    QgsProject.instance().clear()
    # In QGIS the canvas follows the project's CRS. Here it would keep that of an earlier test.
    qgis_iface.mapCanvas().setDestinationCrs(QgsCoordinateReferenceSystem())
    panel = Panel(qgis_iface)
    panel.form.results_folder.setFilePath(str(tmp_path / "results"))
    yield panel
    panel.shut_down()
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    sip.delete(panel)
    QgsProject.instance().clear()
    assert not faults
