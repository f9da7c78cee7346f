"""Prices a set of decisions and lists the limits they break, one feeder and one site at a time.

This restates equations 1 to 9 on purpose. It shares no code with the search or with the tables that
the search works on, so a fault in either shows as a disagreement.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...i18n import tr
from ..inputs.sites import EXCLUDED, REQUIRED, Site
from ..study.schema import Study
from ..wording import units_text
from .case import NO_SUPPLIER, Case, Decisions, Finding
from .catalogue import transformer_of
from .plan import Costs

_HOURS = 8760
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Feeder:
    length_km: float
    conductor: str
    circuits: int
    cost: float
    loss_kw: float
    voltage_drop: float
    current_a: float
    within_limits: bool


@dataclass(frozen=True)
class Appraisal:
    """`feeders` go by load point and `load_mva` by site. A sound plan has no `breaches`."""

    costs: Costs
    feeders: tuple[Feeder, ...]
    load_mva: dict[int, float]
    breaches: tuple[Finding, ...]


def appraise(case: Case, decisions: Decisions) -> Appraisal:
    study, network, money = case.study, case.study.network, case.study.economics
    worth = (1 + money.inflation_rate) / (1 + money.interest_rate)
    annuity = math.fsum(worth**year for year in range(1, money.years + 1))
    per_kw = annuity * _HOURS * money.loss_cost_per_kwh
    per_mva_hour = (
        annuity * money.load_factor * money.interruption_cost_per_kwh * 1000 * network.power_factor
    )
    breaches = _rule_breaches(case, decisions)

    feeders = []
    served: dict[int, list[tuple[float, Feeder]]] = {site: [] for site in decisions.added_mva}
    for load, (name, site) in enumerate(zip(case.load_ids, decisions.supplier)):
        if site == NO_SUPPLIER:
            text = tr("Load point {load} has no supplier among the sites.")
            breaches.append(Finding(text.format(load=name), loads=(load,)))
            continue
        mva, km = float(case.demand_mva[load]), float(case.length_km[site, load])
        feeders.append(feeder := _size_feeder(mva, km, study, per_kw * money.loss_factor))
        if not feeder.within_limits:
            breaches.append(Finding(_feeder_breach(name, case.sites[site], feeder), loads=(load,)))
        if site in served:
            served[site].append((mva, feeder))
        else:
            text = tr("Load point {load} is given to {site}, which is not in service.")
            breaches.append(
                Finding(text.format(load=name, site=case.sites[site].name), loads=(load,))
            )

    investment = transformer_kw = unsupplied_mva_hours = 0.0
    load_mva = {}
    for index, added in decisions.added_mva.items():
        place = case.sites[index]
        load_mva[index] = math.fsum(mva + feeder.loss_kw / 1000 for mva, feeder in served[index])
        texts = _substation_breaches(place, added, load_mva[index], study)
        breaches += [Finding(text, sites=(index,)) for text in texts]
        units = [transformer_of(mva, study.transformers) for mva in place.installed_mva + added]
        if not units:
            continue
        loading = load_mva[index] / sum(unit.mva for unit in units)
        investment += sum(transformer_of(mva, study.transformers).cost for mva in added)
        investment += 0 if place.installed_mva else place.site_cost
        for unit in units:
            transformer_kw += (
                unit.iron_loss_kw + money.loss_factor * unit.copper_loss_kw * loading**2
            )
        site_down = sum(unit.outage_hours for unit in units) / len(units) / len(units) / _HOURS
        for mva, feeder in served[index]:
            down = network.failures_per_km_year * network.repair_hours * feeder.length_km / _HOURS
            unsupplied_mva_hours += mva * _HOURS * (down + site_down - down * site_down)

    terms = (
        investment * (1 + annuity * money.maintenance_rate),
        math.fsum(feeder.cost for feeder in feeders),
        per_kw * money.loss_factor * math.fsum(feeder.loss_kw for feeder in feeders),
        per_kw * transformer_kw,
        per_mva_hour * unsupplied_mva_hours,
    )
    return Appraisal(Costs(*terms, total=sum(terms)), tuple(feeders), load_mva, tuple(breaches))


def _rule_breaches(case: Case, decisions: Decisions) -> list[Finding]:
    breaches = []
    for index, site in enumerate(case.sites):
        added = decisions.added_mva.get(index)
        if added is None and site.installed_mva:
            text = tr("{site} exists, and must stay in service.")
        elif added is None and site.rule == REQUIRED:
            text = tr("{site} is required, and is not built.")
        elif added and site.rule == EXCLUDED:
            text = tr("{site} is excluded, so nothing may be built there.")
        else:
            continue
        breaches.append(Finding(text.format(site=site.name), sites=(index,)))
    for load, pinned in case.pins.items():
        if decisions.supplier[load] != pinned:
            text = tr("Load point {load} is pinned to {site}, and is not supplied from there.")
            names = {"load": case.load_ids[load], "site": case.sites[pinned].name}
            breaches.append(Finding(text.format(**names), loads=(load,)))
    return breaches


def _size_feeder(mva: float, km: float, study: Study, per_peak_kw: float) -> Feeder:
    """The cheapest feeder within the limits; if there is none, the one that comes closest."""
    network = study.network
    choices: list[tuple[tuple[float, float, int], tuple]] = []
    for circuits in range(1, network.max_circuits + 1):
        for wire in study.conductors:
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
    return Feeder(*min(choices)[1])


def _feeder_breach(load: str, site: Site, feeder: Feeder) -> str:
    text = tr(
        "No conductor carries load point {load} from {site} within the limits: at best the voltage "
        "drops {drop:.1%} over {km:.1f} km, with {amps:,.0f} A in each circuit."
    )
    figures = {"drop": feeder.voltage_drop, "km": feeder.length_km, "amps": feeder.current_a}
    return text.format(load=load, site=site.name, **figures)


def _substation_breaches(
    site: Site, added: tuple[float, ...], load_mva: float, study: Study
) -> list[str]:
    network, units = study.network, site.installed_mva + added
    if not units:
        return [tr("{site} is in service with no transformer.").format(site=site.name)]
    most = network.max_transformers if site.max_transformers is None else site.max_transformers
    loading, texts = load_mva / sum(units), []
    if not set(added) <= {unit.mva for unit in study.transformers}:
        texts.append(tr("{site} adds a transformer that is not in the catalogue ({units} MVA)."))
    if added and sum(units) > site.max_mva + _TOLERANCE:
        texts.append(tr("{site} has more than its limit of {mva:g} MVA ({units} MVA)."))
    if added and len(units) > most:
        texts.append(tr("{site} has more than {most} transformers ({units} MVA)."))
    if loading > network.max_loading + _TOLERANCE:
        texts.append(tr("{site} is loaded to {loading:.1%}, above the limit of {high:.0%}."))
    if loading < network.min_loading - _TOLERANCE:
        texts.append(tr("{site} is loaded to {loading:.1%}, below the least loading of {low:.0%}."))
    limits = {
        "low": network.min_loading,
        "high": network.max_loading,
        "most": most,
        "mva": site.max_mva,
    }
    return [
        text.format(site=site.name, units=units_text(units), loading=loading, **limits)
        for text in texts
    ]
