"""Pricing decisions and listing the limits that they violate, one feeder and site at a time.

This restates the paper's equations 1 to 9 on purpose. It shares no code with the search or with the
arrays that the search works on, so a fault in either shows as a disagreement.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..model.evaluation import DirectConnection, Evaluation, SubstationResult
from ..model.instance import Change, Decisions, Finding, Instance
from ..model.plan import Costs
from ..model.site import Site
from ..model.transformers import transformer_of
from .contiguity import find_exclaves
from .feeders import HOURS_PER_YEAR, FeederSizer, annuity
from .violations import feeder_violation, rule_violations, substation_violations, supplier_violation


class _SuppliedLoad(NamedTuple):
    mva: float
    feeder: DirectConnection


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    """Return the costs, figures and violations of any decisions, feasible or not."""
    network, economics = instance.network, instance.economics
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
    if network.connected_areas:
        violations += exclaves

    def total(figure: str) -> float:
        return math.fsum(getattr(result, figure) for result in substations.values())

    years_worth = annuity(instance)
    per_lost_mwh = years_worth * 1000 * economics.loss_cost_per_kwh
    per_unsupplied_mwh = years_worth * 1000 * economics.interruption_cost_per_kwh
    # A transformer that is removed needs no maintenance.
    removals = economics.removal_cost * sum(map(len, decisions.removed_mva.values()))
    maintenance = (total("investment") - removals) * years_worth * economics.maintenance_rate
    terms = {
        "substations": total("investment") + maintenance,
        "feeders": math.fsum(feeder.cost for feeder in feeders.values()),
        "feeder_losses": per_lost_mwh * total("feeder_loss_mwh"),
        "transformer_losses": per_lost_mwh * total("transformer_loss_mwh"),
        "interruptions": per_unsupplied_mwh * total("unsupplied_mwh"),
    }
    costs = Costs(**terms, total=sum(terms.values()))
    return Evaluation(
        costs,
        tuple(feeders.values()),
        substations,
        len(exclaves),
        tuple(violations),
        investment=total("investment") + costs.feeders,
        unserved=tuple(unserved),
        new_feeders=tuple(load for load, feeder in feeders.items() if not feeder.is_existing),
    )


def _substation_result(
    site: Site, change: Change, loads: Sequence[_SuppliedLoad], instance: Instance
) -> SubstationResult:
    network, economics = instance.network, instance.economics
    load_mva = math.fsum(mva + feeder.loss_kw / 1000 for mva, feeder in loads)
    units = [
        transformer_of(mva, instance.transformers) for mva in change.applied_to(site.installed_mva)
    ]
    capacity_mva = sum(unit.mva for unit in units)
    transformer_kw = sum(
        unit.iron_loss_kw
        + economics.loss_factor * unit.copper_loss_kw * (load_mva / capacity_mva) ** 2
        for unit in units
    )
    # These are the shares of the year for which the substation, and each feeder, is out of service.
    site_out = sum(unit.outage_hours / len(units) ** 2 for unit in units) / HOURS_PER_YEAR
    unsupplied_mva = 0.0
    for mva, feeder in loads:
        feeder_out = (
            network.failures_per_km_year * network.repair_hours * feeder.length_km / HOURS_PER_YEAR
        )
        unsupplied_mva += mva * (feeder_out + site_out - feeder_out * site_out)
    price = sum(transformer_of(mva, instance.transformers).cost for mva in change.added)
    price += economics.removal_cost * len(change.removed)
    peak_kw = math.fsum(load.feeder.loss_kw for load in loads)
    return SubstationResult(
        load_mva=load_mva,
        worst_drop=max((load.feeder.voltage_drop for load in loads), default=0.0),
        feeder_km=math.fsum(load.feeder.length_km for load in loads),
        investment=price + (0.0 if site.installed_mva else site.site_cost + site.hv_cost),
        feeder_loss_mwh=peak_kw * economics.loss_factor * HOURS_PER_YEAR / 1000,
        transformer_loss_mwh=transformer_kw * HOURS_PER_YEAR / 1000,
        unsupplied_mwh=unsupplied_mva
        * network.power_factor
        * economics.load_factor
        * HOURS_PER_YEAR,
    )
