"""Building the map layers of a network: its feeders, sections, supply points and open points.

A closed section runs away from its substation, whichever way the network lists its ends.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...geometry.tiling import members_of
from ...model.network import SUPPLY_POINT
from ...model.network_evaluation import NetworkEvaluation
from ...study.assumptions import Conductor
from .colouring import colour_feeders, line_colour
from .frames import Layers, layer_of

_OPEN_COLOUR = "#808080"


def network_layers(checked: NetworkEvaluation, conductors: Sequence[Conductor], crs: str) -> Layers:
    """Return the layers "feeders", "sections", "supply_points" and "open_points"."""
    nodes, results = checked.network.nodes, checked.nodes
    xy = np.array([(node.x, node.y) for node in nodes])
    section_columns, lines = _sections(checked, conductors, xy)
    owners = _owners(checked, xy, lines)
    sections = layer_of(
        pd.DataFrame(section_columns).join(_of(owners, checked.sections.feeder)), lines, crs
    )
    at = np.flatnonzero([node.kind == SUPPLY_POINT for node in nodes])
    point_columns = {
        "id": [nodes[x].id for x in at],
        "mva": [abs(nodes[x].power) for x in at],
        "customers": [nodes[x].customers for x in at],
        "distance_km": results.distance_km[at],
        "voltage_pu": results.voltage_pu[at],
        "voltage_drop": 1 - results.voltage_pu[at],
    }
    points = pd.DataFrame(point_columns).join(_of(owners, results.feeder[at]))
    is_open = sections["open"].to_numpy() == 1
    middles = shapely.line_interpolate_point(lines[is_open], 0.5, normalized=True)
    ties = sections.loc[is_open, ["id", "from_node", "to_node"]].reset_index(drop=True)
    members = members_of(checked.sections.feeder + 1, len(checked.feeders) + 1)[1:]
    trees = np.array([shapely.multilinestrings(lines[own]) for own in members], dtype=object)
    return {
        "feeders": layer_of(owners.iloc[:-1].join(_feeder_figures(checked)), trees, crs),
        "sections": sections,
        "supply_points": layer_of(points, shapely.points(xy[at]), crs),
        "open_points": layer_of(ties, middles, crs),
    }


def _sections(
    checked: NetworkEvaluation, conductors: Sequence[Conductor], xy: np.ndarray
) -> tuple[dict[str, Any], np.ndarray]:
    """Return the sections' own columns, and their lines."""
    sections, nodes, flows = checked.network.sections, checked.nodes, checked.sections
    ids = np.array([node.id for node in checked.network.nodes], dtype=object)
    index_of = {name: index for index, name in enumerate(ids)}
    ends = np.array([(index_of[x.from_node], index_of[x.to_node]) for x in sections])
    is_reversed = nodes.section[ends[:, 0]] == np.arange(len(sections))
    start, end = np.where(is_reversed[:, None], ends[:, ::-1], ends).T
    lines = shapely.linestrings(np.stack([xy[start], xy[end]], axis=1))
    for index, section in enumerate(sections):
        if section.route:
            lines[index] = shapely.linestrings(section.route[:: -1 if is_reversed[index] else 1])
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
        "from_pu": nodes.voltage_pu[start],
        "to_pu": nodes.voltage_pu[end],
        "voltage_drop": 1 - np.minimum(nodes.voltage_pu[start], nodes.voltage_pu[end]),
        "crossings": [x.crossings for x in sections],
        "cost": flows.cost,
    }
    return columns, lines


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


def _of(owners: pd.DataFrame, feeder: np.ndarray) -> pd.DataFrame:
    return owners.iloc[feeder].reset_index(drop=True)


def _feeder_figures(checked: NetworkEvaluation) -> pd.DataFrame:
    rows = [
        {
            "supply_points": feeder.supply_points,
            "customers": feeder.customers,
            "load_mva": feeder.load_mva,
            "length_km": feeder.length_km,
            "conductor": checked.network.sections[feeder.head].conductor,
            "circuits": checked.network.sections[feeder.head].circuits,
            "loading": feeder.loading,
            "lowest_pu": feeder.lowest_voltage_pu,
            "voltage_drop": 1 - feeder.lowest_voltage_pu,
            "loss_kw": feeder.loss_kw,
            "saifi": feeder.reliability.saifi,
            "saidi_hours": feeder.reliability.saidi_hours,
            "unsupplied_mwh": feeder.reliability.unserved_mwh,
            "cost": feeder.cost,
        }
        for feeder in checked.feeders
    ]
    return pd.DataFrame(rows)
