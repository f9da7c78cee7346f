"""Calling the solver with a study's settings, within a time budget, and reporting its progress."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...i18n import tr
from ..common.deadline import now
from ..common.progress import Progress
from ..solver.controller import SearchController
from ..solver.problem import Problem, Solution
from ..solver.solve import Parameters, solve
from .budget import TimeBudget

# A brief search has this many generations, plus one for every two sites.
_BRIEF_GENERATIONS = 8


class BriefResult(NamedTuple):
    """A brief search's solution. It `is_cut_short` if the user or the time limit ended it early."""

    solution: Solution
    is_cut_short: bool
    generations: int


def search(
    problem: Problem,
    budget: TimeBudget,
    warm_start: np.ndarray | None = None,
    auxiliary_label: str = "",
    needs_plan: bool = False,
) -> SearchController:
    """Solve the problem within the budget, and return the controller that holds the result.

    An auxiliary search is one for the build years, the price of firm capacity or the regret. It
    always uses the hybrid method, and reports its label without costs, which are not the plan's.

    If the run still `needs_plan`, a search without a feasible solution goes past its budget, for at
    most the length of the study's whole limit. A late plan is better than none.
    """
    settings, monitor = budget.settings, budget.monitor

    def report(controller: SearchController) -> None:
        fraction = budget.progress(controller.fraction)
        if auxiliary_label:
            monitor.report(Progress(auxiliary_label, fraction))
        else:
            cost, bound = controller.best_cost, controller.lower_bound
            monitor.report(Progress(tr("Searching"), fraction, cost, bound))

    parameters = Parameters(
        "hybrid" if auxiliary_label else settings.method,
        settings.seed,
        settings.population,
        settings.expert_rate,
        settings.selection_rate,
    )
    controller = SearchController(
        budget.start().limit_s,
        settings.generations,
        monitor.stop_requested,
        report,
        clock=now,
        limit_while_infeasible_s=(settings.time_limit_s or 0) if needs_plan else 0,
    )
    return solve(problem, parameters, controller, warm_start)


def reoptimise(problem: Problem, start: np.ndarray, budget: TimeBudget, label: str) -> BriefResult:
    """Run a brief auxiliary search among few options, from an assignment that is nearly right."""
    full_length = _BRIEF_GENERATIONS + problem.sites // 2
    generations = min(full_length, budget.settings.generations or full_length)
    brief = replace(budget, settings=replace(budget.settings, generations=generations))
    found = search(problem, brief, start, label)
    return BriefResult(
        found.best or problem.evaluate_assignment(start),
        found.stopped in ("stopped", "time limit"),
        found.generations,
    )
