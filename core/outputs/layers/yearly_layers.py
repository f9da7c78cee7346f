"""Building the map layers that show the substations and their service areas year by year.

Only a staged plan has them: one that gives each new transformer a build year, counted from 1.
"""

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
    """Return the calendar year of the plan's year 1, which is next year unless it is set."""
    return economics.first_year or date.today().year + 1


def yearly_layers(plan: Plan, first_calendar_year: int, shapes: np.ndarray) -> Layers:
    """Return the layers "yearly_areas" and "yearly_substations", or none if the plan is not staged.

    Each has a row for each year and substation in service. `shapes` has, for each load point, the
    polygon of the area whose customers it stands for.
    """
    if not plan.stages:
        return {}
    count = len(plan.substations)
    index_of = {substation.id: index for index, substation in enumerate(plan.substations)}
    areas_by_year = []
    for stage in plan.stages:
        assignment = [index_of[stage.assignment[point.id]] for point in plan.load_points]
        areas_by_year.append(dissolve(shapes, np.array(assignment), count))
    # Coloured by all the land that each ever serves, so a substation keeps its colour.
    owners = np.tile(np.arange(count), len(areas_by_year))
    colours = colour_areas(dissolve(np.concatenate(areas_by_year), owners, count))

    area_rows, substation_rows = [], []
    for stage, areas in zip(plan.stages, areas_by_year):
        for substation, area, colour in zip(plan.substations, areas, colours):
            common = {
                "substation": substation.id,
                "name": substation.name,
                "year": stage.year,
                "calendar": first_calendar_year + stage.year - 1,
            }
            if not area.is_empty:
                area_rows.append({**common, "colour": colour, "geometry": area})
            state = _state_in_year(substation, stage.year)
            if state["units"]:
                point = shapely.Point(substation.x, substation.y)
                substation_rows.append({**common, **state, "geometry": point})
    return {
        "yearly_areas": gpd.GeoDataFrame(area_rows, crs=plan.crs),
        "yearly_substations": gpd.GeoDataFrame(substation_rows, crs=plan.crs),
    }


def _state_in_year(substation: Substation, year: int) -> dict[str, str]:
    """Return the columns on a substation's transformers. The status is that of this very year."""
    additions = list(zip(substation.added_mva, substation.added_years or ()))
    before = [*substation.installed_mva, *(mva for mva, built in additions if built < year)]
    added = [mva for mva, built in additions if built == year]
    if not added:
        status = "existing"
    elif before:
        status = "expanded"
    else:
        status = "new"
    return {"status": status, "units": units_text(before + added), "added": units_text(added)}
