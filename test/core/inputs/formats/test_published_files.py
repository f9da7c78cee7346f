"""Real files, read as their source notes say."""

import numpy as np
import pytest
import shapely

from substation_planner.core import InputError
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.demand import read_demand
from substation_planner.core.inputs.formats.open_layer import read_layer, read_rows
from substation_planner.core.inputs.parsing.numbers import read_numbers
from substation_planner.core.inputs.wards import read_wards
from substation_planner.core.study.layers import CustomerLayer
from substation_planner.core.study.schema import DemandStudy
from substation_planner.core.workflow.prepare import aggregate


def layer_in(data, folder, **settings):
    files = (data / "awkward" / folder).iterdir()
    (file,) = (file for file in files if file.suffix.lower() in (".shp", ".zip"))
    return CustomerLayer(str(file), **settings)


@pytest.mark.parametrize(
    ("folder", "settings", "count", "row", "text", "degrees"),
    [
        ("ohio_stateplane_feet", {"id_field": "LSN"}, 347, 0, "775 NILES RD SE", (-80.8, 41.2)),
        ("tuscany_latin1_no_cpg", {"id_field": "indirizzo"}, 19, 0, "VIA CARLO CARRÀ", (10.2, 44)),
        (
            "brussels_zip_subfolder",
            {"id_field": "PW_NAME_FR"},
            666,
            4,
            "Cité Fontainas",
            (4.3, 50.8),
        ),
        (
            "alameda_mixed_case_ext",
            {"id_field": "ADDRESS"},
            2849,
            0,
            "2127 BROADWAY",
            (-122.3, 37.8),
        ),
        (
            "sanfrancisco_geographic",
            {"id_field": "ADDRESS"},
            7284,
            0,
            "7 OCTAVIA ST",
            (-122.4, 37.8),
        ),
        ("berkeley_compound_crs", {"id_field": "StreetName"}, 746, 0, "ATHERTON", (-122.3, 37.9)),
        (
            "chicago_no_prj",
            {"id_field": "COMMUNITY", "crs": "EPSG:3435"},
            77,
            0,
            "ROGERS PARK",
            (-87.7, 41.8),
        ),
        (
            "tokyo_invalid_polygons",
            {"id_field": "AREANAME"},
            262,
            0,
            "Tsuchiura-shi",
            (139.7, 35.8),
        ),
        (
            "ontario_multipoint",
            {"id_field": "ATLAS_P", "crs": "EPSG:26917"},
            1,
            0,
            "35044124",
            (-81.2, 42.9),
        ),
    ],
)
def test_as_customers(data, folder, settings, count, row, text, degrees):
    study = DemandStudy((layer_in(data, folder, **settings),))
    demand, load_points = aggregate(study, NO_MONITOR)
    assert (len(demand.customers.ids), demand.customers.ids[row]) == (count, text)
    assert demand.centre == pytest.approx(degrees, abs=0.5)
    assert load_points.mva.sum() == pytest.approx(count / 1000)


@pytest.mark.parametrize(
    "folder",
    ["chicago_no_prj", "masspoints_pointz", "highways_null_geometry", "ontario_multipoint"],
)
def test_with_no_crs_it_asks_for_one(data, folder):
    with pytest.raises(InputError, match="does not say which coordinate system it uses"):
        read_layer(layer_in(data, folder), NO_MONITOR)


def test_the_other_readings(data):
    parcels = read_layer(
        layer_in(data, "berkeley_compound_crs", demand_field="BldgSqft"), NO_MONITOR
    )
    assert np.nansum(read_numbers(parcels, "BldgSqft")) == 9_015_139
    masses = read_rows(layer_in(data, "masspoints_pointz"), NO_MONITOR).geometry
    assert (len(masses), masses[0].x) == (815, pytest.approx(6295355.92))
    highways = read_rows(layer_in(data, "highways_null_geometry"), NO_MONITOR).geometry
    assert (len(highways), shapely.is_missing(highways).sum()) == (124, 24)
    tokyo = read_layer(layer_in(data, "tokyo_invalid_polygons"), NO_MONITOR)
    wards = read_wards(tokyo, tokyo.crs, shapely.get_coordinates(tokyo.geometry))
    assert "repaired in memory (rows 3, 10, 22, 74, 116 and 5 more)" in wards.warnings[0]
    assert shapely.is_valid(wards.shapes).all()
    stacked = read_demand(DemandStudy((layer_in(data, "sanfrancisco_geographic"),)), NO_MONITOR)
    assert len(np.unique(stacked.customers.xy, axis=0)) == 1423


def test_tapejara_loses_no_energy(data):
    source = {"source": str(data / "tapejara/tapejara.gpkg")}
    energy = {**source, "demand_field": "kwh_2024", "demand_unit": "kWh/year"}
    layers = [{**energy, "layer": name} for name in ("customers_lv", "customers_mv")]
    domains = {**source, "layer": "service_area", "method": "polygons", "max_mva": 2}
    study = DemandStudy.from_document({"customers": layers, "domains": domains})
    _, load_points = aggregate(study, NO_MONITOR)
    assert load_points.customers.sum() == 13_340
    assert load_points.mva.sum() * 1000 * 8760 * 0.56 == pytest.approx(
        41_388_746 + 41_884_327, abs=1
    )
