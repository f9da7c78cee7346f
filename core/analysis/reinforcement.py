"""Finding what must be built, beyond a plan, for a new load that no substation can take."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Callable, NamedTuple

import numpy as np

from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..formulation.infeasibility import LargestCustomer, diagnose
from ..formulation.location_problem import formulate
from ..model.capacity import SubstationYear
from ..model.evaluation import DirectConnection, Evaluation
from ..model.instance import NO_SUPPLIER, Change, Decisions, Instance, Today, Units
from ..solver.problem import Problem, Solution
from .connection import TOLERANCE_MVA, NewLoad, shortage


class PlannedNetwork(NamedTuple):
    """A plan's decisions, its headroom by year, and each load point's demand from year 0."""

    instance: Instance
    decisions: Decisions
    headroom: Sequence[SubstationYear]
    yearly_mva: np.ndarray


class DueWorks(NamedTuple):
    """The year of the study by which the works at one site must be ready for the new load.

    `planned_year` is the later year in which the plan builds there, if it does. `earliest_year` is
    the first that the lead times allow.
    """

    site: str
    needed_year: int
    planned_year: int | None
    earliest_year: int


@dataclass(frozen=True)
class Reinforcement:
    """What must be done beyond the plan to supply the new load, with sites by their ids.

    `cancelled_mva` has planned transformers that give way to the added ones, and need not be
    bought. `moved_mva` has the other demand that changes its supplier, by the old and the new one.
    `extra_investment` includes the new load's feeder, and `extra_total` its losses and
    interruptions too. `other_feeders_cost` is the part of that investment that comes from changes
    to the other feeders, and is negative for a saving.
    """

    supplier: str
    feeder: DirectConnection
    added_mva: dict[str, Units]
    removed_mva: dict[str, Units]
    cancelled_mva: dict[str, Units]
    new_sites: tuple[str, ...]
    moved_mva: dict[tuple[str, str], float]
    extra_investment: float
    extra_total: float
    due: tuple[DueWorks, ...]
    other_feeders_cost: float = 0.0


def cheapest_reinforcement(
    network: PlannedNetwork,
    load: NewLoad,
    reoptimise: Callable[[Problem, np.ndarray], Solution],
    monitor: Monitor,
) -> Reinforcement | None:
    """Search for the cheapest way to supply the load at the horizon, on top of the plan's works.

    No site gets less capacity than the plan gives it, but a planned transformer may give way to a
    larger one. Transformers and sites may be added, and other load points may move. None means that
    no way was found.
    """
    instance, plan = network.instance, network.decisions

    def admits(site: int, change: Change) -> bool:
        planned = plan.change_at(site)
        gain_mva = (
            sum(change.added) - sum(change.removed) - sum(planned.added) + sum(planned.removed)
        )
        return change == planned or gain_mva > TOLERANCE_MVA

    larger = _with_load(instance, load)
    formulation = formulate(larger, monitor, admits)
    if diagnose(larger, formulation.problem, lambda _: LargestCustomer("", "", 0)):
        return None
    solution = reoptimise(formulation.problem, np.array([*plan.assignment, NO_SUPPLIER]))
    decisions = _without_unrelated_changes(plan, formulation.decisions(solution))
    before, after = evaluate(instance, plan), evaluate(larger, decisions)
    if after.violations:
        return None
    ids = [site.id for site in instance.sites]

    def beyond(ours: Mapping[int, Units], planned: Mapping[int, Units]) -> dict[str, Units]:
        extra = {x: Counter(units) - Counter(planned.get(x, ())) for x, units in ours.items()}
        return {ids[x]: tuple(sorted(units.elements())) for x, units in extra.items() if units}

    moved_mva: dict[tuple[str, str], float] = {}
    for old, new, mva in zip(plan.assignment, decisions.assignment, instance.demand_mva.tolist()):
        if old != new:
            moved_mva[ids[old], ids[new]] = moved_mva.get((ids[old], ids[new]), 0) + mva
    return Reinforcement(
        supplier=ids[decisions.assignment[-1]],
        feeder=after.connections[-1],
        added_mva=beyond(decisions.added_mva, plan.added_mva),
        removed_mva=beyond(decisions.removed_mva, plan.removed_mva),
        cancelled_mva=beyond(plan.added_mva, decisions.added_mva),
        new_sites=tuple(ids[x] for x in decisions.added_mva if x not in plan.added_mva),
        moved_mva=moved_mva,
        extra_investment=after.investment - before.investment,
        extra_total=after.costs.total - before.costs.total,
        due=_due_works(network, load, decisions, after),
        other_feeders_cost=sum(
            new.cost - old.cost for old, new in zip(before.connections, after.connections)
        ),
    )


def _without_unrelated_changes(plan: Decisions, found: Decisions) -> Decisions:
    """Go back to the plan at the sites that no chain of moves links to the new load's supplier.

    The search also makes savings that the plan has missed, and the new load is not their cause.
    """
    moves = [{old, new} for old, new in zip(plan.assignment, found.assignment) if old != new]
    linked = {found.assignment[-1]}
    while more := set().union(*(move for move in moves if move & linked)) - linked:
        linked |= more

    def merged(ours: Mapping[int, Units], planned: Mapping[int, Units]) -> dict[int, Units]:
        kept = {site: units for site, units in planned.items() if site not in linked}
        return dict(sorted({**kept, **{x: ours[x] for x in linked & ours.keys()}}.items()))

    pairs = zip(plan.assignment, found.assignment)
    return Decisions(
        merged(found.added_mva, plan.added_mva),
        (*(new if old in linked else old for old, new in pairs), found.assignment[-1]),
        merged(found.removed_mva, plan.removed_mva),
    )


def _due_works(
    network: PlannedNetwork, load: NewLoad, decisions: Decisions, evaluation: Evaluation
) -> tuple[DueWorks, ...]:
    """Date the works at each site by the first year in which the plan's transformers fall short.

    The other load moves once the new load's supplier has too little headroom. Only the sites that
    gain load are dated, so an overload that the plan has anyway is not blamed on the new load.
    """
    instance, (*assignment, supplier) = network.instance, decisions.assignment
    rows = {(row.substation, row.year): row for row in network.headroom}
    sites, years = len(instance.sites), range(load.year, instance.economics.years + 1)
    new_mva = load.mva + evaluation.connections[-1].loss_kw / 1000
    due: dict[int, DueWorks] = {}
    has_moved = False
    for year in years:
        gain_mva = np.zeros(sites)
        gain_mva[supplier] = new_mva
        own_row = rows.get((instance.sites[supplier].id, year))
        has_moved = has_moved or bool(shortage(instance, own_row, new_mva))
        if has_moved:
            mva = network.yearly_mva[year]
            gain_mva += np.bincount(assignment, mva, sites)
            gain_mva -= np.bincount(network.decisions.assignment, mva, sites)
        for index in np.flatnonzero(gain_mva > TOLERANCE_MVA).tolist():
            site = instance.sites[index]
            row = rows.get((site.id, year))
            if index in due or not shortage(instance, row, gain_mva[index]):
                continue
            has_mva = row.capacity_mva if row else 0
            larger = (x for x in network.headroom if x.capacity_mva > has_mva and x.year > year)
            planned = min((x.year for x in larger if x.substation == site.id), default=None)
            ours, theirs = decisions.change_at(index), network.decisions.change_at(index)
            needed = year
            if Counter(theirs.added) - Counter(ours.added) and has_mva > sum(site.installed_mva):
                # A unit that takes a planned one's place cannot wait longer than the plan does.
                grown = (x for x in network.headroom if x.capacity_mva > sum(site.installed_mva))
                needed = min(x.year for x in grown if x.substation == site.id)
            if planned or ours != theirs:
                due[index] = DueWorks(site.id, needed, planned, instance.earliest_year(site))
    return tuple(due.values())


def _with_load(instance: Instance, load: NewLoad) -> Instance:
    """Return the instance with the new load as its last load point."""
    today = instance.today and Today(
        np.append(instance.today.supplier, NO_SUPPLIER),
        np.append(instance.today.demand_mva, 0),
        np.append(instance.today.is_inferred, False),
    )
    return replace(
        instance,
        load_ids=(*instance.load_ids, ""),
        demand_mva=np.append(instance.demand_mva, load.mva),
        length_km=np.column_stack([instance.length_km, load.length_km]),
        crossings=np.column_stack([instance.crossings, load.crossings]),
        today=today,
    )
