"""The solver's entry point, which runs one of the two search methods on a problem."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .controller import SearchController
from .evolutionary.algorithm import PaperMethod
from .lagrangian.scheduler import BoundScheduler
from .lns.search import HybridMethod
from .problem import Problem


@dataclass(frozen=True)
class Parameters:
    """`method` is "hybrid" or "paper". Only the paper's method uses the last three settings."""

    method: str
    seed: int
    population: int
    expert_rate: float
    selection_rate: float


def solve(
    problem: Problem,
    parameters: Parameters,
    controller: SearchController,
    warm_start: np.ndarray | None = None,
) -> SearchController:
    """Search until the controller's limits end the search, and return the controller.

    It then holds the best solution and a Lagrangian lower bound. The method "paper" is the
    published evolutionary algorithm, and "hybrid" is a large neighbourhood search. Only the latter
    uses `warm_start`, an assignment to go on from, and only it can keep the loads of a site
    contiguous.
    """
    if parameters.method == "hybrid":
        return controller.run(HybridMethod(problem, parameters.seed, warm_start))

    method = PaperMethod(
        problem,
        parameters.seed,
        parameters.population,
        parameters.expert_rate,
        parameters.selection_rate,
    )

    def search_with_bound(controller: SearchController) -> None:
        BoundScheduler(problem).attach(controller)
        method(controller)

    return controller.run(search_with_bound)
