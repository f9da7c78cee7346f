"""Describing the runners-up of a design, which are networks with other sites, as alternatives."""

from __future__ import annotations

from collections.abc import Sequence

from ..model.instance import Change
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..model.plan import Alternative
from ..model.site import EXCLUDED, REQUIRED
from .siting_view import feeder_of_points


def as_alternatives(
    instance: NetworkInstance, best: NetworkEvaluation, runners_up: Sequence[NetworkEvaluation]
) -> tuple[Alternative, ...]:
    """Name each runner-up after a site that it leaves out, or else after one that it adds.

    One that has no such site left to be named after is passed over. All count as cut short, because
    they were searched for less time than the best.
    """
    names, usual = {site.id: site.name for site in instance.sites}, suppliers(instance, best)
    alternatives: dict[str, Alternative] = {}
    for other in runners_up:
        differing = [x for x in best.substations if x not in other.substations]
        differing += [x for x in other.substations if x not in best.substations]
        site = next((x for x in differing if x not in alternatives), None)
        if site is None:
            continue
        changes = {x: other.network.changes.get(x, Change()) for x in other.substations}
        at_site = other.substations.get(site)
        alternatives[site] = Alternative(
            site,
            REQUIRED if at_site else EXCLUDED,
            other.costs.total,
            names[site],
            cut_short=True,
            added_mva={x: change.added for x, change in changes.items()},
            removed_mva={x: change.removed for x, change in changes.items() if change.removed},
            reassigned={x: s for x, s in suppliers(instance, other).items() if s != usual[x]},
            names={x: names[x] for x, change in changes.items() if change.added},
            site_investment=at_site.investment if at_site else 0.0,
        )
    return tuple(alternatives.values())


def suppliers(instance: NetworkInstance, checked: NetworkEvaluation) -> dict[str, str]:
    """Return the id of each supply point's substation, by its own id."""
    feeders = zip(instance.supply_points.ids, feeder_of_points(instance, checked).tolist())
    return {point: checked.feeders[feeder].substation for point, feeder in feeders}
