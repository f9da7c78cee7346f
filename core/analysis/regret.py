"""One plan's substations under another scenario, with the service areas drawn again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..formulation.location_problem import formulate
from ..model.instance import Decisions, Instance
from ..model.plan import Plan
from ..solver.presolve import big_m
from ..solver.problem import Problem, Solution
from .multistage import instance_in_year

Redraw = Callable[[Problem, np.ndarray], Solution]


@dataclass(frozen=True)
class Trial:
    """With no `cost` the substations break a limit here, most often by leaving demand unserved."""

    cost: float | None
    unserved_mva: float = 0.0
    decisions: Decisions | None = None


def try_substations(
    plan: Plan, instance: Instance, start: np.ndarray, redraw: Redraw, monitor: Monitor
) -> Trial:
    added = {row.id: row.added_mva for row in plan.substations}

    def admits(site: int, units: tuple[float, ...]) -> bool:
        return units == added.get(instance.sites[site].id, ())

    def attempt(instance: Instance, with_dark: bool) -> tuple[np.ndarray, Solution] | None:
        problem = formulate(instance, monitor, admits).problem
        sites = np.flatnonzero(problem.max_load[:, 0])
        if not np.isfinite(problem.fixed[:, 0]).all() or not len(sites):
            return None
        part = problem.part(sites, np.arange(problem.loads))
        part = _with_dark_site(part, instance.demand_mva) if with_dark else part
        if np.isinf(part.cost).all(axis=0).any() or part.max_load.sum() < instance.demand_mva.sum():
            return None
        first = np.where(
            np.isin(start, sites), np.searchsorted(sites, start), part.cost.argmin(axis=0)
        )
        return sites, redraw(part, first)

    in_both = added.keys() <= {site.id for site in instance.sites}
    if in_both and (found := attempt(instance, with_dark=False)):
        sets = {
            i: added.get(x.id, ())
            for i, x in enumerate(instance.sites)
            if x.id in added or x.installed_mva
        }
        decisions = Decisions(sets, tuple(found[0][found[1].supplier].tolist()))
        if not (evaluation := evaluate(instance, decisions)).violations:
            return Trial(evaluation.costs.total, 0.0, decisions)
    if found := attempt(instance_in_year(instance, instance.demand_mva), with_dark=True):
        return Trial(None, float(instance.demand_mva[found[1].supplier == len(found[0])].sum()))
    return Trial(None)


def _with_dark_site(problem: Problem, demand_mva: np.ndarray) -> Problem:
    """One more site, without limit, that costs far more than any real supply."""
    dearest = problem.cost.max(axis=0, where=np.isfinite(problem.cost), initial=0)
    dark_cost = dearest + 3 * big_m(problem) * demand_mva / demand_mva.sum()
    rows = (
        dark_cost,
        demand_mva,
        demand_mva,
        *np.array([[0], [0], [0], [0], [2 * demand_mva.sum()]]),
    )
    tables = (
        problem.cost,
        problem.weight,
        problem.exposure,
        *(t[:, :1] for t in problem.option_tables),
    )
    joined: list[Any] = [np.vstack(pair) for pair in zip(tables, rows)]
    return Problem(*joined)
