"""Plan the sample, try changes by clicking, plan again, compare, and hand over."""

from qgis.core import QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from robot import (
    FOLDER,
    choose,
    click,
    iface,
    message,
    open_panel,
    open_tab,
    perform,
    press,
    screenshot,
    wait_until,
)


def pixel(x, y):
    point = iface.mapCanvas().getCoordinateTransform().transform(QgsPointXY(x, y))
    return QPoint(round(point.x()), round(point.y()))


def drag(start, end):
    view = iface.mapCanvas().viewport()
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=pixel(*start))
    QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=pixel(*end))


def what_if():
    panel = open_panel()
    view, what_if_tab = panel.result_tab, panel.what_if
    panel.study_bar.siting_sample_action.trigger()
    wait_until(lambda: not panel.run_bar.busy)
    panel.form.parts["solver"].editors["generations"].set(15)
    click(panel.run_bar.plan_button)
    wait_until(lambda: len(panel.run_bar.chart.points) > 5)
    iface.mainWindow().grab().save(str(FOLDER / "searching.png"))
    wait_until(lambda: not panel.run_bar.busy)
    first = panel.session.result.plan
    built = next(site for site in first.substations if site.status == "new")
    other = next(site for site in first.substations if site.status != "new")
    point = next(p for p in first.load_points if first.assignment[p.id] == built.id)

    open_tab(panel, "What if")
    choose(panel, what_if_tab.sites, other.name)
    click(what_if_tab.select_button)
    drag((point.x, point.y), (point.x, point.y))
    click(what_if_tab.move_button)
    assert what_if_tab.given.assignment[point.id] == other.id, message()
    assert what_if_tab.costs.changes["total"].text() != "+0"
    screenshot("by_hand.png")
    click(what_if_tab.undo_button)

    click(what_if_tab.candidate_button)
    drag((503_000, 2_452_500), (503_000, 2_452_500))
    drag((503_000, 2_452_500), (497_000, 2_448_500))
    (mine,) = QgsProject.instance().mapLayersByName("My candidates")[0].getFeatures()
    assert mine.geometry().asPoint().distance(497_000, 2_448_500) < 50

    choose(panel, what_if_tab.sites, built.name)
    choose(panel, what_if_tab.rule.editors["rule"].widget, "Excluded: do not build")
    press(panel, what_if_tab.again_button)
    second = panel.session.result
    assert built.id not in {site.id for site in second.plan.substations}, message()
    assert len(second.study.sites) == 2

    assert view.baseline_runs.currentText() == "1. Sample town (generated)"
    assert view.runs.currentText() == f"2. {built.name}: do not build; With My candidates"
    assert f"Sites lost: {built.name}" in view.remarks.text()
    change = round(second.plan.costs.total - first.costs.total)
    assert view.costs.changes["total"].text() == f"{change:+,}"
    (changed,) = QgsProject.instance().mapLayersByName("Changed supplier")
    assert {row["id"] for row in changed.getFeatures()} == {
        name for name, site in first.assignment.items() if second.plan.assignment[name] != site
    }
    screenshot("compared.png")

    choose(panel, view.runs, view.runs.itemText(0))
    choose(panel, view.pages, "Atlas, A4")
    press(panel, view.export_button, FOLDER / "atlas.pdf")
    choose(panel, view.themes, "Voltage drop")
    choose(panel, view.pages, "One page")
    press(panel, view.export_button, FOLDER / "drop.png")
    screenshot("drop_window.png")


perform(what_if)
