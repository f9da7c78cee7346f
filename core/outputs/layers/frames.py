"""The form that all map layers have: GeoDataFrames, by the names of the layers."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np

from ...inputs.parsing.crs import known_crs

Layers = dict[str, gpd.GeoDataFrame]


def layer_of(columns: Any, geometry: np.ndarray, crs: str) -> gpd.GeoDataFrame:
    """Return a layer of these columns, or rows, with one shape for each row."""
    shapes = gpd.GeoSeries(geometry, crs=known_crs(crs))
    return gpd.GeoDataFrame(columns, geometry=shapes, copy=True)
