"""Giving each traced feeder its id: the user's own name where that is clear, or else a number."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..model.network import SUBSTATION, ExistingNetwork, Network
from ..network.topology import Topology


def feeder_ids(network: Network, topology: Topology, existing: ExistingNetwork | None) -> list[str]:
    """Return the id of each feeder. No two are the same.

    A feeder on an existing bay has the name of its first named line, so it keeps that name when
    open points move. One on a new bay, or whose name another would have too, gets its substation's
    id and its bay's number there. An existing bay keeps its number in every plan.
    """
    names = _names_at_bays(network, topology, existing) if existing else {}
    counts = Counter(names.values())
    old = _old_bays(existing.network) if existing else {}
    taken = {*counts, *(x.feeder_name for x in (existing.network.sections if existing else ()))}
    numbers = Counter(substation for substation, _ in old)
    ids = []
    for feeder, source in enumerate(topology.feeder_source.tolist()):
        substation, head = network.nodes[source].id, network.sections[topology.heads[feeder]]
        name = names.get(feeder, "")
        if counts[name] != 1:
            number = old.get((substation, head.replaces or head.id))
            while not number or (name := f"{substation}-{number}") in taken:
                numbers[substation] += 1
                number = numbers[substation]
        ids.append(name)
    return ids


def _old_bays(today: Network) -> dict[tuple[str, str], int]:
    """Number the bays that are closed today, by the ids of their substation and their section."""
    numbers = {node.id: 0 for node in today.nodes if node.kind == SUBSTATION}
    bays = {}
    for line in today.sections:
        for end in (line.from_node, line.to_node):
            if end in numbers and not line.is_open:
                numbers[end] += 1
                bays[end, line.id] = numbers[end]
    return bays


def _names_at_bays(
    network: Network, topology: Topology, existing: ExistingNetwork
) -> dict[int, str]:
    """Return the name that is nearest to the bay, for each feeder that has one and an old bay."""
    named = {line.id: line.feeder_name for line in existing.network.sections}
    if not any(named.values()):
        return {}
    names = [named.get(x.replaces or x.id) for x in network.sections]
    nodes = topology.order[np.array(list(map(bool, names)))[topology.section[topology.order]]]
    nodes = nodes[np.argsort(topology.path_sums(np.ones(len(names)))[nodes], kind="stable")]
    feeders, firsts = np.unique(topology.feeder[nodes], return_index=True)
    return {
        feeder: str(names[section])
        for feeder, section in zip(feeders.tolist(), topology.section[nodes[firsts]].tolist())
        if names[topology.heads[feeder]] is not None
    }
