import shutil

import pytest
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer

from substation_planner.core import load_study, run_study
from substation_planner.ui.commands import study as commands
from support.driving import layer_named, message, open_study, plan, press, wait_until
from support.studies import quick, referee

ROLES = {"substations", "load_points", "feeders", "customers", "domains", "service_areas"}
ROLES |= {"today_substations", "today_areas", "headroom", "moved_load", "wards", "unbuilt_sites"}


@pytest.fixture
def searching(panel, town):
    """A run that has a first plan, and would go on for ever."""
    open_study(panel, town, generations=10**8)
    panel.run_bar.plan_button.click()
    wait_until(panel.run_bar.stop_button.isEnabled)
    return panel


def tasks_end():
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())


def test_the_panel_gives_the_plan_that_the_core_gives(panel, town):
    result = plan(panel, town)
    assert result.plan.costs == run_study(quick(town, generations=2)).costs
    assert set(result.layers()) == ROLES
    assert len(QgsProject.instance().layerTreeRoot().findGroups()[0].children()) == len(ROLES)
    assert panel.result_tab.costs.amounts["total"].text() == f"{result.plan.costs.total:,.0f} USD"


def test_the_styles_are_stored_in_the_geopackage(panel, town):
    result = plan(panel, town)
    layer = QgsVectorLayer(f"{result.geopackage}|layername=substations")
    categories = layer.renderer().categories()
    assert [category.value() for category in categories] == ["existing", "expanded", "new"]
    assert len({category.symbol().symbolLayer(0).shape() for category in categories}) == 3
    assert layer.labelsEnabled()


def test_a_click_on_a_row_zooms_to_that_substation(panel, town):
    result = plan(panel, town)
    table, canvas = panel.result_tab.table, panel.iface.mapCanvas()
    table.itemClicked.emit(table.topLevelItem(0), 0)
    areas = result.layers()["service_areas"].getFeatures()
    (area,) = (
        a.geometry().boundingBox() for a in areas if a["name"] == table.topLevelItem(0).text(0)
    )
    assert canvas.extent().contains(area)
    assert canvas.extent().center().distance(area.center()) < 0.2 * area.width()


def test_a_preview_needs_no_sites_and_replaces_the_last(panel, town):
    open_study(panel, town)
    panel.form.sites.pickers[0].layers.setLayer(None)
    press(panel, panel.form.preview_button)
    panel.form.domains.editors["max_mva"].set(None)
    assert press(panel, panel.form.preview_button).startswith("16 load points")
    assert layer_named("Load points").featureCount() == 16


def test_stop_keeps_the_best(searching):
    assert "best so far" in searching.run_bar.status.text()
    press(searching, searching.run_bar.stop_button)
    assert searching.session.result.plan.solver.stopped == "stopped"


def test_cancel_writes_nothing(searching, tmp_path):
    assert press(searching, searching.run_bar.cancel_button).startswith("Cancelled")
    assert not list((tmp_path / "results").iterdir())


def test_removing_the_layers_does_not_disturb_a_run(searching):
    QgsProject.instance().removeAllMapLayers()
    press(searching, searching.run_bar.stop_button)
    assert searching.session.result.layers()["customers"].featureCount() == 600


def test_closing_the_project_ends_the_run_and_adds_nothing_to_the_next(searching, tmp_path):
    QgsProject.instance().clear()
    tasks_end()
    assert not QgsProject.instance().mapLayers()
    assert not list((tmp_path / "results").iterdir())
    assert (searching.run_bar.busy, message(searching)) == (False, "")


def test_a_moved_project_reopens_with_its_panel_result_and_styles(panel, town, tmp_path):
    project, first, second = QgsProject.instance(), tmp_path / "first", tmp_path / "second"
    shutil.copytree(town.parent, first / "town")
    panel.form.results_folder.setFilePath(str(first / "plans"))
    cost = plan(panel, first / "town/study.json").plan.costs.total
    panel.form.parts["network"].editors["voltage_kv"].set(11)
    state = panel.form.state()
    assert project.write(str(first / "p.qgz"))
    project.clear()
    assert panel.session.result is None
    assert panel.form.state()["network"]["voltage_kv"] == 20
    shutil.copytree(first, second)

    assert project.read(str(second / "p.qgz"))
    assert panel.form.state() == state
    assert (panel.session.result.plan.costs.total, panel.session.result.folder.parent) == (
        cost,
        second / "plans",
    )
    assert len(project.mapLayers()) == 3 + len(ROLES)
    assert panel.session.result.layers()["service_areas"].renderer().type() == "categorizedSymbol"


def test_a_study_is_saved_even_if_the_copies_of_its_layers_stay_locked(
    panel, town, tmp_path, windows
):
    open_study(panel, town)
    layer_named("Customers").setSubsetString("peak_kva > 0")  # so that it is no plain file
    windows.scan("customers-*.gpkg")
    said = press(panel, panel.study_bar.save_button, tmp_path / "saved.json")
    windows.end_scans()
    assert said.startswith("The study is saved")
    copy = load_study(tmp_path / "saved.json").customers[0].path
    assert (copy.parents[1], QgsVectorLayer(str(copy)).featureCount()) == (tmp_path, 600)


def test_streets_that_are_chosen_but_unused_get_a_warning(panel, town):
    open_study(panel, town)
    streets = QgsVectorLayer(str(town.with_name("streets.shp")), "streets")
    panel.form.context.pickers["streets"].layers.setLayer(
        QgsProject.instance().addMapLayer(streets)
    )
    panel.form.parts["network"].editors["distance"].set("euclidean")
    assert "are not used, because the distance" in press(panel, panel.run_bar.plan_button)


def test_a_fault_of_ours_is_a_message_not_a_traceback(panel, town, monkeypatch):
    monkeypatch.setattr(commands, "plan_into", lambda *_: 1 / 0)
    open_study(panel, town)
    assert "a fault of its own (ZeroDivisionError" in press(panel, panel.run_bar.plan_button)


@pytest.mark.parametrize(("city", "mva"), [("lisbon", 733.703), ("porto", 1195.683)])
def test_a_real_city(panel, data, city, mva):
    result = plan(panel, data / city / "study.json")
    assert sum(point.mva for point in result.plan.load_points) == pytest.approx(mva, abs=5e-4)
    assert (
        referee(data, data / city / "study.json", result.folder / "plan.json")
        == "all constraints hold"
    )
