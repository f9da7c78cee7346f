"""Pricing decisions and listing the limits that they violate, one feeder and site at a time.

This restates the paper's equations 1 to 9 on purpose. It shares no code with the search or with the
arrays that the search works on, so a fault in either shows as a disagreement.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..model.evaluation import Costs, DirectConnection, Evaluation, SubstationResult
from ..model.instance import Change, Decisions, Finding, Instance
from ..model.site import Site
from .contiguity import find_exclaves
from .feeders import HOURS_PER_YEAR, FeederSizer
from .substations import EquippedSite, substation_costs
from .violations import feeder_violation, rule_violations, substation_violations, supplier_violation


class _SuppliedLoad(NamedTuple):
    mva: float
    feeder: DirectConnection


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    """Return the costs, figures and violations of any decisions, feasible or not."""
    sizer, violations = FeederSizer(instance), rule_violations(instance, decisions)
    feeders, unserved = {}, []
    supplied: dict[int, list[_SuppliedLoad]] = {site: [] for site in decisions.added_mva}
    for load, (name, site) in enumerate(zip(instance.load_ids, decisions.assignment)):
        if site not in supplied or math.isinf(instance.length_km[site, load]):
            text = supplier_violation(instance, name, site, site in supplied)
            violations.append(Finding(text, loads=(load,)))
            unserved.append(load)
            continue
        feeders[load] = feeder = sizer.connect(site, load)
        supplied[site].append(_SuppliedLoad(float(instance.demand_mva[load]), feeder))
        if not feeder.within_limits:
            text = feeder_violation(name, instance.sites[site], feeder)
            violations.append(Finding(text, loads=(load,)))
            unserved.append(load)

    substations = {}
    for index in decisions.added_mva:
        place, change = instance.sites[index], decisions.change_at(index)
        substations[index] = result = _substation_result(place, change, supplied[index], instance)
        texts = substation_violations(place, change, result.load_mva, instance)
        violations += [Finding(text, sites=(index,)) for text in texts]
    exclaves = find_exclaves(instance, decisions)
    if instance.network.connected_areas:
        violations += exclaves

    changes = map(decisions.change_at, decisions.removed_mva)
    priced = substation_costs(substations.values(), changes, instance)
    terms = {
        "substations": priced.with_maintenance,
        "feeders": math.fsum(feeder.cost for feeder in feeders.values()),
        "feeder_losses": priced.feeder_losses,
        "transformer_losses": priced.transformer_losses,
        "interruptions": priced.interruptions,
    }
    costs = Costs(**terms, total=sum(terms.values()))
    return Evaluation(
        costs,
        tuple(feeders.values()),
        substations,
        len(exclaves),
        tuple(violations),
        investment=priced.investment + costs.feeders,
        unserved=tuple(unserved),
        new_feeders=tuple(load for load, feeder in feeders.items() if not feeder.is_existing),
    )


def _substation_result(
    site: Site, change: Change, loads: Sequence[_SuppliedLoad], instance: Instance
) -> SubstationResult:
    network, economics = instance.network, instance.economics
    equipped = EquippedSite(site, change, instance)
    # These are the shares of the year for which the substation, and each feeder, is out of service.
    site_out = equipped.unavailability
    unsupplied_mva = 0.0
    for mva, feeder in loads:
        feeder_out = (
            network.failures_per_km_year * network.repair_hours * feeder.length_km / HOURS_PER_YEAR
        )
        unsupplied_mva += mva * (feeder_out + site_out - feeder_out * site_out)
    return equipped.result(
        load_mva=math.fsum(mva + feeder.loss_kw / 1000 for mva, feeder in loads),
        worst_drop=max((load.feeder.voltage_drop for load in loads), default=0.0),
        feeder_km=math.fsum(load.feeder.length_km for load in loads),
        feeder_loss_kw=math.fsum(load.feeder.loss_kw for load in loads),
        unsupplied_mwh=unsupplied_mva
        * network.power_factor
        * economics.load_factor
        * HOURS_PER_YEAR,
    )
