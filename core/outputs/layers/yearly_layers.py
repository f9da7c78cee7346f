"""Building the map layers that show the substations and their service areas year by year.

Only a staged plan has them: one that gives each new transformer a build year, counted from 1.
"""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...common.formatting import units_text
from ...geometry.tiling import dissolve
from ...model.instance import Change
from ...model.plan import Plan, Substation
from .colouring import colour_areas
from .frames import Layers


def yearly_layers(plan: Plan, first_calendar_year: int, shapes: np.ndarray) -> Layers:
    """Return the layers "yearly_areas" and "yearly_substations", or none if the plan is not staged.

    Each has a row for each year and substation in service. `shapes` has, for each load point, the
    polygon of the area whose customers it stands for.
    """
    if not plan.stages:
        return {}
    substations = (*plan.substations, *retired_substations(plan))
    count = len(substations)
    index_of = {substation.id: index for index, substation in enumerate(substations)}
    in_service = {(row.substation, row.year) for row in plan.headroom}
    # Before the first substation opens, a load point has no supplier.
    suppliers = [
        [index_of.get(stage.assignment.get(x.id, ""), -1) for stage in plan.stages]
        for x in plan.load_points
    ]
    # The land that has the same suppliers through the years is joined only once.
    histories, history = np.unique(suppliers, axis=0, return_inverse=True)
    lands = dissolve(shapes, history.ravel(), len(histories))
    areas_by_year = [dissolve(lands[x >= 0], x[x >= 0], count) for x in histories.T]
    # Coloured by all the land that each ever serves, so a substation keeps its colour.
    owners = np.tile(np.arange(count), len(areas_by_year))
    colours = colour_areas(dissolve(np.concatenate(areas_by_year), owners, count))

    area_rows, substation_rows = [], []
    for stage, areas in zip(plan.stages, areas_by_year):
        for substation, area, colour in zip(substations, areas, colours):
            common = {
                "substation": substation.id,
                "name": substation.name,
                "year": stage.year,
                "calendar": first_calendar_year + stage.year - 1,
            }
            if not area.is_empty:
                area_rows.append({**common, "colour": colour, "geometry": area})
            state = _state_in_year(substation, stage.year)
            if (substation.id, stage.year) in in_service:
                point = shapely.Point(substation.x, substation.y)
                substation_rows.append({**common, **state, "geometry": point})
    return {
        "yearly_areas": gpd.GeoDataFrame(area_rows, crs=plan.crs),
        "yearly_substations": gpd.GeoDataFrame(substation_rows, crs=plan.crs),
    }


def retired_substations(plan: Plan) -> list[Substation]:
    """Return the substations that the plan closes, which may serve in its first years."""
    kept = {substation.id for substation in plan.substations}
    return [
        Substation(x.id, x.name, x.x, x.y, "existing", x.installed_mva, (), x.capacity_mva, 0, 0, 0)
        for x in (plan.needs.substations if plan.needs else ())
        if x.id not in kept
    ]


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
    removals = zip(substation.removed_mva, substation.removed_years or ())
    removed = tuple(mva for mva, removed_in in removals if removed_in <= year)
    units = Change(tuple(added), removed).applied_to(tuple(before))
    return {"status": status, "units": units_text(units), "added": units_text(added)}
