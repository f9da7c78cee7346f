"""What must hold of any map of service areas."""

import geopandas as gpd
import numpy as np
import shapely

from substation_planner.core.geometry.segments import lengths, segments_of


def assert_tiles(shapes, owner, xy):
    """The shapes are valid, do not overlap, and each holds its own points."""
    assert shapely.is_valid(shapes).all()
    assert shapely.area(shapes).sum() - shapely.union_all(shapes).area < 1e-3
    assert shapely.intersects(shapes[owner], shapely.points(xy)).all()


def assert_sound_map(geopackage):
    areas = gpd.read_file(geopackage, layer="service_areas")
    customers = gpd.read_file(geopackage, layer="customers")
    shapes = np.array(areas.geometry)
    owner = customers["substation"].map({name: i for i, name in enumerate(areas["substation"])})
    assert_tiles(shapes, owner.to_numpy(int), shapely.get_coordinates(customers.geometry))
    one, other = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    colours = areas["colour"].to_numpy()
    assert (colours[one] != colours[other])[one != other].all()
    return shapely.union_all(shapes)


def share_along_45_degrees(areas):
    """The share of the borders between areas, by length, within 1° of a multiple of 45°."""
    one, other = shapely.STRtree(areas).query(areas, predicate="intersects")
    borders = shapely.intersection(areas[one[one < other]], areas[other[one < other]])
    segments, _ = segments_of(shapely.get_parts(borders))
    degrees = np.degrees(np.arctan2(*(segments[:, 1] - segments[:, 0]).T))
    return np.average(abs((degrees + 22.5) % 45 - 22.5) <= 1, weights=lengths(segments))
