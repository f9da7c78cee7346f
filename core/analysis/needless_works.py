"""Taking out of a plan the works that no limit needs and that do not pay.

The search for trees counts switching as free, approximates the flows and knows no restoration, so
it may leave a few of them. So may the search for ties, which foresees only the plainer switching.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from ..common.progress import Monitor
from ..evaluation.network import evaluate_network
from ..model.network import JUNCTION, ExistingNetwork, Network, NetworkInstance, Section, is_new_tie
from ..model.network_evaluation import NetworkEvaluation
from ..model.works import NEW_FEEDER, NEW_LINE, NEW_TIE, REPLACEMENT, SWITCHING
from .line_works import LineWork, line_works, section_costs
from .omissions import Omissions, affordable
from .transition import Transition

# A work that saves less than this share of the total is not worth doing.
_ROUNDING = 1e-9
_MOST_PASSES, _SEARCHES_PER_PASS = 3, 1500
# All the checks together cover at most so many nodes.
_MOST_NODES_CHECKED = 15_000
_OPTIONAL = SWITCHING, NEW_LINE, REPLACEMENT, NEW_FEEDER, NEW_TIE


def without_needless_works(
    instance: NetworkInstance, checked: NetworkEvaluation, checkpoint: Callable[[], None]
) -> NetworkEvaluation:
    """Return a network that passes the check too, costs no more, and may have fewer works."""
    checks = _Checks(instance, checked, checkpoint)
    # Taking one out may make another needless.
    for _ in range(_MOST_PASSES):
        before = checks.best
        checks.take_out(_needless(instance, before, checkpoint), before.network)
        if checks.best is before or not checks.left:
            break
    return checks.best


def without_unused_ties(
    instance: NetworkInstance, checked: NetworkEvaluation, monitor: Monitor
) -> NetworkEvaluation:
    """Return a network without the new ties that no fault closes, if it still passes the check."""
    network = checked.network
    used = {tie for switching in checked.faults.switching.values() for tie in switching.close}
    kept = tuple(x for x in network.sections if x.id in used or not is_new_tie(x))
    if len(kept) == len(network.sections):
        return checked
    trial = evaluate_network(instance, replace(network, sections=kept), monitor=monitor)
    return checked if trial.violations or trial.costs.total > checked.costs.total else trial


def _needless(
    instance: NetworkInstance, checked: NetworkEvaluation, checkpoint: Callable[[], None]
) -> list[LineWork]:
    """Return the works that each seem needless alone, the last first."""
    transition = Transition(instance, checked.network, instance.supply_points.mva[None])
    omissions = Omissions(transition, checked, "", _SEARCHES_PER_PASS)
    works, needless = line_works(transition, omissions.plan.topology), set()
    costs = section_costs(transition, checked)
    for work in affordable(works, checked):
        checkpoint()
        cost = costs[list(work.built)].sum() + _ROUNDING * checked.costs.total
        if work.kind in _OPTIONAL and omissions.is_needless(work, cost):
            needless.add(work)
    return [work for work in reversed(works) if work in needless]


class _Checks:
    """The `best` network so far, and the number of checks that are `left`."""

    def __init__(
        self, instance: NetworkInstance, checked: NetworkEvaluation, checkpoint: Callable[[], None]
    ) -> None:
        self._instance, self._checkpoint, self.best = instance, checkpoint, checked
        self._today = {x.id: x for x in cast(ExistingNetwork, instance.existing).network.sections}
        self.left = max(_MOST_NODES_CHECKED // len(checked.network.nodes), 1)

    def take_out(self, works: list[LineWork], planned: Network) -> None:
        """Take some works of a network out together, or if that fails, each half in turn."""
        if not (works and self.left):
            return
        self._checkpoint()
        network, self.left = self.best.network, self.left - 1
        for work in works:
            network = _undone(network, planned, work, self._today)
        trial = evaluate_network(self._instance, network)
        if not trial.violations and trial.costs.total <= self.best.costs.total * (1 + _ROUNDING):
            self.best = trial
        elif half := len(works) // 2:
            self.take_out(works[:half], planned)
            self.take_out(works[half:], planned)


def _undone(
    network: Network, planned: Network, work: LineWork, today: dict[str, Section]
) -> Network:
    """Return the network without one of the works of the `planned` one."""
    built = {planned.sections[x].id for x in work.built}
    switched = {
        x.replaces or x.id for x in (planned.sections[x] for x in work.closed + work.opened)
    }
    sections = []
    for section in network.sections:
        is_open = section.is_open != ((section.replaces or section.id) in switched)
        if section.id not in built:
            sections.append(
                section if is_open == section.is_open else replace(section, is_open=is_open)
            )
        elif section.replaces:
            sections.append(replace(today[section.replaces], is_open=is_open))
    ends = {end for section in sections for end in (section.from_node, section.to_node)}
    nodes = (x for x in network.nodes if x.kind != JUNCTION or x.is_existing or x.id in ends)
    return replace(network, nodes=tuple(nodes), sections=tuple(sections))
