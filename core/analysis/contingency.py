"""What happens when a substation loses its largest unit, or everything."""

from __future__ import annotations

import numpy as np

from ..common.progress import Monitor
from ..formulation.location_problem import supply_figures
from ..formulation.present_worth import cost_factors
from ..model.evaluation import Evaluation
from ..model.instance import Decisions, Instance
from ..model.plan import Outage
from ..solver.assignment.load_transfer import UNSERVED, restore
from ..study.assumptions import FirmCapacity


def run_contingencies(
    instance: Instance, decisions: Decisions, evaluation: Evaluation, monitor: Monitor
) -> tuple[Outage, ...]:
    """Load points move whole, to any substation that reaches them within the feeder limits."""
    emergency, prices = (
        (instance.network.firm or FirmCapacity()).emergency_loading,
        cost_factors(instance.economics, instance.network.power_factor),
    )
    sites, supplier = list(decisions.added_mva), np.array(decisions.assignment)
    units = [instance.sites[site].installed_mva + decisions.added_mva[site] for site in sites]
    load_mva = np.array([evaluation.substations[site].load_mva for site in sites])
    spare_mva = np.maximum(emergency * np.array([*map(sum, units)]) - load_mva, 0)
    figures = (
        supply_figures(instance, prices, instance.length_km[i], instance.crossings[i])
        for i in sites
    )
    weight = np.array([np.where(np.isfinite(cost), mva, np.inf) for cost, mva, _ in figures])

    outages = []
    for row, site in enumerate(sites):
        loads = np.flatnonzero(supplier == site)
        demand_mva, km = (
            instance.demand_mva[loads],
            instance.length_km[np.ix_(np.array(sites), loads)],
        )
        km[row] = -1  # a load point stays if it can, and else goes to the nearest
        for lost, left_mva in (("unit", sum(sorted(units[row])[:-1])), ("substation", 0)):
            monitor.checkpoint()
            room = np.where(np.arange(len(sites)) == row, emergency * left_mva, spare_mva)
            taker = restore(demand_mva, weight[:, loads], room, km.argsort(axis=0, kind="stable"))
            mva = {
                index: float(demand_mva[taker == index].sum())
                for index in np.unique(taker).tolist()
            }
            kept_mva, dark_mva = mva.pop(row, 0.0), mva.pop(UNSERVED, 0.0)
            picked_up = {instance.sites[sites[index]].id: taken for index, taken in mva.items()}
            outages.append(Outage(instance.sites[site].id, lost, kept_mva, picked_up, dark_mva))
    return tuple(outages)
