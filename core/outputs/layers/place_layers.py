"""Building the map layers that give a sense of place: the streets, the barriers and the wards."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...geometry.polygons import valid_polygons
from ...inputs.context_layers import ContextLayers
from ...inputs.demand import Demand
from .frames import Layers, layer_of

# A map shows this much land around the customers: a share of their extent, and at least so far.
_MARGIN_SHARE, _LEAST_MARGIN_M = 0.25, 1000.0
_STREET_TOLERANCE_M = 1.0
# A row costs far more to write than a line, so the streets of each square of a grid share a row.
_SQUARES_A_SIDE = 24
# In a layer that also has polygons, a barrier that is a line is drawn twice this wide.
_BARRIER_HALF_WIDTH_M = 2.0


def place_layers(demand: Demand, context: ContextLayers) -> Layers:
    """Return those of the layers "streets", "barriers" and "wards" that lie near the customers."""
    xy = demand.customers.xy
    margin_m = max(_MARGIN_SHARE * np.ptp(xy, axis=0).max(), _LEAST_MARGIN_M)
    window = shapely.box(*(xy.min(axis=0) - margin_m), *(xy.max(axis=0) + margin_m))
    layers = {}
    if context.streets is not None:
        layers["streets"] = _numbered(_streets(context.streets, window), demand.crs)
    if context.barriers is not None:
        layers["barriers"] = _numbered(_barriers(context.barriers, window), demand.crs)
    if wards := demand.wards:
        layer = layer_of({"id": wards.ids, "name": wards.names}, wards.shapes, demand.crs)
        layers["wards"] = layer[shapely.intersects(wards.shapes, window)]
    return {name: layer for name, layer in layers.items() if len(layer)}


def _streets(lines: np.ndarray, window: shapely.Polygon) -> np.ndarray:
    """Return a multi-line for each square of a grid over the window that has streets."""
    lines = _lines_within(lines, window)
    if not len(lines):
        return lines
    lines = shapely.simplify(lines, _STREET_TOLERANCE_M, preserve_topology=False)
    steps = np.floor(shapely.bounds(lines)[:, :2] / (window.length / 4 / _SQUARES_A_SIDE))
    _, square = np.unique(steps[:, 0] + 1j * steps[:, 1], return_inverse=True)
    order = np.argsort(square, kind="stable")
    return shapely.multilinestrings(lines[order], indices=square[order])


def _barriers(shapes: np.ndarray, window: shapely.Polygon) -> np.ndarray:
    """Return the barriers as lines if all of them are, and otherwise as polygons."""
    is_line = shapely.get_dimensions(shapes) == 1
    if is_line.all():
        return _lines_within(shapes, window)
    widened = shapely.buffer(shapes[is_line], _BARRIER_HALF_WIDTH_M, quad_segs=1)
    areas = valid_polygons(shapely.intersection(np.append(shapes[~is_line], widened), window))
    return areas[~shapely.is_empty(areas)]


def _lines_within(lines: np.ndarray, window: shapely.Polygon) -> np.ndarray:
    parts = shapely.get_parts(shapely.clip_by_rect(lines, *window.bounds))
    return parts[shapely.length(parts) > 0]


def _numbered(shapes: np.ndarray, crs: str) -> gpd.GeoDataFrame:
    # A shapefile needs at least one column.
    return layer_of({"row": np.arange(1, len(shapes) + 1)}, shapes, crs)
