"""What happens when a substation loses its largest unit, or everything."""

from __future__ import annotations

import numpy as np

from ..common.progress import Monitor
from ..formulation.location_problem import supply_figures
from ..formulation.present_worth import present_prices
from ..model.evaluation import Appraisal
from ..model.instance import Case, Decisions
from ..model.plan import Outage
from ..solver.assignment.load_transfer import DARK, restore
from ..study.assumptions import Firm


def check_outages(
    case: Case, decisions: Decisions, appraisal: Appraisal, monitor: Monitor
) -> tuple[Outage, ...]:
    """Load points move whole, to any substation that reaches them within the feeder limits."""
    emergency, prices = (
        (case.network.firm or Firm()).emergency_loading,
        present_prices(case.economics, case.network.power_factor),
    )
    sites, supplier = list(decisions.added_mva), np.array(decisions.supplier)
    units = [case.sites[site].installed_mva + decisions.added_mva[site] for site in sites]
    load_mva = np.array([appraisal.services[site].load_mva for site in sites])
    spare_mva = np.maximum(emergency * np.array([*map(sum, units)]) - load_mva, 0)
    figures = (supply_figures(case, prices, case.length_km[i], case.crossings[i]) for i in sites)
    weight = np.array([np.where(np.isfinite(cost), mva, np.inf) for cost, mva, _ in figures])

    outages = []
    for row, site in enumerate(sites):
        loads = np.flatnonzero(supplier == site)
        demand_mva, km = case.demand_mva[loads], case.length_km[np.ix_(np.array(sites), loads)]
        km[row] = -1  # a load point stays if it can, and else goes to the nearest
        for lost, left_mva in (("unit", sum(sorted(units[row])[:-1])), ("substation", 0)):
            monitor.checkpoint()
            room = np.where(np.arange(len(sites)) == row, emergency * left_mva, spare_mva)
            taker = restore(demand_mva, weight[:, loads], room, km.argsort(axis=0, kind="stable"))
            mva = {
                index: float(demand_mva[taker == index].sum())
                for index in np.unique(taker).tolist()
            }
            kept_mva, dark_mva = mva.pop(row, 0.0), mva.pop(DARK, 0.0)
            picked_up = {case.sites[sites[index]].id: taken for index, taken in mva.items()}
            outages.append(Outage(case.sites[site].id, lost, kept_mva, picked_up, dark_mva))
    return tuple(outages)
