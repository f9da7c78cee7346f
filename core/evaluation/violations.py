"""Describing, in a user's words, each limit or rule that a set of decisions violates."""

from __future__ import annotations

from collections import Counter

from ...i18n import tr
from ..common.formatting import units_text
from ..model.evaluation import DirectConnection
from ..model.instance import NO_SUPPLIER, Change, Decisions, Finding, Instance, Units
from ..model.network import NetworkInstance
from ..model.site import EXCLUDED, REQUIRED, RETIRED, Site
from ..study.assumptions import FirmCapacity

TOLERANCE = 1e-9


def supplier_violation(instance: Instance, load: str, site: int, in_service: bool) -> str:
    """Say why a load point cannot be supplied from the site that it was given to."""
    if site == NO_SUPPLIER:
        return tr("Load point {load} has no supplier among the sites.").format(load=load)
    text = tr("Load point {load} is given to {site}, which is not in service.")
    if in_service:
        text = tr("No route leads from {site} to load point {load}, or it crosses a barrier.")
    return text.format(load=load, site=instance.sites[site].name)


def site_rule_violation(site: Site, added: Units | None, is_too_late: bool = False) -> str:
    """Say which rule a site breaks, if any. `added` is None for one that is not in service."""
    text = ""
    if site.rule == RETIRED:
        text = "" if added is None else tr("{site} is retired, and must be closed.")
    elif added is None and site.installed_mva:
        text = tr("{site} exists, and must stay in service.")
    elif added is None and site.rule == REQUIRED:
        text = tr("{site} is required, and is not built.")
    elif added and site.rule == EXCLUDED:
        text = tr("{site} is excluded, so nothing may be built there.")
    elif added and is_too_late:
        text = tr("The lead times let nothing be built at {site} before the horizon.")
    return text.format(site=site.name)


def rule_violations(instance: Instance, decisions: Decisions) -> list[Finding]:
    """Check the sites' rules, and the pins that tie load points to a site."""
    violations = []
    for index, site in enumerate(instance.sites):
        if text := site_rule_violation(
            site, decisions.added_mva.get(index), instance.is_too_late(site)
        ):
            violations.append(Finding(text, sites=(index,)))
    for load, pinned in instance.pins.items():
        if decisions.assignment[load] != pinned:
            text = tr("Load point {load} is pinned to {site}, and is not supplied from there.")
            names = {"load": instance.load_ids[load], "site": instance.sites[pinned].name}
            violations.append(Finding(text.format(**names), loads=(load,)))
    return violations


def feeder_violation(load: str, site: Site, feeder: DirectConnection) -> str:
    """Say how close the best possible feeder comes to the limits on voltage drop and current."""
    text = tr(
        "No conductor carries load point {load} from {site} within the limits: at best the voltage "
        "drops {drop:.1%} over {km:.1f} km, with {amps:,.0f} A in each circuit."
    )
    figures = {"drop": feeder.voltage_drop, "km": feeder.length_km, "amps": feeder.current_a}
    return text.format(load=load, site=site.name, **figures)


def substation_violations(
    site: Site, change: Change, load_mva: float, instance: Instance | NetworkInstance
) -> list[str]:
    """Check one substation's transformers, loading and firm capacity against their limits."""
    network, added, units = instance.network, change.added, change.applied_to(site.installed_mva)
    if not units:
        return [tr("{site} is in service with no transformer.").format(site=site.name)]
    most = network.max_transformers if site.max_transformers is None else site.max_transformers
    loading, texts = load_mva / sum(units), []
    if not set(added) <= {unit.mva for unit in instance.transformers}:
        texts.append(tr("{site} adds a transformer that is not in the catalogue ({units} MVA)."))
    if Counter(change.removed) - Counter(site.installed_mva):
        texts.append(tr("{site} removes a transformer that it does not have."))
    elif change.removed and not network.replace_units:
        texts.append(tr("{site} removes a transformer, which the study does not allow."))
    elif change.removed and max(added, default=0) <= max(change.removed):
        texts.append(tr("{site} removes a transformer without adding a larger one."))
    if added and sum(units) > site.max_mva + TOLERANCE:
        texts.append(tr("{site} has more than its limit of {mva:g} MVA ({units} MVA)."))
    if added and len(units) > most:
        texts.append(tr("{site} has more than {most} transformers ({units} MVA)."))
    if loading > network.max_loading + TOLERANCE:
        texts.append(tr("{site} is loaded to {loading:.1%}, above the limit of {high:.0%}."))
    if loading < network.min_loading - TOLERANCE:
        texts.append(tr("{site} is loaded to {loading:.1%}, below the least loading of {low:.0%}."))
    firm, left_mva = network.firm or FirmCapacity(transfer_share=1), sum(units) - max(units)
    kept_mva, firm_mva = load_mva * (1 - firm.transfer_share), firm.emergency_loading * left_mva
    if kept_mva > firm_mva + TOLERANCE * sum(units):
        texts.append(
            tr(
                "Without its largest unit {site} carries {firm:,.1f} MVA, but must keep "
                "{kept:,.1f} MVA."
            )
        )
    limits = {
        "firm": firm_mva,
        "kept": kept_mva,
        "low": network.min_loading,
        "high": network.max_loading,
        "most": most,
        "mva": site.max_mva,
    }
    return [
        text.format(site=site.name, units=units_text(units), loading=loading, **limits)
        for text in texts
    ]
