"""Building the map layers of the room for new load, and of today's feeders if nothing is done."""

from __future__ import annotations

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...evaluation.network import NetworkCheck
from ...geometry.segments import lines_along
from ...geometry.tiling import members_of
from ...model.hosting import LIMIT_LABELS, NodeHosting
from ...model.needs import Needs
from .frames import layer_of


def hosting_layer(
    check: NetworkCheck, by_prefix: Mapping[str, NodeHosting], crs: str
) -> gpd.GeoDataFrame:
    """Return a row for each node that has supply, drawn as the section that leads to it.

    A node at a busbar itself has none. Each hosting capacity gets three columns, whose names
    start with its prefix.
    """
    order, feeders = check.topology.order, check.feeders()
    is_on_line = check.is_beyond_busbar[order]
    nodes = order[is_on_line]
    feeder = check.topology.feeder[nodes].tolist()
    columns: dict[str, object] = {
        "node": [check.network.nodes[x].id for x in nodes.tolist()],
        "feeder": [feeders[x].id for x in feeder],
        "substation": [feeders[x].substation for x in feeder],
    }
    for prefix, hosting in by_prefix.items():
        columns[f"{prefix}hosting_mva"] = hosting.mva[nodes]
        columns[f"{prefix}limited_by"] = [LIMIT_LABELS[x] for x in hosting.limit[nodes]]
        columns[f"{prefix}limited_at"] = hosting.at[nodes]
    return layer_of(columns, _lines(check)[is_on_line], crs)


def feeder_needs_layer(check: NetworkCheck, needs: Needs) -> gpd.GeoDataFrame:
    """Return a row for each of today's feeders, with its first year over a limit."""
    lines, feeder = _lines(check), check.topology.feeder[check.topology.order]
    trees = [shapely.multilinestrings(lines[x]) for x in members_of(feeder, len(needs.feeders))]
    rows = [
        {
            "feeder": need.id,
            "substation": need.substation,
            "load_today": need.load_mva[0],
            "load_last": need.load_mva[-1],
            "loading_today": need.loading[0],
            "loading_last": need.loading[-1],
            "lowest_today": need.lowest_voltage_pu[0],
            "lowest_last": need.lowest_voltage_pu[-1],
            "over_today": int(need.first_overload_year == 0),
            "first_overload": needs.calendar_year(need.first_overload_year),
            "limited_by": need.limits_text,
        }
        for need in needs.feeders
    ]
    # A column with blanks needs its type stated, or it may be written as text.
    figures = ("loading_today", "loading_last", "lowest_today", "lowest_last")
    table = pd.DataFrame(rows).astype({"first_overload": "Int64", **dict.fromkeys(figures, float)})
    return layer_of(table, shapely.line_merge(np.array(trees, dtype=object)), needs.crs)


def _lines(check: NetworkCheck) -> np.ndarray:
    """Return the section above each node that has supply, in the order of the tracing."""
    sections = check.topology.section[check.topology.order]
    routes = [check.network.sections[x].route for x in sections.tolist()]
    return lines_along(check.arrays.xy[check.arrays.ends[sections]], routes)
