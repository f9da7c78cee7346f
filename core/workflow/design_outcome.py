"""What a search for a network ends with: the networks that pass the check, or a refusal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...i18n import tr
from ..common.errors import NoFeasiblePlan
from ..formulation.feeder_infeasibility import restraint_notes
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation

MOST_RUNNERS_UP = 3
_MOST_VIOLATIONS_SHOWN = 6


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


def passing_by_sites(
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
