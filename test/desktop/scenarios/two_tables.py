"""From the toolbar to a first plan of two CSV files, with every click counted; then a second."""

from unittest import mock

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QTreeView
from robot import (
    FOLDER,
    choose,
    click,
    iface,
    message,
    open_panel,
    open_tab,
    pause,
    perform,
    press,
    screenshot,
    wait_until,
)


def open_file(picker, *names):
    """Press the picker's folder. In the dialog, click each of the names and then Open."""

    def answer():
        dialog = QApplication.activeModalWidget()
        view = dialog.findChild(QTreeView, "treeView")
        try:
            for name in names:
                wait_until(lambda name=name: listed(view, name), 10)
                place = view.visualRect(listed(view, name)[0]).center()
                QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=place)
                dialog.grab().save(str(FOLDER / "dialog.png"))
                buttons = dialog.findChild(QDialogButtonBox)
                click(buttons.button(QDialogButtonBox.StandardButton.Open))
        finally:
            if dialog.isVisible():
                dialog.reject()

    assert not picker.file_button.visibleRegion().isEmpty()  # without scrolling
    QTimer.singleShot(500, answer)
    click(picker.file_button)


def listed(view, name):
    model, folder = view.model(), view.rootIndex()
    entries = (model.index(row, 0, folder) for row in range(model.rowCount(folder)))
    return [entry for entry in entries if entry.data() == name]


def drawn(name):
    """The number of points that the map shows of a layer."""
    view, settings = iface.mapCanvas().extent(), iface.mapCanvas().mapSettings()
    layers = [layer for layer in iface.mapCanvas().layers() if layer.name() == name]
    return sum(
        view.contains(settings.layerToMapCoordinates(layer, row.geometry().asPoint()))
        for layer in layers
        for row in layer.getFeatures()
    )


def is_green():
    return iface.messageBar().currentItem().level() == Qgis.MessageLevel.Success


def first_plan():
    panel = open_panel()
    form = panel.form
    screenshot("1_panel.png")
    open_file(form.customers.pickers[0], "My data", "customers.csv")
    wait_until(lambda: drawn("customers (positions)") == 600, 30)
    screenshot("2_customers.png")
    open_file(form.sites.pickers[0], "sites.csv")
    wait_until(lambda: drawn("sites (positions)") == 5, 30)
    screenshot("3_sites.png")
    assert not form.currency_guess.visibleRegion().isEmpty()
    press(panel, panel.run_bar.plan_button)
    return panel


def two_tables():
    with (
        mock.patch.object(QTest, "mouseClick", wraps=QTest.mouseClick) as clicks,
        mock.patch.object(QTest, "keyClick", wraps=QTest.keyClick) as keys,
    ):
        panel = first_plan()
    form, view = panel.form, panel.result_tab
    assert is_green(), message()
    assert " EUR" in message()
    assert "31.5 MVA are not in the catalogue" in panel.session.result.plan.warnings[0]
    (FOLDER / "effort.txt").write_text(f"{clicks.call_count} {keys.call_count}")
    screenshot("4_plan.png")

    open_tab(panel, "What if")
    choose(panel, panel.what_if.sites, "Centro")
    choose(panel, panel.what_if.rule.editors["rule"].widget, "Excluded: do not expand")
    screenshot("5_rule.png")
    press(panel, panel.what_if.again_button)
    assert is_green(), message()
    assert view.runs.currentText() == "2. Centro: do not expand"
    assert view.baseline_runs.currentText() == "1. First plan"
    screenshot("6_again.png")

    open_tab(panel, "Study")
    press(panel, form.preview_button)
    pause(0.3)
    panel.tabs.currentWidget().ensureWidgetVisible(form.overrides)
    screenshot("7_preview.png")
    assert drawn("customers (positions)") == 600
    assert not any(layer.isTemporary() for layer in QgsProject.instance().mapLayers().values())


perform(two_tables)
