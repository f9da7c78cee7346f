"""What makes a plan impossible, found before any search."""

from __future__ import annotations

import math

import numpy as np

from ...i18n import tr
from ..solver.problem import Problem
from ..wording import some
from .case import Case


def diagnose(case: Case, problem: Problem) -> list[str]:
    """Each reason why no plan can exist, with its figures and a remedy."""
    network, findings = case.study.network, []
    demand_mva, usable_mva = case.demand_mva.sum(), problem.max_load.max(axis=1).sum()
    if demand_mva > usable_mva * (1 + 1e-9):
        text = tr(
            "The demand is {demand:,.1f} MVA, and all sites fully built carry {usable:,.1f} MVA. "
            "Check the demand's unit, add candidate sites, or allow more or larger transformers."
        )
        findings.append(text.format(demand=demand_mva, usable=usable_mva))

    current_a = network.max_circuits * max(wire.max_current_a for wire in case.study.conductors)
    feeder_mva = math.sqrt(3) * network.voltage_kv * current_a / 1000
    unreached = ~np.isfinite(problem.cost).any(axis=0)
    too_large = unreached & (case.demand_mva > feeder_mva)
    if too_large.any():
        text = tr(
            "No feeder carries more than {limit:.1f} MVA, and these load points are larger: "
            "{loads}. Split the domains at a lower MVA, or allow more circuits or a heavier "
            "conductor."
        )
        loads = [
            f"{case.load_ids[j]} ({case.demand_mva[j]:,.1f} MVA)" for j in np.flatnonzero(too_large)
        ]
        findings.append(text.format(limit=feeder_mva, loads=some(loads)))
    if (unreached & ~too_large).any():
        text = tr(
            "No site reaches these load points within a voltage drop of {drop:.1%}: {loads}. "
            "Add a candidate site nearer to them, split them, or allow a larger drop."
        )
        loads = [
            f"{case.load_ids[j]} ({case.length_km[:, j].min():,.1f} km)"
            for j in np.flatnonzero(unreached & ~too_large)
        ]
        findings.append(text.format(drop=network.max_voltage_drop, loads=some(loads)))
    return findings
