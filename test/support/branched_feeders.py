"""A study whose cheapest feeders are plain to see."""

from support.studies import write_study

# To the east of the substation a trunk forks at L1. To the west lies one chain.
LOADS = [(1, 0, 2), (2, 0.6, 1), (2, -0.6, 1.5), (-1, 0, 3), (-2, 0, 3)]
SITES = [(0, 0, "30", ""), (-2.5, 0, "", 1e5)]
CONDUCTORS = [
    {"name": name, "r_ohm_per_km": r, "x_ohm_per_km": 0.1, "max_current_a": a, "cost_per_km": cost}
    for name, r, a, cost in (("Thin", 0.6, 110, 100_000), ("Thick <b>", 0.3, 200, 130_000))
]


def branched_study(folder, loads=LOADS, network=(), **changes):
    settings = {
        "feeder_design": {"bay_cost": 50_000},
        "conductors": CONDUCTORS,
        "network": {
            "distance": "euclidean",
            "distance_factor": 1,
            "max_circuits": 1,
            **dict(network),
        },
        "solver": {"generations": 2},
    }
    return write_study(folder, loads, SITES, **{**settings, **changes})
