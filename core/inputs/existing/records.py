"""Turns the joined nodes and branches into the records of a `Network`, with ids and lengths."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...model.instance import Change
from ...model.network import (
    JUNCTION,
    LINK,
    SUBSTATION,
    SUPPLY_POINT,
    Network,
    Node,
    Section,
    SupplyPoints,
)
from ..parsing.texts import make_unique
from .courses import SLICE
from .wiring import NO_ROW, Wiring


def drawn_km(wiring: Wiring) -> tuple[np.ndarray, np.ndarray]:
    """Return the drawn length of each branch, and that of each row."""
    km = np.nan_to_num(np.diff(wiring.spans)[:, 0]) / 1000
    has_row = wiring.row != NO_ROW
    return km, np.bincount(wiring.row[has_row], km[has_row], len(wiring.rows.ids))


def lengths_km(wiring: Wiring) -> np.ndarray:
    """Return each branch's share of its line's stated length, or else its drawn length."""
    km, of_rows = drawn_km(wiring)
    stated, whole = wiring.rows.km[wiring.row], of_rows[wiring.row]
    share = np.divide(km, whole, out=np.ones(len(km)), where=whole > 0)
    return np.where(stated > 0, stated * share, km) * wiring.is_line


def as_network(
    wiring: Wiring, points: SupplyPoints, point_nodes: np.ndarray, site_ids: Sequence[str]
) -> Network:
    """Return the network. No junction gets the id of a supply point, or one of `site_ids`."""
    is_junction = wiring.degrees() > 0
    is_junction[: len(wiring.substations)] = is_junction[point_nodes] = False
    junctions = np.flatnonzero(is_junction)
    ids = wiring.names.copy()
    ids[point_nodes] = points.ids
    is_unnamed = ids[junctions] == ""
    unnamed = junctions[is_unnamed]
    unnamed = unnamed[np.lexsort((wiring.xy[unnamed, 0], -wiring.xy[unnamed, 1]))]
    ids[unnamed] = [f"J{number}" for number in range(1, len(unnamed) + 1)]
    junctions = np.concatenate([junctions[~is_unnamed], unnamed])
    ids[junctions] = _unique([*site_ids, *points.ids], ids[junctions].tolist())

    nodes = [Node(site.id, SUBSTATION, site.x, site.y) for site in wiring.substations]
    loads = zip(points.ids, points.xy.tolist(), points.power.tolist(), points.customers.tolist())
    nodes += [Node(name, SUPPLY_POINT, x, y, power, count) for name, (x, y), power, count in loads]
    for start in range(0, len(junctions), SLICE):
        wiring.monitor.checkpoint()
        some = junctions[start : start + SLICE]
        places = zip(ids[some].tolist(), *wiring.xy[some].T.tolist())
        nodes += [Node(name, JUNCTION, x, y, is_existing=True) for name, x, y in places]
    changes = {site.id: Change() for site in wiring.substations}
    return Network(changes, tuple(nodes), _sections(wiring, ids))


def _unique(taken: list[str], names: list[str]) -> list[str]:
    every = [*taken, *names]
    return names if len(set(every)) == len(every) else make_unique(every)[len(taken) :]


def _sections(wiring: Wiring, node_ids: np.ndarray) -> tuple[Section, ...]:
    """Return the sections in the order of their rows, and then the links that were added."""
    rows, is_link = wiring.rows, wiring.row == NO_ROW
    order = np.lexsort((wiring.spans[:, 0], wiring.row, is_link))
    row, is_link, ends = wiring.row[order], is_link[order], node_ids[wiring.ends[order]]
    ids, own = rows.ids[row], row[~is_link]
    pieces = np.flatnonzero(np.bincount(own)[own] > 1)
    numbers = pieces - np.searchsorted(own, own[pieces]) + 1
    ids[pieces] = [f"{name}#{number}" for name, number in zip(ids[pieces], numbers.tolist())]
    ids[is_link] = [f"link {name}" for name in ends[is_link, 1]]
    is_made = is_link.copy()
    is_made[pieces] = True
    ids[is_made] = _unique(ids[~is_made].tolist(), ids[is_made].tolist())
    columns = (
        ids,
        *ends.T,
        np.where(is_link, "", rows.conductor[row]),
        lengths_km(wiring)[order],
        np.where(is_link, 1, rows.circuits[row]),
        wiring.is_open[order],
        np.where(is_link, LINK, rows.device[row]),
        np.where(is_link, "", rows.feeder[row]),
        np.diff(wiring.spans[order])[:, 0] > 0,
    )
    sections: list[Section] = []
    for start in range(0, len(order), SLICE):
        wiring.monitor.checkpoint()
        some = slice(start, start + SLICE)
        routes = wiring.courses.routes(np.nan_to_num(wiring.spans[order[some]]))
        sections += [
            Section(
                name, one, other, conductor, km, circuits, is_open,
                route=route if is_drawn else (),
                is_existing=True, device=device, feeder_name=feeder,
            )
            for route, name, one, other, conductor, km, circuits, is_open, device, feeder, is_drawn
            in zip(routes, *(column[some].tolist() for column in columns))
        ]  # fmt: skip
    return tuple(sections)
