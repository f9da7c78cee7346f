"""Trying one plan's substations under another scenario, with the load points assigned again.

What they then cost beyond that scenario's own plan is the plan's regret.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..formulation.location_problem import formulate
from ..model.instance import Change, Decisions, Instance
from ..model.site import RETIRED
from ..solver.options import SiteOptions
from ..solver.presolve import big_m
from ..solver.problem import Problem, Solution
from .multistage import instance_in_year

# Solves a problem briefly, given an assignment to start from.
Reoptimise = Callable[[Problem, np.ndarray], Solution]


@dataclass(frozen=True)
class Trial:
    """How the substations fare. With no `cost` they violate a limit, mostly that of capacity."""

    cost: float | None
    unserved_mva: float = 0.0
    decisions: Decisions | None = None
    cut_short: bool = False


def try_substations(
    changes: Mapping[str, Change],
    instance: Instance,
    start: np.ndarray,
    reoptimise: Reoptimise,
    monitor: Monitor,
) -> Trial:
    """Supply the instance's load points with exactly these `changes` of transformers, by site id.

    `start` is an assignment to search from. If the substations cannot supply everything, a second
    search finds the least demand that must go unserved.
    """

    def admits(site: int, change: Change) -> bool:
        return change == changes.get(instance.sites[site].id, Change())

    def assign(instance: Instance, may_shed: bool) -> np.ndarray | None:
        """Return each load point's site. One that is unserved gets the number of sites."""
        problem = formulate(instance, monitor, admits).problem
        only_option = problem.options[:, 0]
        sites = np.flatnonzero(only_option.max_load)
        if not only_option.exists.all() or not len(sites):
            return None
        problem = problem.subproblem(sites, np.arange(problem.loads))
        if may_shed:
            problem = _with_slack_site(problem, instance.demand_mva)
        is_too_small = problem.options.max_load.sum() < instance.demand_mva.sum()
        if is_too_small or np.isinf(problem.cost).all(axis=0).any():
            return None
        cheapest = problem.cost.argmin(axis=0)
        first = np.where(np.isin(start, sites), np.searchsorted(sites, start), cheapest)
        return np.append(sites, len(instance.sites))[reoptimise(problem, first).assignment]

    has_every_site = changes.keys() <= {site.id for site in instance.sites}
    if has_every_site and (assignment := assign(instance, may_shed=False)) is not None:
        in_service = {
            index: changes.get(site.id, Change())
            for index, site in enumerate(instance.sites)
            if site.id in changes or (site.installed_mva and site.rule != RETIRED)
        }
        decisions = Decisions(
            {index: change.added for index, change in in_service.items()},
            tuple(assignment.tolist()),
            {index: change.removed for index, change in in_service.items() if change.removed},
        )
        if not (evaluation := evaluate(instance, decisions)).violations:
            return Trial(evaluation.costs.total, 0.0, decisions)
    # Only the unserved demand matters now, so the least loading and the site rules are dropped.
    last_year = instance_in_year(instance, instance.demand_mva, instance.economics.years)
    assignment = assign(last_year, may_shed=True)
    if assignment is None:
        return Trial(None)
    return Trial(None, float(instance.demand_mva[assignment == len(instance.sites)].sum()))


def _with_slack_site(problem: Problem, demand_mva: np.ndarray) -> Problem:
    """Add a last site that stands for leaving a load unserved. It is unlimited, and very dear."""
    dearest = problem.cost.max(axis=0, where=np.isfinite(problem.cost), initial=0)
    slack_cost = dearest + 3 * big_m(problem) * demand_mva / demand_mva.sum()
    zero = np.zeros(1)
    slack = SiteOptions(zero, zero, zero, zero, max_load=np.array([2 * demand_mva.sum()]))
    return Problem(
        np.vstack([problem.cost, slack_cost]),
        np.vstack([problem.capacity_use, demand_mva]),
        np.vstack([problem.demand_at_risk, demand_mva]),
        SiteOptions.of_sites(
            [*(problem.options[site, :1] for site in range(problem.sites)), slack]
        ),
    )
