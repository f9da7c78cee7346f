"""Calling the solver with a study's settings, within a time budget, and reporting its progress."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..common.progress import Progress
from ..solver.controller import SearchController
from ..solver.problem import Problem, Solution
from ..solver.solve import Parameters, solve
from .budget import TimeBudget

# A brief search has this many generations, plus one for every two sites.
_BRIEF_GENERATIONS = 8


def search(
    problem: Problem,
    budget: TimeBudget,
    warm_start: np.ndarray | None = None,
    auxiliary_label: str = "",
) -> SearchController:
    """Solve the problem within the budget, and return the controller that holds the result.

    An auxiliary search is one for the build years, the price of firm capacity or the regret. It
    always uses the hybrid method, and reports its label without costs, which are not the plan's.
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
        budget.seconds, settings.generations, monitor.stop_requested, report
    )
    return solve(problem, parameters, controller, warm_start)


def reoptimise(problem: Problem, start: np.ndarray, budget: TimeBudget, label: str) -> Solution:
    """Run a brief auxiliary search among few options, from an assignment that is nearly right."""
    generations = _BRIEF_GENERATIONS + problem.sites // 2
    generations = min(generations, budget.settings.generations or generations)
    brief = replace(budget, settings=replace(budget.settings, generations=generations))
    return search(problem, brief, start, label).best or problem.evaluate_assignment(start)
