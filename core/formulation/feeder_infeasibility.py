"""Finding what makes a network impossible, before any search. Each finding has a remedy.

These are necessary conditions only: a study that passes them may still have no feasible network.
A finding's `loads` are supply points.
"""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..model.instance import Finding
from ..solver.feeders.problem import NOT_PINNED
from ..solver.feeders.siting import Reach
from .feeder_problem import FeederFormulation
from .infeasibility import capacity_findings


def diagnose_feeders(formulation: FeederFormulation, reach: Reach) -> list[Finding]:
    """Return the reasons why no network can meet the limits, or none if none is evident."""
    instance, problem = formulation.instance, formulation.problem
    points, source_pu = instance.supply_points, problem.source_voltage
    demand_mva = float(abs(points.power.sum()))
    findings = capacity_findings(instance.sites, problem.options, demand_mva, source_pu)
    if abs(source_pu - 1) > instance.network.max_voltage_drop + 1e-9:
        text = tr(
            "The busbar voltage of {pu:g} pu is not within {drop:.1%} of nominal. Bring it nearer "
            "to 1, or allow a larger drop."
        )
        findings.append(Finding(text.format(pu=source_pu, drop=instance.network.max_voltage_drop)))
    if findings:
        return findings

    site_mva = source_pu * problem.options.max_load.max(axis=1)
    figures = {
        "feeder": source_pu * problem.tables.capacity,
        "site": site_mva.max(),
        "drop": instance.network.max_voltage_drop,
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
            "These supply points are pinned to a site that is excluded or out of reach: {points}. "
            "Remove their pins."
        ): is_unsupplied & (problem.pinned_site != NOT_PINNED),
        tr(
            "No route leads from any site to these supply points: {points}. Add a site or a street "
            "near them, or give the barriers a crossing cost."
        ): np.isinf(km),
        tr(
            "No site reaches these supply points within a voltage drop of {drop:.1%}, even by a "
            "feeder of their own: {points}. Add a candidate site nearer to them, or allow a larger "
            "drop or a heavier conductor."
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
