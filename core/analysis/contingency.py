"""The N-1 analysis: how much load is lost when a substation loses its largest transformer, or all.

It assumes that any substation can take over any load point that a feeder from there could reach
within the limits. The real ties between feeders are not known, so real restoration may be less.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..common.progress import Monitor
from ..formulation.feeder_costs import supply_figures
from ..formulation.present_worth import cost_factors
from ..model.evaluation import Evaluation
from ..model.instance import Decisions, Instance
from ..model.plan import Outage
from ..solver.assignment.load_transfer import UNSERVED, restore
from ..study.assumptions import FirmCapacity


def run_contingencies(
    instance: Instance,
    decisions: Decisions,
    evaluation: Evaluation,
    monitor: Monitor,
    is_late: Callable[[], bool] = lambda: False,
) -> tuple[Outage, ...]:
    """Return two outages for each substation in service. Load points are transferred whole.

    Once `is_late` returns true, each remaining outage gets only a first answer.
    """
    emergency_loading = (instance.network.firm or FirmCapacity()).emergency_loading
    sites, assignment = list(decisions.added_mva), np.array(decisions.assignment)
    units = [decisions.change_at(x).applied_to(instance.sites[x].installed_mva) for x in sites]
    load_mva = np.array([evaluation.substations[site].load_mva for site in sites])
    spare_mva = np.maximum(emergency_loading * np.array([*map(sum, units)]) - load_mva, 0)
    capacity_use = _capacity_use(instance, sites)

    outages = []
    for row, site in enumerate(sites):
        loads = np.flatnonzero(assignment == site)
        demand_mva, km = (
            instance.demand_mva[loads],
            instance.length_km[np.ix_(np.array(sites), loads)],
        )
        km[row] = -1  # A load point stays if it can, and otherwise goes to the nearest substation.
        preference = km.argsort(axis=0, kind="stable")
        for lost, remaining_mva in (("unit", sum(sorted(units[row])[:-1])), ("substation", 0)):
            monitor.checkpoint()
            room = spare_mva.copy()
            room[row] = emergency_loading * remaining_mva
            taker, cut_short = restore(
                demand_mva, capacity_use[:, loads], room, preference, is_late()
            )
            taken_mva = {x: float(demand_mva[taker == x].sum()) for x in np.unique(taker).tolist()}
            kept_mva, dark_mva = taken_mva.pop(row, 0.0), taken_mva.pop(UNSERVED, 0.0)
            picked_up = {instance.sites[sites[x]].id: mva for x, mva in taken_mva.items()}
            outages.append(
                Outage(instance.sites[site].id, lost, kept_mva, picked_up, dark_mva, cut_short)
            )
    return tuple(outages)


def _capacity_use(instance: Instance, sites: list[int]) -> np.ndarray:
    """Return the MVA that each load point would take at each site, or infinity if out of reach."""
    factors = cost_factors(instance.economics, instance.network.power_factor)
    rows = (
        supply_figures(instance, factors, instance.length_km[site], instance.crossings[site], site)
        for site in sites
    )
    return np.array([np.where(np.isfinite(row.cost), row.capacity_use, np.inf) for row in rows])
