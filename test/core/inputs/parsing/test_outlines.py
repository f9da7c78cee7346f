"""Closed lines as areas."""

import geopandas as gpd
import numpy as np
import shapely

from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.demand import read_demand
from substation_planner.core.inputs.parsing.outlines import outlines_as_polygons
from substation_planner.core.study.schema import DemandStudy
from support.studies import ORIGIN, write_layer

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)]


def test_wards_from_a_drawing(tmp_path):
    outline = shapely.LineString(np.add(SQUARE, ORIGIN))
    gpd.GeoDataFrame(geometry=[outline], crs=32633).to_file(tmp_path / "w.dxf", driver="DXF")
    document = {
        "customers": {"source": write_layer(tmp_path / "c.gpkg", [outline.centroid])},
        "domains": {"method": "polygons", "source": str(tmp_path / "w.dxf"), "crs": "EPSG:32633"},
    }
    wards = read_demand(DemandStudy.from_document(document), NO_MONITOR).wards
    assert shapely.area(wards.shapes).round(3).tolist() == [100]


def test_holes_pieces_small_gaps_and_open_lines():
    lines = [
        shapely.MultiLineString([SQUARE, np.divide(SQUARE, 2) + 1]),
        shapely.MultiLineString([SQUARE[:3], SQUARE[2:]]),
        shapely.LineString([*SQUARE[:-1], (0, 0.1)]),
        shapely.LineString(SQUARE[:-1]),
        None,
    ]
    assert shapely.area(outlines_as_polygons(np.array(lines)))[:4].tolist() == [75, 100, 100, 0]


def test_a_roundabout_among_streets_is_no_area():
    streets = [shapely.LineString(SQUARE), *[shapely.LineString(SQUARE[:2])] * 9]
    assert not shapely.area(outlines_as_polygons(np.array(streets))).any()
