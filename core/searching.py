"""Running the study's method on its problem, under the caller's eye."""

from __future__ import annotations

import numpy as np

from ..i18n import tr
from .model.case import Case
from .model.plan import Plan
from .monitor import Monitor, Progress
from .solver.hybrid import HybridMethod
from .solver.paper import PaperMethod
from .solver.problem import Problem
from .solver.proof import Proof
from .solver.search import Search

SEARCH_STARTS, SEARCH_ENDS = 0.1, 0.9


def search_for(
    case: Case, problem: Problem, start: Plan | None, monitor: Monitor, share: tuple[float, float]
) -> Search:
    """`share` is the part of the time limit, and of the progress bar, that this search has."""
    settings, (begins, ends) = case.study.solver, share
    seconds = settings.time_limit_s and settings.time_limit_s * (ends - begins)

    def report(search: Search) -> None:
        fraction = SEARCH_STARTS + (SEARCH_ENDS - SEARCH_STARTS) * (
            begins + (ends - begins) * search.fraction
        )
        monitor.report(Progress(tr("Searching"), fraction, search.best_cost, search.lower_bound))

    def published(search: Search) -> None:
        Proof(problem, search)
        rates = settings.expert_rate, settings.selection_rate
        PaperMethod(problem, settings.seed, settings.population, *rates)(search)

    search = Search(seconds, settings.generations, monitor.stop_requested, report)
    if settings.method == "paper":
        return search.run(published)
    suppliers = _suppliers(start, case) if start else None
    return search.run(HybridMethod(problem, settings.seed, suppliers))


def _suppliers(plan: Plan, case: Case) -> np.ndarray:
    """The plan's W in this case, by ids: −1 where the load point or its site is not in both."""
    index_of = {site.id: index for index, site in enumerate(case.sites)}
    return np.array([index_of.get(plan.assignment.get(name, ""), -1) for name in case.load_ids])
