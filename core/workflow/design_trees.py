"""Designing radial feeders: the search for the trees, their routes and sizes, and the check."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

import numpy as np

from ...i18n import tr
from ..aggregation.splitting import split_zone
from ..common.deadline import Deadline, now
from ..common.errors import NoFeasiblePlan
from ..common.progress import Monitor, Progress
from ..evaluation.network import evaluate_network
from ..formulation.feeder_infeasibility import diagnose_feeders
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
from .design_outcome import MOST_RUNNERS_UP, Design, passing_by_sites

# If a network fails the check, it is mended within limits that are tighter by these shares.
_MARGINS = (0.001, 0.005, 0.02, 0.06)
# Sites are proposed for about this many groups of supply points, and so many more for each site.
_GROUPS, _GROUPS_PER_SITE = 80, 3
# Routing, sizing and checking the networks takes about this time for each supply point.
_CHECK_S, _CHECK_ALONG_STREETS_S = 1e-4, 2e-3
# An existing section adds this, mostly for the restoration after its faults, which the works'
# reasons ask for again.
_CHECK_EXISTING_S = 1e-3
# For a second way, trees are designed with each of these shares of their limits kept spare.
_SPARE_SHARES = (0.4, 0.2)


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


class Trees:
    """The search for radial networks on one `ground`.

    `reach`, `groups` and `proposed` are what any search on that ground starts from.
    """

    def __init__(
        self,
        instance: NetworkInstance,
        routes: SectionRoutes,
        monitor: Monitor,
        proposed: Collection[str],
        start: Network | None,
    ) -> None:
        self.instance, self.ground = instance, ground_of(instance, routes, monitor)
        formulation = self.ground.formulation
        self.reach = Reach.of(formulation.problem_within())
        _refuse_if_impossible(formulation, self.reach)
        self.groups = compact_groups(formulation.instance)
        self.proposed = np.array([site.id in proposed for site in instance.sites])
        self._parents = self.ground.parents_in(start) if start else None

    def design(self, budget: TimeBudget, deadline: Deadline, spare: float = 0.0) -> Design:
        """Search until a deadline, for trees that keep a share of their limits `spare`."""
        instance, monitor, settings = self.instance, budget.monitor, budget.settings
        formulation = self.ground.formulation
        problem = formulation.problem_with_spare(spare) if spare else formulation.problem_within()
        notional_cost = problem.existing.notional_cost if problem.existing else 0

        def report(fraction: float, cost: float | None) -> None:
            cost = None if cost is None or spare else cost - notional_cost
            monitor.report(Progress(tr("Designing the feeders"), budget.progress(fraction), cost))

        effort = self.effort(budget, deadline, report)
        search = FeederSearch(problem, self.reach, self.groups, effort, settings.seed)
        designs = search.run(self.proposed, self._parents)
        monitor.report(Progress(tr("Checking the network by power flow"), budget.progress(1)))
        best, *others = _Checker(instance, self.ground, monitor, settings.seed).passing(designs)
        return Design(best, tuple(others), search.generations, effort.ending)

    def effort(
        self, budget: TimeBudget, deadline: Deadline, report: Callable[[float, float | None], None]
    ) -> Effort:
        """Return the effort of a search that leaves time before a deadline to check its result."""
        instance, seconds = self.instance, None
        if deadline.limit_s is not None:
            each_s = _CHECK_ALONG_STREETS_S if instance.network.distance == "streets" else _CHECK_S
            rows = len(instance.existing.network.sections) if instance.existing else 0
            check_s = each_s * self.ground.formulation.problem.points + _CHECK_EXISTING_S * rows
            seconds = max(deadline.remaining_s - check_s, deadline.remaining_s / 2)
        generations, stop = budget.settings.generations, budget.monitor.stop_requested
        return Effort(seconds, generations, now, stop, report)

    def with_spare(self, budget: TimeBudget, deadline: Deadline) -> list[Design]:
        """Return the designs that are found with each share of spare capacity for backfeed."""
        # Where spurs are allowed, the trees may need little or none.
        shares = (*_SPARE_SHARES, 0.0) if self.instance.design.max_spur_mva else _SPARE_SHARES
        designs, count = list[Design](), len(shares)
        for number, spare in enumerate(shares):
            if not (designs and budget.monitor.stop_requested()):
                part = budget.part(number / count, (number + 1) / count)
                with suppress(NoFeasiblePlan):
                    designs.append(self.design(part, deadline.share(1 / (count - number)), spare))
        return designs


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
            self._checked(x.district) for x in designs[1 : 1 + MOST_RUNNERS_UP] if not x.violation
        ]
        others += [self._evaluated(x) for x in self._ground.without_works()]
        return passing_by_sites(self._instance, [closest, *others])

    def _evaluated(self, network: Network) -> NetworkEvaluation:
        return evaluate_network(self._instance, network, monitor=self._monitor)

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
        ground = self._ground
        layout = ground.lay_out(design.parent, unmerged)
        self._monitor.checkpoint()
        found = self._evaluated(ground.network(design, layout))
        fitting = options_for_loads(self._formulation, found)
        if (fitting == design.configuration).all():
            return found
        design = design._replace(configuration=fitting)
        refitted = self._evaluated(ground.network(design, layout))
        return min(found, refitted, key=lambda x: (len(x.violations), x.costs.total))


def _refuse_if_impossible(formulation: FeederFormulation, reach: Reach) -> None:
    if findings := diagnose_feeders(formulation, reach):
        instance = formulation.instance
        sites = sites_xy(instance)[[x for finding in findings for x in finding.sites]]
        points = instance.supply_points.xy[[x for finding in findings for x in finding.loads]]
        places = [(x, y) for x, y in np.vstack([sites, points]).tolist()]
        raise NoFeasiblePlan("\n".join(finding.text for finding in findings), places)
