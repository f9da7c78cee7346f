"""Grouping the sections that a plan builds, replaces, closes and opens into works.

The sections that are closed both today and in the plan join the nodes into parts. A part whose
supply changes has one section that feeds it in the plan, and one that feeds it today. Those two
belong to one work, so the network is radial after each work if they are done in their order.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.graphs import components
from ..model.network_evaluation import NetworkEvaluation
from ..model.works import CONNECTION, NEW_FEEDER, NEW_LINE, NEW_TIE, REPLACEMENT, SWITCHING
from ..network.topology import NONE, Topology, trace
from .transition import Transition

# A run of replaced spans goes on past switches, and past kept lines that are no longer than this.
_MOST_GAP_KM = 0.1
_RANK = {NEW_FEEDER: 1, REPLACEMENT: 2, NEW_LINE: 3, SWITCHING: 3, CONNECTION: 4, NEW_TIE: 5}


@dataclass(frozen=True)
class LineWork:
    """The sections of one work, by their indexes in the plan, from the substation outwards.

    `feeder` is its index in the plan, or NONE. A work that only opens a section either `is_first`,
    as it opens a loop or a line that is dead today, or cuts off a stretch that ends up dead.
    """

    kind: str
    feeder: int
    built: tuple[int, ...] = ()
    closed: tuple[int, ...] = ()
    opened: tuple[int, ...] = ()
    is_first: bool = False

    @property
    def switched(self) -> list[int]:
        """The sections that it brings into service, or takes out of it."""
        return [*(() if self.kind == REPLACEMENT else self.built), *self.closed, *self.opened]


def line_works(transition: Transition, topology: Topology) -> list[LineWork]:
    """Return the works on the lines, in an order in which they can be done.

    `topology` is the plan's.
    """
    plan, today = transition.plan, transition.today
    part = components(len(plan.xy), plan.ends[~plan.is_open & ~today.is_open])
    is_opened = plan.is_open & ~today.is_open
    parts = trace(len(part), part[plan.ends], is_opened, part[today.is_substation])
    was_live = ~np.isin(part, parts.dead)
    lower = np.full(len(plan.ends), NONE)
    lower[topology.section[topology.order]] = topology.order
    depth = topology.path_sums(np.ones(len(lower)))[lower]

    works = []
    for group in _feeding_groups(transition, topology, lower, part, was_live):
        group = group[np.argsort(depth[group], kind="stable")]
        opened = parts.section[part[lower[group]]]
        built, closed = group[plan.is_added[group]], group[~plan.is_added[group]]
        if plan.is_substation[plan.ends[built]].any():
            kind = NEW_FEEDER
        elif len(built):
            kind = NEW_LINE if was_live[lower[group]].any() else CONNECTION
        else:
            kind = SWITCHING
        feeder, opened = int(topology.feeder[lower[group[0]]]), opened[opened != NONE]
        works.append(LineWork(kind, feeder, _indexes(built), _indexes(closed), _indexes(opened)))
    for run in _replaced_runs(transition):
        run = run[np.argsort(depth[run], kind="stable")]
        feeder = int(topology.feeder[plan.ends[run]].max())
        works.append(LineWork(REPLACEMENT, feeder, _indexes(run)))
    for tie in np.flatnonzero(plan.is_added & plan.is_open).tolist():
        works.append(LineWork(NEW_TIE, int(topology.feeder[plan.ends[tie]].max()), (tie,)))
    works.sort(key=lambda x: (_RANK[x.kind], x.feeder, depth[[*x.built, *x.closed]].min()))

    is_opened[[section for work in works for section in work.opened]] = False
    lone = [
        LineWork(SWITCHING, int(topology.feeder[plan.ends[x]].max()), opened=(x,), is_first=first)
        for x in np.flatnonzero(is_opened).tolist()
        for first in [x not in parts.section]
    ]
    return [*(x for x in lone if x.is_first), *works, *(x for x in lone if not x.is_first)]


def section_costs(transition: Transition, planned: NetworkEvaluation) -> np.ndarray:
    """Return what each section costs to build, with its bays, its switch and its junction."""
    design, arrays = transition.instance.design, transition.plan
    bays = arrays.is_substation[arrays.ends].sum(axis=1)
    extras = design.bay_cost * bays + design.tie_cost * arrays.is_open
    cost = planned.sections.cost + extras * arrays.is_added
    cost[planned.nodes.section[arrays.is_new_junction]] += design.junction_cost
    return cost


def _feeding_groups(
    transition: Transition,
    topology: Topology,
    lower: np.ndarray,
    part: np.ndarray,
    was_live: np.ndarray,
) -> list[np.ndarray]:
    """Group the sections that come into service. `lower` has the node that each one supplies.

    Those that meet in a part that is dead today are one work. So are new lines that meet at a live
    node and both take load over. A connection that starts at such a node is a work of its own.
    """
    plan, count = transition.plan, len(part)
    sections = np.flatnonzero(transition.today.is_open & (lower != NONE))
    feeds_live = np.zeros(count, dtype=bool)
    feeds_live[topology.order] = topology.trees.sum_below(1.0 * was_live[topology.order]) > 0.5
    ends, own = plan.ends[sections], 2 * count + np.arange(len(sections))
    takes_over = (plan.is_added[sections] & feeds_live[lower[sections]])[:, None]
    meets_at = np.where(was_live[ends], ends, count + part[ends])
    may_meet = (takes_over | ~was_live[ends]) & ~plan.is_substation[ends]
    pairs = np.column_stack([np.repeat(own, 2), meets_at.ravel()])[may_meet.ravel()]
    return _grouped(sections, components(2 * count + len(sections), pairs)[own])


def _replaced_runs(transition: Transition) -> list[np.ndarray]:
    plan = transition.plan
    is_replaced = plan.is_built & ~plan.is_added
    joins = ~plan.is_open & ~plan.is_substation[plan.ends].any(axis=1)
    count, sections = len(plan.xy), np.flatnonzero(is_replaced)
    # Each run reaches half the gap along the kept lines, and the runs that then touch are one.
    reach_km = np.full(count, np.inf)
    reach_km[plan.ends[sections]] = 0
    kept = np.flatnonzero(joins & ~plan.is_built & (plan.length_km <= _MOST_GAP_KM))
    ends, km = plan.ends[kept], plan.length_km[kept]
    while True:
        before = reach_km.copy()
        np.minimum.at(reach_km, ends.ravel(), (before[ends[:, ::-1]] + km[:, None]).ravel())
        reach_km[reach_km > _MOST_GAP_KM] = np.inf
        if np.array_equal(before, reach_km):
            break
    bridges = kept[reach_km[ends].sum(axis=1) + km <= _MOST_GAP_KM]
    run = components(count, plan.ends[[*np.flatnonzero(joins & is_replaced), *bridges]])
    # A line at a bay joins the run at its other end.
    one, other = plan.ends[sections].T
    return _grouped(sections, run[np.where(plan.is_substation[one], other, one)])


def _indexes(values: np.ndarray) -> tuple[int, ...]:
    return tuple(values.tolist())


def _grouped(values: np.ndarray, group: np.ndarray) -> list[np.ndarray]:
    return [values[group == number] for number in np.unique(group)]
