"""A town small enough to plan by hand. Nothing is lost or interrupted, so only works cost money.

Positions are in km. Every load grows by 10% a year for four years, from 2029 (today) to 2033.

    S1 (0, 0) has 10+10 MVA, and supplies L1 (1, 0) and L2 (0, 2), with 7 MVA each.
    S2 (10, 0) has 10 MVA, and supplies L3 (9, 0), with 4 MVA.
    S3 (5, 3) is a candidate that costs 500,000.

A substation may carry 80% of its capacity. A feeder costs 10,000 a km and carries 13.86 MVA. The
transformers cost 100,000 for 10 MVA and 150,000 for 20 MVA.
"""

import json

import pandas as pd

from substation_planner.core import load_study
from support.studies import write_study

GROWTH = [1, 1.1, 1.21, 1.331, 1.4641]
_LOSSLESS = {"outage_hours": 0, "iron_loss_kw": 0, "copper_loss_kw": 0}
_WIRE = {"r_ohm_per_km": 0, "x_ohm_per_km": 0, "max_current_a": 400, "cost_per_km": 10_000}


def two_substations(folder, load_columns=None, site_columns=None, **changes):
    """Return the study. Its sections are updated by `changes`, and its layers get more columns."""
    file = write_study(
        folder,
        loads=[(1, 0, 7), (0, 2, 7), (9, 0, 4)],
        sites=[(0, 0, "10+10", ""), (10, 0, "10", ""), (5, 3, "", 500_000)],
        network={
            "distance": "euclidean",
            "distance_factor": 1,
            "max_loading": 0.8,
            "max_circuits": 1,
            "failures_per_km_year": 0,
            "existing_feeders": True,
        },
        economics={"years": 4, "first_year": 2030, "interest_rate": 0.25, "inflation_rate": 0},
        transformers=[
            {"mva": 10, "cost": 100_000, **_LOSSLESS},
            {"mva": 20, "cost": 150_000, **_LOSSLESS},
        ],
        conductors=[{"name": "wire", **_WIRE}],
    )
    document = json.loads(file.read_text())
    document["customers"]["growth_rate"] = 0.1
    for key, value in changes.items():
        document[key] = {**document.get(key, {}), **value} if isinstance(value, dict) else value
    file.write_text(json.dumps(document))
    for name, columns in (("loads.csv", load_columns), ("sites.csv", site_columns)):
        table = pd.read_csv(folder / name, dtype=str)
        table.assign(**columns or {}).to_csv(folder / name, index=False)
    return load_study(file)


def budget_of(plan):
    return [
        (x.year, x.item, x.substation, round(x.quantity, 6), round(x.cost)) for x in plan.budget
    ]
