"""Pricing decisions and listing the limits that they violate, one feeder and site at a time.

This restates the paper's equations 1 to 9 on purpose. It shares no code with the search or with the
arrays that the search works on, so a fault in either shows as a disagreement.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model.evaluation import DirectConnection, Evaluation, SubstationResult
from ..model.instance import Decisions, Finding, Instance, Units
from ..model.plan import Costs
from ..model.site import Site
from ..model.transformers import transformer_of
from ..study.assumptions import Conductor, NetworkSettings
from .contiguity import find_exclaves
from .violations import feeder_violation, rule_violations, substation_violations, supplier_violation

_HOURS = 8760


class _SuppliedLoad(NamedTuple):
    mva: float
    feeder: DirectConnection


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    """Return the costs, figures and violations of any decisions, feasible or not."""
    network, economics = instance.network, instance.economics
    worth = (1 + economics.inflation_rate) / (1 + economics.interest_rate)
    annuity = math.fsum(worth**year for year in range(1, economics.years + 1))
    per_lost_mwh = annuity * 1000 * economics.loss_cost_per_kwh
    per_peak_kw = per_lost_mwh * economics.loss_factor * _HOURS / 1000

    violations, feeders = rule_violations(instance, decisions), []
    supplied: dict[int, list[_SuppliedLoad]] = {site: [] for site in decisions.added_mva}
    for load, (name, site) in enumerate(zip(instance.load_ids, decisions.assignment)):
        if site not in supplied or math.isinf(instance.length_km[site, load]):
            text = supplier_violation(instance, name, site, site in supplied)
            violations.append(Finding(text, loads=(load,)))
            continue
        mva, km = float(instance.demand_mva[load]), float(instance.length_km[site, load])
        feeder = _size_feeder(mva, km, network, instance.conductors, per_peak_kw)
        if crossings := int(instance.crossings[site, load]):
            cost = feeder.cost + crossings * instance.crossing_cost
            feeder = replace(feeder, cost=cost, crossings=crossings)
        feeders.append(feeder)
        supplied[site].append(_SuppliedLoad(mva, feeder))
        if not feeder.within_limits:
            text = feeder_violation(name, instance.sites[site], feeder)
            violations.append(Finding(text, loads=(load,)))

    substations = {}
    for index, added in decisions.added_mva.items():
        place = instance.sites[index]
        substations[index] = result = _substation_result(place, added, supplied[index], instance)
        texts = substation_violations(place, added, result.load_mva, network, instance.transformers)
        violations += [Finding(text, sites=(index,)) for text in texts]
    exclaves = find_exclaves(instance, decisions)
    if network.connected_areas:
        violations += exclaves

    def total(figure: str) -> float:
        return math.fsum(getattr(result, figure) for result in substations.values())

    per_unsupplied_mwh = annuity * 1000 * economics.interruption_cost_per_kwh
    terms = {
        "substations": total("investment") * (1 + annuity * economics.maintenance_rate),
        "feeders": math.fsum(feeder.cost for feeder in feeders),
        "feeder_losses": per_lost_mwh * total("feeder_loss_mwh"),
        "transformer_losses": per_lost_mwh * total("transformer_loss_mwh"),
        "interruptions": per_unsupplied_mwh * total("unsupplied_mwh"),
    }
    costs = Costs(**terms, total=sum(terms.values()))
    return Evaluation(costs, tuple(feeders), substations, len(exclaves), tuple(violations))


def _substation_result(
    site: Site, added: Units, loads: Sequence[_SuppliedLoad], instance: Instance
) -> SubstationResult:
    network, economics = instance.network, instance.economics
    load_mva = math.fsum(mva + feeder.loss_kw / 1000 for mva, feeder in loads)
    units = [transformer_of(mva, instance.transformers) for mva in site.installed_mva + added]
    capacity_mva = sum(unit.mva for unit in units)
    transformer_kw = sum(
        unit.iron_loss_kw
        + economics.loss_factor * unit.copper_loss_kw * (load_mva / capacity_mva) ** 2
        for unit in units
    )
    # These are the shares of the year for which the substation, and each feeder, is out of service.
    site_out = sum(unit.outage_hours / len(units) ** 2 for unit in units) / _HOURS
    unsupplied_mva = 0.0
    for mva, feeder in loads:
        feeder_out = network.failures_per_km_year * network.repair_hours * feeder.length_km / _HOURS
        unsupplied_mva += mva * (feeder_out + site_out - feeder_out * site_out)
    price = sum(transformer_of(mva, instance.transformers).cost for mva in added)
    peak_kw = math.fsum(load.feeder.loss_kw for load in loads)
    return SubstationResult(
        load_mva=load_mva,
        worst_drop=max((load.feeder.voltage_drop for load in loads), default=0.0),
        feeder_km=math.fsum(load.feeder.length_km for load in loads),
        investment=price + (0.0 if site.installed_mva else site.site_cost),
        feeder_loss_mwh=peak_kw * economics.loss_factor * _HOURS / 1000,
        transformer_loss_mwh=transformer_kw * _HOURS / 1000,
        unsupplied_mwh=unsupplied_mva * network.power_factor * economics.load_factor * _HOURS,
    )


def _size_feeder(
    mva: float,
    km: float,
    network: NetworkSettings,
    conductors: Sequence[Conductor],
    per_peak_kw: float,
) -> DirectConnection:
    """Return the cheapest feeder within the limits, or else the one that comes closest to them."""
    best, best_rank = None, (math.inf, math.inf)
    for circuits in range(1, network.max_circuits + 1):
        for conductor in conductors:
            ohms = complex(conductor.r_ohm_per_km, conductor.x_ohm_per_km) * km / circuits
            drop = mva * abs(ohms) / network.voltage_kv**2
            current_a = 1000 * mva / (math.sqrt(3) * network.voltage_kv * circuits)
            loss_kw = 3 * (current_a * circuits) ** 2 * ohms.real / 1000
            share_of_limit = max(
                drop / network.max_voltage_drop, current_a / conductor.max_current_a
            )
            fits = share_of_limit <= 1 + 1e-14
            cost = circuits * conductor.cost_per_km * km
            rank = (0 if fits else share_of_limit, cost + per_peak_kw * loss_kw)
            if best is None or rank < best_rank:
                best_rank = rank
                best = DirectConnection(
                    km, conductor.name, circuits, cost, loss_kw, drop, current_a, fits
                )
    if best is None:
        raise AssertionError("a study has at least one conductor")
    return best
