"""Carrying the years that were found on a `SitingView` over to the designed plan."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..model.capacity import SubstationYear
from ..model.network_evaluation import NetworkEvaluation
from ..model.plan import BudgetItem, Plan
from ..study.feeder_design import FeederDesign
from .siting_view import SitingView
from .timeline import discounted_total


def in_designed_terms(
    plan: Plan,
    view: SitingView,
    checked: NetworkEvaluation,
    design: FeederDesign,
    yearly_mva: np.ndarray,
) -> Plan:
    """Return the plan with the design's own lines, loads and supply points in place of the view's.

    `yearly_mva` has the supply points' demand by year from today.
    """
    instance = view.instance
    works = [item for item in plan.budget if item.item != "feeders"]
    budget = tuple(
        sorted([*works, *_lines_and_bays(plan, checked, design)], key=lambda item: item.year)
    )
    pieces = {x.id: instance.load_ids[piece] for x, piece in zip(plan.load_points, view.piece)}
    stages = tuple(
        replace(
            stage,
            demand_mva=float(yearly_mva[stage.year].sum()),
            assignment={x: stage.assignment[p] for x, p in pieces.items() if p in stage.assignment},
        )
        for stage in plan.stages
    )
    last_year = instance.economics.years
    at_horizon = (
        SubstationYear.of(x.id, last_year, x.load_mva, x.units, instance.network)
        for x in plan.substations
    )
    return replace(
        plan,
        budget=budget,
        stages=stages,
        headroom=(*(row for row in plan.headroom if row.year < last_year), *at_horizon),
        discounted_total=discounted_total(plan.costs.total, budget, instance.economics)
        if stages
        else None,
    )


def feeder_years(plan: Plan) -> dict[str, int]:
    """Return the year in which each substation's designed feeders are built, by its id."""
    return {row.id: min(row.added_years or (1,)) for row in plan.substations}


def _lines_and_bays(
    plan: Plan, checked: NetworkEvaluation, design: FeederDesign
) -> list[BudgetItem]:
    """Date each substation's feeders by its first build year, or else by year 1.

    A tie counts to the later of the substations at its ends.
    """
    network, feeders = checked.network, checked.feeders
    year = feeder_years(plan)
    of_nodes = zip(network.nodes, checked.nodes.feeder.tolist())
    owner = {x.id: feeders[feeder].substation if feeder >= 0 else x.id for x, feeder in of_nodes}
    circuit_km, costs = defaultdict[str, float](float), defaultdict[str, list[float]](list)
    for feeder in feeders:
        costs[feeder.substation].append(feeder.cost)
    for section, cost in zip(network.sections, checked.sections.cost.tolist()):
        ends = section.from_node, section.to_node
        site = max((owner[end] for end in ends), key=year.__getitem__)
        circuit_km[site] += section.length_km * section.circuits
        if section.is_open:
            costs[site].append(
                cost + design.tie_cost + design.bay_cost * sum(x in year for x in ends)
            )
    return [
        BudgetItem(year[site], "feeders", site, circuit_km[site], math.fsum(costs[site]))
        for site in year
        if site in circuit_km
    ]
