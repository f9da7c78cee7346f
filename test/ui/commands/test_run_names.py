"""A run is named by what has changed since the run before it."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProject

from substation_planner.core.study.feeder_design import FeederDesign
from substation_planner.ui.commands.run_names import run_name
from substation_planner.ui.maps.candidate_tool import add_candidate
from support.driving import choose, counted, layer_named, press
from support.two_tables import write_two_tables


@pytest.fixture
def name_of_next(panel, tmp_path):
    """Plans the two tables, and gives a function that plans once more and returns the name."""
    form = panel.form
    for layers, file in zip((form.customers, form.sites), write_two_tables(tmp_path)):
        press(panel, layers.pickers[0].file_button, file)
    form.parts["solver"].editors["generations"].set(1)
    form.domains.editors["max_mva"].set(6)

    def name_of_next():
        counted(panel)
        press(panel, panel.run_bar.plan_button)
        return panel.result_tab.runs.currentText()

    assert name_of_next() == "1. First plan"
    return name_of_next


def test_settings_are_named_with_their_values_and_kept_by_the_project(
    panel, name_of_next, tmp_path
):
    form, runs = panel.form, panel.result_tab.runs
    form.customers.pickers[0].form.editors["growth_rate"].set(0.025)
    form.parts["network"].editors["voltage_kv"].set(15)
    names = ["1. First plan", name_of_next()]
    assert names[1] == "2. Growth a year 2.5%; Feeder voltage 15 kV"
    assert QgsProject.instance().layerTreeRoot().findGroups()[0].name() == names[1]
    choose(panel, runs, names[0])
    form.parts["economics"].editors["years"].set(4)
    names.append(name_of_next())
    assert names[2] == "3. Growth a year 2.5%; Feeder voltage 15 kV; and 1 more (from run 1)"
    QgsProject.instance().write(str(tmp_path / "p.qgz"))
    QgsProject.instance().read(str(tmp_path / "p.qgz"))
    assert [runs.itemText(row) for row in range(runs.count())] == names


def test_the_feeder_design_is_named_before_other_settings(panel, name_of_next):
    before = panel.session.result
    network = replace(before.study.network, voltage_kv=15, power_factor=0.9)
    study = replace(before.study, network=network, feeder_design=FeederDesign())
    name = run_name(before, SimpleNamespace(study=study), panel.form.overrides.sites)
    assert name == "Design the feeders on; Feeder voltage 15 kV; and 1 more"


def test_edited_layers_are_named(panel, name_of_next, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_bytes(sites.read_bytes().replace(b"350 000", b"360 000"))
    assert name_of_next() == "2. sites.csv edited"
    panel.iface.mapCanvas().setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:32629"))
    press(panel, panel.form.candidate_button)
    add_candidate(layer_named("My candidates"), QgsPointXY(548_000, 4_601_000))
    assert name_of_next() == "3. With My candidates"
    add_candidate(layer_named("My candidates"), QgsPointXY(549_000, 4_601_000))
    assert name_of_next() == "4. My candidates edited"
    assert name_of_next() == "5. Same settings"
