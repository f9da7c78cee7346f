"""Laying an earlier plan over the present sites and load points, by place and not by id."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..inputs.parsing.crs import parse_crs
from ..model.given_plan import GivenPlan
from .anchors import transformed
from .overrides import Ground
from .sites import Places, follow_sites


def follow_plan(given: GivenPlan, ground: Ground) -> tuple[GivenPlan, list[str]]:
    """Return the plan by the present ids, and warnings. A plan without places stays as it is.

    A substation that is not found gets an id that no site has, and that tells where it stood.
    """
    places = places_in(given.places, given.crs, ground.crs)
    in_service = {name: place for name, place in places.items() if name in given.added_mva}
    site_id, warnings = follow_sites(in_service, ground.sites)
    for name in in_service.keys() - site_id.keys():
        x, y = in_service[name]
        site_id[name] = tr("{id} (at {x:,.0f}, {y:,.0f})").format(id=name, x=x, y=y)
    assignment, load_warnings = _follow_load_points(given, ground)
    followed = given._replace(
        added_mva={site_id.get(name, name): units for name, units in given.added_mva.items()},
        removed_mva={site_id.get(name, name): units for name, units in given.removed_mva.items()},
        assignment={load: site_id.get(site, site) for load, site in assignment.items()},
    )
    return followed, warnings + load_warnings


def places_in(places: Places, source: str, target: str) -> Places:
    """Return the places in the coordinate system `target`. No `source` means that they are."""
    if not places or source in ("", target):
        return places
    points = transformed(shapely.multipoints(list(places.values())), parse_crs(source), target)
    return {name: (x, y) for name, (x, y) in zip(places, shapely.get_coordinates(points).tolist())}


def _follow_load_points(given: GivenPlan, ground: Ground) -> tuple[dict[str, str], list[str]]:
    """If the load points are numbered anew, give each the supplier of the plan's nearest one."""
    places, points = places_in(given.load_places, given.crs, ground.crs), ground.loads.points
    if not places:
        return dict(given.assignment), []
    names, row_of = list(places), {name: row for row, name in enumerate(places)}
    plan_xy = np.array(list(places.values()))
    nearest_m, nearest = cKDTree(plan_xy).query(points.xy)
    moved = [
        name
        for name, xy, least_m in zip(points.ids, points.xy, nearest_m)
        if name in row_of
        and name not in ground.loads.stable_ids
        and np.hypot(*(plan_xy[row_of[name]] - xy)) > least_m + 0.1
    ]
    if not moved:
        return dict(given.assignment), []
    text = tr(
        "The load points {ids} are no longer where the plan has them. Every load point was given "
        "the supplier of the plan's nearest one."
    )
    assignment = {name: given.assignment.get(names[x], "") for name, x in zip(points.ids, nearest)}
    return assignment, [text.format(ids=abbreviated_list(moved))]
