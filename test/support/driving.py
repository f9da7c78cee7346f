"""Working the panel from a test."""

import time
from unittest import mock

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QFileDialog, QLabel

from substation_planner.ui.common import dialogs


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        loop = QEventLoop()
        QTimer.singleShot(10, loop.quit)
        loop.exec()


def press(panel, button, file=None):
    """Click, answer any file dialog with `file`, and wait. Returns the message bar's text."""
    with (
        mock.patch.object(QFileDialog, "getOpenFileName", return_value=(str(file), "")),
        mock.patch.object(dialogs, "file_to_save", return_value=file),
    ):
        button.click() if hasattr(button, "click") else button.trigger()
    wait_until(lambda: not panel.run_bar.busy)
    return message(panel)


def choose(panel, box, text):
    assert box.findText(text) >= 0
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())
    wait_until(lambda: not panel.run_bar.busy)


def message(panel):
    item = panel.iface.messageBar().currentItem()
    return "".join(label.text() for label in item.findChildren(QLabel)) if item else ""


def open_study(panel, file, generations=2):
    said = press(panel, panel.study_bar.open_button, file)
    panel.form.parts["solver"].editors["generations"].set(generations)
    return said


def plan(panel, file):
    open_study(panel, file)
    said = press(panel, panel.run_bar.plan_button)
    assert panel.session.result, said
    return panel.session.result


def counted(panel, label=None):
    """The line below the customers, or else `label`, once its count has ended."""
    label = panel.form.demand_label if label is None else label
    wait_until(lambda: label.text() != "Counting…")
    return label.text()


def pick(picker, source, provider="ogr", name="Layer"):
    """Add a layer to the project as QGIS opens it, and choose it in the picker."""
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(source), name, provider))
    picker.layers.setLayer(layer)
    return layer


def layer_named(name):
    (layer,) = QgsProject.instance().mapLayersByName(name)
    return layer


def ask(panel, question):
    """Choose a question on the Result tab, and return the page of its answer."""
    tab = panel.result_tab
    choose(panel, tab.questions.box, question)
    return tab.answers.pages.get(tab.questions.current)


def cells(table):
    columns = range(table.columnCount())
    return [[table.item(row, x).text() for x in columns] for row in range(table.rowCount())]


def ticked_roles(panel):
    root = QgsProject.instance().layerTreeRoot()
    return {role for role, x in panel.session.run.layers().items() if root.findLayer(x).isVisible()}
