"""A study with a feeder design that is small enough to work out by hand."""

import json

from support.documents import read
from support.studies import write_study

# Two rows of loads. S1 stands at the end of one, and two plots at the end of the other.
LOADS = [(x, 0, 2) for x in (1, 2, 3, 4)] + [(x, 0, 2) for x in (9, 10, 11, 12)]
SITES = [(0, 0, "15", ""), (13, 0, "", 1e5), (13.5, 0, "", 1e5)]
BAY, PER_KM = 70_000, 100_000


def two_rows(folder, loads=LOADS, sites=SITES, growth=0, network=None, design=None, **changes):
    """Loads are given at the horizon, in six years. A cable carries 10.4 MVA."""
    cable = {"r_ohm_per_km": 0.1, "x_ohm_per_km": 0.1, "max_current_a": 300, "cost_per_km": PER_KM}
    unit = {"mva": 15, "cost": 4e5, "outage_hours": 1, "iron_loss_kw": 10, "copper_loss_kw": 70}
    limits = {"voltage_kv": 20, "distance_factor": 1, "max_circuits": 1, "max_transformers": 1}
    file = write_study(
        folder,
        [(x, y, mva / (1 + growth) ** 6) for x, y, mva in loads],
        sites,
        network={**limits, "max_loading": 1, **(network or {})},
        conductors=[{"name": "cable", **cable}],
        transformers=[unit],
        feeder_design=design or {},
        solver={"generations": 1},
        **{"domains": {"method": "clusters", "max_mva": 4.5}, **changes},
    )
    document = read(file)
    document["customers"]["growth_rate"] = growth
    file.write_text(json.dumps(document), encoding="utf-8")
    return file
