"""How one plan differs from another."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd

from ....i18n import tr
from ...common.formatting import abbreviated_list, units_text
from ...model.plan import Plan
from ..formats.geopackage import PLAN_LAYERS_FILE, read_layers


def site_changes(before: Plan, after: Plan) -> list[str]:
    old, new = ({row.id: row for row in plan.substations} for plan in (before, after))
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
    """The domains whose supplier differs. None if the plans do not share their load points."""
    places = [
        {(p.id, round(p.x, -2), round(p.y, -2)) for p in x.load_points} for x in (before, after)
    ]
    if before.assignment.keys() != after.assignment.keys() or not places[0] & places[1]:
        return None
    ((_, domains),) = read_layers(after_folder / PLAN_LAYERS_FILE, "domains")
    domains = domains[domains["id"].map(before.assignment) != domains["substation"]]
    suppliers = {
        column: domains["id"]
        .map(plan.assignment)
        .map({row.id: row.name for row in plan.substations})
        for column, plan in (("before", before), ("after", after))
    }
    return domains[["id", "mva", "geometry"]].assign(**suppliers)
