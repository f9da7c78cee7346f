"""The planning model as the solver's tables, and the solver's answer as decisions."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import combinations_with_replacement, compress
from typing import Callable

import numpy as np

from ...i18n import tr
from ..common.errors import InputError
from ..common.progress import Monitor
from ..model.instance import Decisions, Instance
from ..model.site import EXCLUDED, REQUIRED, Site
from ..model.transformers import transformer_of
from ..solver.contiguity import Contiguity
from ..solver.problem import Problem, Solution
from ..study.assumptions import FirmCapacity
from ..study.schema import MAX_TRANSFORMER_SETS
from .feeder_costs import cheapest_feeders
from .present_worth import HOURS_PER_YEAR, CostFactors, cost_factors

Units = tuple[float, ...]
Options = tuple[list[Units], np.ndarray]


@dataclass(frozen=True)
class Formulation:
    """`additions[site][option]` are the units that each of the problem's options adds."""

    problem: Problem
    additions: tuple[list[Units], ...]
    sites: tuple[Site, ...]

    def decisions(self, solution: Solution) -> Decisions:
        chosen = (sets[option] for sets, option in zip(self.additions, solution.option.tolist()))
        added = {i: units for i, units in enumerate(chosen) if units or self.sites[i].installed_mva}
        return Decisions(added, tuple(solution.supplier.tolist()))


def formulate(
    instance: Instance,
    monitor: Monitor,
    admits: Callable[[int, Units], bool] | None = None,
    annualised: bool = False,
) -> Formulation:
    """Equation 1, split into what depends on a feeder and what depends on a transformer set.

    `admits` can narrow the sets that each site may add.
    """
    prices = cost_factors(instance.economics, instance.network.power_factor, annualised)
    cost, weight, exposure = (np.empty(instance.length_km.shape) for _ in range(3))
    for row, route in enumerate(zip(instance.length_km, instance.crossings)):
        monitor.checkpoint()
        cost[row], weight[row], exposure[row] = supply_figures(instance, prices, *route)

    for load, pinned in instance.pins.items():
        cost[np.arange(len(cost)) != pinned, load] = np.inf

    every_set = cache(lambda installed, room: _options(installed, room, instance, prices))
    additions, tables = zip(
        *(
            _allowed(site, every_set, partial(admits, index) if admits else None, instance, prices)
            for index, site in enumerate(instance.sites)
        )
    )
    columns = np.zeros((5, len(tables), max(1, *map(len, tables))))
    columns[0] = np.inf
    for index, table in enumerate(tables):
        columns[:, index, : len(table)] = table.T
    adjacency = (
        Contiguity.of(instance.neighbours, len(instance.load_ids))
        if instance.network.connected_areas
        else None
    )
    problem = replace(Problem(cost, weight, exposure, *columns), adjacency=adjacency)
    return Formulation(problem, additions, instance.sites)


def supply_figures(
    instance: Instance, prices: CostFactors, length_km: np.ndarray, crossings: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cost, weight and exposure of each load point, from one site."""
    network, mva, has_route = instance.network, instance.demand_mva, np.isfinite(length_km)
    length_km = np.where(has_route, length_km, 0)
    feeder, loss_kw = cheapest_feeders(
        length_km, mva, instance.network, instance.conductors, prices.per_peak_kw
    )
    # Unavailability p + q − pq is p for the feeder, and (1 − p)q for the substation.
    down = network.failures_per_km_year * network.repair_hours * length_km / HOURS_PER_YEAR
    losses, is_allowed = prices.per_peak_kw * loss_kw, has_route & np.isfinite(feeder)
    built = np.where(is_allowed, feeder - losses, 0) + float(instance.crossing_cost) * crossings
    cost = prices.per_feeder_built * built + losses + prices.per_unsupplied_mva * mva * down
    return np.where(is_allowed, cost, np.inf), mva + loss_kw / 1000, mva * (1 - down)


def _allowed(
    site: Site,
    every_set: Callable[[Units, int], Options],
    admits: Callable[[Units], bool] | None,
    instance: Instance,
    prices: CostFactors,
) -> Options:
    """The options that the site's own rule and limits leave. It may leave none."""
    most = (
        instance.network.max_transformers
        if site.max_transformers is None
        else site.max_transformers
    )
    room = 0 if site.rule == EXCLUDED else max(most - len(site.installed_mva), 0)
    if math.comb(len(instance.transformers) + room, room) > MAX_TRANSFORMER_SETS:
        message = tr("{site} has too many possible sets. Allow it fewer units, or remove sizes.")
        raise InputError(message.format(site=site.name))
    sets, table = every_set(site.installed_mva, room)
    added_mva = np.array([sum(added) for added in sets])
    kept = (added_mva == 0) | (sum(site.installed_mva) + added_mva <= site.max_mva + 1e-9)
    if site.rule == REQUIRED and not site.installed_mva:
        kept &= added_mva > 0
    if admits:
        kept &= [admits(added) for added in sets]
    # Firm capacity can leave a set unable to carry its least load, or any. One idle set is enough.
    kept &= table[:, 3] <= table[:, 4]
    kept[np.flatnonzero(kept & (table[:, 4] == 0))[1:]] = False
    table = table[kept]
    if not site.installed_mva:
        table[added_mva[kept] > 0, 0] += site.site_cost * prices.per_investment
    return list(compress(sets, kept)), table


def _options(installed: Units, room: int, instance: Instance, prices: CostFactors) -> Options:
    """Every set of up to `room` units, by the load that it allows, with the solver's figures."""
    sizes, network = sorted(unit.mva for unit in instance.transformers), instance.network
    unit_of = {mva: transformer_of(mva, instance.transformers) for mva in {*sizes, *installed}}

    def figures(added: Units) -> tuple[float, ...]:
        units = [unit_of[mva] for mva in installed + added]
        if not units:
            return (0, 0, 0, 0, 0)
        capacity = sum(unit.mva for unit in units)
        investment = sum(unit_of[mva].cost for mva in added) * prices.per_investment
        outage_hours = sum(unit.outage_hours for unit in units) / len(units) ** 2
        return (
            investment + prices.per_constant_kw * sum(unit.iron_loss_kw for unit in units),
            prices.per_unsupplied_mva * outage_hours / HOURS_PER_YEAR,
            prices.per_peak_kw * sum(unit.copper_loss_kw for unit in units) / capacity**2,
            capacity * network.min_loading,
            min(capacity * network.max_loading, _firm_mva(installed + added, network.firm)),
        )

    sets = (added for n in range(room + 1) for added in combinations_with_replacement(sizes, n))
    rows = sorted(((figures(added), added) for added in sets), key=lambda row: (row[0][4], row))
    return [added for _, added in rows], np.array([row for row, _ in rows], dtype=float)


def _firm_mva(units: Units, firm: FirmCapacity | None) -> float:
    if firm is None or firm.transfer_share == 1:
        return math.inf
    return firm.emergency_loading * sum(sorted(units)[:-1]) / (1 - firm.transfer_share)
