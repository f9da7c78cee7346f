"""Building the map layers of a network: its feeders, sections, supply points and open points.

A closed section runs away from its substation, whichever way the network lists its ends.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...geometry.segments import lines_along
from ...geometry.tiling import members_of
from ...model.network import LINK, SUPPLY_POINT, ExistingNetwork, Section
from ...model.network_evaluation import NetworkEvaluation
from ...study.assumptions import Conductor
from .colouring import colour_feeders, line_colour
from .frames import Layers, layer_of
from .reliability_columns import (
    fault_columns,
    feeder_columns,
    node_columns,
    tie_columns,
    tied_substations,
)

_OPEN_COLOUR = "#808080"


def network_layers(
    checked: NetworkEvaluation,
    conductors: Sequence[Conductor],
    crs: str,
    today: NetworkEvaluation | None = None,
) -> Layers:
    """Return the layers "feeders", "sections", "supply_points" and "open_points".

    With existing lines there are "switches" too, and more columns. A section's `status` is then
    "existing", "replaced" or "new", and its `open_today` stands beside `open`. The `supply` of a
    section or a supply point is "supplied", "dead" or "not_connected". A dead node has no voltage.
    Given the check of the network of `today`, feeders and supply points have its reliability too.
    """
    nodes, results = checked.network.nodes, checked.nodes
    xy = np.array([(node.x, node.y) for node in nodes])
    voltage_pu = np.where(results.voltage_pu == 0, np.nan, results.voltage_pu)
    section_columns, lines = _sections(checked, conductors, xy, voltage_pu)
    owners = _owners(checked, xy, lines)
    tied = tied_substations(checked)
    of_sections = [_of(owners, checked.sections.feeder), fault_columns(checked), tied]
    sections = layer_of(pd.DataFrame(section_columns).join(of_sections), lines, crs)
    at = np.flatnonzero([node.kind == SUPPLY_POINT for node in nodes])
    point_columns = {
        "id": [nodes[x].id for x in at],
        "mva": [abs(nodes[x].power) for x in at],
        "customers": [nodes[x].customers for x in at],
        "distance_km": results.distance_km[at],
        "voltage_pu": voltage_pu[at],
        "voltage_drop": 1 - voltage_pu[at],
    }
    if checked.existing:
        joined = {*section_columns["from_node"], *section_columns["to_node"]}
        unsupplied = ["dead" if nodes[x].id in joined else "not_connected" for x in at]
        point_columns["supply"] = np.where(results.feeder[at] >= 0, "supplied", unsupplied)
    of_points = [_of(owners, results.feeder[at]), _of(node_columns(checked, today), at)]
    points = pd.DataFrame(point_columns).join(of_points)
    members = members_of(checked.sections.feeder + 1, len(checked.feeders) + 1)[1:]
    trees = np.array([shapely.multilinestrings(lines[own]) for own in members], dtype=object)
    figures = _feeder_figures(checked, members, section_columns["from_km"])
    ties = tie_columns(checked)
    figures = figures.join(feeder_columns(checked, today, ties))
    more = [*tied, "conductor", "length_km", "cost", *(["status"] if checked.existing else [])]
    layers = {
        "feeders": layer_of(owners.iloc[:-1].join(figures), trees, crs),
        "sections": sections,
        "supply_points": layer_of(points, shapely.points(xy[at]), crs),
        "open_points": _at_middles(sections[sections["open"] == 1], crs, more).join(ties),
    }
    if checked.existing:
        layers["switches"] = _at_middles(sections[~sections["device"].isin(["", LINK])], crs)
    return layers


def _at_middles(sections: gpd.GeoDataFrame, crs: str, more: Sequence[str] = ()) -> gpd.GeoDataFrame:
    """Return a layer with a point in the middle of each of these sections."""
    names = ["id", "from_node", "to_node"]
    if "device" in sections:
        names += ["device", "open", "open_today", "feeder", "current_a"]
    lines = np.asarray(sections.geometry.array)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    return layer_of(sections[[*names, *more]].reset_index(drop=True), middles, crs)


def _sections(
    checked: NetworkEvaluation,
    conductors: Sequence[Conductor],
    xy: np.ndarray,
    voltage_pu: np.ndarray,
) -> tuple[dict[str, Any], np.ndarray]:
    """Return the sections' own columns, and their lines."""
    sections, nodes, flows = checked.network.sections, checked.nodes, checked.sections
    ids = np.array([node.id for node in checked.network.nodes], dtype=object)
    index_of = {name: index for index, name in enumerate(ids)}
    ends = np.array(
        [(index_of[x.from_node], index_of[x.to_node]) for x in sections], dtype=int
    ).reshape(-1, 2)
    is_reversed = nodes.section[ends[:, 0]] == np.arange(len(sections))
    start, end = np.where(is_reversed[:, None], ends[:, ::-1], ends).T
    routes = [x.route[::-1] if turn else x.route for x, turn in zip(sections, is_reversed.tolist())]
    lines = lines_along(np.stack([xy[start], xy[end]], axis=1), routes)
    rating_a = {conductor.name: float(conductor.max_current_a) for conductor in conductors}
    columns = {
        "id": [x.id for x in sections],
        "from_node": ids[start],
        "to_node": ids[end],
        "open": [int(x.is_open) for x in sections],
        "conductor": [x.conductor for x in sections],
        "rating_a": [rating_a.get(x.conductor, np.nan) for x in sections],
        "circuits": [x.circuits for x in sections],
        "length_km": [float(x.length_km) for x in sections],
        "flow_mva": flows.mva,
        "current_a": flows.current_a,
        "loading": flows.loading,
        "loss_kw": flows.loss_kw,
        "from_km": nodes.distance_km[start],
        "to_km": nodes.distance_km[end],
        "from_pu": voltage_pu[start],
        "to_pu": voltage_pu[end],
        "voltage_drop": 1 - np.minimum(voltage_pu[start], voltage_pu[end]),
        "crossings": [x.crossings for x in sections],
        "cost": flows.cost,
    }
    if checked.existing:
        columns |= _existing_columns(sections, checked.existing)
        is_live = nodes.voltage_pu[ends].any(axis=1)
        columns["supply"] = np.where(is_live, "supplied", "dead")
    return columns, lines


def _existing_columns(sections: Sequence[Section], existing: ExistingNetwork) -> dict[str, Any]:
    open_today = {line.id for line in existing.network.sections if line.is_open}
    return {
        "status": [
            "existing" if x.is_existing else "replaced" if x.replaces else "new" for x in sections
        ],
        "replaces": [x.replaces for x in sections],
        "device": [x.device for x in sections],
        "open_today": [int((x.replaces or x.id) in open_today) for x in sections],
    }


def _owners(checked: NetworkEvaluation, xy: np.ndarray, lines: np.ndarray) -> pd.DataFrame:
    """Return each feeder's id, substation and colour, and a last row for what is on no feeder."""
    # The middles of the sections make neighbours of the feeders that leave one substation.
    middles = shapely.get_coordinates(shapely.centroid(lines))
    feeder = np.append(checked.nodes.feeder, checked.sections.feeder)
    on_one = feeder >= 0
    numbers = colour_feeders(np.vstack([xy, middles])[on_one], feeder[on_one], len(checked.feeders))
    rows = [(x.id, x.substation, line_colour(n), n) for x, n in zip(checked.feeders, numbers)]
    names = ["feeder", "substation", "colour", "colour_index"]
    return pd.DataFrame([*rows, ("", "", _OPEN_COLOUR, -1)], columns=names)


def _of(table: pd.DataFrame, rows: np.ndarray) -> pd.DataFrame:
    return table.iloc[rows].reset_index(drop=True)


def _feeder_figures(
    checked: NetworkEvaluation, members: Sequence[np.ndarray], from_km: np.ndarray
) -> pd.DataFrame:
    """Return the feeders' own columns. The conductor is that of the first line after the bay."""
    sections = checked.network.sections
    is_device = np.array([bool(x.device) for x in sections], dtype=bool)
    firsts = [
        own[np.lexsort((own != feeder.head, from_km[own], is_device[own]))[0]]
        for feeder, own in zip(checked.feeders, members)
    ]
    rows = [
        {
            "supply_points": feeder.supply_points,
            "customers": feeder.customers,
            "load_mva": feeder.load_mva,
            "length_km": feeder.length_km,
            "conductor": sections[first].conductor,
            "circuits": sections[first].circuits,
            "loading": feeder.loading,
            "lowest_pu": feeder.lowest_voltage_pu,
            "voltage_drop": 1 - feeder.lowest_voltage_pu,
            "loss_kw": feeder.loss_kw,
            "cost": feeder.cost,
        }
        for feeder, first in zip(checked.feeders, firsts)
    ]
    return pd.DataFrame(rows)
