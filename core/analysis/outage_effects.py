"""Following a switching plan through its network, to see what becomes of each node and line."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.network_evaluation import NetworkEvaluation
from ..model.restoration import CLOSE, RECLOSE, SwitchingPlan
from ..network.topology import NONE, trace

# Load is RECLOSED if it comes back the way that it was supplied before, and BACKFED if over a tie.
# Load that is MOVED goes over a tie too, though the outage did not cut it off.
UNTOUCHED, RECLOSED, BACKFED, MOVED, DARK, IDLE = range(6)


class Load(NamedTuple):
    """Some customers, and the sum of their supply points' demand."""

    customers: int
    mva: float


class Pickup(NamedTuple):
    """The load that a closed tie supplies, and the id of the feeder that then carries it."""

    feeder: str
    load: Load


class OutageEffects(NamedTuple):
    """The fate of each of the `nodes` and `sections`, and the sum of the `loads` by their fate.

    A section is IDLE if it ends up open, or never had supply. `pickups` go by the tie's id. Load
    beyond a further tie counts to that one alone.
    """

    nodes: np.ndarray
    sections: np.ndarray
    loads: dict[int, Load]
    pickups: dict[str, Pickup]


def effects_of(checked: NetworkEvaluation, plan: SwitchingPlan) -> OutageEffects:
    """Carry out a plan's steps on the network that it was made for."""
    nodes, sections = checked.network.nodes, checked.network.sections
    node_of = {node.id: number for number, node in enumerate(nodes)}
    section_of = {section.id: number for number, section in enumerate(sections)}
    ends = np.array([(node_of[x.from_node], node_of[x.to_node]) for x in sections]).reshape(-1, 2)
    was_closed = np.array([not section.is_open for section in sections], dtype=bool)
    is_closed = was_closed.copy()
    for step in plan.steps:
        is_closed[section_of[step.section]] = step.action in (CLOSE, RECLOSE)
    fate = np.full(len(nodes), UNTOUCHED)
    fate[[node_of[name] for name in plan.interrupted]] = RECLOSED
    fate[[node_of[name] for name in plan.dark]] = DARK
    is_cut = (fate[ends] == DARK).any(axis=1)
    sources = np.array([node_of[name] for name in checked.substations], dtype=int)
    after = trace(len(nodes), ends, is_closed & ~is_cut, sources)

    ties = [section_of[step.section] for step in plan.steps if step.action == CLOSE]
    over = np.full(len(nodes), NONE)
    for top in np.flatnonzero(np.isin(after.section[after.order], ties)).tolist():
        over[after.order[top : after.trees.last[top] + 1]] = after.section[after.order[top]]
    fate[over != NONE] = np.where(fate[over != NONE] == UNTOUCHED, MOVED, BACKFED)
    # A line that is opened at its bay stays joined to what it leads to.
    is_joined = is_closed | (was_closed & np.isin(ends, sources).any(axis=1))
    of_sections = np.where(is_joined & is_cut, DARK, IDLE)
    of_sections[after.section[after.order]] = fate[after.order]
    of_sections[after.loops] = fate[ends[after.loops]].max(axis=1)

    customers = np.array([node.customers for node in nodes])
    mva = np.abs([node.power for node in nodes])

    def load(is_counted: np.ndarray) -> Load:
        return Load(int(customers[is_counted].sum()), float(mva[is_counted].sum()))

    def feeder(tie: int) -> str:
        bay = after.heads[after.section_feeder[tie]]
        return next((x.id for x in checked.feeders if x.head == bay), "")

    return OutageEffects(
        fate,
        of_sections,
        {x: load(fate == x) for x in (RECLOSED, BACKFED, MOVED, DARK)},
        {sections[x].id: Pickup(feeder(x), load(over == x)) for x in ties if x in after.section},
    )
