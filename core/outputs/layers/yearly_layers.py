"""The service areas and substations of each year of a staged plan."""

from __future__ import annotations

from datetime import date

import geopandas as gpd
import numpy as np
import shapely

from ...common.formatting import units_text
from ...geometry.tiling import dissolve
from ...model.plan import Plan, Substation
from ...study.assumptions import Economics
from .colouring import colour_areas
from .plan_layers import Layers


def first_year(economics: Economics) -> int:
    return economics.first_year or date.today().year + 1


def yearly_layers(plan: Plan, first_calendar_year: int, shapes: np.ndarray) -> Layers:
    if not plan.stages:
        return {}
    index_of, count = (
        {row.id: index for index, row in enumerate(plan.substations)},
        len(plan.substations),
    )
    suppliers = [
        [index_of[stage.assignment[p.id]] for p in plan.load_points] for stage in plan.stages
    ]
    areas = [dissolve(shapes, np.array(supplier), count) for supplier in suppliers]
    # Coloured by all the land that each ever serves, so a substation keeps its colour.
    colours = colour_areas(
        dissolve(np.concatenate(areas), np.tile(np.arange(count), len(areas)), count)
    )
    area_rows, site_rows = [], []
    for stage, of_year in zip(plan.stages, areas):
        for row, area, colour in zip(plan.substations, of_year, colours):
            about = {"substation": row.id, "name": row.name, "year": stage.year}
            about["calendar"] = first_calendar_year + stage.year - 1
            if not area.is_empty:
                area_rows.append({**about, "colour": colour, "geometry": area})
            if (state := _state(row, stage.year))["units"]:
                site_rows.append({**about, **state, "geometry": shapely.Point(row.x, row.y)})
    rows = {"yearly_areas": area_rows, "yearly_substations": site_rows}
    return {name: gpd.GeoDataFrame(table, crs=plan.crs) for name, table in rows.items()}


def _state(row: Substation, year: int) -> dict[str, str]:
    """Its status says what happens in that very year."""
    dated = list(zip(row.added_mva, row.added_years or ()))
    before = [*row.installed_mva, *(mva for mva, built in dated if built < year)]
    added = [mva for mva, built in dated if built == year]
    status = ("expanded" if before else "new") if added else "existing"
    return {"status": status, "units": units_text(before + added), "added": units_text(added)}
