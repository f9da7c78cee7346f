"""What must hold of any map of service areas."""

import geopandas as gpd
import numpy as np
import shapely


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
