"""A QGIS project that a released version saved still opens whole."""

import json
from xml.etree import ElementTree

import pytest
from qgis.core import QgsProject

from support.documents import keys_of
from support.driving import choose, message, press, wait_until


@pytest.fixture
def reopened(panel, released):
    assert QgsProject.instance().read(str(released / "project.qgs"))
    assert message(panel) == ""
    return panel


def test_the_form_has_every_setting(reopened, released):
    tree = ElementTree.parse(released / "project.qgs")
    saved = json.loads(tree.findtext("properties/substation_planner/panel"))["form"]
    assert {"pins", "site_rules", "scenarios", "streets", "candidates"} <= saved.keys()
    assert keys_of(saved, reopened.form.state()) == saved
    assert reopened.form.results_folder.filePath() == str(released / "runs")


def test_the_runs_have_their_layers_and_none_is_added_again(reopened, released):
    project, view = QgsProject.instance(), reopened.result_tab
    assert reopened.session.result.folder == released / "runs/second run"
    assert view.costs.amounts["total"].text() == "1,897,413 EUR"
    assert view.runs.count() == 4
    choose(reopened, view.runs, "1. first run")
    assert view.costs.amounts["total"].text() == "1,939,901 EUR"
    choose(reopened, view.runs, "4. second run")
    assert view.themes.currentText() == "Loading"
    assert len(project.mapLayers()) == 37
    assert all(layer.isValid() and layer.featureCount() for layer in project.mapLayers().values())


def test_the_saved_layout_is_the_one_that_is_exported(reopened, tmp_path):
    assert "is saved" in press(reopened, reopened.result_tab.export_button, tmp_path / "map.png")
    assert len(QgsProject.instance().layoutManager().printLayouts()) == 1


def test_what_if_prices_the_saved_plan(reopened):
    reopened.tabs.setCurrentIndex(2)
    wait_until(lambda: not reopened.run_bar.busy)
    assert reopened.what_if.verdict.text() == "The plan meets every limit."
    assert reopened.what_if.costs.changes["total"].text() == "+0"


def test_planning_again_gives_the_saved_plan(reopened):
    saved = reopened.session.result
    press(reopened, reopened.run_bar.plan_button)
    assert reopened.session.result.folder != saved.folder
    assert reopened.session.result.plan.assignment == saved.plan.assignment
    assert reopened.session.result.plan.costs.total == pytest.approx(saved.plan.costs.total)
