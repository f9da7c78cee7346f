"""Connecting a new load to a plan: which substations can take it, or what must be built for it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Callable, NamedTuple

import numpy as np

from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..evaluation.feeders import FeederSizer
from ..formulation.infeasibility import LargestCustomer, diagnose
from ..formulation.location_problem import formulate
from ..model.capacity import SubstationYear
from ..model.evaluation import DirectConnection
from ..model.instance import NO_SUPPLIER, Change, Decisions, Instance, Today, Units
from ..solver.problem import Problem, Solution

_TOLERANCE_MVA = 1e-9


class NewLoad(NamedTuple):
    """A load of constant `mva` from a `year` of the study, where 0 is today.

    `length_km` and `crossings` are those of its route from each site of the instance.
    """

    mva: float
    year: int
    length_km: np.ndarray
    crossings: np.ndarray


@dataclass(frozen=True)
class Connection:
    """How one substation would supply the new load, by a `feeder` of its own if there is a route.

    The two headrooms are the least that the substation has in any year from the load's first,
    before the load is added. `obstacle` is "" if it can take the load, and otherwise "no route",
    "feeder" (no conductor meets the limits), "capacity", "firm capacity" or "not in service" (in
    some of those years).
    """

    substation: str
    name: str
    feeder: DirectConnection | None
    headroom_mva: float
    firm_headroom_mva: float | None
    obstacle: str


@dataclass(frozen=True)
class Reinforcement:
    """What must be done beyond the plan to supply the new load, with sites by their names.

    `cancelled_mva` has planned transformers that give way to the added ones, and need not be
    bought. `moved_mva` is the other demand that changes its supplier to make room.
    `extra_investment` includes the new load's feeder, and `extra_total` its losses and
    interruptions too.
    """

    supplier: str
    feeder: DirectConnection
    added_mva: dict[str, Units]
    removed_mva: dict[str, Units]
    cancelled_mva: dict[str, Units]
    new_sites: tuple[str, ...]
    moved_mva: float
    extra_investment: float
    extra_total: float


def connections(
    instance: Instance, headroom: Sequence[SubstationYear], load: NewLoad
) -> list[Connection]:
    """Return every substation's answer. Those that can take the load lead, the cheapest first."""
    sizer, years = FeederSizer(instance), {row.year for row in headroom if row.year >= load.year}
    rows_of: dict[str, list[SubstationYear]] = {}
    for row in headroom:
        if row.year in years:
            rows_of.setdefault(row.substation, []).append(row)
    answers = []
    for index, site in enumerate(instance.sites):
        if not (rows := rows_of.get(site.id)):
            continue
        km, feeder = float(load.length_km[index]), None
        if math.isfinite(km):
            feeder = sizer.new_feeder(load.mva, km, int(load.crossings[index]))
        least_mva = min(row.headroom_mva for row in rows)
        firm = [row.firm_headroom_mva for row in rows if row.firm_headroom_mva is not None]
        least_firm_mva = min(firm, default=None)
        needed_mva = load.mva + (feeder.loss_kw / 1000 if feeder else 0) - _TOLERANCE_MVA
        obstacles = {
            "no route": feeder is None,
            "feeder": feeder is not None and not feeder.within_limits,
            "not in service": len(rows) < len(years),
            "capacity": least_mva < needed_mva,
            "firm capacity": bool(instance.network.firm and firm) and min(firm) < needed_mva,
        }
        obstacle = next((name for name, applies in obstacles.items() if applies), "")
        answers.append(Connection(site.id, site.name, feeder, least_mva, least_firm_mva, obstacle))
    return sorted(
        answers, key=lambda x: (bool(x.obstacle), x.feeder.cost if x.feeder else math.inf)
    )


def cheapest_reinforcement(
    instance: Instance,
    plan: Decisions,
    load: NewLoad,
    reoptimise: Callable[[Problem, np.ndarray], Solution],
    monitor: Monitor,
) -> Reinforcement | None:
    """Search for the cheapest way to supply the load at the horizon, on top of the plan's works.

    No site gets less capacity than the plan gives it, but a planned transformer may give way to a
    larger one. Transformers and sites may be added, and other load points may move. None means that
    no way was found.
    """

    def admits(site: int, change: Change) -> bool:
        planned = plan.change_at(site)
        gain_mva = (
            sum(change.added) - sum(change.removed) - sum(planned.added) + sum(planned.removed)
        )
        return change == planned or gain_mva > _TOLERANCE_MVA

    larger = _with_load(instance, load)
    formulation = formulate(larger, monitor, admits)
    if diagnose(larger, formulation.problem, lambda _: LargestCustomer("", "", 0)):
        return None
    solution = reoptimise(formulation.problem, np.array([*plan.assignment, NO_SUPPLIER]))
    decisions = formulation.decisions(solution)
    before, after = evaluate(instance, plan), evaluate(larger, decisions)
    if after.violations:
        return None
    names = [site.name for site in instance.sites]

    def beyond(ours: Mapping[int, Units], planned: Mapping[int, Units]) -> dict[str, Units]:
        extra = {x: Counter(units) - Counter(planned.get(x, ())) for x, units in ours.items()}
        return {
            names[site]: tuple(sorted(units.elements())) for site, units in extra.items() if units
        }

    is_moved = np.array(decisions.assignment[:-1]) != plan.assignment
    return Reinforcement(
        supplier=names[decisions.assignment[-1]],
        feeder=after.connections[-1],
        added_mva=beyond(decisions.added_mva, plan.added_mva),
        removed_mva=beyond(decisions.removed_mva, plan.removed_mva),
        cancelled_mva=beyond(plan.added_mva, decisions.added_mva),
        new_sites=tuple(names[x] for x in decisions.added_mva if x not in plan.added_mva),
        moved_mva=float(instance.demand_mva[is_moved].sum()),
        extra_investment=after.investment - before.investment,
        extra_total=after.costs.total - before.costs.total,
    )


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
