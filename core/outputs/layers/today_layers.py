"""Building the map layers that start from today: the need, the headroom and the load that moves.

The need is what becomes of today's substations if nothing is done. A substation's headroom is the
load that it can still take. A supplier is "inferred" if the plugin had to work it out.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...common.formatting import units_text
from ...geometry.tiling import dissolve
from ...inputs.parsing.crs import known_crs
from ...model.needs import Needs
from ...model.plan import Plan
from .colouring import colour_areas
from .frames import Layers

# A column with blanks needs its type stated, or it may be written as text.
_TYPES = {
    "firm_mva": float,
    "firm_headroom_mva": float,
    "first_overload": "Int64",
    "first_over_firm": "Int64",
}


def needs_layers(needs: Needs, load_ids: Sequence[str], shapes: np.ndarray) -> Layers:
    """Return the layers of doing nothing. `shapes` has the domain of each of `load_ids`."""
    return {
        **_todays_network(needs, load_ids, shapes),
        "headroom": _layer(_headroom_rows(needs, None, needs.first_year), needs.crs),
    }


def today_layers(plan: Plan, first_year: int, shapes: np.ndarray) -> Layers:
    """Return a plan's headroom and, if substations exist today, the need and the load that moves.

    `shapes` has the polygon of each load point's domain.
    """
    layers = {"headroom": _layer(_headroom_rows(plan.needs, plan, first_year), plan.crs)}
    if plan.needs:
        layers.update(_todays_network(plan.needs, [x.id for x in plan.load_points], shapes))
        if moved := _moved_rows(plan, plan.needs, shapes):
            layers["moved_load"] = _layer(moved, plan.crs)
    return layers


def _todays_network(needs: Needs, load_ids: Sequence[str], shapes: np.ndarray) -> Layers:
    """Return the existing substations, and the areas of those that supply load."""
    rows = [
        {
            "substation": need.id,
            "name": need.name,
            "units": units_text(need.installed_mva),
            "capacity_mva": need.capacity_mva,
            "limit_mva": need.limit_mva,
            "firm_mva": need.firm_mva,
            "load_today": need.load_mva[0],
            "load_last": need.load_mva[-1],
            "first_overload": needs.calendar_year(need.first_overload_year),
            "first_over_firm": needs.calendar_year(need.first_over_firm_year),
            "inferred": int(need.is_inferred),
            "geometry": shapely.Point(need.x, need.y),
        }
        for need in needs.substations
    ]
    index_of = {need.id: index for index, need in enumerate(needs.substations)}
    supplier = np.array([index_of[needs.assignment[load]] for load in load_ids])
    areas = dissolve(shapes, supplier, len(rows))
    area_rows = [
        {**row, "colour": colour, "geometry": area}
        for row, colour, area in zip(rows, colour_areas(areas), areas)
    ]
    supplies_load = np.bincount(supplier, minlength=len(rows)) > 0
    return {
        "today_substations": _layer(rows, needs.crs),
        "today_areas": _layer(area_rows, needs.crs)[supplies_load],
    }


def _headroom_rows(needs: Needs | None, plan: Plan | None, first_year: int) -> list[dict[str, Any]]:
    """Return a row for each substation and year, first without the plan and then with it."""
    sites = {
        site.id: (site.name, shapely.Point(site.x, site.y))
        for record in (needs, plan)
        if record
        for site in record.substations
    }
    cases = (needs.headroom() if needs else (), plan.headroom if plan else ())
    return [
        {
            "substation": row.substation,
            "name": sites[row.substation][0],
            "year": row.year,
            "calendar": first_year + row.year - 1,
            "with_plan": with_plan,
            "load_mva": row.load_mva,
            "capacity_mva": row.capacity_mva,
            "firm_mva": row.firm_mva,
            "headroom_mva": row.headroom_mva,
            "firm_headroom_mva": row.firm_headroom_mva,
            "geometry": sites[row.substation][1],
        }
        for with_plan, rows in enumerate(cases)
        for row in rows
    ]


def _moved_rows(plan: Plan, needs: Needs, shapes: np.ndarray) -> list[dict[str, Any]]:
    """Return a row for each domain whose supplier in the plan's last year is not today's."""
    names, inferred = plan.site_names(), set(needs.inferred)
    shape_of = {point.id: shape for point, shape in zip(plan.load_points, shapes)}
    return [
        {
            "load_point": point.id,
            "from_id": needs.assignment[point.id],
            "from_name": names[needs.assignment[point.id]],
            "substation": plan.assignment[point.id],
            "name": names[plan.assignment[point.id]],
            "mva": point.mva,
            "customers": point.customers,
            "inferred": int(point.id in inferred),
            "geometry": shape_of[point.id],
        }
        for point in plan.moved_load()
    ]


def _layer(rows: list[dict[str, Any]], crs: str) -> gpd.GeoDataFrame:
    table = pd.DataFrame(rows)
    types = {name: kind for name, kind in _TYPES.items() if name in table}
    return gpd.GeoDataFrame(table.astype(types), crs=known_crs(crs))
