"""Layers of streets, barriers and land for small studies. Shapes are in km, like their loads."""

import shapely

from support.studies import ORIGIN, write_layer


def layer_of(path, *shapes):
    shapes = [shapely.LineString(shape) if isinstance(shape, list) else shape for shape in shapes]
    return {"source": write_layer(path, in_metres(shapes))}


def in_metres(shapes):
    return shapely.transform(shapes, lambda km: ORIGIN + 1000 * km)
