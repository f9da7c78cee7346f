"""Taking out of a plan the works that no limit needs and that do not pay.

The search for trees counts switching as free, approximates the flows and knows no restoration, so
it may leave a few of them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from ..evaluation.network import evaluate_network
from ..model.network import JUNCTION, ExistingNetwork, Network, NetworkInstance, Section
from ..model.network_evaluation import NetworkEvaluation
from ..model.works import NEW_LINE, NEW_TIE, REPLACEMENT, SWITCHING
from .line_works import LineWork, line_works
from .omissions import Omissions, affordable
from .transition import Transition

# A work that saves less than this share of the total is not worth doing.
_ROUNDING = 1e-9
_MOST_PASSES = 3
_OPTIONAL = SWITCHING, NEW_LINE, NEW_TIE, REPLACEMENT


def without_needless_works(
    instance: NetworkInstance, checked: NetworkEvaluation, checkpoint: Callable[[], None]
) -> NetworkEvaluation:
    """Return a network that passes the check too, costs no more, and may have fewer works."""
    # Taking one out may make another needless.
    for _ in range(_MOST_PASSES):
        before, checked = checked, _one_pass(instance, checked, checkpoint)
        if checked is before:
            break
    return checked


def _one_pass(
    instance: NetworkInstance, checked: NetworkEvaluation, checkpoint: Callable[[], None]
) -> NetworkEvaluation:
    planned = checked.network
    transition = Transition(instance, planned, instance.supply_points.mva[None])
    omissions, slack = Omissions(transition, checked, ""), _ROUNDING * checked.costs.total
    works = line_works(transition, omissions.plan.topology)
    costs = {work: checked.sections.cost[list(work.built)].sum() for work in works}
    today = {x.id: x for x in cast(ExistingNetwork, instance.existing).network.sections}
    needless = set()
    for work in affordable(works, checked):
        checkpoint()
        if work.kind in _OPTIONAL and omissions.is_needless(work, costs[work] + slack):
            needless.add(work)
    last_first = [work for work in reversed(works) if work in needless]

    def without(some: list[LineWork]) -> NetworkEvaluation:
        """Take these works out together, or if that fails, each half of them in turn."""
        nonlocal checked
        network = checked.network
        for work in some:
            network = _undone(network, planned, work, today)
        checkpoint()
        trial = evaluate_network(instance, network)
        if not trial.violations and trial.costs.total <= checked.costs.total + slack:
            checked = trial
        elif half := len(some) // 2:
            without(some[:half])
            without(some[half:])
        return checked

    return without(last_first) if needless else checked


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
