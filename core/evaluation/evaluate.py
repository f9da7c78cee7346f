"""Prices a set of decisions and lists the limits they break, one feeder and one site at a time.

This restates equations 1 to 9 on purpose. It shares no code with the search or with the tables that
the search works on, so a fault in either shows as a disagreement.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ..model.evaluation import DirectConnection, Evaluation, SubstationResult
from ..model.instance import Decisions, Finding, Instance
from ..model.plan import Costs
from ..model.site import Site
from ..model.transformers import transformer_of
from ..study.assumptions import Conductor, NetworkSettings
from .contiguity import find_exclaves
from .violations import feeder_violation, rule_violations, substation_violations, supplier_violation

_HOURS = 8760


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    network, money = instance.network, instance.economics
    worth = (1 + money.inflation_rate) / (1 + money.interest_rate)
    annuity = math.fsum(worth**year for year in range(1, money.years + 1))
    per_lost_mwh = annuity * 1000 * money.loss_cost_per_kwh
    per_peak_kw = per_lost_mwh * money.loss_factor * _HOURS / 1000
    violations, feeders = rule_violations(instance, decisions), []
    served: dict[int, list[tuple[float, DirectConnection]]] = {
        site: [] for site in decisions.added_mva
    }
    for load, (name, site) in enumerate(zip(instance.load_ids, decisions.assignment)):
        if site not in served or math.isinf(instance.length_km[site, load]):
            violations.append(
                Finding(supplier_violation(instance, name, site, site in served), loads=(load,))
            )
            continue
        mva, km = float(instance.demand_mva[load]), float(instance.length_km[site, load])
        feeder, crossings = (
            _size_feeder(mva, km, network, instance.conductors, per_peak_kw),
            int(instance.crossings[site, load]),
        )
        if crossings:
            cost = feeder.cost + crossings * instance.crossing_cost
            feeder = replace(feeder, cost=cost, crossings=crossings)
        feeders.append(feeder)
        served[site].append((mva, feeder))
        if not feeder.within_limits:
            violations.append(
                Finding(feeder_violation(name, instance.sites[site], feeder), loads=(load,))
            )

    substations = {}
    for index, added in decisions.added_mva.items():
        substations[index] = service = _service(
            instance.sites[index], added, served[index], instance
        )
        texts = substation_violations(
            instance.sites[index], added, service.load_mva, network, instance.transformers
        )
        violations += [Finding(text, sites=(index,)) for text in texts]

    islands = find_exclaves(instance, decisions)
    violations += islands if network.connected_areas else []

    def total(figure: str) -> float:
        return math.fsum(getattr(service, figure) for service in substations.values())

    terms = (
        total("investment") * (1 + annuity * money.maintenance_rate),
        math.fsum(feeder.cost for feeder in feeders),
        per_lost_mwh * total("feeder_loss_mwh"),
        per_lost_mwh * total("transformer_loss_mwh"),
        annuity * 1000 * money.interruption_cost_per_kwh * total("unsupplied_mwh"),
    )
    return Evaluation(
        Costs(*terms, total=sum(terms)),
        tuple(feeders),
        substations,
        len(islands),
        tuple(violations),
    )


def _service(
    site: Site,
    added: tuple[float, ...],
    served: list[tuple[float, DirectConnection]],
    instance: Instance,
) -> SubstationResult:
    network, money = instance.network, instance.economics
    load_mva = math.fsum(mva + feeder.loss_kw / 1000 for mva, feeder in served)
    units = [transformer_of(mva, instance.transformers) for mva in site.installed_mva + added]
    capacity_mva = sum(unit.mva for unit in units)
    transformer_kw = sum(
        unit.iron_loss_kw + money.loss_factor * unit.copper_loss_kw * (load_mva / capacity_mva) ** 2
        for unit in units
    )
    site_down = sum(unit.outage_hours / len(units) ** 2 for unit in units) / _HOURS
    unsupplied_mva = 0.0
    for mva, feeder in served:
        down = network.failures_per_km_year * network.repair_hours * feeder.length_km / _HOURS
        unsupplied_mva += mva * (down + site_down - down * site_down)
    bought = sum(transformer_of(mva, instance.transformers).cost for mva in added)
    peak_kw = math.fsum(feeder.loss_kw for _, feeder in served)
    return SubstationResult(
        load_mva=load_mva,
        worst_drop=max((feeder.voltage_drop for _, feeder in served), default=0.0),
        feeder_km=math.fsum(feeder.length_km for _, feeder in served),
        investment=bought + (0.0 if site.installed_mva else site.site_cost),
        feeder_loss_mwh=peak_kw * money.loss_factor * _HOURS / 1000,
        transformer_loss_mwh=transformer_kw * _HOURS / 1000,
        unsupplied_mwh=unsupplied_mva * network.power_factor * money.load_factor * _HOURS,
    )


def _size_feeder(
    mva: float,
    km: float,
    network: NetworkSettings,
    conductors: Sequence[Conductor],
    per_peak_kw: float,
) -> DirectConnection:
    """The cheapest feeder within the limits; if there is none, the one that comes closest."""
    choices: list[tuple[tuple[float, float, int], tuple]] = []
    for circuits in range(1, network.max_circuits + 1):
        for wire in conductors:
            ohms = complex(wire.r_ohm_per_km, wire.x_ohm_per_km) * km / circuits
            drop = mva * abs(ohms) / network.voltage_kv**2
            current_a = 1000 * mva / (math.sqrt(3) * network.voltage_kv * circuits)
            loss_kw = 3 * (current_a * circuits) ** 2 * ohms.real / 1000
            strain = max(drop / network.max_voltage_drop, current_a / wire.max_current_a)
            fits = strain <= 1 + 1e-14
            cost = circuits * wire.cost_per_km * km
            figures = (km, wire.name, circuits, cost, loss_kw, drop, current_a, fits)
            rank = (0 if fits else strain, cost + per_peak_kw * loss_kw, len(choices))
            choices.append((rank, figures))
    return DirectConnection(*min(choices)[1])
