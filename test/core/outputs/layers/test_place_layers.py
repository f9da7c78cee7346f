"""The streets, barriers and wards that a result's map shows."""

import geopandas as gpd
import pytest
import shapely

from substation_planner.core import find_needs, run_study
from substation_planner.core.outputs.formats.geopackage import read_layers
from substation_planner.core.outputs.formats.shapefiles import write_shapefiles
from support.context_layers import in_metres, layer_of
from support.studies import CRS
from support.two_substations import two_substations


def layers_of(folder, **changes):
    run_study(two_substations(folder, **changes), folder / "out")
    return dict(read_layers(folder / "out/plan.gpkg"))


def test_a_study_without_them_gets_no_such_layers(tmp_path):
    assert not {"streets", "barriers", "wards", "retired_sites"} & set(layers_of(tmp_path))


def test_streets_that_feeders_do_not_follow_are_drawn_near_the_customers(tmp_path):
    lines = [(0, 0), (30, 0)], [(0, 0), (0, 2)], [(20, 20), (21, 20)]
    layers = layers_of(tmp_path, streets=layer_of(tmp_path / "streets.gpkg", *lines))
    # The customers reach 9 km east, and the map a quarter of that further.
    assert layers["streets"].length.sum() == pytest.approx(11_250 + 2000)
    assert layers["feeders"]["length_km"].tolist() == pytest.approx([1, 2, 1])


def test_streets_that_are_only_drawn_never_stop_a_plan(tmp_path):
    plan = run_study(two_substations(tmp_path, streets={"source": "gone.gpkg"}), tmp_path / "out")
    assert any("The map has no streets" in x and "gone.gpkg" in x for x in plan.warnings)


@pytest.mark.parametrize(("lakes", "kind"), [(0, "LineString"), (1, "MultiPolygon")])
def test_barriers_are_of_one_kind_so_that_a_shapefile_holds_them(tmp_path, lakes, kind):
    shapes = [[(5, -1), (5, 1)], *[shapely.box(6, 1, 7, 2)] * lakes]
    layers = layers_of(tmp_path, barriers=layer_of(tmp_path / "barriers.gpkg", *shapes))
    assert layers["barriers"].geom_type.tolist() == [kind] * len(shapes)
    write_shapefiles(tmp_path / "out", tmp_path / "shp")
    assert len(gpd.read_file(tmp_path / "shp/barriers.shp")) == len(shapes)


@pytest.mark.parametrize(
    ("column", "settings", "names"),
    [
        ("NOME", {}, ["Sé", "b"]),
        ("mayor", {}, ["a", "b"]),
        ("mayor", {"name_field": "mayor"}, ["Sé", "b"]),
    ],
)
def test_a_ward_is_named_by_its_field_or_a_plain_name_or_its_id(tmp_path, column, settings, names):
    boxes = [shapely.box(x, -1, x + 6, 3) for x in (-1, 5, 40)]
    columns = {"code": ["a", "b", "c"], column: ["Sé", None, "Far"]}
    gpd.GeoDataFrame(columns, geometry=in_metres(boxes), crs=CRS).to_file(tmp_path / "wards.gpkg")
    domains = {"method": "polygons", "source": "wards.gpkg", "id_field": "code", **settings}
    find_needs(two_substations(tmp_path, domains=domains), tmp_path / "out")
    wards = dict(read_layers(tmp_path / "out/needs.gpkg"))["wards"]
    assert wards["name"].tolist() == names
    assert wards.area.tolist() == pytest.approx([24e6, 24e6])
