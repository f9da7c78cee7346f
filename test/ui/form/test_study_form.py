import dataclasses
import json

import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer

from substation_planner.core import load_study, run_study
from substation_planner.core.study.assumptions import Economics, NetworkSettings
from substation_planner.core.study.solver_settings import SolverSettings
from support.driving import counted, layer_named, open_study, press, wait_until
from support.studies import CASES, LAST_YEAR, write_study


def add_memory_layer(name, fields, rows, crs="EPSG:32633"):
    layer = QgsVectorLayer(f"Point?crs={crs}&{fields}", name, "memory")
    for x, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(f"POINT({500_000 + x} 5000000)"))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    return QgsProject.instance().addMapLayer(layer)


@pytest.fixture
def meters(panel):
    add_memory_layer("Substations", "field=existing:string", [(0, "2x15")])
    layer = add_memory_layer(
        "Meters",
        "field=owner:string&field=peak_mw:double",
        [(100, "a", 1.5), (900, "b", 2.0), (1800, "c", 4.0)],
    )
    wait_until(panel.form.customers.pickers[0].layers.currentLayer)
    return layer


def test_likely_layers_fields_and_units_are_preselected(panel, meters):
    state = panel.form.state()
    assert (state["customers"][0]["demand_field"], state["customers"][0]["demand_unit"]) == (
        "peak_mw",
        "MW",
    )
    assert state["sites"][0]["installed_field"] == "existing"
    assert counted(panel) == f"3 customers, 7.5 MVA in {LAST_YEAR}"


def test_a_new_study_has_round_clusters_and_a_saved_one_keeps_its_cuts(panel, tmp_path):
    assert panel.form.state()["domains"]["method"] == "kmeans"
    file = write_study(tmp_path, [(0, 0, 1)], [(0, 0, "15", "")])
    file.write_text(json.dumps({**json.loads(file.read_text()), "domains": {}}))
    open_study(panel, file)
    assert panel.form.state()["domains"]["method"] == "clusters"


def test_the_total_follows_the_selection_and_further_layers(panel, meters):
    meters.selectByExpression("owner <> 'c'")
    panel.form.customers.pickers[0].selected_only.setChecked(True)
    assert counted(panel) == f"2 customers, 3.5 MVA in {LAST_YEAR}"
    panel.form.customers.add()
    panel.form.customers.pickers[1].layers.setLayer(
        add_memory_layer("Farms", "field=kva:double", [(5, 500.0)])
    )
    assert counted(panel) == f"3 customers, 4.0 MVA in {LAST_YEAR}"
    meters.removeSelection()
    assert "Layer “Meters”: nothing is selected" in counted(panel)


def test_a_study_saved_from_memory_layers_runs_without_qgis(panel, meters, tmp_path):
    panel.form.parts["solver"].editors["generations"].set(1)
    assert "were copied" in press(panel, panel.study_bar.save_button, tmp_path / "mine.json")
    plan = run_study(load_study(tmp_path / "mine.json"))
    assert sum(point.mva for point in plan.load_points) == pytest.approx(7.5)
    assert plan.substations[0].installed_mva == (15, 15)


def test_the_planners_own_customers_are_unticked_under_a_result(panel, meters):
    press(panel, panel.form.preview_button)
    root = QgsProject.instance().layerTreeRoot()
    assert not root.findLayer(meters).isVisible()
    assert root.findLayer(layer_named("Substations")).isVisible()


def test_opening_and_saving_changes_no_setting(panel, tmp_path):
    odd = {
        "network": {"voltage_kv": 13.8, "max_voltage_drop": 0.0725},
        "economics": {"interest_rate": 0.07, "loss_cost_per_kwh": 0.000123456},
        "solver": {"time_limit_s": 2.5, "generations": 2},
        "name": "<b>Odd</b>",
    }
    file = write_study(tmp_path, [(1, 1, 2)], [(0, 0, "15", "")], **odd)
    open_study(panel, file)
    press(panel, panel.study_bar.save_button, tmp_path / "again.json")
    assert load_study(tmp_path / "again.json") == load_study(file)


def test_a_study_opened_twice_loads_its_layers_once(panel, town):
    for _ in range(2):
        open_study(panel, town)
    assert len(QgsProject.instance().mapLayers()) == 3


def test_a_field_that_is_gone_is_reported(panel, tmp_path):
    file = write_study(tmp_path, [(1, 1, 2)], [(0, 0, "15", "")])
    file.write_text(json.dumps(json.loads(file.read_text())).replace('"mva"', '"load"'))
    assert "Layer “Loads” has no field “load”" in open_study(panel, file)


def test_a_removed_layer_is_not_swapped_for_another(panel, town):
    open_study(panel, town)
    QgsProject.instance().removeMapLayer(layer_named("Customers"))
    assert press(panel, panel.run_bar.plan_button) == "Customers: choose a layer."


def test_the_catalogues_are_editable_and_a_bad_cell_is_named(panel):
    open_study(panel, CASES / "block-17/study.json")
    cell = panel.form.parts["transformers"].table.item(1, 1)
    cell.setText("cheap")
    assert "Transformers, row 2, Cost: give a number" in press(panel, panel.run_bar.plan_button)
    cell.setText("1234.5")
    press(panel, panel.run_bar.plan_button)
    assert panel.session.result.study.transformers[1].cost == 1234.5


def test_every_assumption_has_an_editor_with_a_tooltip(panel):
    for key, kind in (
        ("network", NetworkSettings),
        ("economics", Economics),
        ("solver", SolverSettings),
    ):
        for field in dataclasses.fields(kind):
            if field.name not in ("firm", "lead_years"):  # which have forms of their own
                assert panel.form.parts[key].editors[field.name].widget.toolTip()
    assert panel.form.assumptions.isCollapsed()


def test_firm_capacity_build_years_and_scenarios_reach_the_saved_study(panel, meters, tmp_path):
    options, scenarios = panel.form.resilience, panel.form.scenarios
    options.restore({"network": {"firm": {"transfer_share": 0.3}}, "staging": True})
    scenarios.name.restore({"name": "Plant"})
    scenarios.prices.editors["interest_rate"].set(0.05)
    scenarios.customers.layers.setLayer(add_memory_layer("Plant", "field=mva:double", [(5, 9.0)]))
    scenarios.add_button.click()
    press(panel, panel.study_bar.save_button, tmp_path / "mine.json")
    study = load_study(tmp_path / "mine.json")
    assert (study.network.firm.transfer_share, study.staging) == (0.3, True)
    plant = study.under(study.scenarios[1])
    assert (plant.economics.interest_rate, plant.customers[1].demand_unit) == (0.05, "MVA")
    assert plant.customers[1].path.exists()
    open_study(panel, tmp_path / "mine.json", generations=None)
    press(panel, panel.study_bar.save_button, tmp_path / "again.json")
    assert load_study(tmp_path / "again.json") == study


def test_a_scenarios_typed_price_outlasts_changes_to_the_economics(panel):
    economics, prices = panel.form.parts["economics"], panel.form.scenarios.prices
    prices.editors["interest_rate"].set(0.05)
    economics.editors["years"].set(12)
    economics.editors["loss_cost_per_kwh"].set(0.2)
    economics.editors["interest_rate"].set(0.07)
    panel.form.scenarios.add_button.click()
    assert panel.form.state()["scenarios"][1]["changes"] == {"economics": {"interest_rate": 0.05}}
