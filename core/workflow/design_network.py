"""Designing a study's network: the searches that its backfeed calls for, and their time."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from ...i18n import tr
from ..analysis.needless_works import without_unused_ties
from ..common.deadline import now
from ..common.errors import NoFeasiblePlan
from ..common.progress import Monitor, Progress
from ..evaluation.network import evaluate_network
from ..geography.section_routes import SectionRoutes
from ..model.network import Network, NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..solver.feeders.effort import Effort
from .budget import TimeBudget
from .design_outcome import MOST_RUNNERS_UP, Design, passing_by_sites
from .design_rings import design_rings, rings_may_pay
from .design_trees import Trees
from .given_network import with_study_routes
from .ties import with_ties

# These are the shares of the time by which the trees and the rings end. The rest goes to the ties.
_TREES_END, _TREES_END_BESIDE_RINGS, _RINGS_END = 0.85, 0.15, 0.45
# Among existing lines the search for ties has more to gain, as it also moves the open points.
_TREES_END_AMONG_LINES = 0.7
# For a second way, trees with spare capacity get this share, and any plain ones end by the next.
_TREES_SHARE_FOR_ALL, _LAST_TREES_END = 0.3, 0.85


def design_network(
    instance: NetworkInstance,
    routes: SectionRoutes,
    budget: TimeBudget,
    proposed: Collection[str] = (),
    start: Network | None = None,
) -> Design:
    """Search for the cheapest network, trying the `proposed` sites and going on from `start`."""
    backfeed, monitor = instance.design.backfeed, budget.monitor
    monitor.report(Progress(tr("Measuring the routes"), budget.progress(0)))
    # Trees are checked as if no backfeed were asked for, since their ties come later.
    radial = replace(instance, design=replace(instance.design, backfeed="none"))
    deadline, trees = budget.start(), Trees(radial, routes, monitor, proposed, start)
    if backfeed == "none":
        return trees.design(budget, deadline)
    shaped = _for_all if backfeed == "all" else _for_ties_that_pay
    designs, ends = shaped(instance, routes, trees, budget)
    rivals = [design.best for design in designs]
    rivals = [*_still_valid(instance, routes, start, monitor), *rivals, *designs[0].runners_up]
    return _with_ties(instance, routes, designs[0], rivals, budget.part(ends, 1))


def _for_all(
    instance: NetworkInstance, routes: SectionRoutes, trees: Trees, budget: TimeBudget
) -> tuple[list[Design], float]:
    """Return designs that are shaped for a second way, and the share of the time that is used.

    Rings are tried first, then trees with spare capacity, and lastly plain trees. Where spurs are
    allowed, plain trees may need so few ties that they are tried beside the rings.
    """
    used = 0.0 if instance.existing else _RINGS_END
    if used and (rings := design_rings(instance, routes, trees, budget.part(0, used))):
        if not instance.design.max_spur_mva or budget.monitor.stop_requested():
            return [rings], used
        part = budget.part(used, used + _TREES_END_BESIDE_RINGS)
        with suppress(NoFeasiblePlan):
            return [rings, trees.design(part, part.start())], used + _TREES_END_BESIDE_RINGS
        return [rings], used + _TREES_END_BESIDE_RINGS
    part = budget.part(used, used + _TREES_SHARE_FOR_ALL)
    if designs := trees.with_spare(part, part.start()):
        return designs, used + _TREES_SHARE_FOR_ALL
    part = budget.part(used + _TREES_SHARE_FOR_ALL, _LAST_TREES_END)
    return [trees.design(part, part.start())], _LAST_TREES_END


def _for_ties_that_pay(
    instance: NetworkInstance, routes: SectionRoutes, trees: Trees, budget: TimeBudget
) -> tuple[list[Design], float]:
    """Return the cheapest trees, with rings where faults cost much, and the share of time used."""
    has_rings = not instance.existing and rings_may_pay(trees)
    ends = _TREES_END_BESIDE_RINGS if has_rings else _TREES_END
    ends = _TREES_END_AMONG_LINES if instance.existing else ends
    part = budget.part(0, ends)
    design = trees.design(part, part.start())
    if not has_rings or budget.monitor.stop_requested():
        return [design], ends
    rings = design_rings(instance, routes, trees, budget.part(ends, _RINGS_END))
    designs = [design, rings] if rings else [design]
    return sorted(designs, key=lambda x: x.best.costs.total), _RINGS_END


def _still_valid(
    instance: NetworkInstance, routes: SectionRoutes, start: Network | None, monitor: Monitor
) -> list[NetworkEvaluation]:
    """Return an earlier network with its ties, if it keeps every rule of the present study."""
    if start is None or (checked := evaluate_network(instance, start, monitor=monitor)).violations:
        return []
    measured, violations = with_study_routes(instance, routes, start, monitor)
    return [checked] if measured == start and not violations else []


def _with_ties(
    instance: NetworkInstance,
    routes: SectionRoutes,
    design: Design,
    rivals: Sequence[NetworkEvaluation],
    budget: TimeBudget,
) -> Design:
    """Return a design whose networks are those of the `rivals` that got their ties."""
    monitor, settings = budget.monitor, budget.settings

    def report(fraction: float, cost: float | None) -> None:
        monitor.report(Progress(tr("Choosing the ties"), budget.progress(fraction), cost))

    seconds = budget.start().limit_s
    effort = Effort(seconds, settings.generations, now, monitor.stop_requested, report)
    tied = with_ties(instance, routes, rivals, effort, monitor, settings.seed)
    best, *others = passing_by_sites(instance, tied)
    best = without_unused_ties(instance, best, monitor)
    stopped = effort.ending if effort.is_stopped else design.stopped
    return Design(best, tuple(others[:MOST_RUNNERS_UP]), design.generations, stopped)
