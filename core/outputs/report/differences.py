"""Describing how one plan differs from another, in sentences and as a map layer.

Sites and domains are compared by their places, because the same id can mean another place in the
other plan. A domain is the small area whose customers are summed into one load point.
"""

from __future__ import annotations

import math
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ....i18n import tr
from ...anchoring.plans import places_in
from ...anchoring.sites import SAME_SITE_M
from ...common.formatting import abbreviated_list, change_text
from ...model.plan import Plan, Substation
from ..formats.geopackage import PLAN_LAYERS_FILE, read_layers

# Two domains are the same if at least this share of each lies in the other.
_SAME_AREA = 0.95
# They are also the same if they have as many customers, with centres this close together.
_SAME_CENTRE_M = 1.0


def site_changes(before: Plan, after: Plan) -> list[str]:
    """Return sentences on the sites that are gained, lost, moved or given other transformers."""
    old, earlier = _places(before, after.crs), _same_substations(before, after)
    gained = [row for row in after.substations if row.id not in earlier]
    lost = {row.name: row for row in before.substations if row not in earlier.values()}
    # A site with the same name at another place is one that was dragged, proposed or renumbered.
    moved = {row.name: row for row in gained if row.name in lost}
    distance_text = tr("{site} ({metres:,.0f} m away)")
    lists = {
        tr("Sites gained: {sites}."): [row.name for row in gained if row.name not in moved],
        tr("Sites lost: {sites}."): [name for name in lost if name not in moved],
        tr("Sites at another place: {sites}."): [
            distance_text.format(site=name, metres=math.dist(old[lost[name].id], (row.x, row.y)))
            for name, row in moved.items()
        ],
        tr("Other additions, in MVA: {sites}."): [
            f"{row.name} ({_works(earlier[row.id])} → {_works(row)})"
            for row in after.substations
            if row.id in earlier and _works(earlier[row.id]) != _works(row)
        ],
    }
    lines = [
        text.format(sites=abbreviated_list(names, 12)) for text, names in lists.items() if names
    ]
    same = tr("Both plans build the same substations.")
    if (before.network is None) != (after.network is None):
        caveat = tr(
            "Only one of the two plans designs its feeders, so their costs cannot be compared."
        )
        return [*(lines or [same]), caveat]
    return lines or [same if after.network else tr("Both plans build the same.")]


def _works(row: Substation) -> str:
    return change_text(row.added_mva, row.removed_mva) or "0"


def changed_domains(
    before: Plan, after: Plan, before_folder: Path, after_folder: Path
) -> gpd.GeoDataFrame | None:
    """Return the domains whose substation differs, with its name in each of the two plans.

    The polygons are read from the plans' result folders. Returns None if the plans do not have the
    same domains.
    """
    ((_, old),) = read_layers(before_folder / PLAN_LAYERS_FILE, "domains")
    ((_, new),) = read_layers(after_folder / PLAN_LAYERS_FILE, "domains")
    counterpart = (
        np.arange(len(new))
        if _have_same_load_points(before, after)
        else _counterparts(old.to_crs(new.crs), new)
    )
    if counterpart is None:
        return None
    old_supplier = old["substation"].to_numpy()[counterpart]
    earlier = {name: row.id for name, row in _same_substations(before, after).items()}
    old_name, new_name = ({x.id: x.name for x in plan.substations} for plan in (before, after))
    changes = new[["id", "mva", "geometry"]].assign(
        before=[old_name[name] for name in old_supplier], after=new["substation"].map(new_name)
    )
    return changes[new["substation"].map(earlier).to_numpy() != old_supplier]


def _places(plan: Plan, crs: str) -> dict[str, tuple[float, float]]:
    return dict(places_in({row.id: (row.x, row.y) for row in plan.substations}, plan.crs, crs))


def _same_substations(before: Plan, after: Plan) -> dict[str, Substation]:
    """Return, by the ids of `after`, the substations of `before` that stand at the same places."""
    old = _places(before, after.crs)
    earlier: dict[str, Substation] = {}
    for row in after.substations:
        metres = {x: math.dist(old[x.id], (row.x, row.y)) for x in before.substations}
        near = [x for x in metres if metres[x] <= SAME_SITE_M and x not in earlier.values()]
        if near:
            earlier[row.id] = min(near, key=lambda x: (round(metres[x]), x.id != row.id))
    return earlier


def _have_same_load_points(before: Plan, after: Plan) -> bool:
    """Return whether the load points match one by one, however their domains were drawn."""
    old = places_in({x.id: (x.x, x.y) for x in before.load_points}, before.crs, after.crs)
    return len(before.load_points) == len(after.load_points) and all(
        one.customers == other.customers
        and math.dist(old[one.id], (other.x, other.y)) < _SAME_CENTRE_M
        for one, other in zip(before.load_points, after.load_points)
    )


def _counterparts(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame) -> np.ndarray | None:
    """Return the row of `old` that has the ground of each row of `new`, or None if one has none."""
    if len(old) != len(new):
        return None
    old_shapes, new_shapes = (np.asarray(frame.geometry.array) for frame in (old, new))
    # Load points that share a position have no ground of their own, and are matched by their ids.
    rows = new["id"].map({name: row for row, name in enumerate(old["id"])}).fillna(-1).to_numpy(int)
    rows = np.array(rows)
    has_area = shapely.area(new_shapes) > 0
    inner = shapely.point_on_surface(new_shapes[has_area])
    rows[has_area] = shapely.STRtree(old_shapes).nearest(inner)
    one, other = new_shapes[has_area], old_shapes[rows[has_area]]
    common = shapely.area(shapely.intersection(one, shapely.make_valid(other)))
    is_same = common >= _SAME_AREA * np.maximum(shapely.area(one), shapely.area(other))
    return rows if is_same.all() and (rows >= 0).all() else None
