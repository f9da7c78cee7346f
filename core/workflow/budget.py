"""Running a method on a problem, under the caller's eye."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import tr
from ..common.progress import Monitor, Progress
from ..model.instance import NO_SUPPLIER, Instance
from ..model.plan import Plan
from ..solver.controller import SearchController
from ..solver.evolutionary.algorithm import PaperMethod
from ..solver.lagrangian.scheduler import BoundScheduler
from ..solver.lns.search import HybridMethod
from ..solver.problem import Problem, Solution
from ..study.assumptions import SolverSettings

SEARCH_STARTS, SEARCH_ENDS = 0.1, 0.9
_BRIEF_GENERATIONS = 8


@dataclass(frozen=True)
class TimeBudget:
    """One search's part of the run's time limit, and of its progress bar."""

    settings: SolverSettings
    monitor: Monitor
    begins: float = 0.0
    ends: float = 1.0

    def part(self, begins: float, ends: float) -> TimeBudget:
        span = self.ends - self.begins
        return replace(self, begins=self.begins + begins * span, ends=self.begins + ends * span)

    def search(
        self, problem: Problem, start: np.ndarray | None, aside: str = ""
    ) -> SearchController:
        """By the study's method. One `aside` from the plan's own shows that text, and no cost."""
        settings = self.settings

        def published(search: SearchController) -> None:
            BoundScheduler(problem, search)
            rates = settings.expert_rate, settings.selection_rate
            PaperMethod(problem, settings.seed, settings.population, *rates)(search)

        def report(search: SearchController) -> None:
            done = self.part(0, search.fraction).ends
            figures = () if aside else (search.best_cost, search.lower_bound)
            fraction = SEARCH_STARTS + (SEARCH_ENDS - SEARCH_STARTS) * done
            self.monitor.report(Progress(aside or tr("Searching"), fraction, *figures))

        seconds = settings.time_limit_s and settings.time_limit_s * (self.ends - self.begins)
        search = SearchController(
            seconds, settings.generations, self.monitor.stop_requested, report
        )
        is_published = settings.method == "paper" and not aside
        return search.run(
            published if is_published else HybridMethod(problem, settings.seed, start)
        )

    def redraw(self, problem: Problem, start: np.ndarray, aside: str) -> Solution:
        """A brief search among few sets, from a plan that is nearly right."""
        most = min(self.settings.generations or 10**9, _BRIEF_GENERATIONS + problem.sites // 2)
        brief = replace(self, settings=replace(self.settings, generations=most))
        return brief.search(problem, start, aside).best or problem.evaluate_assignment(start)


def suppliers_in(plan: Plan, instance: Instance) -> np.ndarray:
    """The plan's W in this case, by ids: NO_SUPPLIER where the load point or site differs."""
    index_of = {site.id: index for index, site in enumerate(instance.sites)}
    names = (plan.assignment.get(name, "") for name in instance.load_ids)
    return np.array([index_of.get(name, NO_SUPPLIER) for name in names])
