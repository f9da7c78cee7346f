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
from ..model.instance import Decisions, Instance, Units
from ..model.site import Site
from ..solver.contiguity import Contiguity
from ..solver.options import SiteOptions
from ..solver.problem import Problem, Solution
from .feeder_costs import supply_figures
from .present_worth import cost_factors
from .site_options import OptionBuilder


@dataclass(frozen=True)
class Formulation:
    """A problem for the solver. `additions[site][option]` lists the units that an option adds."""

    problem: Problem
    additions: tuple[list[Units], ...]
    sites: tuple[Site, ...]

    def decisions(self, solution: Solution) -> Decisions:
        """Translate a solution of the problem into transformers to add and sites to supply from."""
        added_mva = {}
        for index, option in enumerate(solution.configuration.tolist()):
            added = self.additions[index][option]
            if added or self.sites[index].installed_mva:
                added_mva[index] = added
        return Decisions(added_mva, tuple(solution.assignment.tolist()))


def formulate(
    instance: Instance,
    monitor: Monitor,
    admits: Callable[[int, Units], bool] | None = None,
    annualised: bool = False,
) -> Formulation:
    """Build the solver's problem for an instance.

    `admits(site, added)` can narrow the sets of transformers that each site may add. With
    `annualised`, investments count only by the cost of making them one year sooner.
    """
    factors = cost_factors(instance.economics, instance.network.power_factor, annualised)
    cost, capacity_use, demand_at_risk = (np.empty(instance.length_km.shape) for _ in range(3))
    for site, (length_km, crossings) in enumerate(zip(instance.length_km, instance.crossings)):
        monitor.checkpoint()
        figures = supply_figures(instance, factors, length_km, crossings)
        cost[site], capacity_use[site], demand_at_risk[site] = figures
    for load, pinned_site in instance.pins.items():
        cost[np.arange(len(cost)) != pinned_site, load] = np.inf

    builder = OptionBuilder(instance, factors)
    sets = [
        builder.sets_for(site, partial(admits, index) if admits else None)
        for index, site in enumerate(instance.sites)
    ]
    contiguity = None
    if instance.network.connected_areas:
        contiguity = Contiguity.of(instance.neighbours, len(instance.load_ids))
    options = SiteOptions.of_sites([own.options for own in sets])
    problem = Problem(cost, capacity_use, demand_at_risk, options, contiguity)
    return Formulation(problem, tuple(own.added for own in sets), instance.sites)
