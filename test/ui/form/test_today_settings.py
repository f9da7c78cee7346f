"""The settings about today's network are in the form, and are kept wherever the form is."""

import json

import geopandas as gpd
import shapely
from qgis.core import QgsProject

from substation_planner.core import load_study
from support.driving import open_study, press
from support.studies import write_study
from support.two_substations import two_substations


def test_every_setting_survives_the_study_file_and_the_project(panel, tmp_path):
    line = shapely.LineString([(500_000, 5_004_000), (510_000, 5_004_000)])
    gpd.GeoDataFrame(geometry=[line], crs="EPSG:32633").to_file(tmp_path / "hv.gpkg")
    two_substations(
        tmp_path,
        load_columns={"fed": ["S1", "S1", "S2"], "use": [1, 0.5, 1], "since": ["", "2031", ""]},
        site_columns={"peak": [12, 4, ""]},
        customers={"supplier_field": "fed", "scale_field": "use", "year_field": "since"},
        sites={"peak_field": "peak"},
        site_rules={"S2": {"rule": "retired"}},
        network={"replace_units": True},
        economics={"removal_cost": 7000, "lead_years": {"expansion": 2, "new_site": 3}},
        hv_lines={"source": "hv.gpkg", "cost_per_km": 90_000},
        staging=True,
        alternatives=True,
    )
    open_study(panel, tmp_path / "study.json", generations=None)
    project = QgsProject.instance()
    project.write(str(tmp_path / "p.qgz"))
    project.clear()
    project.read(str(tmp_path / "p.qgz"))
    assert "is saved" in press(panel, panel.study_bar.save_button, tmp_path / "again.json")
    again = load_study(tmp_path / "again.json")
    (customers,), (sites,) = again.customers, again.sites
    fields = customers.supplier_field, customers.scale_field, customers.year_field, sites.peak_field
    assert fields == ("fed", "use", "since", "peak")
    assert again.site_rules["S2"].rule == "retired"
    assert again.network.replace_units and again.network.existing_feeders and again.alternatives
    assert again.economics.removal_cost == 7000
    assert again.economics.lead_years.to_document() == {"expansion": 2, "new_site": 3}
    assert (again.hv_lines.path, again.hv_lines.cost_per_km) == (tmp_path / "hv.gpkg", 90_000)


def test_only_a_new_study_counts_existing_feeders_unasked(panel, tmp_path, released):
    def is_on():
        return panel.form.state()["network"]["existing_feeders"]

    assert is_on()
    file = write_study(tmp_path, [(1, 1, 2)], [(0, 0, "15", "")])
    assert "existing_feeders" not in json.loads(file.read_text()).get("network", {})
    open_study(panel, file)
    assert not is_on()
    QgsProject.instance().clear()
    assert is_on()
    QgsProject.instance().read(str(released / "project.qgs"))
    assert not is_on()
