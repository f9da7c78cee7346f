from unittest import mock

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsReferencedPointXY,
)
from qgis.gui import QgsMapToolPan
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from substation_planner.core import load_study, run_study
from substation_planner.ui.commands import connect_load
from support.driving import choose, layer_named, open_study, plan, press, wait_until
from support.studies import CRS, ORIGIN
from support.two_substations import two_substations

QUESTION = "Where does a new load fit?"


def open_view(panel):
    panel.setFloating(True)
    panel.show()
    choose(panel, panel.result_tab.questions.box, QUESTION)
    return panel.result_tab.connect_load


def ask(panel, mva, year=None, place=ORIGIN + (3000, 0), crs=CRS):
    """Click on a map that is in degrees, type the load, and return the view once it answers."""
    view, degrees = open_view(panel), QgsCoordinateReferenceSystem("EPSG:4326")
    project = QgsProject.instance()
    to_degrees = QgsCoordinateTransform(QgsCoordinateReferenceSystem(crs), degrees, project)
    panel.connect_load.tool.picked.emit(QgsReferencedPointXY(to_degrees.transform(*place), degrees))
    wait_until(lambda: not view.details.text().startswith("Reading"))
    for box, value in ((view.mva, mva), (view.year, year)):
        if value:
            box.selectAll()
            QTest.keyClicks(box, str(value))
            QTest.keyClick(box, Qt.Key.Key_Return)
    return view


def planned(panel, folder, **changes):
    two_substations(folder / "in", **changes)
    return plan(panel, folder / "in/study.json")


def listed(view):
    groups = (view.table.topLevelItem(x) for x in range(view.table.topLevelItemCount()))
    return {
        group.text(0): [
            [group.child(x).text(y) for y in range(5)] for x in range(group.childCount())
        ]
        for group in groups
    }


def reinforce(view):
    assert view.reinforce_button.isVisible()
    view.reinforce_button.click()
    wait_until(lambda: not view.stop_button.isVisible())
    return view.details.text()


def test_each_substation_answers_and_follows_an_edit(panel, tmp_path):
    planned(panel, tmp_path)
    view = ask(panel, 3, 2031)
    assert view.verdict.text() == "S1 can take 3 MVA from 2031: 3.0 km of feeder, about 30,000 USD."
    assert listed(view) == {
        "Can take it (1)": [["S1", "3.0", "30,000", "3.5", "-0.5"]],
        "Too little headroom (1)": [["S2", "7.0", "70,000", "2.1", "-5.9"]],
    }
    assert "beyond its firm headroom" in view.details.text()
    assert (len(panel.connect_load.marks.bands), view.reinforce_button.isVisible()) == (2, False)
    view.mva.selectAll()
    QTest.keyClicks(view.mva, "1,5")
    assert (view.mva.value(), list(listed(view))) == (1.5, ["Can take it (2)"])


def test_the_map_tool_and_the_marks_go_with_the_view(panel, tmp_path):
    planned(panel, tmp_path)
    canvas = panel.iface.mapCanvas()
    canvas.setMapTool(pan := QgsMapToolPan(canvas))
    ask(panel, 3)
    assert canvas.mapTool() is panel.connect_load.tool
    panel.tabs.setCurrentIndex(0)
    assert (canvas.mapTool(), panel.connect_load.marks.bands) == (pan, [])
    canvas.unsetMapTool(pan)


def test_a_reinforcement_names_what_it_replaces(panel, tmp_path):
    planned(panel, tmp_path)
    view = ask(panel, 5, 2031)
    assert view.verdict.text() == "No substation can take 5 MVA here from 2031."
    details = reinforce(view)
    assert "from S1, for about 80,000 USD more investment" in view.verdict.text()
    assert "Add 20 MVA at S1, instead of the planned 10 MVA." in details
    assert "sized for 2033" in details
    panel.resize(400, 300)
    QTest.qWait(50)
    assert view.details.height() >= view.details.heightForWidth(view.details.width())


def test_an_edit_drops_the_search_for_the_earlier_load(panel, tmp_path):
    planned(panel, tmp_path)
    view = ask(panel, 5, 2031)
    view.reinforce_button.click()
    view.mva.setValue(3)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    assert view.verdict.text().startswith("S1 can take 3 MVA")
    assert not view.stop_button.isVisible()


def test_works_that_come_too_late_are_held_against_the_lead_times(panel, tmp_path):
    planned(panel, tmp_path, staging=True, economics={"lead_years": {"expansion": 2}})
    view = ask(panel, 3, 2030)
    assert "S1 could take it from 2031." in view.details.text()
    assert (
        "S1 must be brought forward from 2031 to 2030. The lead times do not allow that: the "
        "earliest is 2031."
    ) in reinforce(view)


def test_unchanged_layers_are_not_read_again(panel, tmp_path):
    planned(panel, tmp_path)
    ask(panel, 3)
    panel.tabs.setCurrentIndex(0)
    with mock.patch.object(connect_load, "prepare_again", side_effect=AssertionError):
        panel.tabs.setCurrentIndex(1)
        assert ask(panel, 2).verdict.text().startswith("S1 can take 2 MVA")


def test_a_changed_layer_gets_no_answer(panel, tmp_path):
    planned(panel, tmp_path)
    assert ask(panel, 3).table.isVisible()
    panel.tabs.setCurrentIndex(0)
    loads = tmp_path / "in/loads.csv"
    loads.write_text(loads.read_text().replace(",7\n", ",6\n"))
    panel.tabs.setCurrentIndex(1)
    view = ask(panel, 3)
    assert view.details.text().startswith("The layers have changed since this run")
    assert not view.table.isVisible()


def test_a_kept_load_reaches_the_next_plan_and_the_saved_study(panel, tmp_path):
    planned(panel, tmp_path)
    before = {file: file.read_bytes() for file in (tmp_path / "in").iterdir()}
    view = ask(panel, 3, 2032)
    assert "“My load 1” is kept" in press(panel, view.keep_button)
    assert not view.keep_button.isEnabled()
    assert "Loads kept since this run: 1." in view.kept_note.text()
    QgsProject.instance().write(str(tmp_path / "p.qgz"))
    QgsProject.instance().read(str(tmp_path / "p.qgz"))
    press(panel, panel.run_bar.plan_button)
    first, _ = panel.session.result.plan.needs.substations
    assert first.load_mva == pytest.approx([14, 15.4, 16.94, 18.634 + 3, 20.4974 + 3])
    assert QgsProject.instance().layerTreeRoot().findLayer(layer_named("My loads")).isVisible()

    # A second load leaves the run that has the first one intact.
    press(panel, ask(panel, 1, 2029).keep_button)
    panel.tabs.setCurrentIndex(0)
    panel.tabs.setCurrentIndex(1)
    assert listed(ask(panel, 1, 2033))["Too little headroom (1)"][0][3] == "0.5"
    assert [row["from_year"] for row in layer_named("My loads").getFeatures()] == [2032, 2030]
    press(panel, panel.study_bar.save_button, tmp_path / "saved.json")
    points = run_study(load_study(tmp_path / "saved.json")).load_points
    assert [(x.id, x.mva) for x in points if "My" in x.id] == [("My load 1", 3), ("My load 2", 1)]
    assert before == {file: file.read_bytes() for file in (tmp_path / "in").iterdir()}


def test_a_layer_of_kept_loads_may_be_emptied(panel, tmp_path):
    planned(panel, tmp_path)
    press(panel, ask(panel, 3).keep_button)
    layer = layer_named("My loads")
    layer.dataProvider().deleteFeatures([row.id() for row in layer.getFeatures()])
    press(panel, panel.run_bar.plan_button)
    assert len(panel.result_tab.folders) == 2
    assert len(panel.session.result.study.customers) == 1


def test_a_plan_of_the_first_release_answers(panel, released):
    QgsProject.instance().read(str(released / "project.qgs"))
    saved = panel.session.result.plan
    site = max(saved.substations, key=lambda row: row.capacity_mva - row.load_mva)
    view = ask(panel, 0.01, None, (site.x, site.y), saved.crs)
    view.year.setValue(view.year.maximum())
    assert view.verdict.text().startswith(f"{site.name} can take 0.01 MVA")


def test_without_a_plan_today_s_network_answers(panel, tmp_path):
    two_substations(tmp_path)
    open_study(panel, tmp_path / "study.json")
    panel.setFloating(True)
    panel.show()
    panel.tabs.setCurrentIndex(1)
    panel.result_tab.today_box.setCollapsed(False)
    view, place = panel.result_tab.connect_today, QgsPointXY(*ORIGIN + (3000, 0))
    view.mva.setValue(2)
    panel.connect_today.tool.picked.emit(
        QgsReferencedPointXY(place, QgsCoordinateReferenceSystem(CRS))
    )
    wait_until(lambda: not view.details.text().startswith("Reading"))
    assert view.verdict.text().startswith("S2 can take 2 MVA from 2030: 7.0 km"), (
        view.details.text()
    )
    press(panel, view.keep_button)
    wait_until(lambda: view.details.text().startswith("Click the map"))
    assert layer_named("My loads").featureCount() == 1
