"""Adding to a plan on existing lines its works, its budget, and its loads year by year."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..model.capacity import SubstationYear
from ..model.instance import Change, Instance
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..model.plan import BudgetItem, Plan, Stage
from ..model.reliability_change import reliability_change
from ..network.topology import NONE
from .line_works import line_works
from .network_figures import network_figures
from .timeline import discounted_total, site_budget, unit_years
from .transition import Transition
from .work_reasons import Reasons
from .works_list import LineWorkWriter, in_order, retirements, substation_works
from .works_years import WorksYears, Year


def with_works(
    plan: Plan,
    instance: NetworkInstance,
    checked: NetworkEvaluation,
    today: NetworkEvaluation,
    siting: Instance,
    yearly_mva: np.ndarray,
    *,
    is_staged: bool,
    currency: str,
    checkpoint: Callable[[], None],
) -> Plan:
    """Return the plan of the `checked` network with its works, which are dated if it `is_staged`.

    `today` is the check of the lines as they stand. `yearly_mva` has the supply points' demand by
    year from today, and `siting` the lead times.
    """
    transition = Transition(instance, checked.network, yearly_mva)
    topology, _ = transition.plan.solve(instance)
    groups = line_works(transition, topology)
    dating = WorksYears(transition, topology, groups, siting)
    years = dating.in_stages(checkpoint) if is_staged else dating.at_once(checkpoint)
    changes = {x.id: [year.changes.get(x.id, Change()) for year in years] for x in plan.substations}
    at_sites = [
        item
        for site in instance.sites
        if site.id in changes
        for item in site_budget(site, changes[site.id], siting)
    ]
    plan = replace(plan, headroom=_headroom(transition, years))
    if is_staged:
        substations = (
            replace(
                row,
                added_years=unit_years([x.added for x in changes[row.id]]),
                removed_years=unit_years([x.removed for x in changes[row.id]]),
            )
            for row in plan.substations
        )
        stages = _stages(transition, years, yearly_mva, at_sites)
        plan = replace(plan, substations=tuple(substations), stages=stages)

    reasons = Reasons(transition, groups, checked, today, currency, checkpoint)
    writer = LineWorkWriter(transition, checked, reasons)
    on_lines = []
    for group in groups:
        checkpoint()
        on_lines.append(writer.work(group, dating.year_of(group, years)))
    circuit_km = transition.plan.length_km * transition.plan.circuits
    bought = [
        BudgetItem(x.year, "feeders", x.substation, math.fsum(circuit_km[[*group.built]]), x.cost)
        for group, x in zip(groups, on_lines)
        if group.built
    ]
    budget = tuple(sorted([*at_sites, *bought], key=lambda item: item.year))
    works = [
        *substation_works(plan, at_sites, transition, reasons),
        *on_lines,
        *retirements(plan, transition),
    ]
    return replace(
        plan,
        budget=budget,
        discounted_total=discounted_total(plan.costs.total, budget, instance.economics)
        if is_staged
        else None,
        network=plan.network
        and replace(plan.network, reliability_change=reliability_change(checked, today)),
        works=in_order(works),
        without_works=network_figures(instance, today),
        with_works=network_figures(instance, checked),
    )


def _headroom(transition: Transition, years: Sequence[Year]) -> tuple[SubstationYear, ...]:
    instance = transition.instance
    installed = {site.id: site.installed_mva for site in instance.sites}
    return tuple(
        SubstationYear.of(
            name,
            number,
            float(year.state.load_mva[transition.plan.index[name]]),
            change.applied_to(installed[name]),
            instance.network,
        )
        for number, year in enumerate(years, 1)
        for name, change in year.changes.items()
    )


def _stages(
    transition: Transition,
    years: Sequence[Year],
    yearly_mva: np.ndarray,
    at_sites: Sequence[BudgetItem],
) -> tuple[Stage, ...]:
    stages, ids = [], transition.instance.supply_points.ids
    for number, year in enumerate(years, 1):
        topology = year.state.topology
        owners = [transition.network.nodes[node].id for node in topology.feeder_source.tolist()]
        feeders = zip(ids, topology.feeder[transition.points].tolist())
        stages.append(
            Stage(
                number,
                demand_mva=float(yearly_mva[number].sum()),
                spending=math.fsum(item.cost for item in at_sites if item.year == number),
                assignment={point: owners[feeder] for point, feeder in feeders if feeder != NONE},
                at_risk_mva=year.at_risk_mva,
            )
        )
    return tuple(stages)
