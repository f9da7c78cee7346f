"""Reducing a checked network to the points and links that a search for ties decides on.

Nodes that a LINK joins become one, and what has no supply is left as it is. A run of like spans
without load or branch is one link. Each switch and each open section stays a link of its own.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.network import (
    LINK,
    SUBSTATION,
    SUPPLY_POINT,
    Network,
    NetworkInstance,
    Section,
    SupplyPoints,
    may_start_section,
)
from ..model.network_evaluation import NetworkEvaluation
from ..model.site import Site
from .existing_graph import LONGEST_RUN_KM, Run, link_groups


@dataclass(frozen=True)
class TieGraph:
    """The `points` with their `pins`, the `sites` in service, and the `runs` between them.

    `number` has the point or site of each node of the network, or −1. A new line may end at a
    point that `is_free`.
    """

    points: SupplyPoints
    sites: tuple[Site, ...]
    pins: dict[int, int]
    runs: tuple[Run, ...]
    number: np.ndarray
    is_free: np.ndarray


def reduce_checked(instance: NetworkInstance, checked: NetworkEvaluation) -> TieGraph:
    """Return the graph of a radial network."""
    network, nodes = checked.network, checked.network.nodes
    index = {node.id: row for row, node in enumerate(nodes)}
    pairs = [(index[x.from_node], index[x.to_node]) for x in network.sections]
    ends = np.array(pairs, dtype=np.intp).reshape(-1, 2)
    is_site = np.array([node.kind == SUBSTATION for node in nodes])
    is_link = np.array([x.device == LINK for x in network.sections], dtype=bool)
    is_open = np.array([x.is_open for x in network.sections], dtype=bool)
    is_inner = is_link & ~is_open & ~is_site[ends].any(axis=1)
    group = link_groups(len(nodes), ends[is_inner], ends[~is_inner])
    ends, is_live = group[ends], is_site | (checked.nodes.feeder >= 0)
    is_usable = is_live[ends].all(axis=1) & ~is_site[ends].all(axis=1) & ~(is_link & is_open)
    is_usable &= ends[:, 0] != ends[:, 1]

    power, customers = np.zeros(len(nodes), dtype=complex), np.zeros(len(nodes), dtype=int)
    np.add.at(power, group, [node.power for node in nodes])
    np.add.at(customers, group, [node.customers for node in nodes])
    pinned = {group[index[instance.supply_points.ids[x]]]: y for x, y in instance.pins.items()}
    is_kept = is_site | (power != 0) | (np.bincount(ends[is_usable].ravel(), None, len(nodes)) != 2)
    is_kept[[*pinned, *ends[is_usable & is_open].ravel()]] = True
    paths = _paths(network, ends, is_usable & ~is_open, is_kept)
    paths += [(*ends[x].tolist(), [x]) for x in np.flatnonzero(is_usable & is_open).tolist()]

    is_point = np.zeros(len(nodes), dtype=bool)
    is_point[[node for one, other, _ in paths for node in (one, other)]] = True
    rows = np.flatnonzero(is_point & ~is_site)
    sites = tuple(site for site in instance.sites if site.id in checked.substations)
    number = np.full(len(nodes), -1)
    number[[*rows, *(index[site.id] for site in sites)]] = np.arange(len(rows) + len(sites))
    site_number = {site.id: row for row, site in enumerate(sites)}
    is_free = np.array(may_start_section(network))
    if instance.existing:  # The nodes of a bay lie inside its substation.
        is_free &= checked.nodes.distance_km > 1e-9
    else:  # The routes are known between supply points.
        is_free &= [node.kind == SUPPLY_POINT for node in nodes]
    numbered = ((number[[one, other]].tolist(), tuple(own)) for one, other, own in paths)
    return TieGraph(
        SupplyPoints(
            ids=tuple(nodes[row].id for row in rows),
            xy=np.array([(nodes[row].x, nodes[row].y) for row in rows]).reshape(-1, 2),
            power=power[rows],
            customers=customers[rows],
            of_customer=np.zeros(0, dtype=int),
        ),
        sites,
        {int(number[x]): site_number[instance.sites[site].id] for x, site in pinned.items()},
        tuple(Run(min(pair), max(pair), own) for pair, own in numbered),
        number[group],
        is_free[rows],
    )


def _paths(
    network: Network, ends: np.ndarray, is_closed: np.ndarray, is_kept: np.ndarray
) -> list[tuple[int, int, list[int]]]:
    """Return the two ends and the sections of each closed run."""
    at: dict[int, dict[int, int]] = {}
    for section, (one, other) in zip(np.flatnonzero(is_closed).tolist(), ends[is_closed].tolist()):
        at.setdefault(one, {})[section], at.setdefault(other, {})[section] = other, one
    paths, sections = [], network.sections
    for first in np.flatnonzero(is_kept).tolist():
        while at.get(first):
            start, node, run, km = first, first, list[int](), 0.0
            while node == first or not is_kept[node]:
                section, onward = at[node].popitem()
                del at[onward][section]
                if run and (
                    km > LONGEST_RUN_KM or not _are_alike(sections[run[0]], sections[section])
                ):
                    paths.append((start, node, run))
                    start, run, km = node, [], 0.0
                run.append(section)
                node, km = onward, km + sections[section].length_km
            paths.append((start, node, run))
    return paths


def _are_alike(one: Section, other: Section) -> bool:
    are_kept_lines = one.is_existing and other.is_existing and not (one.device or other.device)
    return are_kept_lines and (one.conductor, one.circuits) == (other.conductor, other.circuits)
