"""Designing rings from nothing: their search, their routes on the ground, and their check."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from ...i18n import tr
from ..common.progress import Monitor, Progress
from ..evaluation.network import evaluate_network
from ..formulation.feeder_problem import Distances, FeederFormulation
from ..formulation.ring_problem import formulate_rings, further_pairs, ring_network
from ..geography.section_routes import SectionRoutes
from ..model.network import Network, NetworkInstance
from ..solver.rings.problem import RingDesign
from ..solver.rings.search import RingSearch
from .budget import TimeBudget
from .design_ground import sites_xy
from .design_outcome import MOST_RUNNERS_UP, Design, passing_by_sites
from .design_trees import Trees

# Rings have cost about 40% more in lines and bays than trees, and have saved about twice the
# estimate of `rings_may_pay`. So they are tried where that estimate reaches this share of those.
_LEAST_SAVING = 0.2


def design_rings(
    instance: NetworkInstance, routes: SectionRoutes, trees: Trees, budget: TimeBudget
) -> Design | None:
    """Search for rings on the ground of these trees. Return None if none pass the check."""
    monitor, deadline = budget.monitor, budget.start()
    formulation, xy = (
        replace(trees.ground.formulation, instance=instance),
        instance.supply_points.xy,
    )
    pairs = further_pairs(formulation)
    measured = Distances(*routes.measure(xy[pairs[:, 0]], xy[pairs[:, 1]], monitor))

    def report(fraction: float, cost: float | None) -> None:
        monitor.report(Progress(tr("Designing the rings"), budget.progress(fraction), cost))

    effort, problem = (
        trees.effort(budget, deadline, report),
        formulate_rings(formulation, pairs, measured),
    )
    search = RingSearch(problem, trees.reach, trees.groups, effort, budget.settings.seed)
    designs = [x for x in search.run(trees.proposed) if not x.violation][: 1 + MOST_RUNNERS_UP]
    monitor.report(Progress(tr("Checking the network by power flow"), budget.progress(1)))
    checked = [
        evaluate_network(instance, _laid_out(formulation, routes, x, monitor), monitor=monitor)
        for x in designs
    ]
    if all(x.violations for x in checked):
        return None
    best, *others = passing_by_sites(instance, checked)
    return Design(best, tuple(others), search.generations, effort.ending)


def rings_may_pay(trees: Trees) -> bool:
    """Tell whether the waits for repairs cost so much that a second way for all might pay.

    Their cost is estimated as if each supply point had a line of its own from the nearest site.
    """
    problem, km = trees.ground.formulation.problem, trees.reach.km
    load = np.abs(problem.demand)
    nearest_km = km[trees.proposed if trees.proposed.any() else slice(None)].min(axis=0)
    waits = problem.fault_price * load @ np.where(np.isfinite(nearest_km), nearest_km, 0)
    graph = csr_matrix((problem.link_km, problem.link_ends.T.astype(np.int32)), (len(load),) * 2)
    lines = minimum_spanning_tree(graph).sum() * problem.line_types.cost_per_km.min()
    bays = load.sum() / problem.tables.capacity * problem.site_link_cost.min()
    return bool(waits > _LEAST_SAVING * (lines + bays))


def _laid_out(
    formulation: FeederFormulation, routes: SectionRoutes, design: RingDesign, monitor: Monitor
) -> Network:
    """Route a design. Two sections in one street stay two lines, or the stretch would be a spur."""
    sites, ties = sites_xy(formulation.instance), []
    layout = routes.lay_out(design.parent, sites, 0, range(len(design.parent)), monitor)
    for one, other in layout.xy[design.ties]:
        monitor.checkpoint()
        ties.append(routes.between(one, other))
    return ring_network(formulation, design, layout, ties)
