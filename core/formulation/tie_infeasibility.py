"""Saying why no ties can give a network's supply points a second way."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..common.graphs import components
from ..model.network import LINK, SUBSTATION, NetworkInstance
from ..model.network_evaluation import NetworkEvaluation, Violation
from .tie_graph import TieGraph


def unswitched_spurs(
    instance: NetworkInstance,
    checked: NetworkEvaluation,
    graph: TieGraph,
    zones: Sequence[Sequence[int]],
) -> Violation:
    """Name the supply points of some `zones`, which are lists of points that no switch parts."""
    nodes, mva = checked.network.nodes, graph.points.mva
    zones = sorted(zones, key=lambda zone: -mva[list(zone)].sum())
    rank = np.full(len(mva) + len(graph.sites) + 1, -1)
    for number, zone in enumerate(zones):
        rank[list(zone)] = number
    rank, own = rank[graph.number], np.abs([node.power for node in nodes])
    rows = np.flatnonzero((rank >= 0) & (own > 0))
    rows = rows[np.lexsort((-own[rows], rank[rows]))]
    ids, most_mva = tuple(nodes[row].id for row in rows), np.bincount(rank[rows], own[rows]).max()
    text = tr(
        "No switch stands between these supply points and some of the lines that can fail, so no "
        "tie can restore them before the repair: {ids}. Up to {mva:,.3f} MVA is isolated with one "
        "fault, and the largest spur is {spur:g} MVA."
    )
    remedy = tr(
        "Raise the largest spur (max_spur_mva) to {mva:g} MVA, add the missing switches to "
        "their layer, or choose the ties that pay."
    )
    spur = instance.design.max_spur_mva
    return Violation(
        text.format(ids=abbreviated_list(ids), mva=most_mva, spur=spur),
        ids,
        remedy.format(
            mva=math.ceil(100 * max(most_mva, _most_between_switches(instance)) - 1e-9) / 100
        ),
    )


def _most_between_switches(instance: NetworkInstance) -> float:
    """Return the most load that today's lines join without a switch.

    A plan may open some of those lines, and then has less. Another run need not open the same.
    """
    if not instance.existing:
        return 0.0
    today = instance.existing.network
    index = {node.id: row for row, node in enumerate(today.nodes) if node.kind != SUBSTATION}
    fixed = [x for x in today.sections if x.device in ("", LINK) and not x.is_open]
    ends = [(index.get(x.from_node, -1), index.get(x.to_node, -1)) for x in fixed]
    pairs = np.array(ends, dtype=np.intp).reshape(-1, 2)
    part = components(len(today.nodes), pairs[(pairs >= 0).all(axis=1)])
    mva = np.bincount(part, [abs(node.power) for node in today.nodes])
    on_lines = [max(pair) for pair, x in zip(ends, fixed) if not x.device and max(pair) >= 0]
    return float(mva[part[on_lines]].max(initial=0))
