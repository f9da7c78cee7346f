"""Finding what makes a plan impossible, before any search. Each finding has figures and a remedy.

These are necessary conditions only: a study that passes them may still have no feasible plan.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Callable, NamedTuple

import numpy as np

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..model.instance import Finding, Instance
from ..model.site import Site
from ..solver.assignment.min_cut import bottleneck
from ..solver.options import SiteOptions
from ..solver.problem import Problem
from ..study.assumptions import NetworkSettings

ROUNDING = 1 + 1e-9
_LOADING_REMEDY = tr("Lower the least loading of {low:.0%}, or check the demand's unit.")


class LargestCustomer(NamedTuple):
    """The largest demand at one position in a load point. No split of the domain lowers it."""

    ids: str
    layer: str
    mva: float


def diagnose(
    instance: Instance, problem: Problem, largest_customer: Callable[[int], LargestCustomer]
) -> list[Finding]:
    """Return the reasons why the problem can have no solution, or none if none is evident."""
    findings = capacity_findings(instance.sites, problem.options, instance.demand_mva.sum())
    # A site reaches a load point if a feeder can serve it, and fits it if it can also carry it.
    reaches = np.isfinite(problem.cost) & (problem.options.max_load.max(axis=1, keepdims=True) > 0)
    fits = reaches & (
        problem.capacity_use <= problem.options.max_load.max(axis=1, keepdims=True) * ROUNDING
    )
    reached, fitted = reaches.any(axis=0), fits.any(axis=0)
    too_large = _too_large_customers(instance, problem, fitted, largest_customer)
    findings += too_large
    for finding in too_large:  # Their load points need no further finding.
        reached[list(finding.loads)] = fitted[list(finding.loads)] = True
    findings += _unsuppliable_loads(instance, problem, reached, fitted)
    if not findings:
        findings += [
            *_underloading(instance, problem, fits),
            *_local_shortage(instance, problem, fits),
        ]
    if findings and any(map(instance.is_too_late, instance.sites)):
        findings.insert(0, lead_time_finding(instance.economics.years))
    return findings


def lead_time_finding(years: int) -> Finding:
    """Say that the lead times rule out works, which may be why there is no plan."""
    text = tr(
        "The lead times forbid works that cannot be ready within the horizon of {years} years. "
        "Shorten them, or lengthen the horizon."
    )
    return Finding(text.format(years=years))


def capacity_findings(
    sites: Sequence[Site], options: SiteOptions, demand_mva: float, mva_per_load: float = 1.0
) -> list[Finding]:
    """Name the sites that have no option, and say so if all sites together are too small."""
    findings = []
    if stuck := np.flatnonzero(~options.exists.any(axis=1)).tolist():
        text = tr(
            "No set of transformers meets the limits of {sites}, which must be in service. Raise "
            "their limits on units and MVA, add smaller units, or do not require them."
        )
        names = abbreviated_list([sites[i].name for i in stuck])
        findings.append(Finding(text.format(sites=names), tuple(stuck)))
    usable_mva = mva_per_load * options.max_load.max(axis=1).sum()
    if demand_mva > usable_mva * ROUNDING:
        text = tr(
            "The demand is {demand:,.1f} MVA, and all sites fully built carry {usable:,.1f} MVA. "
            "Check the demand's unit, add candidate sites, or allow more or larger transformers."
        )
        findings.append(Finding(text.format(demand=demand_mva, usable=usable_mva)))
    return findings


def _feeder_limit_mva(instance: Instance) -> float:
    """Return what the most circuits of the heaviest conductor carry."""
    network = instance.network
    current_a = network.max_circuits * max(x.max_current_a for x in instance.conductors)
    return math.sqrt(3) * network.voltage_kv * current_a / 1000


def _too_large_customers(
    instance: Instance,
    problem: Problem,
    fitted: np.ndarray,
    largest_customer: Callable[[int], LargestCustomer],
) -> list[Finding]:
    """Name the customers that are too large for any feeder or substation, even on their own."""
    feeder_mva, site_mva = _feeder_limit_mva(instance), problem.options.max_load.max()
    limit_mva = min(feeder_mva, site_mva or math.inf)
    oversized = np.flatnonzero(~fitted & (instance.demand_mva > limit_mva)).tolist()
    customers = {load: largest_customer(load) for load in oversized}
    customers = {load: x for load, x in customers.items() if x.mva > limit_mva}
    if not customers:
        return []
    if feeder_mva == limit_mva:
        text = tr(
            "No feeder carries more than {limit:.1f} MVA, and these customers alone draw more: "
            "{customers}. Check their demand and its unit, leave out any that is supplied at high "
            "voltage, or allow more circuits or a heavier conductor."
        )
    else:
        text = tr(
            "No substation can carry more than {limit:.1f} MVA, and these customers alone draw "
            "more: {customers}. Check their demand and its unit, leave out any that is supplied at "
            "high voltage, or allow more or larger transformers."
        )
    entry = tr("{ids} in “{layer}” ({mva:,.1f} MVA)")
    names = abbreviated_list([entry.format(**x._asdict()) for x in customers.values()])
    return [Finding(text.format(limit=limit_mva, customers=names), loads=tuple(customers))]


def _unsuppliable_loads(
    instance: Instance, problem: Problem, reached: np.ndarray, fitted: np.ndarray
) -> Iterator[Finding]:
    """Name the load points that no site can supply, each under the first cause that applies."""
    network, mva = instance.network, instance.demand_mva
    feeder_mva = _feeder_limit_mva(instance)
    usable = problem.options.max_load.max(axis=1, keepdims=True) > 0
    km = instance.length_km.min(axis=0, where=usable, initial=np.inf)
    pinned = np.isin(np.arange(len(mva)), list(instance.pins))
    causes = {
        tr(
            "No feeder carries more than {limit:.1f} MVA, and these load points are larger: "
            "{loads}. Split the domains at a lower MVA, or allow more circuits or a heavier "
            "conductor."
        ): ~reached & (mva > feeder_mva),
        tr(
            "These load points are pinned to a site that is excluded, too small or out of reach: "
            "{loads}. Remove their pins."
        ): ~fitted & pinned,
        tr(
            "These load points are larger than any substation that reaches them can be: {loads}. "
            "Split the domains at a lower MVA, or allow more or larger transformers."
        ): reached & ~fitted,
        tr(
            "No site reaches these load points within a voltage drop of {drop:.1%}: {loads}. "
            "Add a candidate site nearer to them, split them, or allow a larger drop."
        ): ~reached & np.isfinite(km),
        tr(
            "No route leads from any site to these load points: {loads}. Add a site or a street "
            "near them, or give the barriers a crossing cost."
        ): ~reached & usable.any(),
    }
    named = np.zeros(len(mva), dtype=bool)
    for text, concerned in causes.items():
        loads = np.flatnonzero(concerned & ~named).tolist()
        named |= concerned
        names = abbreviated_list([_describe(instance.load_ids[j], mva[j], km[j]) for j in loads])
        if loads:
            figures = {"limit": feeder_mva, "drop": network.max_voltage_drop}
            yield Finding(text.format(loads=names, **figures), loads=tuple(loads))


def _describe(name: str, mva: float, km: float) -> str:
    if math.isinf(km):
        return f"{name} ({mva:,.1f} MVA)"
    return tr("{name} ({mva:,.1f} MVA, {km:,.1f} km from a site)").format(name=name, mva=mva, km=km)


def underloading_finding(
    least_mva: np.ndarray, demand_mva: float, network: NetworkSettings
) -> Finding:
    """Say that the demand is too small to give every site its `least_mva`."""
    text = tr(
        "The substations that must be in service need {need:,.1f} MVA between them, and the "
        "demand is {demand:,.1f} MVA."
    ).format(need=least_mva.sum(), demand=demand_mva)
    remedy = _LOADING_REMEDY.format(low=network.min_loading)
    return Finding(f"{text} {remedy}", tuple(np.flatnonzero(least_mva).tolist()))


def _underloading(instance: Instance, problem: Problem, fits: np.ndarray) -> Iterator[Finding]:
    """Find substations that cannot gather enough demand to reach the least loading."""
    unavoidable_mva = problem.options.min_load.min(
        axis=1, where=problem.options.exists, initial=np.inf
    )
    within_reach_mva = problem.capacity_use.sum(axis=1, where=fits)
    total_mva = problem.capacity_use.max(axis=0, where=fits, initial=0).sum()
    remedy = _LOADING_REMEDY.format(low=instance.network.min_loading)
    if unavoidable_mva.sum() > total_mva * ROUNDING:
        yield underloading_finding(unavoidable_mva, instance.demand_mva.sum(), instance.network)
        return
    for site in np.flatnonzero(unavoidable_mva > within_reach_mva * ROUNDING).tolist():
        text = tr("{site} needs {need:,.1f} MVA, and can reach only {reach:,.1f} MVA.").format(
            site=instance.sites[site].name, need=unavoidable_mva[site], reach=within_reach_mva[site]
        )
        yield Finding(f"{text} {remedy}", (site,))
    least_mva = problem.options.min_load.min(
        axis=1, where=problem.options.max_load > 0, initial=np.inf
    )
    can_open = least_mva <= within_reach_mva * ROUNDING
    if loads := np.flatnonzero(~fits[can_open | (unavoidable_mva > 0)].any(axis=0)).tolist():
        text = tr(
            "No site that reaches {loads} has enough demand around it: its smallest set needs "
            "{need:,.1f} MVA."
        )
        need = least_mva[fits[:, loads].any(axis=1)].min()
        text = text.format(loads=abbreviated_list([instance.load_ids[j] for j in loads]), need=need)
        yield Finding(f"{text} {remedy}", loads=tuple(loads))


def _local_shortage(instance: Instance, problem: Problem, fits: np.ndarray) -> Iterator[Finding]:
    """Find a group of load points that is too large for all the sites that can supply it."""
    usable_mva = problem.options.max_load.max(axis=1)
    sites, loads = bottleneck(fits, instance.demand_mva, usable_mva)
    if len(loads):
        text = tr(
            "The load points {loads} need {demand:,.1f} MVA. Only {sites} can supply them, and "
            "fully built that is {usable:,.1f} MVA. Add a candidate site there, or allow more or "
            "larger transformers."
        ).format(
            loads=abbreviated_list([instance.load_ids[j] for j in loads]),
            demand=instance.demand_mva[loads].sum(),
            sites=abbreviated_list([instance.sites[i].name for i in sites]),
            usable=usable_mva[sites].sum(),
        )
        yield Finding(text, tuple(sites.tolist()), tuple(loads.tolist()))
