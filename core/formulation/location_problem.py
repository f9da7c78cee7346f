"""Writing a planning instance as the solver's facility location problem, and reading its answer.

The total cost (the paper's equation 1) is split in two. What depends on a feeder becomes the cost
of assigning a load point to a site. What depends on the transformers becomes the cost of a site's
option.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from ..common.progress import Monitor
from ..model.instance import Change, Decisions, Instance
from ..model.site import RETIRED, Site
from ..solver.contiguity import Contiguity
from ..solver.options import SiteOptions
from ..solver.problem import Problem, Solution
from .feeder_costs import supply_figures
from .present_worth import cost_factors
from .site_options import OptionBuilder


@dataclass(frozen=True)
class Formulation:
    """A problem for the solver. `changes[site][option]` is what an option adds and removes."""

    problem: Problem
    changes: tuple[list[Change], ...]
    sites: tuple[Site, ...]

    def decisions(self, solution: Solution) -> Decisions:
        """Translate a solution of the problem into changes of transformers and suppliers."""
        added_mva, removed_mva = {}, {}
        for index, option in enumerate(solution.configuration.tolist()):
            site, (added, removed) = self.sites[index], self.changes[index][option]
            if added or (site.installed_mva and site.rule != RETIRED):
                added_mva[index] = added
            if removed:
                removed_mva[index] = removed
        return Decisions(added_mva, tuple(solution.assignment.tolist()), removed_mva)


def formulate(
    instance: Instance,
    monitor: Monitor,
    admits: Callable[[int, Change], bool] | None = None,
    annualised: bool = False,
) -> Formulation:
    """Build the solver's problem for an instance.

    `admits(site, change)` can narrow the changes that each site may make. With
    `annualised`, investments count only by the cost of making them one year sooner.
    """
    factors = cost_factors(instance.economics, instance.network.power_factor, annualised)
    cost, capacity_use, demand_at_risk = (np.empty(instance.length_km.shape) for _ in range(3))
    for site, (length_km, crossings) in enumerate(zip(instance.length_km, instance.crossings)):
        monitor.checkpoint()
        figures = supply_figures(instance, factors, length_km, crossings, site)
        cost[site], capacity_use[site], demand_at_risk[site] = figures
    for load, pinned_site in instance.pins.items():
        cost[np.arange(len(cost)) != pinned_site, load] = np.inf

    builder = OptionBuilder(instance, factors)
    choices = [
        builder.changes_for(site, partial(admits, index) if admits else None)
        for index, site in enumerate(instance.sites)
    ]
    contiguity = None
    if instance.network.connected_areas:
        contiguity = Contiguity.of(instance.neighbours, len(instance.load_ids))
    options = SiteOptions.of_sites([own.options for own in choices])
    problem = Problem(cost, capacity_use, demand_at_risk, options, contiguity)
    return Formulation(problem, tuple(own.changes for own in choices), instance.sites)
