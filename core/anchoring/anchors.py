"""Writing and reading an anchor, which is the place that an id stood for.

An anchor is a point or an area as WKT, in degrees of longitude and latitude, so that it does not
depend on the study's working coordinate system.
"""

from __future__ import annotations

import numpy as np
import pyproj
import shapely

from ...i18n import tr
from ..common.errors import InputError
from ..inputs.parsing.crs import DEGREES, transformer_between

# Seven decimals of a degree are about a centimetre.
_DECIMALS = 7


def anchor_text(shape: shapely.Geometry, crs: str) -> str:
    """Return the anchor of a shape that is in `crs`."""
    return str(shapely.to_wkt(transformed(shape, crs, DEGREES), rounding_precision=_DECIMALS))


def anchor_shape(name: str, text: str, crs: str) -> shapely.Geometry:
    """Return the shape, in `crs`, of the anchor that is recorded for the id `name`."""
    shape = shapely.from_wkt(text, on_invalid="ignore")
    shape = None if shape is None or shape.is_empty else transformed(shape, DEGREES, crs)
    if shape is None or not np.isfinite(shapely.get_coordinates(shape)).all():
        message = tr(
            "The anchor of {id} is not a place in degrees, such as POINT (15.02 45.1). Correct or "
            "remove it under the key anchors."
        )
        raise InputError(message.format(id=name))
    return shapely.make_valid(shape)


def transformed(shape: shapely.Geometry, source: pyproj.CRS | str, target: str) -> shapely.Geometry:
    """Return the shape in another coordinate system."""
    transformer = transformer_between(source, target)
    return shapely.transform(
        shape, lambda xy: np.column_stack(transformer.transform(*xy.T.tolist()))
    )
