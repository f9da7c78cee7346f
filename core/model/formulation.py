"""The planning model as the solver's tables, and the solver's answer as decisions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from ..monitor import Monitor
from ..solver.problem import Problem, Solution
from ..study.schema import Study
from .case import Case, Decisions
from .catalogue import transformer_of
from .feeders import cheapest_feeders
from .prices import HOURS_PER_YEAR, Prices, present_prices

Units = tuple[float, ...]


@dataclass(frozen=True)
class Formulation:
    """`additions[site][option]` are the units that each of the problem's options adds."""

    problem: Problem
    additions: tuple[list[Units], ...]

    def decisions(self, solution: Solution) -> Decisions:
        in_service = self.problem.chosen(self.problem.max_load, solution.option) > 0
        added = {
            site: self.additions[site][solution.option[site]]
            for site in np.flatnonzero(in_service).tolist()
        }
        return Decisions(added, tuple(solution.supplier.tolist()))


def formulate(case: Case, monitor: Monitor) -> Formulation:
    """Equation 1, split into what depends on a feeder and what depends on a transformer set."""
    study, network, prices = case.study, case.study.network, present_prices(case.study)
    cost, weight, exposure = (np.empty(case.length_km.shape) for _ in range(3))
    down_per_km = network.failures_per_km_year * network.repair_hours / HOURS_PER_YEAR
    for row, length_km in enumerate(case.length_km):
        monitor.checkpoint()
        feeder, loss_kw = cheapest_feeders(length_km, case.demand_mva, study, prices.per_peak_kw)
        # Unavailability p + q − pq is p for the feeder, and (1 − p)q for the substation.
        unsupplied_mva = case.demand_mva * down_per_km * length_km
        cost[row] = feeder + prices.per_unsupplied_mva * unsupplied_mva
        weight[row] = case.demand_mva + loss_kw / 1000
        exposure[row] = case.demand_mva - unsupplied_mva

    options_of = cache(lambda installed: _options(installed, study, prices))
    additions, tables = zip(*(options_of(site.installed_mva) for site in case.sites))
    columns = np.zeros((4, len(tables), max(map(len, tables))))
    capacity, fixed, per_exposure, per_load_squared = columns
    fixed[:] = np.inf
    for index, (site, table) in enumerate(zip(case.sites, tables)):
        columns[:, index, : len(table)] = table.T
        if not site.installed_mva:
            fixed[index, 1:] += site.site_cost * prices.per_investment
    limits = capacity * network.min_loading, capacity * network.max_loading
    problem = Problem(cost, weight, exposure, fixed, per_exposure, per_load_squared, *limits)
    return Formulation(problem, additions)


def _options(installed: Units, study: Study, prices: Prices) -> tuple[list[Units], np.ndarray]:
    """Every set that can be added, smallest first, with its capacity and three cost factors."""
    sizes = sorted(unit.mva for unit in study.transformers)
    unit_of = {mva: transformer_of(mva, study.transformers) for mva in {*sizes, *installed}}

    def figures(added: Units) -> tuple[float, ...]:
        units = [unit_of[mva] for mva in installed + added]
        if not units:
            return (0, 0, 0, 0)
        capacity = sum(unit.mva for unit in units)
        investment = sum(unit_of[mva].cost for mva in added) * prices.per_investment
        outage_hours = sum(unit.outage_hours for unit in units) / len(units) ** 2
        return (
            capacity,
            investment + prices.per_constant_kw * sum(unit.iron_loss_kw for unit in units),
            prices.per_unsupplied_mva * outage_hours / HOURS_PER_YEAR,
            prices.per_peak_kw * sum(unit.copper_loss_kw for unit in units) / capacity**2,
        )

    room = max(study.network.max_transformers - len(installed), 0)
    sets = (added for n in range(room + 1) for added in combinations_with_replacement(sizes, n))
    rows = sorted((figures(added), added) for added in sets)
    return [added for _, added in rows], np.array([row for row, _ in rows], dtype=float)
