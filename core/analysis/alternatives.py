"""The next best plans: one without each site that the plan builds on, and some with another site.

They show what each choice of a site is worth. If one of them turns out cheaper than the plan, it
takes the plan's place.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable, NamedTuple, Optional

import numpy as np

from ..common.progress import Monitor
from ..evaluation.evaluate import evaluate
from ..formulation.location_problem import formulate
from ..model.instance import Decisions, Instance
from ..model.plan import Alternative
from ..model.site import EXCLUDED, REQUIRED
from ..solver.lagrangian.continuous_knapsack import ContinuousKnapsacks, core_items
from ..solver.lagrangian.relaxation import LagrangianRelaxation
from ..solver.presolve import presolve
from ..solver.problem import Problem, Solution

_PROMISING_SITES = 3
_LAGRANGIAN_ROUNDS = 10

# Searches briefly from an assignment, given how many searches are still to come, this one included.
# It returns the solution, if it has one, and whether the search was cut short.
Search = Callable[[Problem, np.ndarray, int], tuple[Optional[Solution], bool]]


class _Condition(NamedTuple):
    """The rule that one site must, or must not, be built on."""

    site: int
    rule: str

    def is_met_by(self, decisions: Decisions) -> bool:
        return bool(decisions.added_mva.get(self.site)) == (self.rule == REQUIRED)


class _Found(NamedTuple):
    total: float
    decisions: Decisions


def find_alternatives(
    instance: Instance, decisions: Decisions, search: Search, monitor: Monitor
) -> tuple[Decisions, tuple[Alternative, ...]]:
    """Return the cheapest plan that is now known, and its alternatives, the cheapest first."""
    ranking = _candidates_by_promise(instance, monitor)
    best = _Found(evaluate(instance, decisions).costs.total, decisions)
    found, is_cut_short = [best], dict[_Condition, bool]()
    while waiting := [
        x for x in _conditions(instance, best.decisions, ranking) if x not in is_cut_short
    ]:
        condition = waiting[0]
        sites = list(instance.sites)
        sites[condition.site] = replace(sites[condition.site], rule=condition.rule)
        ruled = replace(instance, sites=tuple(sites))
        formulation, is_cut_short[condition] = formulate(ruled, monitor), False
        if not _may_be_feasible(formulation.problem):
            continue
        start = np.array(best.decisions.assignment)
        if condition.rule == EXCLUDED and not sites[condition.site].installed_mva:
            start[start == condition.site] = -1
        solution, is_cut_short[condition] = search(formulation.problem, start, len(waiting))
        if solution is None:
            continue
        trial = formulation.decisions(solution)
        if not (evaluation := evaluate(ruled, trial)).violations:
            found.append(_Found(evaluation.costs.total, trial))
            if found[-1].total < best.total * (1 - 1e-9):
                best = found[-1]

    alternatives = []
    for condition in _conditions(instance, best.decisions, ranking):
        meeting = (x for x in found if condition.is_met_by(x.decisions))
        cheapest = min(meeting, key=lambda x: x.total, default=None)
        row = Alternative(
            instance.sites[condition.site].id,
            condition.rule,
            cheapest and cheapest.total,
            instance.sites[condition.site].name,
            is_cut_short[condition],
        )
        if cheapest:
            row = _with_decisions(row, instance, cheapest.decisions, best.decisions)
        alternatives.append(row)
    return best.decisions, tuple(
        sorted(alternatives, key=lambda x: (x.total is None, x.total or 0))
    )


def _conditions(
    instance: Instance, decisions: Decisions, ranking: Sequence[int]
) -> list[_Condition]:
    """List the conditions to try. A site that the planner has a rule for is not in question."""
    built = [x for x, added in decisions.added_mva.items() if added]
    forced = [x for x in built if instance.sites[x].rule and not instance.sites[x].installed_mva]
    left_out = [site for site in ranking if site not in built][:_PROMISING_SITES]
    return [
        *(_Condition(site, EXCLUDED) for site in built if site not in forced),
        *(_Condition(site, REQUIRED) for site in left_out),
    ]


def _candidates_by_promise(instance: Instance, monitor: Monitor) -> list[int]:
    """Order the candidates by the reduced cost of opening them, in the Lagrangian relaxation."""
    problem = presolve(formulate(instance, monitor).problem)
    relaxation = LagrangianRelaxation(problem)
    relaxation.tighten(_LAGRANGIAN_ROUNDS, monitor.checkpoint)
    multipliers = relaxation.multipliers
    values = ContinuousKnapsacks(problem, core_items(problem, multipliers), multipliers).value
    reduced_cost = values.min(axis=1, where=problem.options.max_load > 0, initial=np.inf)
    return [
        site
        for site in np.argsort(reduced_cost, kind="stable").tolist()
        if np.isfinite(reduced_cost[site])
        and not instance.sites[site].installed_mva
        and not instance.sites[site].rule
    ]


def _may_be_feasible(problem: Problem) -> bool:
    """Rule out a problem that the solver cannot take: one where a site or a load has no choice."""
    capacity = problem.options.max_load.max(axis=1)
    fits = np.isfinite(problem.cost) & (problem.capacity_use <= capacity[:, None] * (1 + 1e-9))
    has_options = problem.options.exists.any(axis=1).all()
    return bool(
        has_options and fits.any(axis=0).all() and capacity.sum() >= problem.load_sizes().sum()
    )


def _with_decisions(
    row: Alternative, instance: Instance, decisions: Decisions, plan: Decisions
) -> Alternative:
    ids = [site.id for site in instance.sites]
    at_site = evaluate(instance, decisions).substations.get(ids.index(row.site))
    moves = zip(instance.load_ids, decisions.assignment, plan.assignment)
    return replace(
        row,
        added_mva={ids[site]: units for site, units in decisions.added_mva.items()},
        removed_mva={ids[site]: units for site, units in decisions.removed_mva.items()},
        reassigned={load: ids[site] for load, site, usual in moves if site != usual},
        names={ids[x]: instance.sites[x].name for x, units in decisions.added_mva.items() if units},
        site_investment=at_site.investment if at_site else 0.0,
    )
