"""Take Ipatinga from its GeoPackage, at twice its load, to an exported map of works."""

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QDockWidget, QInputDialog
from robot import (
    FOLDER,
    choose,
    click,
    click_row,
    iface,
    message,
    open_panel,
    open_tab,
    perform,
    press,
    screenshot,
    type_into,
    wait_until,
)

GEOPACKAGE = FOLDER / "ipatinga.gpkg"


def open_layer(panel, picker, name):
    def answer():
        if isinstance(dialog := QApplication.activeModalWidget(), QInputDialog):
            choose(panel, dialog.findChild(QComboBox), name)
            QTest.keyClick(dialog, Qt.Key.Key_Return)

    timer = QTimer(interval=100, timeout=answer)
    timer.start()
    press(panel, picker.file_button, GEOPACKAGE)
    timer.stop()
    return {name: editor.widget for name, editor in picker.form.editors.items()}


def load_the_conductors(panel):
    dialog = QApplication.activeModalWidget()
    try:
        assert dialog.table.rowCount() == 29
        open_layer(panel, dialog.source, "conductors")
        click(dialog.load_button)
        table = dialog.catalogue.table
        (built,) = table.findItems("CAB108_3_3", Qt.MatchFlag.MatchExactly)
        click_row(table, built.row(), column=4)
        QTest.keyClick(table, Qt.Key.Key_F2)
        type_into(table.indexWidget(table.currentIndex()), "55000")
        dialog.grab().save(str(FOLDER / "conductors.png"))
        click(dialog.buttons.button(dialog.buttons.StandardButton.Ok))
    finally:
        dialog.close()


def fill_in_the_study(panel):
    form, lines = panel.form, panel.form.lines
    (FOLDER / "substation.csv").write_text(
        "name,lon,lat,installed\nIIGD,-42.552877,-19.481293,2x25\n"
    )
    customers = open_layer(panel, form.customers.pickers[0], "nodes")
    press(panel, form.sites.pickers[0].file_button, FOLDER / "substation.csv")
    open_layer(panel, lines.picker, "mv_lines")
    open_layer(panel, lines.switches.pickers[0], "switches")
    click(form.customers.pickers[0].more)
    choose(panel, customers["kvar_field"], "ref_kvar")
    choose(panel, customers["count_field"], "customers")
    type_into(customers["scale"], "2")
    type_into(lines.voltage.editors["voltage_kv"].widget, "13.8")
    click(form.feeders.more)
    type_into(form.parts["network"].editors["source_voltage_pu"].widget, "1.0322")
    type_into(form.feeders.time_limit.editors["time_limit_s"].widget, "10")
    click(form.feeders.more)
    wait_until(lines.conductors_button.isVisible)
    assert lines.label.text().startswith("6,322 lines, 184.3 km"), lines.label.text()
    panel.tabs.currentWidget().ensureWidgetVisible(lines.flow_button)
    screenshot("study.png")
    QTimer.singleShot(200, lambda: load_the_conductors(panel))
    click(lines.conductors_button)
    wait_until(lambda: lines.label.text() == "6,322 lines, 184.3 km", 20)


def ipatinga():
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    panel = open_panel()
    view = panel.result_tab
    fill_in_the_study(panel)
    press(panel, panel.form.lines.flow_button)
    assert len(panel.session.flow.flow.feeders) == 9, message()
    screenshot("today.png")
    whole = iface.mapCanvas().extent()
    click_row(view.flow.findings.places, 0)
    assert iface.mapCanvas().extent().width() < whole.width() / 2
    screenshot("finding.png")

    open_tab(panel, "Study")
    press(panel, panel.run_bar.plan_button)
    assert panel.session.result.plan.works, message()
    screenshot("works.png")
    press(panel, view.export_button, FOLDER / "works.pdf")
    click_row(view.works.table, 1)
    screenshot("work.png")


perform(ipatinga)
