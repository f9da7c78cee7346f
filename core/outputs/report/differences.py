"""Describing how one plan differs from another, in sentences and as a map layer.

A domain is the small area whose customers are summed into one load point.
"""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd

from ....i18n import tr
from ...common.formatting import abbreviated_list, units_text
from ...model.plan import Plan
from ..formats.geopackage import PLAN_LAYERS_FILE, read_layers


def site_changes(before: Plan, after: Plan) -> list[str]:
    """Return sentences on the sites that are gained, lost or given other transformers."""
    old = {row.id: row for row in before.substations}
    new = {row.id: row for row in after.substations}
    resized = [
        f"{row.name} ({units_text(old[key].added_mva) or 0} → {units_text(row.added_mva) or 0})"
        for key, row in new.items()
        if key in old and old[key].added_mva != row.added_mva
    ]
    lists = {
        tr("Sites gained: {sites}."): [row.name for key, row in new.items() if key not in old],
        tr("Sites lost: {sites}."): [row.name for key, row in old.items() if key not in new],
        tr("Other additions, in MVA: {sites}."): resized,
    }
    lines = [
        text.format(sites=abbreviated_list(names, 12)) for text, names in lists.items() if names
    ]
    return lines or [tr("Both plans build the same.")]


def changed_domains(before: Plan, after: Plan, after_folder: Path) -> gpd.GeoDataFrame | None:
    """Return the domains whose substation differs, with its name in each of the two plans.

    The polygons are read from `after_folder`, the result folder of `after`. Returns None if the
    plans do not share their load points.
    """
    same_ids = before.assignment.keys() == after.assignment.keys()
    any_in_same_place = bool(_rough_places(before) & _rough_places(after))
    if not same_ids or not any_in_same_place:
        return None
    ((_, domains),) = read_layers(after_folder / PLAN_LAYERS_FILE, "domains")
    domains = domains[domains["id"].map(before.assignment) != domains["substation"]]
    suppliers = {}
    for column, plan in (("before", before), ("after", after)):
        names = {substation.id: substation.name for substation in plan.substations}
        suppliers[column] = domains["id"].map(plan.assignment).map(names)
    return domains[["id", "mva", "geometry"]].assign(**suppliers)


def _rough_places(plan: Plan) -> set[tuple[str, float, float]]:
    """Return each load point's id with its position, rounded to 100 m."""
    return {(point.id, round(point.x, -2), round(point.y, -2)) for point in plan.load_points}
