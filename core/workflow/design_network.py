"""Designing a study's network: the search for its trees, their routes and sizes, and the check."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...i18n import tr
from ..aggregation.splitting import split_zone
from ..analysis.needless_works import without_needless_works
from ..common.deadline import Deadline, now
from ..common.errors import NoFeasiblePlan
from ..common.progress import Monitor, Progress
from ..evaluation.network import evaluate_network
from ..formulation.feeder_infeasibility import diagnose_feeders, restraint_notes
from ..formulation.feeder_network import options_for_loads
from ..formulation.feeder_problem import FeederFormulation
from ..geography.section_routes import SectionRoutes
from ..model.network import Network, NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..solver.feeders.effort import Effort
from ..solver.feeders.problem import District, Priced
from ..solver.feeders.search import FeederSearch, mend
from ..solver.feeders.siting import Reach
from .budget import TimeBudget
from .design_ground import EmptyGround, ground_of, sites_xy
from .given_network import with_study_routes
from .ties import all_with_ties

_MOST_RUNNERS_UP = 3
# If a network fails the check, it is mended within limits that are tighter by these shares.
_MARGINS = (0.001, 0.005, 0.02, 0.06)
# Sites are proposed for about this many groups of supply points, and so many more for each site.
_GROUPS, _GROUPS_PER_SITE = 80, 3
# Routing, sizing and checking the networks takes about this time for each supply point.
_CHECK_S, _CHECK_ALONG_STREETS_S = 1e-4, 2e-3
_MOST_VIOLATIONS_SHOWN = 6
# The trees get this share of the time where ties are to pay, and that with a second way for all.
_TREES_END, _TREES_END_FOR_ALL = 0.85, 0.3
# For a second way, trees are designed with each of these shares of their limits kept spare.
_SPARE_SHARES = (0.4, 0.2)


@dataclass(frozen=True)
class Design:
    """Networks that have passed the check, and how their search ended.

    The `runners_up` have other sets of sites, and the cheapest comes first. They were searched for
    less time than the `best`, so some of their extra cost is owed to that.
    """

    best: NetworkEvaluation
    runners_up: tuple[NetworkEvaluation, ...]
    generations: int
    stopped: str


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
    if backfeed == "none":
        deadline = budget.start()
        return _Trees(instance, routes, monitor, proposed, start).design(budget, deadline)
    # The trees come first, and are checked as if no backfeed were asked for.
    radial = replace(instance, design=replace(instance.design, backfeed="none"))
    ends = _TREES_END_FOR_ALL if backfeed == "all" else _TREES_END
    first = budget.part(0, ends)
    deadline, trees = first.start(), _Trees(radial, routes, monitor, proposed, start)
    designs = trees.with_spare(first, deadline) if backfeed == "all" else []
    if backfeed == "all" and not designs:
        first, ends = budget.part(ends, 2 * ends), 2 * ends
        deadline = first.start()
    designs = designs or [trees.design(first, deadline)]
    rivals = [design.best for design in designs]
    if backfeed == "economic" and instance.existing:
        rivals = [without_needless_works(radial, rivals[0], monitor.checkpoint)]
    rivals = [*_still_valid(instance, routes, start, monitor), *rivals, *designs[0].runners_up]
    return _with_ties(instance, routes, designs[0], rivals, budget.part(ends, 1))


def refuse_impossible_design(
    instance: NetworkInstance, routes: SectionRoutes, monitor: Monitor
) -> None:
    """Raise NoFeasiblePlan if it is plain, without a search, that no network can pass."""
    formulation = ground_of(instance, routes, monitor).formulation
    _refuse_if_impossible(formulation, Reach.of(formulation.problem_within()))


def compact_groups(instance: NetworkInstance) -> np.ndarray:
    """Return a number for each supply point, which it shares with a few of its neighbours."""
    points, count = instance.supply_points, _GROUPS + _GROUPS_PER_SITE * len(instance.sites)
    weight = points.mva + (points.mva.mean() or 1) / 2
    group = np.zeros(len(weight), dtype=int)
    for number, part in enumerate(split_zone(points.xy, weight, weight.sum() / count)):
        group[part.customers] = number
    return group


class _Trees:
    """The search for radial networks on one ground."""

    def __init__(
        self,
        instance: NetworkInstance,
        routes: SectionRoutes,
        monitor: Monitor,
        proposed: Collection[str],
        start: Network | None,
    ) -> None:
        self._instance, self._ground = instance, ground_of(instance, routes, monitor)
        formulation = self._ground.formulation
        self._reach = Reach.of(formulation.problem_within())
        _refuse_if_impossible(formulation, self._reach)
        self._groups = compact_groups(formulation.instance)
        self._proposed = np.array([site.id in proposed for site in instance.sites])
        self._parents = self._ground.parents_in(start) if start else None

    def design(self, budget: TimeBudget, deadline: Deadline, spare: float = 0.0) -> Design:
        """Search until a deadline, for trees that keep a share of their limits `spare`."""
        instance, monitor, settings = self._instance, budget.monitor, budget.settings
        formulation = self._ground.formulation
        problem = formulation.problem_with_spare(spare) if spare else formulation.problem_within()
        notional_cost = problem.existing.notional_cost if problem.existing else 0

        def report(fraction: float, cost: float | None) -> None:
            cost = None if cost is None or spare else cost - notional_cost
            monitor.report(Progress(tr("Designing the feeders"), budget.progress(fraction), cost))

        seconds = None
        if deadline.limit_s is not None:
            each_s = _CHECK_ALONG_STREETS_S if instance.network.distance == "streets" else _CHECK_S
            rows = len(instance.existing.network.sections) if instance.existing else 0
            check_s = each_s * problem.points + _CHECK_S * rows
            seconds = max(deadline.remaining_s - check_s, deadline.remaining_s / 2)
        effort = Effort(seconds, settings.generations, now, monitor.stop_requested, report)
        search = FeederSearch(problem, self._reach, self._groups, effort, settings.seed)
        designs = search.run(self._proposed, self._parents)
        monitor.report(Progress(tr("Checking the network by power flow"), budget.progress(1)))
        best, *others = _Checker(instance, self._ground, monitor, settings.seed).passing(designs)
        return Design(best, tuple(others), search.generations, effort.ending)

    def with_spare(self, budget: TimeBudget, deadline: Deadline) -> list[Design]:
        """Return the designs that are found with each share of spare capacity for backfeed."""
        designs, count = list[Design](), len(_SPARE_SHARES)
        for number, spare in enumerate(_SPARE_SHARES):
            if not (designs and budget.monitor.stop_requested()):
                part = budget.part(number / count, (number + 1) / count)
                with suppress(NoFeasiblePlan):
                    designs.append(self.design(part, deadline.share(1 / (count - number)), spare))
        return designs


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
    tied = all_with_ties(instance, routes, rivals, effort, monitor, settings.seed)
    best, *others = _passing_by_sites(instance, tied)
    stopped = effort.ending if effort.is_stopped else design.stopped
    return Design(best, tuple(others[:_MOST_RUNNERS_UP]), design.generations, stopped)


def _passing_by_sites(
    instance: NetworkInstance, networks: Sequence[NetworkEvaluation]
) -> list[NetworkEvaluation]:
    """Return the cheapest that passes for each set of sites, or else refuse with the first."""
    by_sites: dict[frozenset[str], NetworkEvaluation] = {}
    for found in sorted(networks, key=lambda x: x.costs.total):
        if not found.violations:
            by_sites.setdefault(frozenset(found.substations), found)
    if not by_sites:
        raise _refusal(instance, networks[0])
    return list(by_sites.values())


class _Checker:
    """Lays the solver's designs on the ground, and keeps those that pass the independent check."""

    def __init__(
        self, instance: NetworkInstance, ground: EmptyGround, monitor: Monitor, seed: int
    ) -> None:
        self._instance, self._ground, self._formulation = instance, ground, ground.formulation
        self._monitor, self._seed = monitor, seed

    def passing(self, designs: Sequence[Priced]) -> list[NetworkEvaluation]:
        """Return the first few designs that pass, cheapest first. Raise if none does."""
        if not designs:
            text = tr("The search ended before it had any network. Give it more time.")
            raise NoFeasiblePlan(text)
        closest = self._mended(designs[0])
        others = [
            self._checked(x.district) for x in designs[1 : 1 + _MOST_RUNNERS_UP] if not x.violation
        ]
        others += [evaluate_network(self._instance, x) for x in self._ground.without_works()]
        return _passing_by_sites(self._instance, [closest, *others])

    def _mended(self, design: Priced) -> NetworkEvaluation:
        """Check a design. If the search took it for feasible and it is not, tighten the limits."""
        first = self._checked(design.district)
        for margin in _MARGINS if first.violations and not design.violation else ():
            problem = self._formulation.problem_within(margin)
            found = self._checked(
                mend(problem, design.district, self._seed, self._monitor.checkpoint).district
            )
            if not found.violations:
                return found
        return first

    def _checked(self, design: District) -> NetworkEvaluation:
        """Check a design. Feeders that fail where their routes share streets keep them apart."""
        found = self._laid_out(design, ())
        if found.violations and self._instance.network.distance == "streets":
            named = {name for violation in found.violations for name in violation.nodes}
            ids = self._formulation.instance.supply_points.ids
            found = self._laid_out(design, [x for x, name in enumerate(ids) if name in named])
        return found

    def _laid_out(self, design: District, unmerged: Collection[int]) -> NetworkEvaluation:
        """Check trees with the search's transformers, or with better ones for their true loads.

        The search adds a site's currents as if they were in phase, and knows no shared streets.
        """
        instance, ground = self._instance, self._ground
        layout = ground.lay_out(design.parent, unmerged)
        self._monitor.checkpoint()
        found = evaluate_network(instance, ground.network(design, layout))
        fitting = options_for_loads(self._formulation, found)
        if (fitting == design.configuration).all():
            return found
        design = design._replace(configuration=fitting)
        refitted = evaluate_network(instance, ground.network(design, layout))
        return min(found, refitted, key=lambda x: (len(x.violations), x.costs.total))


def _refuse_if_impossible(formulation: FeederFormulation, reach: Reach) -> None:
    if findings := diagnose_feeders(formulation, reach):
        instance = formulation.instance
        sites = sites_xy(instance)[[x for finding in findings for x in finding.sites]]
        points = instance.supply_points.xy[[x for finding in findings for x in finding.loads]]
        places = [(x, y) for x, y in np.vstack([sites, points]).tolist()]
        raise NoFeasiblePlan("\n".join(finding.text for finding in findings), places)


def _refusal(instance: NetworkInstance, closest: NetworkEvaluation) -> NoFeasiblePlan:
    violations = closest.violations
    lines = [
        tr("No network was found that meets every limit. The closest one breaks these:"),
        *(violation.text for violation in violations[:_MOST_VIOLATIONS_SHOWN]),
    ]
    if len(violations) > _MOST_VIOLATIONS_SHOWN:
        rest = len(violations) - _MOST_VIOLATIONS_SHOWN
        lines.append(tr("There are {count:,} more.").format(count=rest))
    lines += dict.fromkeys(x.remedy for x in violations[:_MOST_VIOLATIONS_SHOWN] if x.remedy)
    lines += restraint_notes(instance, closest)
    lines.append(tr("If a network should exist, give the search more time."))
    named = {name for violation in violations for name in violation.nodes}
    places = [(node.x, node.y) for node in closest.network.nodes if node.id in named]
    return NoFeasiblePlan("\n".join(lines), places)
