"""Carrying the years that were found on a `SitingView` over to the designed plan."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ..model.capacity import SubstationYear
from ..model.network_evaluation import NetworkEvaluation
from ..model.plan import BudgetItem, Plan
from .siting_view import SitingView
from .timeline import discounted_total


def in_designed_terms(
    plan: Plan, view: SitingView, checked: NetworkEvaluation, yearly_mva: np.ndarray
) -> Plan:
    """Return the plan with the design's own lines, loads and supply points in place of the view's.

    `yearly_mva` has the supply points' demand by year from today.
    """
    instance = view.instance
    works = [item for item in plan.budget if item.item != "feeders"]
    budget = tuple(sorted([*works, *_lines_and_bays(plan, checked)], key=lambda item: item.year))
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


def _lines_and_bays(plan: Plan, checked: NetworkEvaluation) -> list[BudgetItem]:
    """Date each substation's feeders by its first build year, or else by year 1."""
    circuit_km: Counter[str] = Counter()
    for section, feeder in zip(checked.network.sections, checked.sections.feeder.tolist()):
        circuit_km.update(
            {checked.feeders[feeder].substation: section.length_km * section.circuits}
        )
    return [
        BudgetItem(
            min(row.added_years or (1,)),
            "feeders",
            row.id,
            circuit_km[row.id],
            math.fsum(x.cost for x in checked.feeders if x.substation == row.id),
        )
        for row in plan.substations
        if row.id in circuit_km
    ]
