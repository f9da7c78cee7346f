"""Finding what makes a network impossible, before any search. Each finding has a remedy.

These are necessary conditions only: a study that passes them may still have no feasible network.
A finding's `loads` are supply points.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..model.instance import Finding
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..solver.feeders.problem import NOT_PINNED
from ..solver.feeders.siting import Reach
from .feeder_problem import FeederFormulation
from .infeasibility import ROUNDING, capacity_findings, lead_time_finding, underloading_finding

_ONLY_SWITCHING = tr("The study only moves open points, and builds nothing. Allow any works.")


def diagnose_feeders(formulation: FeederFormulation, reach: Reach) -> list[Finding]:
    """Return the reasons why no network can meet the limits, or none if none is evident."""
    findings = (
        _study_findings(formulation)
        or _point_findings(formulation, reach)
        or _site_findings(formulation)
    )
    if findings and formulation.instance.has_late_sites:
        findings.insert(0, lead_time_finding(formulation.instance.economics.years))
    if findings and _only_switches(formulation.instance):
        findings.append(Finding(_ONLY_SWITCHING))
    return findings


def restraint_notes(instance: NetworkInstance, closest: NetworkEvaluation) -> Iterator[str]:
    """Name the rules that a failed network keeps, but that may be why it breaks other limits."""
    if instance.has_late_sites:
        yield lead_time_finding(instance.economics.years).text
    bays, most = Counter(x.substation for x in closest.feeders), instance.design.max_bays
    if full := [site.name for site in instance.sites if bays[site.id] == most]:
        text = tr("Every bay is taken at {sites}, so more bays may help.")
        yield text.format(sites=abbreviated_list(full))
    if _only_switches(instance):
        yield _ONLY_SWITCHING
    elif all(conductor.obsolete for conductor in instance.conductors):
        yield tr("Every conductor is obsolete, so no line can be built. Add one that is not.")
    if instance.pins:
        yield tr("The pins may be the cause: try without them.")


def _only_switches(instance: NetworkInstance) -> bool:
    return bool(instance.existing) and instance.design.works == "switching"


def _study_findings(formulation: FeederFormulation) -> list[Finding]:
    """Check the sites' options, their capacity together, and the busbar voltage."""
    instance, problem = formulation.instance, formulation.problem
    source_pu, demand_mva = problem.source_voltage, float(abs(problem.demand.sum()))
    findings = capacity_findings(instance.sites, problem.options, demand_mva, source_pu)
    if abs(source_pu - 1) > instance.network.max_voltage_drop + 1e-9:
        text = tr(
            "The busbar voltage of {pu:g} pu is not within {drop:.1%} of nominal. Bring it nearer "
            "to 1, or allow a larger drop."
        )
        findings.append(Finding(text.format(pu=source_pu, drop=instance.network.max_voltage_drop)))
    return findings


def _site_findings(formulation: FeederFormulation) -> list[Finding]:
    """Find too few bays, too much load pinned to a site, and too little for the least loading."""
    instance, problem = formulation.instance, formulation.problem
    options, source_pu, findings = problem.options, problem.source_voltage, []
    demand_mva, feeder_mva = abs(problem.demand.sum()), source_pu * problem.most_current
    bays = problem.free_bays + problem.existing_bays
    site_mva = np.minimum(source_pu * options.max_load.max(axis=1), bays * feeder_mva)
    if demand_mva > site_mva.sum() * ROUNDING:
        text = tr(
            "The demand is {demand:,.1f} MVA. A feeder carries at most {feeder:,.1f} MVA, so with "
            "the limit on bays ({bays}) all sites together deliver {usable:,.1f} MVA. Allow more "
            "bays, more circuits or a heavier conductor, or add candidate sites."
        )
        figures = {"feeder": feeder_mva, "bays": problem.max_bays, "usable": site_mva.sum()}
        findings.append(Finding(text.format(demand=demand_mva, **figures)))
    text = tr(
        "The supply points that are pinned to {site} draw {mw:,.1f} MW, and it can deliver "
        "{usable:,.1f} MVA. Remove some pins, or allow it more transformers or bays."
    )
    for site in sorted(set(instance.pins.values())):
        # Other supply points could offset their reactive power, but not their active power.
        mw = problem.demand[problem.pinned_site == site].real.sum()
        if mw > site_mva[site] * ROUNDING:
            name = instance.sites[site].name
            findings.append(Finding(text.format(site=name, mw=mw, usable=site_mva[site]), (site,)))
    least = options.min_load.min(axis=1, where=options.exists, initial=np.inf)
    # No load draws more current than it would at the lowest voltage that is allowed.
    if least.sum() * (1 - instance.network.max_voltage_drop) > abs(problem.demand).sum() * ROUNDING:
        findings.append(underloading_finding(source_pu * least, demand_mva, instance.network))
    return findings


def _point_findings(formulation: FeederFormulation, reach: Reach) -> list[Finding]:
    """Name the supply points that no site could supply, even by a feeder of their own."""
    instance, problem = formulation.instance, formulation.problem
    points, source_pu, findings = instance.supply_points, problem.source_voltage, []
    site_mva = source_pu * problem.options.max_load.max(axis=1)
    figures = {
        "feeder": source_pu * problem.most_current,
        "site": site_mva.max(),
        "lowest": 1 - instance.network.max_voltage_drop,
        "drop": problem.max_drop,
        "pu": source_pu,
    }
    km = reach.km[site_mva > 0].min(axis=0, initial=np.inf)
    is_unsupplied = ~reach.can_supply.any(axis=0)
    causes = {
        tr(
            "No feeder carries more than {feeder:.1f} MVA, and these supply points draw more: "
            "{points}. Check their demand and its unit, leave out any that is supplied at high "
            "voltage, or allow more circuits or a heavier conductor."
        ): points.mva > figures["feeder"],
        tr(
            "No substation can carry more than {site:.1f} MVA, and these supply points draw more: "
            "{points}. Check their demand and its unit, or allow more or larger transformers."
        ): points.mva > figures["site"],
        tr(
            "These supply points are pinned to a site that is excluded, retired, without firm "
            "capacity or out of reach: {points}. Remove their pins."
        ): is_unsupplied & (problem.pinned_site != NOT_PINNED),
        tr(
            "No existing line reaches these supply points, and the study lets no line be built: "
            "{points}. Allow any works and a conductor that is not obsolete, or widen the "
            "customers' reach."
        ): np.isinf(km) & problem.is_laid_out,
        tr(
            "No route leads from any site to these supply points: {points}. Add a site or a street "
            "near them, or give the barriers a crossing cost."
        ): np.isinf(km),
        tr(
            "No site reaches these supply points within a voltage drop of {drop:.1%}, from {pu:g} "
            "pu at the busbar to {lowest:g} pu, even by a feeder of their own: {points}. Add a "
            "candidate site nearer to them, raise the busbar voltage, or allow a larger drop or a "
            "heavier conductor."
        ): is_unsupplied,
    }
    is_named = np.zeros(len(km), dtype=bool)
    for text, is_concerned in causes.items():
        if concerned := np.flatnonzero(is_concerned & ~is_named).tolist():
            names = [f"{points.ids[x]} ({points.mva[x]:,.2f} MVA)" for x in concerned]
            text = text.format(points=abbreviated_list(names), **figures)
            findings.append(Finding(text, loads=tuple(concerned)))
        is_named |= is_concerned
    return findings
