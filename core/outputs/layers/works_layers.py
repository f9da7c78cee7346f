"""Building the map layers of a plan's works: their places, their lines and their switching."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...model.works import Work
from .frames import Layers, layer_of


def works_layers(works: Sequence[Work], sections: gpd.GeoDataFrame, first_year: int) -> Layers:
    """Return those of the layers "works", "work_lines" and "work_switches" that have any rows.

    The first has a point for each work, and the second the lines of each work that builds any. The
    third has a point for each section whose `action` is to "close" or to "open". All have the
    columns of their work. `sections` is the plan's layer of that name.
    """
    course = dict(zip(sections["id"], sections.geometry.array))
    places, lines, switches = [], [], []
    for work in works:
        row = _row(work, first_year)
        places.append((row, shapely.Point(work.x, work.y)))
        if work.sections:
            lines.append((row, shapely.MultiLineString([course[x] for x in work.sections])))
        for action, names in (("close", work.close), ("open", work.open)):
            switches += [({**row, "action": action, "id": x}, _middle(course[x])) for x in names]
    layers = {"works": places, "work_lines": lines, "work_switches": switches}
    return {
        name: layer_of([x for x, _ in rows], np.array([x for _, x in rows]), sections.crs)
        for name, rows in layers.items()
        if rows
    }


def _row(work: Work, first_year: int) -> dict[str, Any]:
    return {
        "number": work.number,
        "kind": work.kind,
        "calendar": first_year + work.year - 1,
        "description": work.description,
        "reason": work.reason,
        "substation": work.substation,
        "feeder": work.feeder,
        "length_km": float(work.length_km),
        "conductor": work.conductor,
        "cost": float(work.cost),
    }


def _middle(line: shapely.LineString) -> shapely.Point:
    # A switch has no length.
    return line.interpolate(line.length / 2)
